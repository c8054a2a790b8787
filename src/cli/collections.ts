/** Small helpers for maps and lists. */

interface Store<K, V> {
  has(key: K): boolean
  get(key: K): V | undefined
  set(key: K, value: V): unknown
}

/** The value at `key`, which is made and kept the first time. */
export const remember = <K, V>(store: Store<K, V>, key: K, make: () => NoInfer<V>): V => {
  if (!store.has(key)) store.set(key, make())
  return store.get(key) as V
}

export const append = <K, V>(lists: Map<K, Array<V>>, key: K, value: V): void => {
  remember(lists, key, () => []).push(value)
}

export const unique = <A>(items: Iterable<A>): Array<A> => [...new Set(items)]

const collator = new Intl.Collator("en", { numeric: true, caseFirst: "upper" })

/** Alphabetical order, the same on every machine. */
export const alphabetical = (a: string, b: string): number => collator.compare(a, b)

/** Makes `compute` run once for each pair of arguments. The results live as long as the first argument. */
export const cached = <Owner extends object, K, V>(
  compute: (owner: Owner, key: K) => V,
): ((owner: Owner, key: K) => V) => {
  const stores = new WeakMap<Owner, Map<K, V>>()
  return (owner, key) =>
    remember(
      remember(stores, owner, () => new Map<K, V>()),
      key,
      () => compute(owner, key),
    )
}

/** Makes `compute` run once for each argument. */
export const once = <Owner extends object, V>(compute: (owner: Owner) => V): ((owner: Owner) => V) => {
  const store = new WeakMap<Owner, V>()
  return (owner) => remember(store, owner, () => compute(owner))
}
