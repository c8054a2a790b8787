/** A helper for maps that are filled on demand. */

export const getOrAdd = <K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => NoInfer<V>,
): V => {
  let value = map.get(key)
  if (value === undefined) map.set(key, (value = make()))
  return value
}
