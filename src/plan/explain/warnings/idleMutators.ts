/** Finds the mutators that cannot see the only bindings of their key, and whose own result nothing lists. */
import type { Declaration } from "../../../model/declaration.ts"
import type { Entry, Slot, Table } from "../../flatten/index.ts"
import { at } from "../words.ts"
import type { Warn } from "./finding.ts"
import { neededSlots, withinCall } from "./idleOverrides.ts"

const providerIn = ({ bindings, members }: Slot): Entry | undefined => bindings[0] ?? members[0]

const seesProvider = (from: Slot): boolean => {
  let slot: Slot | undefined = from
  while (slot !== undefined && providerIn(slot) === undefined) slot = slot.outer
  return slot !== undefined
}

export const findIdleMutators = (table: Table, warn: Warn): void => {
  if (table.inner.size === 0) return
  let needed: Set<Slot | undefined> | undefined
  /** By key string, the first slot that binds it in a private module or a subcontext. */
  const hidden = new Map<string, Slot>()
  for (const slot of table.slots.toReversed()) {
    if (slot.namespace !== table.root && providerIn(slot)) hidden.set(slot.key.key, slot)
  }
  // A mutator may be included in several places. One use of it is enough.
  const used = new Set<Declaration>()
  const idle: Array<readonly [mutator: Entry, own: Slot, bound: Slot]> = []
  for (const slot of table.slots) {
    for (const entry of slot.mutators) {
      const bound = hidden.get(slot.key.key)
      if (!bound || seesProvider(slot) || (needed ??= neededSlots(table)).has(slot)) used.add(entry.declaration)
      else idle.push([entry, slot, bound])
    }
  }
  for (const [entry, slot, bound] of idle) {
    if (used.has(entry.declaration)) continue
    const { key } = slot.key
    const isPrivate = bound.namespace !== bound.namespace.top
    const part = withinCall(slot, bound, `${isPrivate ? "make" : "modify"}(${key})...`)
    warn(
      "IdleMutator",
      key,
      entry,
      `The mutator of ${key}${at(entry)} changes nothing: ${key} is bound only in a ${isPrivate ? "private module" : "subcontext"}${at(providerIn(bound))}.`,
      `Move the mutator there, or use overriddenBy(${part}).`,
    )
  }
}
