/** `make`: the start of a binding, and the choice of its source. */
import type * as Config from "effect/Config"
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import { constVoid, identity } from "effect/Function"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { call, declare, type Recipe } from "../model/declaration.ts"
import { formatKey, type Key, type Name, nameKey, toKey } from "../model/keys.ts"
import { capture, type Position } from "../model/position.ts"
import type { FromCure, IfCured, Refused, Unread } from "../types/cures.ts"
import type { IsUnion, NamedId, Tracked, Untyped } from "../types/keys.ts"
import type { AnyKey, Args, Check, Dep, Deps, Keys, Listed, NeedOf, SeenIn, SurelyIn, WantOf } from "../types/lists.ts"
import type { Advice, SpecsOf } from "../types/parts.ts"
import type { ChildError, ChildOf } from "../types/reach.ts"
import type { Listing, Part, Sourced, Spec } from "../types/spec.ts"
import type { Allowed, NotAllowed } from "../types/subcontext.ts"
import type { Arguments } from "./arguments.ts"
import { type Binding, ErasedBinding } from "./binding.ts"
import { configSource } from "./config.ts"
import type { EffectSources } from "./effectSources.ts"
import { factorySource } from "./factory.ts"
import type { Wired } from "./functoid.ts"
import { layerSource, serviceIn } from "./layers.ts"
import * as sources from "./sources.ts"
import type { ClassMaker, GivenLayer, Maker, PlainValue, Resource, Unlisted } from "./sources.ts"
import { type CacheOptions, subcontextSource } from "./subcontext.ts"
import { traitSource } from "./trait.ts"
import { workerSource } from "./worker.ts"

type Fields = { readonly [name: string]: Dep }

type Services<F extends Fields> = { readonly [K in keyof F]: F[K]["Service"] }

type Trait<I, F> = Sourced<
  I,
  never,
  { [K in keyof F]: NeedOf<F[K]> }[keyof F],
  { [K in keyof F]: WantOf<F[K]> }[keyof F]
>

type Fitting<F extends Fields, Shape> = F &
  Check<Services<F>, Shape, { readonly "the fields do not make this shape": Shape }>

type Discarded<A, E, R, Seen> = Layer.Layer<never, E, R> &
  Listed<R, Seen> &
  Check<void, A, { readonly "only a key of shape void can discard its layer": A }>

type Local<I> = I extends unknown ? Spec<I, never, never, never, never, never> : never

type WithLocals<M, L extends Keys> = SpecsOf<M> | Local<SurelyIn<L>>

type Call<L extends Keys, Root extends AnyKey, E> = (
  ...locals: Args<L>
) => Effect.Effect<Root["Service"], E, Scope.Scope>

/**
 * Checks the key's shape against the subcontext. A wrong error type gets its own message, since the compiler would cut
 * the long one short before the errors.
 */
type Callable<A, L extends Keys, Root extends AnyKey, E> = Check<
  Call<L, Root, E>,
  A,
  [E] extends [Allowed<A>]
    ? {
        readonly "the key's shape must be this function": (
          ...locals: Args<L>
        ) => Effect.Effect<Root["Service"], E, Scope.Scope>
      }
    : NotAllowed<Exclude<E, Allowed<A>>>
>

/** A binding of the key `I` with the shape `A`, before its source. */
export interface Make<in out I, in out A> extends EffectSources {
  readonly "~id": I
  readonly "~shape": A
  /** Binds `named(key, name)` instead. */
  named<const N extends Name>(name: N): Make<NamedId<I, A, N>, A>
  /** The service is this value, even when that is a function or an effect. */
  fromValue(value: A): Binding<A, Sourced<I>>
  /** The service is the function's result. */
  from<const D extends Deps>(deps: D, f: (...inListOrder: Args<D>) => PlainValue<A>): Binding<A, Listing<I, never, D>>
  from<N = never, W = never>(f: (() => PlainValue<A>) | Wired<A, never, N, W>): Binding<A, Sourced<I, never, N, W>>
  /** No call has this form. It puts the cure into the error for an effect or a promise. */
  from<T = Unread>(wrong: Refused<T, FromCure<T, A>>, ...none: IfCured<T, FromCure<T, A>>): never
  from<const D extends Deps, T = Unread>(
    deps: D,
    wrong: Refused<T, FromCure<T, A>>,
    ...none: IfCured<T, FromCure<T, A>>
  ): never
  /** The service is `new Impl(...deps)`. */
  fromClass<const D extends Deps>(deps: D, Impl: new (...inListOrder: Args<D>) => A): Binding<A, Listing<I, never, D>>
  fromClass(Impl: new () => A): Binding<A, Sourced<I>>
  /** Runs a layer for its effects, such as a migration. The key's shape is `void`. */
  fromLayerDiscard<const D extends Deps, E = never, R = never>(
    deps: D,
    layer: GivenLayer<Discarded<A, E, R, SeenIn<D>>, R, D>,
  ): Binding<A, Listing<I, E, D>>
  fromLayerDiscard<E = never, R = never, Seen = never, N = never, W = never>(
    layer: Unlisted<Discarded<A, E, R, Seen>, Seen, N, W>,
  ): Binding<A, Sourced<I, E, N, W>>
  /** The service is the same instance as `other`. */
  using<J = never>(other: Context.Key<J, A>): Binding<A, Sourced<I, never, Tracked<J>>>
  /** The service is the result of the effect bound at `other`, run anew for this binding. */
  refEffect<J = never, E = never>(
    other: Context.Key<J, Effect.Effect<A, E, Scope.Scope>>,
  ): Binding<A, Sourced<I, E, Tracked<J>>>
  /** The service is acquired from the resource bound at `other`, anew for this binding. */
  refResource<J = never, B extends A = A, E = never>(
    other: Context.Key<J, Resource<B, E, Scope.Scope, never>>,
  ): Binding<A, Sourced<I, E, Tracked<J>>>
  /** The service is an object with these fields wired in, and the methods that `methods` returns. */
  fromTrait<const F extends Fields>(fields: Fitting<F, A>): Binding<A, Trait<I, F>>
  fromTrait<const F extends Fields>(
    fields: Fitting<F, Pick<A, keyof F & keyof A>>,
    methods: (self: Services<F> & Omit<A, keyof F>) => Omit<A, keyof F>,
  ): Binding<A, Trait<I, F>>
  /** The service is `maker` with the list supplied: a function that returns an effect, a record of those, or a class. */
  fromFactory<const D extends Deps>(
    deps: D,
    maker: NoInfer<Maker<A, SeenIn<D>> | ClassMaker<A, D>>,
  ): Binding<A, Listing<I, never, D>>
  fromFactory<Seen = never, N = never, W = never>(
    maker: Maker<A, never> | ClassMaker<A, []> | Wired<NoInfer<Maker<A, Seen>>, Seen, N, W>,
  ): Binding<A, Sourced<I, never, N, W>>
  /**
   * The service is `(...locals) => Effect<root, E, Scope>`, which builds `module` on each call that `cache` misses.
   *
   * Without `cache`, a call runs in its caller's context. A listed reference that the child does not bind has the
   * caller's value. Where a private module's bootstrap sets a reference, the caller's value wins only if the caller
   * changed it. A call of a nested subcontext sees its own caller, and not the caller of the outer one.
   *
   * When this binding is released, children that are starting are interrupted, and open ones are closed, last first.
   * Their finalizers get an interruption in place of a success, unless the call's scope is the one around the layer.
   * `releaseTimeout` applies to each binding of a child, and to a constructor that does not stop.
   */
  fromSubcontext<M extends Part, Root extends AnyKey, const L extends Keys = []>(
    options: {
      readonly module: M
      readonly locals?: L
      readonly root: Root
      readonly cache?: CacheOptions | undefined
    } & Check<IsUnion<M>, false, Record<Advice, never>> &
      Callable<A, L, Root, ChildError<WithLocals<M, L>, NeedOf<Root>>>,
  ): Binding<A, Sourced<I, never, ChildOf<WithLocals<M, L>, NeedOf<Root>>>>
  /** The service is a setting. It is read early, and all bad settings are reported together. */
  fromConfig(config: Config.Config<A>): Binding<A, Sourced<I, Config.ConfigError>>
  /** A placeholder: a `Todo` issue if it is reached. */
  todo(): Binding<A, Sourced<I>>
}

class ErasedMake {
  readonly #key: Key
  readonly #position: Position | undefined
  readonly #owner: string

  constructor(key: Key, position: Position | undefined) {
    this.#key = key
    this.#position = position
    this.#owner = `make(${formatKey(key)})`
  }

  #bind(source: Recipe): ErasedBinding {
    const canRetry = source.how !== "worker"
    return new ErasedBinding(this.#owner, declare("binding", [this.#key], source, this.#position), canRetry)
  }

  named(name: unknown): ErasedMake {
    return new ErasedMake(nameKey(this.#key, name), this.#position)
  }

  fromValue(value: unknown): ErasedBinding {
    return this.#bind(sources.valueSource(value))
  }

  from(...args: Arguments): ErasedBinding {
    return this.#bind(sources.functionSource(this.#owner, args))
  }

  fromClass(...args: Arguments): ErasedBinding {
    return this.#bind(sources.classSource(this.#owner, args))
  }

  fromEffect(...args: Arguments): ErasedBinding {
    return this.#bind(sources.effectSource(this.#owner, args))
  }

  fromResource(...args: Arguments): ErasedBinding {
    return this.#bind(sources.resourceSource(this.#owner, args))
  }

  fromLayer(...args: Arguments): ErasedBinding {
    return this.#bind(layerSource(this.#owner, args, [this.#key], serviceIn(this.#owner, this.#key)))
  }

  fromWorker(...args: Arguments): ErasedBinding {
    return this.#bind(workerSource(this.#owner, args))
  }

  fromLayerDiscard(...args: Arguments): ErasedBinding {
    return this.#bind(layerSource(this.#owner, args, [], constVoid))
  }

  using(other: unknown): ErasedBinding {
    return this.#bind(sources.aliasSource(`${this.#owner}.using`, other))
  }

  refEffect(other: unknown): ErasedBinding {
    return this.fromEffect([other], identity)
  }

  refResource(other: unknown): ErasedBinding {
    return this.fromResource([other], identity)
  }

  fromTrait(fields: unknown, methods?: unknown): ErasedBinding {
    return this.#bind(traitSource(this.#owner, fields, methods))
  }

  fromFactory(...args: Arguments): ErasedBinding {
    return this.#bind(factorySource(this.#owner, args))
  }

  fromSubcontext(options: unknown): ErasedBinding {
    return this.#bind(subcontextSource(this.#owner, options, this.#position))
  }

  fromConfig(config: unknown): ErasedBinding {
    return this.#bind(configSource(this.#owner, config))
  }

  todo(): ErasedBinding {
    return this.#bind(call("todo", [], constVoid, []))
  }
}

/**
 * Starts a binding of `key`. Follow it with one source.
 *
 * @example
 * make(Users).fromLayer([Db], Users.layer)
 */
export const make = <I = Untyped, A = Untyped>(key: Context.Key<I, A>): Make<I, A> =>
  new ErasedMake(toKey("make", key), capture(make)) as never
