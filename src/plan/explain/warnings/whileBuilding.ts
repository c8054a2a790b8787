/** Words for the two warnings that the runtime finds, and the test of whether a failed look-up was a mistake. */
import * as Context from "effect/Context"
import type { WiringWarning } from "../../../model/issues.ts"
import { type Entry, lookup } from "../../flatten/index.ts"
import type { Task } from "../../link/index.ts"
import { baseOf, chosenIn, type Graph, isSoft, type Node, Resolver } from "../../resolve/index.ts"
import { nameOf } from "../steps.ts"
import { at, positionOf } from "../words.ts"
import { makeWarning } from "./finding.ts"

export const droppedReference = (task: Task, names: ReadonlyArray<string>): WiringWarning =>
  makeWarning(
    "DroppedReference",
    task.node.key.key,
    `The layer of ${nameOf(task)}${at(task.entry)} sets ${names.join(" and ")}, which the binding drops.`,
    "Add bootstrap(layer) with the same layer, to set that for every binding and for the program.",
  )

/**
 * Returns no warning if the key is not bound where the task is, under this activation, or if its binding needs the
 * task.
 */
export const unlistedService = (graph: Graph, task: Task, key: string): WiringWarning | undefined => {
  const { table } = graph.resolver
  const slot = lookup(table, task.entry.namespace, key)
  if (slot === undefined || Context.isReference(slot.key)) return undefined
  const resolver = new Resolver(table)
  const isChosen = chosenIn(graph.activation)
  const start = resolver.valueOf(slot)
  let bound: Entry | undefined
  for (let node: Node | undefined = start; node !== undefined && bound === undefined;) {
    const expansion = resolver.expand(node, isChosen)
    if (node.role === "slot") bound = expansion.entry
    node = baseOf(expansion)
  }
  if (bound === undefined) return undefined
  const needed = new Set([start])
  for (const node of needed) {
    const { edges, entry } = resolver.expand(node, isChosen)
    if (entry?.first === task.entry.first) return undefined
    for (const edge of edges) if (!isSoft(edge)) needed.add(edge.to)
  }
  const position = positionOf(bound)
  return makeWarning(
    "UnlistedService",
    key,
    `${nameOf(task)}${at(task.entry)} looked for ${key} and found none, because its list does not have it.`,
    `${key} is bound${position ? ` at ${position}` : ""}. Add optional(${key}) to the list, or bootstrap([${key}]) to show it to every binding.`,
  )
}
