/** Service classes: their names, and the key strings that several of them have. */
import { weakCache } from "./maps.ts"

/**
 * The name of the class that extends `Context.Service(...)`, which its subclasses share. A key that is a constant has
 * none. A bundler may turn one copy of `Db` into `_Db` or `Db$1`, so those marks are dropped.
 */
export const classNameOf = (key: object): string => {
  let name: unknown
  for (let it: object | null = key; it && !Object.hasOwn(it, "key"); it = Reflect.getPrototypeOf(it)) {
    name = (it as { readonly name?: unknown }).name
  }
  return typeof name === "string" ? name.replace(/^_|\$\d+$/g, "") : ""
}

/** By key string, the name of the first class that had it. */
const firstNames = weakCache<string, { readonly name: string }>()

/**
 * The strings that this process has met on two classes of different names. It is almost always empty, and then no
 * module has to be searched for such a pair. That search would add a tenth to the fastest builds.
 */
export const sharedStrings: Set<string> = new Set()

/** The class is remembered only while the caller holds the result, so classes that are made at run time leave nothing. */
export const noteClass = (key: { readonly key: string }): unknown => {
  const name = classNameOf(key)
  if (name === "") return undefined
  const first = firstNames(key.key, () => ({ name }))
  if (first.name !== name) sharedStrings.add(key.key)
  return first
}
