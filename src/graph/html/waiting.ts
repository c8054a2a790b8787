/**
 * The planner stops at a conflict or an unset axis. This goes on from each declaration at fault, to find what the plan
 * may yet need. A page must not show that as pruned.
 */
import { isAlwaysBound } from "../../plan/explain/index.ts"
import type { Entry, Slot } from "../../plan/flatten/index.ts"
import {
  chosenIn,
  type Graph,
  isActive,
  type IsChosen,
  isFault,
  type Node,
  standing,
  type Verdict,
} from "../../plan/resolve/index.ts"

export interface Waiting {
  /** None of them is in the graph's `order`. */
  readonly nodes: ReadonlyArray<Node>
  /** Those of the graph, and those of `nodes`. */
  readonly expansions: Graph["expansions"]
}

/** The bindings of a key that may yet be chosen. While an axis is unset, so may those that do not depend on it. */
export const contendersOf = (slot: Slot, verdict: Verdict, isChosen: IsChosen): ReadonlyArray<Entry> => {
  if (!isFault(verdict)) return verdict === undefined ? [] : [verdict]
  return verdict._tag === "UnsetAxis" ? [...verdict.entries, ...standing(slot, isChosen)] : verdict.entries
}

export const waitingIn = (graph: Graph): Waiting => {
  if (graph.problems.length === 0) return { nodes: [], expansions: graph.expansions }
  const { resolver } = graph
  const isChosen = chosenIn(graph.activation)
  const expansions = graph.expansions.slice()
  const reached = new Set(graph.order)

  /** A weak element brings in nothing, and a set's declaration is no step. */
  const nodesOf = (entry: Entry): Array<Node> =>
    ["weak", "set"].includes(entry.declaration.source.kind) ? [] : [resolver.recipeNodeOf(entry)]

  for (const node of reached) {
    const { edges, fault } = (expansions[node.id] ??= resolver.expand(node, isChosen))
    for (const { kind, to } of edges) if (kind !== "weak") reached.add(to)
    if (fault === undefined || fault._tag === "Todo") continue
    const { entry, role, slot } = node
    const next = [...fault.entries, ...(entry === undefined ? [] : [entry])].flatMap(nodesOf)
    if (role === "slot" && slot !== undefined) {
      const members = slot.members.filter((it) => isActive(it, isChosen) !== false)
      for (const it of [...contendersOf(slot, fault, isChosen), ...members].flatMap(nodesOf)) reached.add(it)
      // Once the axis is set, no binding may be left here, and then the key is looked up further out.
      if (fault._tag === "UnsetAxis" && slot.outer && !isAlwaysBound(slot)) next.push(resolver.valueOf(slot.outer))
    }
    for (const it of next) reached.add(it)
  }
  const isLeftOut = ({ id }: Node): boolean =>
    expansions[id].edges.some((it) => it.kind === "weak" && !reached.has(it.to))
  return { nodes: [...reached].slice(graph.order.length).filter((node) => !isLeftOut(node)), expansions }
}
