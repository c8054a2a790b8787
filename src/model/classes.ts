/** Service classes: their names, and the key strings that several of them have. */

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

const names = new Map<string, string>()

/**
 * The strings that this process has met on two classes of different names. It is almost always empty, and then no
 * module has to be searched for such a pair. That search would add a tenth to the fastest builds.
 */
export const sharedStrings: Set<string> = new Set()

export const noteClass = (key: { readonly key: string }): void => {
  const name = classNameOf(key)
  if (name === "") return
  if ((names.get(key.key) ?? name) !== name) sharedStrings.add(key.key)
  names.set(key.key, name)
}
