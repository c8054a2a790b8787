/** An element that overrides a private binding of its whole set is added to that set, and stays in the private module. */
import { overrides } from "./overrides.ts"
import { type Entry, lookup, placesOf, type Slot, type Table } from "./table.ts"

/** The slots of an element's set in the private modules around the element and outside them all, innermost first. */
export const setsAround = (table: Table, { declaration, namespace }: Entry): Array<Slot> => {
  const slots: Array<Slot> = []
  let slot = lookup(table, namespace, declaration.keys[0].key)
  for (; slot?.namespace.top === namespace.top; slot = slot.outer) slots.push(slot)
  return slots
}

/** Files each such element under the private slot as well. The activation decides which of its slots gets it. */
export const fileInPrivateSets = (table: Table): void => {
  for (const { key, members, namespace } of table.slots) {
    if (namespace !== namespace.top || !table.inner.has(key.key)) continue
    for (const member of members) {
      for (const slot of setsAround(table, member).slice(0, -1)) {
        if (!placesOf(member).some((place) => slot.bindings.some((whole) => overrides(place, whole)))) continue
        if (slot.members.length === 0) slot.members = [member]
        else (slot.members as Array<Entry>).push(member)
      }
    }
  }
}
