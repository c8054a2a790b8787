/** The identifiers of derived keys, and exact comparison of identifiers. */
import type * as Context from "effect/Context"

/** The identifier of `named(key, name)`. */
export interface Named<in out I, in out N> {
  readonly "~named": (key: I, name: N) => [I, N]
}

/** The identifier of `setOf(key)`. */
export interface SetOf<in out I> {
  readonly "~setOf": (key: I) => I
}

export type IsAny<T> = 0 extends 1 & T ? true : false

/** The default for what is inferred from a key, which applies only when that key is itself typed `any`. */
// oxlint-disable-next-line typescript/no-explicit-any -- `unknown` would make such a key unusable.
export type Untyped = any

/** The identifier that the types follow. A key typed `any` gets `never`, as a reference has, and so is ignored. */
export type Tracked<I> = 0 extends 1 & I ? never : I

/** The identifier of `named(key, name)`. Every reference has the identifier `never`, so its shape stands in. */
export type NamedId<I, A, N> = 0 extends 1 & I ? I : Named<[I] extends [never] ? Context.Reference<A> : I, N>

/** The identifier of `setOf(key)`. Names move outside, as they do at run time. */
export type SetId<I, A> = 0 extends 1 & I
  ? I
  : [I] extends [never]
    ? SetOf<Context.Reference<A>>
    : [I] extends [Named<infer Base, infer N>]
      ? Named<SetId<Base, A>, N>
      : SetOf<I>

/** The identifier without its names. */
export type Unnamed<I> =
  I extends Named<infer Base, infer _N>
    ? Unnamed<Base>
    : I extends { readonly "~effect/Context/Reference": unknown }
      ? never
      : I

/**
 * Wraps an identifier for exact comparison. It is invariant, so a box matches only its own identifier, and no subtype.
 */
export interface Box<in out I> {
  readonly "~box": (key: I) => I
}

export type Boxes<I> = I extends unknown ? Box<I> : never

export type Unboxed<B> = B extends Box<infer I> ? I : never

/** The identifiers that are not in the boxes `B`. */
export type Except<I, B> = I extends unknown ? (Box<I> extends B ? never : I) : never

/** The identifiers that are in the boxes `B`. */
export type Among<I, B> = I extends unknown ? (Box<I> extends B ? I : never) : never

/** Whether `I` is in the boxes `B`. A reference never is: it cannot be told from any other. */
export type IsAmong<I, B> = [I] extends [never] ? false : [Boxes<I>] extends [B] ? true : false

export type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never
