/** Gives each `collect` its candidates: the planned services that do not depend on its set. */
import { isSetKey } from "../../model/keys.ts"
import { edge, type Expansion, type Node } from "./nodes.ts"
import type { Resolver } from "./resolver.ts"

/**
 * Takes one `collect` at a time and counts its new edges when it takes the next, so that two sets never collect each
 * other.
 */
export const collect = (
  resolver: Resolver,
  expansions: Array<Expansion>,
  order: ReadonlyArray<Node>,
  collectors: ReadonlyArray<Node>,
): void => {
  const users = new Map<Node, Array<Node>>(order.map((node) => [node, []]))
  for (const node of order) for (const { to } of expansions[node.id].edges) users.get(to)?.push(node)
  const services = order.flatMap(({ id, role, slot }) =>
    role === "slot" && slot !== undefined && expansions[id].entry !== undefined && !isSetKey(slot.key)
      ? [resolver.valueOf(slot)]
      : [],
  )
  for (const collector of collectors) {
    const dependents = new Set([collector])
    for (const node of dependents) for (const user of users.get(node) ?? []) dependents.add(user)
    const candidates = services.filter(
      (node) => node.namespace.top === collector.namespace.top && users.has(node) && !dependents.has(node),
    )
    for (const node of candidates) users.get(node)?.push(collector)
    const own = expansions[collector.id]
    expansions[collector.id] = { ...own, edges: own.edges.concat(candidates.map((node) => edge("need", node))) }
  }
}
