/** What the compiler knows of a binding. A module's type is a flat union of these, so nothing nests as it grows. */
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
 * - an `AddsTo` for each such binding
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

/** Marks an element that is added to a binding of its whole set whenever all of `Tags` are chosen. */
export interface AddsTo<in out Tags> {
  readonly "~addsTo": (tags: Tags) => Tags
}

export type AnyAddsTo = { readonly "~addsTo": unknown }

export type AnyUnless = { readonly "~unless": unknown }

/** Anything that a module can hold: a binding, a set, a mutator, a bootstrap part or another module. */
export interface Part<out S = unknown> {
  readonly "~specs": S
}

/**
 * A part whose specs are all known. It is invariant, or the compiler would reduce `flag ? a : b` and `[a, b]` to the
 * wider of the two parts.
 */
export interface ExactPart<in out S> extends Part<S> {
  readonly "~exact": (specs: S) => S
}

/**
 * The spec of a source. The condition always holds. It is there, as in other types, to keep this alias's name out of
 * tooltips and declaration files.
 */
export type Sourced<I, E = never, Needs = never, Wants = never, Flags = never> = [Flags] extends [unknown]
  ? Spec<Tracked<I>, E, Needs, Wants, never, Flags>
  : never

/** The spec of a source with the list `D`. */
export type Listing<I, E, D extends Deps, Flags = never> = Sourced<I, E, NeedsOf<D>, WantsOf<D>, Flags>

/**
 * The identifiers and tags in `T`. A condition on this type stays undecided while any of them is generic, which is how
 * `After` and `Planned` wait.
 */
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
 * Replaces `I` among `Ids` by its named key. A listed reference is not among them, as its identifier is `never`. Its
 * named key is an ordinary one, and is added to the needs.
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

export type RequiredBy<S> = S extends Spec ? S["needs"] : never

export type DependenciesOf<S> = S extends Spec ? S["needs"] | S["wants"] : never
