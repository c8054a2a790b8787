/** `optional` and `lazy`, and the reading of dependency lists. */
import type * as Context from "effect/Context"
import { dependency, type Dependency } from "../model/declaration.ts"
import { asKey, formatKey, nameKey, toKey, toKeys } from "../model/keys.ts"
import { toList } from "../model/mistake.ts"
import type { Untyped } from "../types/keys.ts"
import type { Lazy, Optional } from "../types/lists.ts"

const DependencyId = "~effect-stage/dependency"

/** In a dependency list: an `Option` that is `Some` when the key is bound or is in the surrounding context. */
export const optional = <I = Untyped, A = Untyped>(key: Context.Key<I, A>): Optional<I, A> =>
  ({ [DependencyId]: dependency(toKey("optional", key), "optional") }) as never

/** In a dependency list: an `Effect` of the service, which breaks a cycle. Run it only after the build. */
export const lazy = <I = Untyped, A = Untyped>(key: Context.Key<I, A>): Lazy<I, A> =>
  ({ [DependencyId]: dependency(toKey("lazy", key), "lazy") }) as never

export const asDependency = (item: unknown): Dependency | undefined => {
  const key = asKey(item)
  return key === undefined
    ? (item as { readonly [DependencyId]?: Dependency } | undefined)?.[DependencyId]
    : dependency(key)
}

export const toDependencies = (owner: string, list: unknown): Array<Dependency> =>
  toList(owner, "dependency", "a Context key", list, asDependency)

/** The entries that `addDependency` adds to a list. */
export const toAwaited = (owner: string, keys: ReadonlyArray<unknown>): Array<Dependency> =>
  toKeys(`${owner}.addDependency`, keys, "dependency").map((key) => dependency(key, "after"))

/** The entries that `.after` adds to a list. */
export const toOrdering = (owner: string, keys: ReadonlyArray<unknown>): Array<Dependency> =>
  toKeys(`${owner}.after`, keys).map((key) => dependency(key, "order"))

/** Checks that `key` is in one of `lists`, and gives the function that points its entries at the named key. */
export const annotator = (
  owner: string,
  lists: ReadonlyArray<{ readonly dependencies: ReadonlyArray<Dependency> }>,
  key: unknown,
  name: unknown,
): ((list: ReadonlyArray<Dependency>) => Array<Dependency>) => {
  const plain = toKey(`${owner}.annotateParameter`, key)
  const matches = (entry: Dependency): boolean => entry.key.key === plain.key && entry.mode !== "order"
  if (!lists.some((list) => list.dependencies.some(matches))) {
    throw new TypeError(`${owner}.annotateParameter: ${formatKey(plain)} is not in the dependency list.`)
  }
  const target = nameKey(plain, name)
  return (list) => list.map((entry) => (matches(entry) ? { ...entry, key: target } : entry))
}
