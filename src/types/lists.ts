/** Dependency lists: what they pass, what they need, and the checks that keep them honest. */
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { IsUnion, Tracked } from "./keys.ts"

export type AnyKey = Context.Key<unknown, unknown>

/** A list of keys. */
export type Keys = ReadonlyArray<AnyKey>

/**
 * `optional(key)`. The service is put in the context when there is one, so `Effect.serviceOption` finds it. Its
 * `Identifier` is `never` all the same, because an effect may not require what can be absent.
 */
export interface Optional<out I, out A> {
  readonly "~optional": I
  readonly key: unknown
  readonly Identifier: never
  readonly Service: Option.Option<A>
}

/** `lazy(key)`. Its `Identifier` is `never`, because the service is not put in the context. */
export interface Lazy<out I, out A> {
  readonly "~lazy": I
  readonly key: unknown
  readonly Identifier: never
  readonly Service: Effect.Effect<A>
}

export type Dep = AnyKey | Optional<unknown, unknown> | Lazy<unknown, unknown>

/** A dependency list. */
export type Deps = ReadonlyArray<Dep>

/** The arguments that a list passes. Signatures call them `inListOrder`, which a compile error then shows. */
export type Args<D extends Deps> = { -readonly [K in keyof D]: D[K]["Service"] }

/** The services that a list puts in the context. */
export type SeenIn<D extends Deps> = D[number]["Identifier"]

export type NeedOf<D> = 0 extends 1 & D
  ? never
  : D extends { readonly "~lazy": infer I }
    ? Tracked<I>
    : D extends { readonly Identifier: infer I }
      ? Tracked<I>
      : never

export type WantOf<D> = 0 extends 1 & D ? never : D extends { readonly "~optional": infer I } ? Tracked<I> : never

/**
 * The keys that a list requires. Each entry is read alone, as one key typed `any` would turn the whole union into
 * `any`.
 */
export type NeedsOf<D extends Deps> = { [K in keyof D]: NeedOf<D[K]> }[number]

/**
 * The keys that a list has as `optional`. The first test skips a list of plain keys, whose `key` is a string, to save
 * time.
 */
export type WantsOf<D extends Deps> = unknown extends D[number]["key"]
  ? { [K in keyof D]: WantOf<D[K]> }[number]
  : never

/** The items that a list holds for sure: none that a condition picks, and none of an array of unknown length. */
export type SureItems<L extends ReadonlyArray<unknown>> =
  true extends IsUnion<L> ? never : { [At in keyof L]-?: number extends At ? never : Single<L[At]> }[number]

type Single<T> = 0 extends 1 & T ? never : true extends IsUnion<T> ? never : T

/** The identifiers of the keys that a list holds for sure. */
export type SurelyIn<L extends ReadonlyArray<unknown>> = NeedOf<Extract<SureItems<L>, AnyKey>>

/**
 * The compiler leaves `[T] extends [U]` undecided while either is generic. Wrapped in this, it decides whenever it can,
 * so generic functions compile.
 */
interface Wrapped<out T> {
  readonly value: T
}

/**
 * To be intersected with a parameter. It adds nothing if `T` is assignable to `U`. Otherwise it adds `Problem`, which
 * no argument satisfies and the error prints.
 */
export type Check<T, U, Problem> = Wrapped<T> extends Wrapped<U> ? unknown : Problem

/**
 * Turns a requirement that is not listed into an error that names it. It goes on the effect itself: on the list, or
 * around a callback, it would be checked before `R` is inferred.
 */
export type Listed<R, Seen> =
  Wrapped<R> extends Wrapped<Seen | Scope.Scope>
    ? unknown
    : { readonly "missing from the dependency list": Exclude<R, Seen | Scope.Scope> }

/** No override can reach inside a layer, so listing what it does not require is a mistake. */
export type AllUsed<R, Seen> =
  Wrapped<Seen> extends Wrapped<R>
    ? unknown
    : 0 extends 1 & Seen
      ? unknown
      : {
          readonly "listed, but the layer does not require it (already provided inside?)": Exclude<Seen, R>
          readonly "if it uses Effect.serviceOption, list optional(Key)"?: Exclude<Seen, R>
        }
