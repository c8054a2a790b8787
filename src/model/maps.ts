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
