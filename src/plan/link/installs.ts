/** Lists what the bootstrap of one program puts in place: its layers, its keys and its bound references. */
import { type Namespace, overrides } from "../flatten/index.ts"
import type { Graph, Node } from "../resolve/index.ts"
import type { Input, Install } from "./program.ts"

/** In declaration order. */
export const installsOf = (
  { expansions, resolver }: Graph,
  top: Namespace,
  inputOf: (node: Node) => Input,
): Array<Install> => {
  const active = resolver.installNodesOf(top).flatMap((node) => {
    const { entry } = expansions[node.id]
    const winner = entry && node.slot && expansions[resolver.valueOf(node.slot, 0).id].entry
    return entry === undefined ? [] : [{ node, entry, winner }]
  })
  const overriders = active.filter(({ winner }) => winner?.right !== undefined)
  const onTheRight = active.filter(({ entry }) => entry.right !== undefined)
  return active
    .sort((a, b) => a.entry.order - b.entry.order)
    .map(({ entry, node, winner }) => {
      const of = node.slot !== undefined ? "reference" : entry.declaration.source.how === "layer" ? "layer" : "keys"
      return {
        namespace: node.namespace,
        input: inputOf(node),
        of,
        isOverridden: of === "keys" && onTheRight.some((it) => overrides(it.entry, entry)),
        overridden: (node.slot === undefined ? overriders : [])
          .filter((it) => it.winner && overrides(it.winner, entry) && [top, node.namespace].includes(it.node.namespace))
          .map((it) => it.node.key.key),
        exported: node.namespace === top && (winner ? !winner.declaration.confined : of === "layer"),
      }
    })
}
