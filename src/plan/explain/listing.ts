/** Lists what a module declares, whatever the activation. */
import { recipesOf } from "../../model/declaration.ts"
import type { BindingInfo } from "../../model/views.ts"
import { type Entry, placesOf, type Slot, type Table, tagsOf } from "../flatten/index.ts"
import { upkeepOf } from "./upkeep.ts"
import { positionOf } from "./words.ts"

const provides = (slot: Slot): boolean => slot.bindings.length + slot.members.length > 0

/** The keys that can be used from outside, under some activation. */
export const keysOf = (table: Table): Array<string> =>
  [...table.root.slots.values()].filter(provides).map((slot) => slot.key.key)

/** In declaration order. Bindings inside a subcontext are not listed. */
export const bindingsOf = (table: Table): Array<BindingInfo> => {
  const rows: Array<readonly [Entry, Slot | undefined]> = []
  const inPrivateSet = new Set(table.slots.flatMap((slot) => (slot.namespace === table.root ? [] : slot.members)))
  for (const slot of table.slots) {
    const members = slot.members.filter((entry) => slot.namespace !== table.root || !inPrivateSet.has(entry))
    for (const entry of slot.bindings) rows.push([entry, slot])
    for (const entry of [...members, ...slot.mutators].flatMap(placesOf)) rows.push([entry, slot])
  }
  for (const entry of table.entries) if (entry.declaration.role === "bootstrap") rows.push([entry, undefined])
  const seen = new Set<string>()
  return rows
    .filter(([entry, slot]) => {
      const identity = JSON.stringify([entry.first.order, slot?.id, entry.choices])
      return entry.namespace.depth === 0 && !seen.has(identity) && seen.add(identity)
    })
    .sort(([a], [b]) => a.order - b.order)
    .map(([entry, slot]): BindingInfo => {
      const { declaration } = entry
      const lists = recipesOf(declaration).flatMap((it) => it.dependencies)
      const listed = (isOrder: boolean): Array<string> => [
        ...new Set(lists.filter(({ mode }) => (mode === "order") === isOrder).map(({ key }) => key.key)),
      ]
      const after = listed(true)
      return {
        key: (slot?.key ?? declaration.keys[0]).key,
        role: declaration.role,
        kind: declaration.source.kind,
        dependencies: listed(false),
        ...(after.length > 0 && { after }),
        ...upkeepOf(declaration),
        tags: tagsOf(entry),
        private: (slot ?? entry).namespace !== table.root,
        confined: declaration.confined,
        position: positionOf(entry),
      }
    })
}
