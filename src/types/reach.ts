/** Follows the active specs from the roots, to what will run and what must come from outside. */
import type { Choice } from "../model/axis.ts"
import type { Active, Case } from "./activation.ts"
import type { Box, Boxes, Except, IsAmong, Tracked } from "./keys.ts"
import type { AnyPrivate, Outer, Twins } from "./privacy.ts"
import type { Contents, Spec } from "./spec.ts"
import type { AnyChild, Child, Starts, Straight } from "./subcontext.ts"

/** The roots that are surely named, and all that may be. */
export interface Roots<out Sure = unknown, out Possible = unknown> {
  readonly sure: Sure
  readonly possible: Possible
}

/** What a plan comes to in one case of the activation. */
export interface Outcome<out Out = unknown, out E = unknown, out Needs = unknown, out Wants = unknown> {
  readonly out: Out
  readonly error: E
  readonly needs: Needs
  readonly wants: Wants
}

type Each<S extends Spec, Flag, Wanted> = S extends unknown
  ? ([Extract<S["flags"], Flag>] extends [never] ? false : true) extends Wanted
    ? S
    : never
  : never

/** The specs that have a flag. The first test looks at the whole union at once, which is cheap and usually enough. */
type Having<S extends Spec, Flag> = [Extract<S["flags"], Flag>] extends [never] ? never : Each<S, Flag, true>

type Lacking<S extends Spec, Flag> = [Extract<S["flags"], Flag>] extends [never] ? S : Each<S, Flag, false>

/** A private key that is not surely bound is also looked for further out. */
type Outward<I, Bound> = I extends AnyPrivate ? I | (Box<I> extends Bound ? never : Outward<Outer<I>, Bound>) : I

type Imports<I, Bound> = Except<Exclude<Outward<Except<I, Bound>, Bound>, AnyPrivate>, Bound>

type Exactly<S extends Spec, B> = S extends unknown ? (IsAmong<S["provides"], B> extends true ? S : never) : never

/**
 * The specs that provide one of `I`. `Extract` narrows them cheaply, but also finds subtypes of a key, which `Exactly`
 * drops.
 */
type Providers<S extends Spec, I> = Exactly<Extract<S, Spec<I>>, Boxes<I>>

type Serving<S extends Spec, I> = Providers<S, I | Twins<I, S["provides"]>>

/**
 * The specs of `S` that the keys `Next` lead to, one level of the graph in each round. It gives all of `S` after 64
 * levels, or when a key is `unknown`.
 */
type Reach<
  S extends Spec,
  Bound,
  Found extends Spec,
  Next,
  Seen = never,
  Depth extends ReadonlyArray<0> = [],
> = unknown extends Next
  ? S
  : Except<Outward<Next, Bound>, Seen> extends infer Fresh
    ? [Fresh] extends [never]
      ? Found
      : Depth["length"] extends 64
        ? S
        : Reach<
            S,
            Bound,
            Found | Serving<S, Fresh>,
            Serving<S, Fresh>["needs" | "wants"],
            Seen | Boxes<Fresh>,
            [...Depth, 0]
          >
    : never

/** A reference, which provides `never`, and a bootstrap part are always built. */
type AlwaysBuilt<S extends Spec> = Extract<S, Spec<never>> | Having<S, "bootstrap">

/** The specs `Start`, and those of `Rest` that they or the keys `Asked` lead to. */
type Used<Start extends Spec, Rest extends Spec, Asked, Bound> =
  | Start
  | ([Rest] extends [never]
      ? never
      : Reach<Rest, Bound, AlwaysBuilt<Rest>, Asked | (Start | AlwaysBuilt<Rest>)["needs" | "wants"]>)

type Ending<Run extends Spec, Out, Asked, Bound> = Outcome<
  Out | Lacking<Having<Run, "bootstrap">, "maybe">["provides"],
  Run["error"],
  Imports<Run["needs"] | Asked, Bound>,
  Imports<Run["wants"], Bound>
>

type Hidden<S extends Spec> = Exclude<Extract<S, Spec<AnyPrivate>>, Spec<never>>

type Public<S extends Spec> = Exclude<S, Spec<AnyPrivate>> | Extract<S, Spec<never>>

type Unrooted = "confined" | "mutator" | "bootstrap"

type FromAll<L extends Spec, Bound, Top extends Spec = Public<Lacking<L, Unrooted>>> = Ending<
  Used<Top, Having<L, Unrooted> | Hidden<L>, Top["provides"], Bound>,
  Except<Lacking<Top, "maybe">["provides"], Boxes<Having<L, "confined">["provides"]>>,
  never,
  Bound
>

type From<L extends Spec, R, Bound = Boxes<Lacking<L, "maybe" | "mutator" | "bootstrap">["provides"]>> = R extends Roots
  ? Ending<Used<never, L, R["possible"], Bound>, R["sure"], Tracked<R["possible"]>, Bound>
  : FromAll<L, Bound>

/** An outcome for each case in `W`. Without `Roots` in `R`, every public key is a root. */
export type Outcomes<S, W, R> = W extends Case ? From<Opened<Active<Extract<S, Spec>, W>, W>, R> : never

// What a subcontext needs depends on the activation. Until that is known, a `Child` stands for it in its binding's needs.

type Opening<S, Root, W> = Outcomes<S, W, Roots<never, Root>>

type Read<O, K extends keyof Outcome> = O extends Outcome ? O[K] : never

/** What a call may fail with, under any activation. */
export type ChildError<S, Root> = Read<Opening<S, Root, Case<Choice, never>>, "error">

/** What a subcontext of the specs `S` adds to its binding's needs. */
export type ChildOf<S, Root> = [Contents<S> | Root] extends [unknown]
  ? Read<Opening<S, Root, Case<Choice, never>>, "needs" | "wants"> extends infer Outside
    ? Child<S, Root, Straight<Outside>>
    : never
  : never

type Routed<Routes, B> = Routes extends [infer Key, infer Outside] ? (Box<Key> extends B ? Outside : never) : never

/** The parent's identifiers for the keys `I`. A key with no route, which only a `within` lists, is public. */
type Led<Routes, I> = Routed<Routes, Boxes<I>> | Except<I, Boxes<Starts<Routes>>>

type Asked<C, W, K extends "needs" | "wants"> =
  C extends Child<infer S, infer Root, infer Routes> ? Led<Routes, Read<Opening<S, Root, W>, K>> : never

type Open<S, W> = S extends Spec
  ? [Extract<S["needs"], AnyChild>] extends [never]
    ? S
    : Spec<
        S["provides"],
        S["error"],
        Exclude<S["needs"], AnyChild> | Asked<S["needs"], W, "needs">,
        S["wants"] | Asked<S["needs"], W, "wants">,
        S["tags"],
        S["flags"]
      >
  : never

/**
 * Replaces each `Child` among the needs by the keys that it asks for in the case `W`. If a need is `unknown`, the union
 * shows no `Child`, so each spec is looked at.
 */
export type Opened<S extends Spec, W> = unknown extends S["needs"]
  ? Open<S, W>
  : [Extract<S["needs"], AnyChild>] extends [never]
    ? S
    : Open<S, W>
