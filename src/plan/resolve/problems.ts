/** The mistakes that a graph finds, before they are put into words. */
import type { Issue } from "../../model/issues.ts"
import type { Entry } from "../flatten/index.ts"
import type { Components } from "./components.ts"
import { compareHeads, type Expansion, isSoft, type Node, subjectOf } from "./nodes.ts"

export interface Problem {
  readonly _tag: Issue["_tag"]
  readonly node: Node
  /** The declarations at fault. */
  readonly entries: Array<Entry>
  /** For a cycle: from `node` round to `node`. */
  readonly loop?: ReadonlyArray<Node>
}

export const missing = (node: Node): Problem => ({ _tag: "Missing", node, entries: [] })

/** The elements and mutators of one key share one problem of each kind. */
export const faultsOf = (nodes: ReadonlyArray<Node>, expansions: ReadonlyArray<Expansion>): Array<Problem> => {
  const bySubject = new Map<unknown, Array<Problem>>()
  for (const node of nodes) {
    const { fault } = expansions[node.id]
    if (fault === undefined) continue
    const known = bySubject.get(subjectOf(node)) ?? []
    bySubject.set(subjectOf(node), known)
    const same = known.find(({ _tag }) => _tag === fault._tag)
    if (same === undefined) known.push({ _tag: fault._tag, node, entries: [...fault.entries] })
    else for (const entry of fault.entries) same.entries.push(entry)
  }
  return [...bySubject.values()].flat()
}

/** One problem for each strongly connected component that has a loop, with the shortest loop through its first key. */
export const cyclesOf = (
  { order, component }: Components<Node>,
  expansions: ReadonlyArray<Expansion>,
): Array<Problem> => {
  const heads = new Map<number, Node>()
  for (const node of order) {
    const head = heads.get(component[node.id])
    if (head === undefined || compareHeads(node, head) < 0) heads.set(component[node.id], node)
  }
  return [...heads.values()].flatMap((head): Array<Problem> => {
    const via = new Map<Node, Node | undefined>([[head, undefined]])
    for (const [node] of via) {
      for (const edge of expansions[node.id].edges) {
        if (isSoft(edge) || component[edge.to.id] !== component[head.id]) continue
        if (edge.to === head) {
          const loop = [head]
          for (let at: Node | undefined = node; at !== undefined; at = via.get(at)) loop.push(at)
          return [{ _tag: "Cycle", node: head, entries: [], loop: loop.reverse() }]
        }
        if (!via.has(edge.to)) via.set(edge.to, node)
      }
    }
    return []
  })
}
