/** Suggests cures for a missing key, from the bindings that almost provide it. */
import { type Choice, formatChoices } from "../../model/axis.ts"
import { isSetKey, type Key, setKey, unnamed } from "../../model/keys.ts"
import { type Entry, lookup, type Namespace, type Table } from "../flatten/index.ts"
import { chosenIn, isActive, type IsChosen } from "../resolve/index.ts"
import { abridge, at, positionOf } from "./words.ts"

const list = <A>(items: ReadonlyArray<A>, show: (item: A) => string): string => abridge(items, 4, show).join(" or ")

/** ` (a.ts:1, b.ts:2)`, where positions are known. */
const atAll = (entries: ReadonlyArray<Entry>): string => {
  const known = entries.filter((entry) => entry.declaration.position !== undefined)
  const positions = new Set(abridge(known, 4, (entry) => positionOf(entry) ?? ""))
  positions.delete("")
  return positions.size === 0 ? "" : ` (${[...positions].join(", ")})`
}

/** The declarations that could have given a missing key, grouped by why they do not. */
interface NearMisses {
  readonly inactive: ReadonlyArray<Entry>
  /** In a private module. */
  readonly hidden: ReadonlyArray<Entry>
  /** In a subcontext. */
  readonly scoped: ReadonlyArray<Entry>
  readonly renamed: ReadonlyArray<readonly [Key, Entry]>
}

const nearMisses = (table: Table, isChosen: IsChosen, key: Key, from: Namespace): NearMisses => {
  const visible = new Set<Namespace>()
  for (let namespace: Namespace | undefined = from; namespace !== undefined; namespace = namespace.parent)
    visible.add(namespace)
  const inactive: Array<Entry> = []
  const hidden: Array<Entry> = []
  const scoped: Array<Entry> = []
  const renamed: Array<readonly [Key, Entry]> = []
  for (const slot of table.slots) {
    const entries = [...slot.bindings, ...slot.members]
    if (entries.length === 0 || unnamed(slot.key).key !== unnamed(key).key) continue
    if (slot.key.key !== key.key) renamed.push([slot.key, entries[0]])
    else if (!visible.has(slot.namespace)) (visible.has(slot.namespace.top) ? hidden : scoped).push(entries[0])
    else for (const entry of entries) if (isActive(entry, isChosen) === false) inactive.push(entry)
  }
  return { inactive, hidden, scoped, renamed }
}

const otherChoices = (key: Key, inactive: ReadonlyArray<Entry>, activation: ReadonlyArray<Choice>): string => {
  const isChosen = chosenIn(activation)
  const firsts = new Map<string, Entry>()
  for (const entry of inactive) {
    const choices = formatChoices(entry.choices)
    if (!firsts.has(choices)) firsts.set(choices, entry)
  }
  const bound = list([...firsts], ([choices, entry]) => choices + at(entry))
  const axes = new Set(inactive.flatMap((entry) => entry.choices.filter((it) => !isChosen(it)).map(({ axis }) => axis)))
  const wanted = formatChoices(activation.filter(({ axis }) => axes.has(axis)))
  return `${key.key} is bound only under ${bound}. Add a binding tagged ${wanted}.`
}

export const hintsFor = (table: Table, activation: ReadonlyArray<Choice>, key: Key, from: Namespace): Array<string> => {
  const { inactive, hidden, scoped, renamed } = nearMisses(table, chosenIn(activation), key, from)
  const hints: Array<string> = []
  if (inactive.length > 0) hints.push(otherChoices(key, inactive, activation))
  if (hidden.length > 0) hints.push(`${key.key} is private to a module${atAll(hidden)}. Expose it, or bind it outside.`)
  if (scoped.length > 0) {
    hints.push(`${key.key} is bound in a subcontext${atAll(scoped)}, which cannot be seen from here.`)
  }
  if (renamed.length > 0) {
    const others = list(renamed, ([other, entry]) => other.key + at(entry))
    hints.push(`It is bound with another name: ${others}. List that key, or use annotateParameter.`)
  }
  const [element] = lookup(table, from, setKey(key).key)?.members ?? []
  if (element !== undefined) {
    hints.push(`There is a set of ${key.key}${at(element)}. To get it, list setOf(${key.key}).`)
  }
  if (hints.length > 0) return hints
  if (isSetKey(key)) return ["Declare the set with many, even if it stays empty."]
  if (from.depth > 0) return ["If each call of the subcontext has its own, add it to locals. Otherwise bind it."]
  const hasBootstrap = table.root.bootstrap.some((it) => "declaration" in it)
  return [
    `Bind it, or provide it to the layer.${hasBootstrap ? " The output of a bootstrap layer does not count." : ""}`,
  ]
}
