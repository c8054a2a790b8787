/** The declarations that some roots do not reach under any activation. */
import type { Choice } from "../../model/axis.ts"
import type { Declaration } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import { axesOf, type Entry, overrides, placesOf, type Slot, type Table } from "../flatten/index.ts"
import { merge, Resolver } from "../resolve/index.ts"
import { Conditions } from "./conditions.ts"
import { unfoldAll } from "./possibleIssues.ts"

const isOverridden = (entry: Entry, slot: Slot | undefined): boolean =>
  slot !== undefined && (slot.bindings.some((other) => overrides(other, entry)) || isOverridden(entry, slot.outer))

/**
 * Returns an entry for each, in declaration order. A use in one place is enough. Bindings that are
 * overridden are left out, and so is the inside of a subcontext that is itself unused.
 */
export const unused = (
  table: Table,
  roots: ReadonlyArray<Key>,
  exclude: ReadonlyArray<ReadonlyArray<Choice>>,
): Array<Entry> => {
  const is = new Conditions(axesOf(table))
  const resolver = new Resolver(table)
  const allowed = is.none(exclude)
  const { reached } = unfoldAll(is, resolver, roots)
  const used = new Set<Declaration | undefined>()
  for (const [node, whenReached] of reached) {
    for (const [when, { edges, entry, fault, recipe }] of is.outcomes((isChosen) => resolver.expand(node, isChosen))) {
      const stays = edges[0]?.kind === "weak" ? (reached.get(edges[0].to) ?? false) : true
      if (is.and(is.and(whenReached, when), is.and(stays, allowed)) === false) continue
      // The entry of a set's own node only gives it a position.
      if (recipe !== merge) used.add(entry?.declaration)
      if (node.role === "member" && node.entry?.declaration.source.kind === "set") used.add(node.entry.declaration)
      for (const rival of fault?.entries ?? []) used.add(rival.declaration)
    }
  }

  const candidates = [
    ...table.slots.flatMap((slot) => [
      ...[...slot.bindings, ...slot.members.flatMap(placesOf)].filter((entry) => !isOverridden(entry, slot)),
      ...slot.mutators,
    ]),
    ...table.entries.filter(({ declaration }) => declaration.role === "bootstrap"),
  ]
  const listed = new Map<Declaration, Entry>()
  for (const entry of candidates.sort((a, b) => a.order - b.order)) {
    const { declaration, namespace } = entry
    const { owner } = namespace.top
    if (used.has(declaration) || listed.has(declaration) || declaration.source.how === "local") continue
    if (owner === undefined || used.has(owner.declaration)) listed.set(declaration, entry)
  }
  return [...listed.values()]
}
