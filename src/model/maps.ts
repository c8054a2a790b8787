/** Helpers for results that are worked out on demand, and kept. */

export const getOrAdd = <K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => NoInfer<V>,
): V => {
  let value = map.get(key)
  if (value === undefined) map.set(key, (value = make()))
  return value
}

/**
 * Runs `compute` once for each owner, and keeps the result on the owner. A `WeakMap` would keep the result of a dead
 * owner until a full garbage collection, and with it a whole plan for each build.
 */
export const oncePer = <K extends object, V extends object>(compute: (owner: K) => V): ((owner: K) => V) => {
  const result = Symbol()
  return (owner) => ((owner as Record<symbol, V | undefined>)[result] ??= compute(owner))
}

export type WeakCache<K, V> = (key: K, make: () => V) => V

/**
 * A `getOrAdd` that forgets each value once nothing else holds it, which no caller can tell from keeping it. Where
 * there is no `WeakRef`, as in an older workerd, the values are kept.
 */
export const weakCache = <K, V extends object>(): WeakCache<K, V> => {
  const refs = new Map<K, { deref(): V | undefined }>()
  // By the time that a value is reported dead, its key may have a new one.
  const forget = (key: K): unknown => refs.get(key)?.deref() ?? refs.delete(key)
  const registry = typeof WeakRef === "function" ? new FinalizationRegistry(forget) : undefined
  return (key, make) => {
    const known = refs.get(key)?.deref()
    if (known !== undefined) return known
    const value = make()
    refs.set(key, registry ? new WeakRef(value) : { deref: () => value })
    registry?.register(value, key)
    return value
  }
}
