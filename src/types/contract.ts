/** What a module provides, needs and may fail with, as a library would state it. */
import type { Choice } from "../model/axis.ts"
import type { IsUnion } from "./keys.ts"
import type { Planned } from "./layer.ts"
import type { AnyPrivate } from "./privacy.ts"
import type { Spec, Unflagged } from "./spec.ts"

/** What a contract states. The variances let a module provide more than that, and fail with or need less. */
export interface Terms<in Provides, out E, out Needs, out Wants> {
  readonly provides: (key: Provides) => void
  readonly error: E
  readonly needs: Needs
  readonly optional: Wants
}

/**
 * A tag's type does not list the other choices of its axis. Where only one choice is mentioned, we add a made-up
 * second, so that the first is not taken as certain.
 */
type WithRivals<T, All = T> = T extends Choice
  ? T | (true extends IsUnion<Extract<All, Choice<T["axis"]>>> ? never : Choice<T["axis"], "~other">)
  : never

export type Mentioned<S> = ReadonlyArray<WithRivals<S extends Spec ? S["tags"] : never>>

/** Another module may reach a confined binding, or bind the key of a mutator, so here both count as roots. */
type Reachable<S> = S extends Spec
  ? ["mutator", Extract<S["provides"], AnyPrivate>] extends [S["flags"], never]
    ? Spec<never, S["error"], S["needs"], S["wants"], S["tags"], never>
    : Unflagged<S, "confined">
  : never

/** The specs without the bootstrap parts, whose output no other binding can list. */
type Binders<S> = S extends Spec ? ("bootstrap" extends S["flags"] ? never : S) : never

export type ProvidesOf<S> = Planned<Binders<S>, "out", { activation: Mentioned<S> }>

export type NeededBy<S> = Planned<Reachable<S>, "in", { activation: Mentioned<S> }>

export type WantedBy<S> = Exclude<Planned<Reachable<S>, "optional", { activation: Mentioned<S> }>, NeededBy<S>>

export type FailuresOf<S> = Planned<Reachable<S>, "error", { activation: ReadonlyArray<Choice> }>
