/** What "unchanged" means for a binding that is declared anew, and for a setting that is read anew. */
import type { Dependency, Recipe } from "../model/declaration.ts"
import { isSameValue } from "../model/same.ts"
import type { Task } from "../plan/link/index.ts"

const pairwise = <A>(a: ReadonlyArray<A>, b: ReadonlyArray<A>, isSame: (a: A, b: A) => boolean): boolean =>
  a.length === b.length && a.every((it, at) => isSame(it, b[at]))

/** An `.after` only orders a start, so changing it restarts nothing. */
const listOf = ({ dependencies }: Recipe): Array<Dependency> => dependencies.filter(({ mode }) => mode !== "order")

const isSameEntry = (a: Dependency, b: Dependency): boolean =>
  a.key.key === b.key.key && a.listed.key === b.listed.key && a.mode === b.mode

const isSameRecipe = (a: Recipe, b: Recipe): boolean =>
  a.kind === b.kind &&
  a.how === b.how &&
  pairwise(a.made, b.made, Object.is) &&
  pairwise(listOf(a), listOf(b), isSameEntry)

/**
 * A retry policy and health checks are left out. They are no part of a running service, so the new ones apply without
 * a restart.
 */
export const isSameBinding = (a: Task, b: Task): boolean => {
  const [old, now] = [a.entry.declaration, b.entry.declaration]
  if (a.recipe.kind !== b.recipe.kind) return false
  // The planner makes the recipe of a set, and of each key of a `makeAll`. Their inputs say all about them.
  if (a.recipe.kind === "set") return true
  if (a.recipe.kind === "check") return isSameRecipe(a.recipe, b.recipe)
  return (
    pairwise(old.keys, now.keys, (x, y) => x.key === y.key) &&
    pairwise([old.source, ...old.modifiers], [now.source, ...now.modifiers], isSameRecipe)
  )
}

/** The content of plain data, and of the built-in classes that a `Config` can give. Other objects have none. */
const contentOf = (value: object): ReadonlyArray<unknown> | undefined => {
  const prototype: unknown = Object.getPrototypeOf(value)
  if (prototype === Object.prototype || prototype === null) {
    const names = [...Object.getOwnPropertyNames(value).sort(), ...Object.getOwnPropertySymbols(value)]
    return names.flatMap((name) => [name, (value as Record<PropertyKey, unknown>)[name]])
  }
  if (prototype === Date.prototype) return [(value as Date).getTime()]
  if (prototype === URL.prototype || prototype === RegExp.prototype) return [(value as URL | RegExp).toString()]
  const isList = prototype === Array.prototype || prototype === Map.prototype || prototype === Set.prototype
  return isList || value instanceof Uint8Array ? [...(value as Iterable<unknown>)] : undefined
}

/** As `isSameValue`, but plain data is compared by its content. A wrong "yes" would keep a stale password. */
export const isSameSetting = (old: unknown, now: unknown): boolean => {
  const pending = [[old, now]]
  const met = new Map<object, object>()
  for (const [a, b] of pending) {
    if (isSameValue(a, b)) continue
    if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false
    if (met.get(a) === b) continue
    met.set(a, b)
    const [left, right] = [contentOf(a), contentOf(b)]
    if (left === undefined || left.length !== right?.length || Object.getPrototypeOf(a) !== Object.getPrototypeOf(b))
      return false
    for (const [at, it] of left.entries()) pending.push([it, right[at]])
  }
  return true
}
