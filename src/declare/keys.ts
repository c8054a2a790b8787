/** `named` and `setOf`: keys that are made from other keys. */
import type * as Context from "effect/Context"
import { type Name, nameKey, setKey, toKey } from "../model/keys.ts"
import type { NamedId, SetId, Untyped } from "../types/keys.ts"

/**
 * Another key with the same shape, for a second instance of a service. `3` and `"3"` are different names.
 *
 * @example
 * const Replica = named(Db, "replica")
 */
export const named = <I = Untyped, A = Untyped, const N extends Name = Name>(
  key: Context.Key<I, A>,
  name: N,
): Context.Service<NamedId<I, A, N>, A> => nameKey(toKey("named", key), name) as never

/** The key of the set that `many(key)` fills, from all modules. */
export const setOf = <I = Untyped, A = Untyped>(key: Context.Key<I, A>): Context.Service<SetId<I, A>, ReadonlySet<A>> =>
  setKey(toKey("setOf", key)) as never
