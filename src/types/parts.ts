/** Reads the specs of the parts that a module is made of. */
import type { Terms } from "./contract.ts"
import type { IsUnion, Unnamed } from "./keys.ts"
import type { Part, Spec } from "./spec.ts"

export type Parts = ReadonlyArray<Part>

/**
 * A spec for each key that a contract provides. A set counts as an element, since it may be made of elements, which
 * override nothing.
 */
type Promised<I> = I extends unknown
  ? Spec<I, never, never, never, never, Unnamed<I> extends { readonly "~setOf": unknown } ? "member" : never>
  : never

/**
 * The specs of a module behind a contract. Its bindings are unknown, so its errors and needs count whatever the roots.
 */
type Stated<P> = P extends { readonly "~contract": Terms<infer Provides, infer E, infer Needs, infer Wants> }
  ? Spec<never, E, Needs | Provides, Wants, never, never> | Promised<Provides>
  : Spec<never, unknown, unknown, never, never, never>

/** The specs of a part. One typed `any` has none. */
export type SpecsOf<P> = 0 extends 1 & P
  ? never
  : P extends { readonly "~exact": unknown; readonly "~specs": infer S }
    ? S
    : P extends Part
      ? Stated<P>
      : never

/**
 * The specs of a list of parts. They are read one by one only if one is `any`, which would turn the whole union into
 * `any`.
 */
export type SpecsIn<P extends Parts> = 0 extends 1 & P[number]
  ? { [K in keyof P]: SpecsOf<P[K]> }[number]
  : SpecsOf<P[number]>

/** The message for `flag ? a : b` as a part. The types cannot follow a condition, but they can follow an axis. */
export type Advice = "a part picked by a condition: tag each with a choice of an axis, and include both"

/**
 * No real part is assignable to this, so the compiler prints the advice. A type parameter is, so a generic function can
 * pass its part on.
 */
interface Picked extends Part {
  readonly "~exact"?: Advice
  readonly "~contract"?: Advice
}

/**
 * Refuses a part whose type is a union, unless it comes from a spread array. The outer test only saves time, as the
 * mapped type costs far more.
 */
export type Unconditional<P extends Parts> = true extends { [K in keyof P]: IsUnion<P[K]> }[number]
  ? { readonly [K in keyof P]: number extends K ? unknown : true extends IsUnion<P[K]> ? Picked : unknown }
  : unknown
