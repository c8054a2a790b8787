/** Translates the planner's graph for one activation into the states of a page's boxes and arrows. */
import { issueOf, linkKind } from "../../plan/explain/index.ts"
import { placesOf, type Slot } from "../../plan/flatten/index.ts"
import {
  chooseBinding,
  chooseMember,
  chosenIn,
  type Edge,
  type Graph,
  isActive,
  type IsChosen,
  merge,
  missing,
  type Node,
  type Problem,
} from "../../plan/resolve/index.ts"
import type { Arrow, PlanData, State } from "./data.ts"
import type { PictureBuilder, Subject } from "./picture.ts"
import { contendersOf, waitingIn } from "./waiting.ts"

/** What a node stands for: several bindings where they conflict, and none where it only passes a value on. */
const subjectsOf = ({ activation, expansions }: Graph, node: Node): ReadonlyArray<Subject> => {
  const { entry, fault, recipe } = expansions[node.id]
  if (node.role === "import") return [node.key.key]
  if (recipe === merge || (node.role === "member" && recipe?.kind === "set")) return [node.slot as Slot]
  if (node.role === "slot" && fault) return contendersOf(node.slot as Slot, fault, chosenIn(activation))
  if (node.role === "slot") return entry === undefined ? [] : [entry]
  return node.entry !== undefined && (recipe ?? fault) !== undefined ? [node.entry] : []
}

/** What provides a node's value: the first node from there that does more than pass a value on. */
const providersOf = (graph: Graph, start: Node): ReadonlyArray<Subject> => {
  for (let node = start; ;) {
    const subjects = subjectsOf(graph, node)
    const [first] = graph.expansions[node.id].edges
    if (subjects.length > 0 || (first?.kind !== "base" && first?.kind !== "inner")) return subjects
    node = first.to
  }
}

/** A `collect` never causes a service to be built, so its arrows are drawn as weak. */
const kindOf = (graph: Graph, from: Node, { kind }: Edge): Arrow["kind"] => {
  if (kind === "need" && graph.expansions[from.id].recipe?.kind === "collect") return "weak"
  return kind === "order" ? kind : linkKind(kind)
}

/** Why a box is not in the plan. */
const prunedState = (picture: PictureBuilder, subject: Subject, isChosen: IsChosen): State => {
  if (typeof subject === "string") return "unreached"
  const firsts = "declaration" in subject ? [subject] : subject.members
  if (firsts.flatMap(placesOf).every((place) => isActive(place, isChosen) === false)) return "inactive"
  if (!("declaration" in subject)) return "unreached"
  const { role } = subject.declaration
  const isKept = (slot: Slot): boolean => {
    if (role === "member") return chooseMember(picture.table, slot, subject, isChosen) !== undefined
    return contendersOf(slot, chooseBinding(slot, isChosen), isChosen).some(({ first }) => first === subject)
  }
  return (role === "binding" || role === "member") && !picture.slotsOf(subject).some(isKept) ? "replaced" : "unreached"
}

/**
 * Adds the boxes and arrows that only this activation has to the picture. With `provided`, any other import is
 * an issue, as it is to `verify`.
 */
export const planDataOf = (
  picture: PictureBuilder,
  planned: Graph,
  provided: ReadonlySet<string> | undefined,
): PlanData => {
  const { expansions, nodes: waiting } = waitingIn(planned)
  const graph = { ...planned, expansions }
  const providers = (nodes: ReadonlyArray<Node>): Array<number> =>
    picture.boxesOf(nodes.flatMap((it) => providersOf(graph, it)))
  const states = new Map<number, State>()
  const live = new Set<number>()
  const addNode = (node: Node, state: State): void => {
    const { edges, fault, recipe } = expansions[node.id]
    // A set has no box among the entries at fault, but is needed as much as they are.
    if (node.role === "slot" && fault && node.slot?.members.length) states.set(picture.boxOf(node.slot), "waiting")
    // The planner still orders by a left-out weak element's `addDependency`, so draw those arrows from its set.
    const isLeftOut = node.role === "member" && recipe === undefined && edges.length > 0
    for (const from of picture.boxesOf(isLeftOut ? [node.slot as Slot] : subjectsOf(graph, node))) {
      if (states.get(from) !== "planned") states.set(from, fault ? "waiting" : state)
      for (const edge of edges) {
        // A binding's source, modifiers and checks share a box, so the edges between them are no arrows.
        const isInternal = edge.listed === undefined || recipe?.kind === "check"
        const kind = kindOf(graph, node, edge)
        const isChange = (node.role === "mutator" && edge.kind === "base") || undefined
        for (const to of providers([edge.to])) {
          if (to !== from || !isInternal) live.add(picture.arrows.add({ from, to, kind, isChange }))
        }
      }
    }
  }
  for (const node of graph.order) addNode(node, "planned")
  for (const node of waiting) addNode(node, "waiting")

  const addIssue = (problem: Problem): number => {
    const { node, entries, loop = [] } = problem
    const subjects = problem._tag === "Missing" ? [node.key.key] : loop.flatMap((it) => subjectsOf(graph, it))
    const { _tag: kind, key, message } = issueOf(planned, problem)
    return picture.issues.add({ kind, key, message, boxes: picture.boxesOf([...entries, ...subjects]) })
  }
  const unmet = graph.imports.filter(({ key }) => !provided?.has(key.key)).map((node) => addIssue(missing(node)))
  const issues = [...(provided === undefined ? [] : unmet), ...graph.problems.map(addIssue)]
  for (const issue of issues) for (const box of picture.issues.items[issue].boxes) states.set(box, "broken")

  const isChosen = chosenIn(graph.activation)
  return {
    states: picture.subjects.map((it, box) => (states.get(box) ?? prunedState(picture, it, isChosen))[0]).join(""),
    arrows: picture.arrows.items.map((_, arrow) => (live.has(arrow) ? "1" : "0")).join(""),
    roots: providers(graph.roots),
    bootstrap: providers(graph.resolver.installNodesOf(picture.table.root)),
    issues,
    importIssues: provided === undefined ? unmet : [],
  }
}
