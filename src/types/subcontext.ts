/** How a subcontext, and a `within` that is not yet applied, are kept in a spec. */
import type * as Effect from "effect/Effect"
import type { Field } from "./spec.ts"

/**
 * Stands for what the specs `S` need from their parent to build `Root`. `Routes` pairs each key that they may ask for
 * with the parent's identifier for it, which `expose` changes.
 */
export interface Child<in out S, in out Root, in out Routes> {
  readonly "~child": (specs: S, root: Root, routes: Routes) => [S, Root, Routes]
}

export type AnyChild = { readonly "~child": unknown }

/** Routes on which each key keeps its identifier. */
export type Straight<I> = I extends unknown ? [I, I] : never

/** The keys that have a route. */
export type Starts<Routes> = Routes extends [infer Key, unknown] ? Key : never

/** The errors that a call of a subcontext may have, by the shape `A` of its key. */
export type Allowed<A> = A extends (...args: never) => Effect.Effect<unknown, infer E, unknown> ? E : unknown

/** The problem of a subcontext that can fail with `E`, which its key's shape does not allow. */
export type NotAllowed<E> = [E] extends [never] ? never : { readonly "the key's shape must allow this error": E }

/** Flags the spec of `within(Key, ...Parts)`, until `overriddenBy` applies it. A call may fail with `Errors`. */
export interface Inside<in out Key, in out Parts, in out Errors> {
  readonly "~inside": (key: Key, parts: Parts, errors: Errors) => [Key, Parts, Errors]
}

export type AnyInside = { readonly "~inside": unknown }

/** The key, the parts and the allowed errors of the `within` specs among `S`. */
export type InsideOf<S> = Unpacked<Field<S, "flags">>

type Unpacked<F> = F extends Inside<infer Key, infer Parts, infer Errors> ? [Key, Parts, Errors] : never
