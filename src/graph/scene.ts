/** Says in boxes and arrows what the planner found under one activation. Nothing is decided here. */
import { issueOf, linkKind } from "../plan/explain/index.ts"
import { type Entry, placesOf, type Slot } from "../plan/flatten/index.ts"
import {
  chooseBinding,
  chooseMember,
  chosenIn,
  type Edge,
  type Graph,
  isActive,
  type IsChosen,
  isFault,
  merge,
  missing,
  type Node,
  type Problem,
} from "../plan/resolve/index.ts"
import type { Arrow, Finding, Scene, State } from "./atlas.ts"
import type { Catalog, Subject } from "./catalog.ts"
import type { Interned } from "./table.ts"

/** What a node stands for: several bindings where they conflict, and none where it only passes a value on. */
const subjectsOf = ({ expansions }: Graph, node: Node): ReadonlyArray<Subject> => {
  const { entry, fault, recipe } = expansions[node.id]
  if (node.role === "import") return [node.key.key]
  if (recipe === merge) return [node.slot as Slot]
  if (node.role === "slot") return fault?.entries ?? (entry === undefined ? [] : [entry])
  return node.entry !== undefined && (recipe ?? fault) !== undefined ? [node.entry] : []
}

/** The same, past the nodes that only pass a value on. */
const giversOf = (graph: Graph, start: Node): ReadonlyArray<Subject> => {
  for (let node = start; ;) {
    const subjects = subjectsOf(graph, node)
    const [first] = graph.expansions[node.id].edges
    if (subjects.length > 0 || (first?.kind !== "base" && first?.kind !== "inner")) return subjects
    node = first.to
  }
}

/** What a `collect` finds is there for other reasons, as a weak element's target is. */
const kindOf = (graph: Graph, from: Node, { kind }: Edge): Arrow["kind"] => {
  if (kind === "need" && graph.expansions[from.id].recipe?.kind === "collect") return "weak"
  return linkKind(kind)
}

/** Why a box is not in the plan. */
const prunedState = (catalog: Catalog, subject: Subject, isChosen: IsChosen): State => {
  if (typeof subject === "string") return "unreached"
  const firsts = "declaration" in subject ? [subject] : subject.members
  if (firsts.flatMap(placesOf).every((place) => isActive(place, isChosen) === false)) return "inactive"
  if (!("declaration" in subject)) return "unreached"
  const { role } = subject.declaration
  const stands = (slot: Slot): boolean => {
    if (role === "member") return chooseMember(catalog.table, slot, subject, isChosen) !== undefined
    const verdict = chooseBinding(slot, isChosen)
    const left: ReadonlyArray<Entry | undefined> = isFault(verdict) ? verdict.entries : [verdict]
    return left.some((entry) => entry?.first === subject)
  }
  return (role === "binding" || role === "member") && !catalog.slotsOf(subject).some(stands) ? "replaced" : "unreached"
}

/**
 * Adds the boxes and arrows that only this activation has to the catalog. With `provided`, any other import is
 * an issue, as it is to `verify`.
 */
export const sceneOf = (
  catalog: Catalog,
  findings: Interned<Finding>,
  graph: Graph,
  provided: ReadonlySet<string> | undefined,
): Scene => {
  const boxesOf = (subjects: ReadonlyArray<Subject>): Array<number> => [
    ...new Set(subjects.map((subject) => catalog.boxOf(subject))),
  ]
  const givers = (nodes: ReadonlyArray<Node>): Array<number> => boxesOf(nodes.flatMap((it) => giversOf(graph, it)))
  const states = new Map<number, State>()
  const live = new Set<number>()
  for (const node of graph.order) {
    const { edges, recipe } = graph.expansions[node.id]
    // A weak element that is left out keeps its ordering dependencies, which then count as its set's.
    const isLeftOut = node.role === "member" && recipe === undefined && edges.length > 0
    for (const from of boxesOf(isLeftOut ? [node.slot as Slot] : subjectsOf(graph, node))) {
      states.set(from, "planned")
      for (const edge of edges) {
        // The parts of one binding share a box. Only a list can make it need itself.
        const isInternal = edge.listed === undefined || recipe?.kind === "check"
        for (const to of givers([edge.to])) {
          if (to !== from || !isInternal) live.add(catalog.arrows.add({ from, to, kind: kindOf(graph, node, edge) }))
        }
      }
    }
  }

  const find = (problem: Problem): number => {
    const { node, entries, loop = [] } = problem
    const subjects = problem._tag === "Missing" ? [node.key.key] : loop.flatMap((it) => subjectsOf(graph, it))
    return findings.add({ ...issueOf(graph, problem), boxes: boxesOf([...entries, ...subjects]) })
  }
  const unmet = graph.imports.filter(({ key }) => !provided?.has(key.key)).map((node) => find(missing(node)))
  const issues = [...(provided === undefined ? [] : unmet), ...graph.problems.map(find)]
  for (const issue of issues) for (const box of findings.items[issue].boxes) states.set(box, "broken")

  const isChosen = chosenIn(graph.activation)
  return {
    states: catalog.subjects.map((it, box) => (states.get(box) ?? prunedState(catalog, it, isChosen))[0]).join(""),
    arrows: catalog.arrows.items.map((_, arrow) => (live.has(arrow) ? "1" : "0")).join(""),
    roots: givers(graph.roots),
    bootstrap: givers(graph.resolver.installNodesOf(catalog.table.root)),
    issues,
    risks: provided === undefined ? unmet : [],
  }
}
