/** The sources of `make` that take an effect, a resource or a layer. */
import type { Check, Deps, SeenIn } from "../types/lists.ts"
import type { Listing, Sourced } from "../types/spec.ts"
import type { Binding } from "./binding.ts"
import type { Effectful, Given, GivenLayer, Providing, Resource, Unlisted } from "./sources.ts"

/** The key that is being bound. */
interface Target {
  readonly "~id": unknown
  readonly "~shape": unknown
}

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
   * shape is `void`. A failure is logged, and ends the program under `supervised`.
   */
  fromWorker<K extends Target, const D extends Deps, R = never>(
    this: K,
    deps: D,
    effect: Given<Working<K["~shape"], R, SeenIn<D>>, D>,
  ): Binding<K["~shape"], Listing<K["~id"], never, D>>
  fromWorker<K extends Target, R = never, Seen = never, N = never, W = never>(
    this: K,
    effect: Unlisted<Working<K["~shape"], R, Seen>, Seen, N, W>,
  ): Binding<K["~shape"], Sourced<K["~id"], never, N, W>>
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
