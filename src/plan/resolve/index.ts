/** Step 2 of planning: one activation and its roots become an ordered graph, with every problem noted. */
export {
  chooseBinding,
  chooseMember,
  chosenIn,
  isActive,
  type IsChosen,
  isDefaultRoot,
  isFault,
  standing,
  type Verdict,
} from "./choose.ts"
export { components } from "./components.ts"
export { type Graph, GraphBuilder } from "./graph.ts"
export { baseOf, compareHeads, edge, type Edge, isOrder, isRequired, isSoft, type Node, subjectOf } from "./nodes.ts"
export { missing, type Problem } from "./problems.ts"
export { merge, Resolver } from "./resolver.ts"
