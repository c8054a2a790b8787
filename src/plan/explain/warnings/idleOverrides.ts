/** Finds the bindings given to `overriddenBy` that replace nothing and that nothing needs, under any activation. */
import * as Context from "effect/Context"
import { formatChoice, formatChoices, siblingsOf } from "../../../model/axis.ts"
import { type Declaration, recipesOf } from "../../../model/declaration.ts"
import { type Key, unnamed } from "../../../model/keys.ts"
import { encloses, type Entry, lookup, type Slot, type Table } from "../../flatten/index.ts"
import { at } from "../words.ts"
import type { Warn } from "./finding.ts"

/** The search for a cure reads the whole module, so only so many warnings get one. */
const maxSearches = 20

/**
 * Whether `entry` overrides anything. `same` has all entries of its key in order, for a binary search of each left
 * side.
 */
const replacesSome = (entry: Entry, slot: Slot, same: ReadonlyArray<Entry>): boolean => {
  for (let side = entry.right; side !== undefined; side = side.outer) {
    let low = 0
    for (let high = same.length; low < high;) {
      const middle = (low + high) >> 1
      if (same[middle].order < side.end) low = middle + 1
      else high = middle
    }
    if (low === 0) return false
    if (same[low - 1].order >= side.start && encloses(slot.namespace, same[low - 1].namespace)) return true
  }
  return false
}

/**
 * Whether the slot has a value of its own in every activation: it has an untagged binding, or one for each choice of an
 * axis.
 */
export const isAlwaysBound = ({ bindings, members, namespace }: Slot): boolean => {
  // In a private module, elements alone make no set.
  const all = namespace === namespace.top ? [...bindings, ...members] : bindings
  const tags = new Set(all.map(({ choices }) => formatChoices(choices)))
  return tags.has("") || all.some(({ choices }) => siblingsOf(choices[0]).every((it) => tags.has(formatChoice(it))))
}

/** Whether a binding outside a private module overrides one of this slot's. */
const isOverridden = ({ above, bindings }: Slot): boolean => {
  for (let outer = above; outer !== undefined; outer = outer.above) {
    for (const entry of outer.bindings) if (replacesSome(entry, outer, bindings)) return true
  }
  return false
}

/** The slots that a list or a subcontext's root may lead to. */
export const neededSlots = (table: Table): Set<Slot | undefined> => {
  const needed = new Set<Slot | undefined>()
  for (const { child, declaration, namespace } of table.entries) {
    for (const recipe of recipesOf(declaration)) {
      for (const { key, mode } of recipe.dependencies)
        if (mode !== "order") needed.add(lookup(table, namespace, key.key))
      if (recipe.how === "child") needed.add(lookup(table, child, recipe.run.root.key))
    }
  }
  // A private key is looked up further out when it is not bound under some activation, or is overridden from there.
  for (const slot of needed) if (slot?.outer && (!isAlwaysBound(slot) || isOverridden(slot))) needed.add(slot.outer)
  return needed
}

/** How many characters are left of the longer text, without the start and the end that both have. */
const difference = (a: string, b: string): number => {
  const shorter = Math.min(a.length, b.length)
  let [start, end] = [0, 0]
  while (start < shorter && a[start] === b[start]) start++
  while (start + end < shorter && a.at(-1 - end) === b.at(-1 - end)) end++
  return Math.max(a.length, b.length) - start - end
}

/** The same service under the nearest name, or else a key that differs as by a typing slip. */
const nearestTo = (key: Key, slots: ReadonlyArray<Slot>): Slot | undefined => {
  let nearest: Slot | undefined
  let least = Math.min(3, key.key.length / 2)
  for (const slot of slots) {
    const differing = difference(key.key.toLowerCase(), slot.key.key.toLowerCase())
    const distance = unnamed(slot.key).key === unnamed(key).key ? -1 / (1 + differing) : differing
    if (distance < least) [nearest, least] = [slot, distance]
  }
  return nearest
}

/** The code of `part`, inside a `within` for each subcontext on the way from one slot to another. */
export const withinCall = (from: Slot, to: Slot, part: string): string => {
  let call = part
  for (let { owner } = to.namespace.top; owner && owner !== from.namespace.top.owner; { owner } = owner.namespace.top) {
    call = `within(${owner.declaration.keys[0].key}, ${call})`
  }
  return call
}

const addIt = "To add a binding, use Module.make."

const cureFor = (table: Table, slot: Slot, idle: ReadonlyMap<Declaration, unknown>): string => {
  const boundBy = ({ bindings, members }: Slot): Entry | undefined =>
    members[0] ?? bindings.find(({ declaration }) => !idle.has(declaration))
  const near = nearestTo(
    slot.key,
    table.slots.filter((it) => boundBy(it) && encloses(slot.namespace.top, it.namespace)),
  )
  if (near === undefined) return addIt
  const found = near.key.key + at(boundBy(near))
  const call = withinCall(slot, near, "...")
  if (call !== "...") return `${found} is bound in a subcontext. To override it there, use ${call}.`
  return near.key.key === slot.key.key
    ? `${found} is outside the module that is overridden, or the override is private. Override it further out.`
    : `Did you mean ${found}? ${addIt}`
}

export const findIdleOverrides = (table: Table, warn: Warn): void => {
  const sameKey = new Map<string, Array<Entry>>()
  for (const { declaration, right } of table.entries) {
    if (right !== undefined) for (const { key } of declaration.keys) sameKey.set(key, [])
  }
  if (sameKey.size === 0) return
  for (const entry of table.entries) for (const { key } of entry.declaration.keys) sameKey.get(key)?.push(entry)

  // A declaration may be included in several places and bind several keys. One use of it is enough.
  let needed: Set<Slot | undefined> | undefined
  const used = new Set<Declaration>()
  const idle = new Map<Declaration, readonly [Entry, Slot]>()
  for (const slot of table.slots) {
    const same = sameKey.get(slot.key.key)
    if (same === undefined) continue
    for (const entry of slot.bindings) {
      const { declaration } = entry
      if (
        entry.right === undefined ||
        replacesSome(entry, slot, same) ||
        Context.isReference(slot.key) ||
        (needed ??= neededSlots(table)).has(slot)
      ) {
        used.add(declaration)
      } else if (!idle.has(declaration)) idle.set(declaration, [entry, slot])
    }
  }
  for (const declaration of used) idle.delete(declaration)

  let searches = 0
  for (const [entry, slot] of idle.values()) {
    const problem = `The override of ${slot.key.key}${at(entry)} replaces nothing, and nothing needs it.`
    warn("IdleOverride", slot.key.key, entry, problem, searches++ < maxSearches ? cureFor(table, slot, idle) : addIt)
  }
}
