/** Turns each `.after` into an edge, once it is known what the roots reach. */
import { baseOf, type Edge, type Expansion, type Node } from "./nodes.ts"

/**
 * A copy of `expansions` in which each of `nodes` has an edge to the last step that builds each key of its `.after`.
 * That step need not be the key's own node: a `makeAll` may be built for another key, and a service without the
 * private mutator of it. A key that no step builds gives no edge.
 */
export const withOrderEdges = (
  expansions: ReadonlyArray<Expansion>,
  nodes: ReadonlyArray<Node>,
  isReached: (node: Node) => boolean,
  expand: (node: Node) => Expansion,
): Array<Expansion> => {
  const settle = (it: Edge): Array<Edge> => {
    let to: Node | undefined
    for (let node: Node | undefined = it.to; node !== undefined;) {
      const own: Expansion = expansions[node.id] ?? expand(node)
      if (isReached(node)) to ??= node
      if (to !== undefined && (own.entry ?? own.fault) !== undefined) return [{ ...it, to }]
      node = baseOf(own)
    }
    return []
  }
  const result = expansions.slice()
  for (const { id } of nodes) {
    const own = expansions[id]
    // A weak element that was left out has no recipe.
    if (own.recipe !== undefined) result[id] = { ...own, edges: own.edges.concat(own.after.flatMap(settle)) }
  }
  return result
}
