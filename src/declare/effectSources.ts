/** The sources of `make` that take an effect, a resource or a layer. */
import type { FromEffectCure, IfCured, Refused, Unread } from "../types/cures.ts"
import type { Check, Deps, SeenIn } from "../types/lists.ts"
import type { Listing, Sourced } from "../types/spec.ts"
import type { Binding } from "./binding.ts"
import type { Effectful, Given, GivenLayer, Providing, Resource, Unlisted } from "./sources.ts"
import type { WorkerOptions } from "./worker.ts"

/** The key that is being bound. */
interface Target {
  readonly "~id": unknown
  readonly "~shape": unknown
}

/** Not exported, so that the compiler writes it out in a user's declarations. */
type NoRetry = { readonly "a worker cannot retry: give fromWorker the option restart": never }

/** Infers `L` from an array, and from no effect or function. */
export type List<L> = { readonly flatMap: L }

/**
 * A list with an effect, and an effect with options, are both two arguments. The compiler may report only the last
 * signature that has the right number, so for a list the one without it asks for a number that no call has.
 */
export type OptionsUnlessList<L, Options> = [L] extends [never] ? [options?: Options] : [never, never, never]

type Working<A, R, Seen> = Effectful<unknown, unknown, R, Seen> &
  Check<void, A, { readonly "only a key of shape void can be a worker": A }>

/**
 * These read their key from `this`. In a generic interface the compiler would copy each signature for each key, which
 * is two fifths of the cost of a binding (see `bench/types.ts`). `from` cannot do the same: its function's literals
 * would be widened before the shape is known.
 */
export interface EffectSources {
  /** The service is the effect's result. The effect may use `Scope`. */
  fromEffect<K extends Target, const D extends Deps, E = never, R = never>(
    this: K,
    deps: D,
    effect: Given<Effectful<K["~shape"], E, R, SeenIn<D>>, D>,
  ): Binding<K["~shape"], Listing<K["~id"], E, D>>
  fromEffect<K extends Target, E = never, R = never, Seen = never, N = never, W = never>(
    this: K,
    effect: Unlisted<Effectful<K["~shape"], E, R, Seen>, Seen, N, W>,
  ): Binding<K["~shape"], Sourced<K["~id"], E, N, W>>
  /** No call has this form. It puts the cure into the error for a plain value. */
  fromEffect<K extends Target, T = Unread>(
    this: K,
    wrong: Refused<T, FromEffectCure<T, K["~shape"]>>,
    ...none: IfCured<T, FromEffectCure<T, K["~shape"]>>
  ): never
  fromEffect<K extends Target, const D extends Deps, T = Unread>(
    this: K,
    deps: D,
    wrong: Refused<T, FromEffectCure<T, K["~shape"]>>,
    ...none: IfCured<T, FromEffectCure<T, K["~shape"]>>
  ): never
  /** The service is acquired from a scoped effect or a `Lifecycle`, and released after all that depend on it. */
  fromResource<K extends Target, const D extends Deps, B extends K["~shape"] = K["~shape"], E = never, R = never>(
    this: K,
    deps: D,
    resource: Given<Resource<B, E, R, SeenIn<D>>, D>,
  ): Binding<K["~shape"], Listing<K["~id"], E, D>>
  fromResource<
    K extends Target,
    B extends K["~shape"] = K["~shape"],
    E = never,
    R = never,
    Seen = never,
    N = never,
    W = never,
  >(
    this: K,
    resource: Unlisted<Resource<B, E, R, Seen>, Seen, N, W>,
  ): Binding<K["~shape"], Sourced<K["~id"], E, N, W>>
  /**
   * Runs the effect in the background, from when its dependencies are ready until the binding is released. The key's
   * shape is `void`. A failure is logged, and ends the program under `supervised`, unless the options say otherwise.
   */
  fromWorker<K extends Target, const D extends Deps, R = never>(
    this: K,
    deps: D,
    effect: Given<Working<K["~shape"], R, SeenIn<D>>, D>,
    options?: WorkerOptions,
  ): Binding<K["~shape"], Listing<K["~id"], never, D>, NoRetry>
  fromWorker<K extends Target, R = never, Seen = never, N = never, W = never, L = never>(
    this: K,
    effect: Unlisted<Working<K["~shape"], R, Seen>, Seen, N, W> | List<L>,
    ...options: OptionsUnlessList<L, WorkerOptions>
  ): Binding<K["~shape"], Sourced<K["~id"], never, N, W>, NoRetry>
  /** The service is this key's in an existing layer. */
  fromLayer<K extends Target, const D extends Deps, E = never, R = never>(
    this: K,
    deps: D,
    layer: GivenLayer<Providing<K["~id"], E, R, SeenIn<D>>, R, D>,
  ): Binding<K["~shape"], Listing<K["~id"], E, D>>
  fromLayer<K extends Target, E = never, R = never, Seen = never, N = never, W = never>(
    this: K,
    layer: Unlisted<Providing<K["~id"], E, R, Seen>, Seen, N, W>,
  ): Binding<K["~shape"], Sourced<K["~id"], E, N, W>>
}
