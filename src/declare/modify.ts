/** `modify`: a change to a service that some other part binds. */
import type * as Context from "effect/Context"
import { call, declare, effect } from "../model/declaration.ts"
import { formatKey, type Key, type Name, nameKey, toKey } from "../model/keys.ts"
import { capture, type Position } from "../model/position.ts"
import type { NamedId, Untyped } from "../types/keys.ts"
import type { Args, Deps, SeenIn } from "../types/lists.ts"
import type { Listing, Sourced } from "../types/spec.ts"
import { type Arguments, parseModifier, returning } from "./arguments.ts"
import { ErasedBinding, type Modifier } from "./binding.ts"
import type { Wired } from "./functoid.ts"
import { asEffect, type Effectful, type PlainValue, type UseByEffect } from "./sources.ts"

/** A mutator of the key `I` with the shape `A`, before its function. */
export interface Modify<in out I, in out A> {
  /** Changes `named(key, name)` instead. */
  named<const N extends Name>(name: N): Modify<NamedId<I, A, N>, A>
  /** Consumers see the function's result in place of the service. */
  by<const D extends Deps>(
    deps: D,
    f: (service: A, ...inListOrder: Args<D>) => PlainValue<A, UseByEffect>,
  ): Modifier<Listing<I, never, D, "mutator">>
  by<N = never, W = never>(
    f: ((service: A) => PlainValue<A, UseByEffect>) | Wired<(service: A) => PlainValue<A, UseByEffect>, never, N, W>,
  ): Modifier<Sourced<I, never, N, W, "mutator">>
  /** Consumers see the effect's result in place of the service. The effect may use `Scope`. */
  byEffect<const D extends Deps, E = never, R = never>(
    deps: D,
    f: (service: A, ...inListOrder: Args<D>) => Effectful<A, E, R, SeenIn<D>>,
  ): Modifier<Listing<I, E, D, "mutator">>
  byEffect<E = never, R = never, Seen = never, N = never, W = never>(
    f: ((service: A) => Effectful<A, E, R, Seen>) | Wired<(service: A) => Effectful<A, E, R, Seen>, Seen, N, W>,
  ): Modifier<Sourced<I, E, N, W, "mutator">>
}

const mutate = (key: Key, position: Position | undefined): unknown => {
  const owner = `modify(${formatKey(key)})`
  return {
    named: (name: unknown) => mutate(nameKey(key, name), position),
    by: (...args: Arguments) => {
      const { dependencies, made, run } = parseModifier(owner, args)
      return new ErasedBinding(owner, declare("mutator", [key], call("mutator", dependencies, run, made), position))
    },
    byEffect: (...args: Arguments) => {
      const { dependencies, made, run } = parseModifier(owner, args)
      const recipe = effect("mutator", dependencies, returning(owner, "an effect", asEffect, run), ["effect", ...made])
      return new ErasedBinding(owner, declare("mutator", [key], recipe, position))
    },
  }
}

/**
 * Starts a mutator of `key`. Every consumer sees the changed service, wherever the original comes from.
 *
 * @example
 * modify(Users).by([Cache], (users, cache) => cached(users, cache))
 */
export const modify = <I = Untyped, A = Untyped>(key: Context.Key<I, A>): Modify<I, A> =>
  mutate(toKey("modify", key), capture(modify)) as never
