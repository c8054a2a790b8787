/** The one rule that picks among the bindings, elements and mutators of a key. */
import type { Choice } from "../../model/axis.ts"
import { type Entry, overrides, placesOf, setsAround, type Slot, type Table } from "../flatten/index.ts"

/**
 * Tells whether the activation has a choice, or gives `undefined` when its axis is not set. `verify` runs the code in
 * this file again for each possible answer to each question, so ask only what can change the result.
 */
export type IsChosen = (choice: Choice) => boolean | undefined

export const chosenIn = (activation: ReadonlyArray<Choice>): IsChosen => {
  const chosen = new Map(activation.map((choice) => [choice.axis, choice.name]))
  return ({ axis, name }) => (chosen.has(axis) ? chosen.get(axis) === name : undefined)
}

export interface Fault {
  readonly _tag: "Conflict" | "UnsetAxis" | "Todo"
  readonly entries: ReadonlyArray<Entry>
}

/** The chosen entry, or the fault that prevents a choice, or `undefined` when there is no candidate. */
export type Verdict = Entry | Fault | undefined

export const isFault = (verdict: Verdict): verdict is Fault => verdict !== undefined && "_tag" in verdict

/**
 * Whether the activation has every choice that the entry is tagged with. `undefined` when that depends on an axis that
 * is not set.
 */
export const isActive = (entry: Entry, isChosen: IsChosen): boolean | undefined => {
  let active: boolean | undefined = true
  for (const choice of entry.choices) {
    const answer = isChosen(choice)
    if (answer === false) return false
    if (answer === undefined) active = undefined
  }
  return active
}

const isMoreSpecific = (entry: Entry, other: Entry): boolean =>
  entry.choices.length > other.choices.length &&
  other.choices.every(({ axis }) => entry.choices.some((choice) => choice.axis === axis))

const unsetAmong = (entries: ReadonlyArray<Entry>, isChosen: IsChosen): Fault | undefined => {
  const unset = entries.filter((entry) => isActive(entry, isChosen) === undefined)
  return unset.length === 0 ? undefined : { _tag: "UnsetAxis", entries: unset }
}

const isBeatenAbove = (slot: Slot, beats: (other: Entry) => boolean): boolean => {
  let { above } = slot
  while (above !== undefined && !above.bindings.some(beats)) above = above.above
  return above !== undefined
}

/** The bindings that the activation has not ruled out and that nothing overrides, in declaration order. */
export const standing = (slot: Slot, isChosen: IsChosen): Array<Entry> => {
  // Overriding is transitive, so a binding that is overridden itself need not be kept as an overrider.
  const overriders: Array<Entry> = []
  const left: Array<Entry> = []
  for (const entry of slot.bindings.toReversed()) {
    const beats = (other: Entry): boolean => overrides(other, entry) && isActive(other, isChosen) === true
    if (overriders.some(beats) || isBeatenAbove(slot, beats) || isActive(entry, isChosen) === false) continue
    left.push(entry)
    if (entry.right !== undefined) overriders.push(entry)
  }
  return left.reverse()
}

/** The bindings further out that would override one of `left`, if their axes were set. */
const undecidedAbove = (slot: Slot, left: ReadonlyArray<Entry>, isChosen: IsChosen): Array<Entry> => {
  const found: Array<Entry> = []
  for (let { above } = slot; above !== undefined; above = above.above) {
    for (const other of above.bindings) {
      if (left.some((entry) => overrides(other, entry)) && isActive(other, isChosen) === undefined) found.push(other)
    }
  }
  return found
}

export const chooseBinding = (slot: Slot, isChosen: IsChosen): Verdict => {
  const { bindings } = slot
  if (bindings.length === 0) return undefined
  if (bindings.length === 1 && bindings[0].choices.length === 0 && slot.above === undefined) return bindings[0]
  const left = standing(slot, isChosen)
  if (left.length === 0) return undefined
  const best = left.reduce((a, b) => (b.choices.length > a.choices.length ? b : a))
  const rivals = left.filter((entry) => entry.first !== best.first && !isMoreSpecific(best, entry))
  const unset = unsetAmong([...left, ...undecidedAbove(slot, left, isChosen)], isChosen)
  return unset ?? (rivals.length === 0 ? best : { _tag: "Conflict", entries: [best, ...rivals] })
}

/** Mutators, elements and bootstrap parts do not compete. Each applies if any place that includes it is active. */
export const choosePlace = (first: Entry, isChosen: IsChosen): Verdict => {
  if (first.places === undefined && first.choices.length === 0) return first
  const left = placesOf(first).filter((place) => isActive(place, isChosen) !== false)
  return unsetAmong(left, isChosen) ?? left[0]
}

/**
 * Decides whether an element is in its set. That is hard only when the set is also bound whole, with `make(setOf(K))`.
 * The whole replaces the elements that it overrides or is more specific than, and elements that override it are added
 * to it. Any other element would be lost silently, so it is a conflict. An element that is added to a private whole is
 * in no set further out.
 */
export const chooseMember = (table: Table, slot: Slot, member: Entry, isChosen: IsChosen): Verdict => {
  const whole = chooseBinding(slot, isChosen)
  if (isFault(whole)) return undefined
  const sets = setsAround(table, member)
  const wholes = sets.flatMap(({ bindings }) => bindings)
  if (wholes.length === 0) return choosePlace(member, isChosen)
  const innerWholes = sets.slice(0, sets.indexOf(slot)).flatMap(({ bindings }) => bindings)
  const overridesAny = (place: Entry, all: ReadonlyArray<Entry>): boolean =>
    all.some((it) => overrides(place, it) && isActive(it, isChosen))
  const belongs = (place: Entry): boolean =>
    !overridesAny(place, innerWholes) && (slot === sets.at(-1) || overridesAny(place, slot.bindings))
  const stands = (place: Entry): boolean => !wholes.some((it) => overrides(it, place) && isActive(it, isChosen))
  const adds = (place: Entry): boolean => whole === undefined || overridesAny(place, placesOf(whole.first))
  const competes = (place: Entry): boolean =>
    whole !== undefined && !isMoreSpecific(whole, place) && place.declaration.source.kind !== "set"
  const left = placesOf(member).filter(
    (place) =>
      isActive(place, isChosen) !== false && stands(place) && belongs(place) && (adds(place) || competes(place)),
  )
  const overriders = wholes.filter((it) => left.some((place) => overrides(it, place)))
  const keepers = innerWholes.filter((it) => left.some((place) => overrides(place, it)))
  const unset = unsetAmong([...left, ...overriders, ...keepers], isChosen)
  if (unset !== undefined || whole === undefined || left.length === 0 || left.some(adds)) return unset ?? left[0]
  return { _tag: "Conflict", entries: [whole, left[0]] }
}

/** Whether elements alone make the set. In a private module only a binding of the whole set does. */
export const isDeclared = ({ members, namespace }: Slot, isChosen: IsChosen): boolean =>
  namespace === namespace.top && members.some((member) => choosePlace(member, isChosen) !== undefined)

/** Without `roots`, these are the roots: the keys that are active and not confined. */
export const isDefaultRoot = (slot: Slot, isChosen: IsChosen): boolean => {
  const verdict = chooseBinding(slot, isChosen)
  if (verdict === undefined) return isDeclared(slot, isChosen)
  if (!isFault(verdict)) return !verdict.declaration.confined
  return standing(slot, isChosen).some((entry) => !entry.declaration.confined) || isDeclared(slot, isChosen)
}
