/** Puts the cure of a common first mistake into the compiler's message. Nothing here changes what compiles. */
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { NodeInspectSymbol } from "effect/Inspectable"
import type { Box, Boxes, IsAny, SetOf } from "./keys.ts"
import type { Part } from "./spec.ts"

// A source that is given the wrong sort of thing. The source has two more signatures, which no call satisfies. Each
// applies only if there is a cure for the argument `T`, and is then the last that the compiler reports.

/** What `T` is until the compiler has looked into a function whose parameters have no annotations. */
export type Unread = (...args: never) => "~unread"

type IsUnread<T> = IsAny<T> extends true ? false : Box<T> extends Box<Unread> ? true : false

/** The parameter of such a signature, from which `T` is inferred. */
export type Refused<T, Cure> = IsUnread<T> extends true ? T : Cure

/** Its further parameters. Without a cure they are too many, so the compiler leaves the signature out of its report. */
export type IfCured<T, Cure> = IsUnread<T> extends true ? [] : [Cure] extends [never] ? [never, never, never] : []

type AnyEffect = Effect.Effect<unknown, unknown, unknown>

/** What `T` gives, if it is a function and no effect. A key is both. */
type ResultOf<T> = [T] extends [AnyEffect] ? T : [T] extends [(...args: never) => infer A] ? A : T

type Cure<T, Table> = 0 extends 1 & (T | ResultOf<T>)
  ? never
  : [ResultOf<T>] extends [never]
    ? never
    : Table extends [infer Sort, infer Text]
      ? [ResultOf<T>] extends [Sort]
        ? Text
        : never
      : never

type ForPromise = [
  PromiseLike<unknown>,
  "this gives a promise: use fromEffect, with Effect.promise or Effect.tryPromise",
]

type ForLayer = [Layer.Any, "this is a Layer: use fromLayer"]

/** For `from`, unless the service `A` is itself an effect or a promise. */
export type FromCure<T, A> = [A] extends [AnyEffect | PromiseLike<unknown>]
  ? never
  : Cure<T, ForPromise | ForLayer | [AnyEffect, "this gives an effect: use fromEffect"]>

/** For `fromEffect`, when it is given the service `A` or a function that returns it. */
export type FromEffectCure<T, A> = [Extract<ResultOf<T>, AnyEffect | { readonly "~functoid": unknown }>] extends [never]
  ? [Cure<T, ForPromise | ForLayer>] extends [never]
    ? Cure<T, [A, "this is no effect: use fromValue for a plain value, or from for a plain function"]>
    : Cure<T, ForPromise | ForLayer>
  : never

/** Any part. The compiler prints `Cure` for an argument that is none. */
// oxlint-disable-next-line no-unused-vars -- it is there to be printed.
interface PartOr<Cure> extends Part {}

/** The parts that a module is made of. */
export type GivenParts = ReadonlyArray<
  PartOr<"bind a Layer with make(Key).fromLayer(layer), and give each make(Key) a source, such as fromValue">
>

/**
 * The last thing that `Effect.provide` takes is a `Context`, and the compiler reports the members that a module lacks of
 * one before a member of the wrong type. So a module names them all, as absent, and the first holds the cure.
 */
export interface NoLayer {
  /** @deprecated A module has no such member. */
  readonly mapUnsafe?: { readonly "a module is no Layer: call its toLayer()": never }
  /** @deprecated A module has no such member. */
  readonly toJSON?: never
  readonly "~effect/Context"?: never
  readonly "~effect/Equal"?: never
  readonly "~effect/Hash"?: never
  readonly [NodeInspectSymbol]?: never
}

/** The needs `I`, with a hint on each whose set is among the keys `Provided`. Its own key still provides it. */
export type Hinted<I, Provided> = I extends unknown
  ? Box<SetOf<I>> extends Boxes<Extract<Provided, { readonly "~setOf": unknown }>>
    ? I & { readonly "there is a set of this key: to get it, list setOf(Key)"?: never }
    : I
  : never
