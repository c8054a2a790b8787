/** Finds service classes that share a key string, and so take each other's place though their types differ. */
import { classNameOf, sharedStrings } from "../../../model/classes.ts"
import { recipesOf } from "../../../model/declaration.ts"
import { type Key, plainKey } from "../../../model/keys.ts"
import type { Entry, Table } from "../../flatten/index.ts"
import { at } from "../words.ts"
import type { Warn } from "./finding.ts"

const keysIn = ({ declaration }: Entry): Array<Key> => [
  ...declaration.keys,
  ...recipesOf(declaration).flatMap((it) =>
    (it.how === "child" ? [it.run.root] : []).concat(it.dependencies.map(({ key }) => key)),
  ),
]

export const findDuplicateKeys = ({ entries }: Table, warn: Warn): void => {
  if (sharedStrings.size === 0) return
  /** For each key string, the classes by name, each with its first user. */
  const classes = new Map<string, Map<string, Entry>>()
  for (const entry of entries) {
    for (const plain of keysIn(entry).map(plainKey)) {
      const { key } = plain
      const name = sharedStrings.has(key) && classNameOf(plain)
      const users = classes.get(key) ?? new Map<string, Entry>()
      if (!name || users.has(name)) continue
      classes.set(key, users.set(name, entry))
      if (users.size === 1) continue
      const [[firstName, first]] = users
      const problem = `The classes ${firstName}${at(first)} and ${name}${at(entry)} both have the key "${key}".`
      warn("DuplicateKey", key, entry, problem, "Each can take the other's place. Give one of them another string.")
    }
  }
}
