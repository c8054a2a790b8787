/** The extra words in a conflict's message when the positions of its bindings look the same. */
import { formatPosition } from "../../model/position.ts"
import type { Entry } from "../flatten/index.ts"

/** Two declarations with one position, to the column. */
const samePlace = (entries: ReadonlyArray<Entry>): readonly [Entry, Entry] | undefined => {
  const firsts = new Map<string | undefined, Entry>()
  for (const entry of entries) {
    const text = formatPosition(entry.declaration.position, true)
    const first = firsts.get(text)
    if (first !== undefined && first.declaration !== entry.declaration) return [first, entry]
    if (text !== undefined) firsts.set(text, entry)
  }
  return undefined
}

/** Whether the column tells any of the entries apart where the line does not. */
export const sharesLine = (entries: ReadonlyArray<Entry>): boolean => {
  const countOf = (withColumn: boolean): number =>
    new Set(entries.map((entry) => formatPosition(entry.declaration.position, withColumn))).size
  return countOf(true) > countOf(false)
}

/** Says why a conflict shows one position twice. Only a binding and its changed copies share a position object. */
export const repeatIn = (entries: ReadonlyArray<Entry>): Array<string> => {
  const pair = samePlace(entries)
  if (pair === undefined) return []
  return pair[0].declaration.position === pair[1].declaration.position
    ? ["One binding is here twice, once as it was and once changed, by within or by a method such as confined."]
    : ["The same line ran twice: a helper was called twice, or a file was loaded twice."]
}
