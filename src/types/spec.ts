/** What the compiler knows of a binding. A module's type is a flat union of these, so nothing nests as it grows. */
import type * as Effect from "effect/Effect"
import type { Boxes, Except, IsAmong, NamedId, Tracked } from "./keys.ts"
import type { Check, Deps, NeedsOf, WantsOf } from "./lists.ts"

/**
 * One binding, set element, mutator or bootstrap part. `Wants` are followed when they are bound, but never required.
 * `Flags` holds:
 *
 * - its `Role`, if it is no plain binding, and `"confined"`
 * - `"maybe"`, when it may be absent whatever the activation
 * - `"retagged"`, when a module around it may have changed its tags
 * - `"added"`, for an element that overrides a binding of its whole set, and so adds to it
 * - an `Unless` for each override of it
 * - an `Inside`, if it is a `within`
 */
export interface Spec<
  out Provides = unknown,
  out E = unknown,
  out Needs = unknown,
  out Wants = unknown,
  out Tags = unknown,
  out Flags = unknown,
> {
  readonly provides: Provides
  readonly error: E
  readonly needs: Needs
  readonly wants: Wants
  readonly tags: Tags
  readonly flags: Flags
}

export type Field<S, K extends keyof Spec> = Extract<S, Spec>[K]

export type Role = "member" | "mutator" | "bootstrap"

export type RoleOf<S extends Spec> = Extract<S["flags"], Role>

/** Marks a binding that an override replaces whenever all of `Tags` are chosen. */
export interface Unless<in out Tags> {
  readonly "~unless": (tags: Tags) => Tags
}

export type AnyUnless = { readonly "~unless": unknown }

/** Anything that a module can hold: a binding, a set, a mutator, a bootstrap part or another module. */
export interface Part<out S = unknown> {
  readonly "~specs": S
}

/** Invariant, or the compiler would fold `flag ? a : b` and `[a, b]` into the wider of the two parts. */
export interface ExactPart<in out S> extends Part<S> {
  readonly "~exact": (specs: S) => S
}

/**
 * The spec of a source. Here and elsewhere, a condition that always holds keeps the alias's own name out of the types
 * that users see and export.
 */
export type Sourced<I, E = never, Needs = never, Wants = never, Flags = never> = [Flags] extends [unknown]
  ? Spec<Tracked<I>, E, Needs, Wants, never, Flags>
  : never

/** The spec of a source with the list `D`. */
export type Listing<I, E, D extends Deps, Flags = never> = Sourced<I, E, NeedsOf<D>, WantsOf<D>, Flags>

/** Generic whenever something in `T` is, so that a condition on it is put off until all is known. */
export type Contents<T> = T extends Spec
  ? T["provides" | "needs" | "wants" | "tags"]
  : T extends ReadonlyArray<infer Item>
    ? Contents<Item>
    : T extends { readonly Identifier: infer I }
      ? I
      : T extends { readonly "~specs": infer S }
        ? Contents<S>
        : never

/** Adds errors, dependencies and flags. */
export type Extended<S, E, Needs, Wants, Flags = never> = S extends Spec
  ? Spec<S["provides"], S["error"] | E, S["needs"] | Needs, S["wants"] | Wants, S["tags"], S["flags"] | Flags>
  : never

export type Flagged<S, Flags> = Extended<S, never, never, never, Flags>

export type Unflagged<S, Flags> = S extends Spec
  ? Spec<S["provides"], S["error"], S["needs"], S["wants"], S["tags"], Exclude<S["flags"], Flags>>
  : never

/**
 * Points the dependencies on `I` at its named key. A listed reference leaves no trace in them, but its named key is an
 * ordinary one, which is added to the needs.
 */
export type Renamed<Ids, Which extends "needs" | "wants", I, A, N> = [I | Ids] extends [unknown]
  ? [I, Which] extends [never, "needs"]
    ? Ids | NamedId<I, A, N>
    : IsAmong<Tracked<I>, Boxes<Ids>> extends true
      ? Except<Ids, Boxes<I>> | NamedId<I, A, N>
      : Ids
  : never

/** The specs after `annotateParameter`. */
export type Annotated<S, I, A, N> = S extends Spec
  ? Spec<
      S["provides"],
      S["error"],
      Renamed<S["needs"], "needs", I, A, N>,
      Renamed<S["wants"], "wants", I, A, N>,
      S["tags"],
      S["flags"]
    >
  : never

export type InList<I, Ids> = Check<Tracked<I>, Ids, { readonly "not in the dependency list": I }>

export type DependenciesOf<S> = S extends Spec ? S["needs"] | S["wants"] : never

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
