/** Picks the specs that an activation leaves active, by the planner's own rule. */
import type { Choice } from "../model/axis.ts"
import type { Boxes, IsAmong, IsUnion } from "./keys.ts"
import type { AnyPrivate } from "./privacy.ts"
import type { AnyUnless, Spec, Unless } from "./spec.ts"
import type { AxisOf } from "./tags.ts"

/** One way that the activation may turn out: the choices that may be on, and those that surely are. */
export interface Case<out Possible = unknown, out Certain = unknown> {
  readonly possible: Possible
  readonly certain: Certain
}

type On<C, Axis> = C extends Choice ? (C["axis"] extends Axis ? C : never) : never

type Split<C> = C extends Choice<infer Axis, infer Name> ? (Name extends unknown ? Choice<Axis, Name> : never) : never

/** The choices that are surely made, because the activation has no other choice on their axis. */
type Settled<C, All = C> = C extends Choice
  ? string extends C["name"] | AxisOf<All>
    ? never
    : [On<All, C["axis"]>] extends [C]
      ? C
      : never
  : never

/** One member of a union. */
type OneOf<U> = (U extends unknown ? (f: () => U) => void : never) extends (f: infer F) => void
  ? F extends () => infer Last
    ? Last
    : never
  : never

type AtMost<U, Room extends ReadonlyArray<0>> = [U] extends [never]
  ? true
  : Room extends readonly [0, ...infer Less extends ReadonlyArray<0>]
    ? AtMost<Exclude<U, OneOf<U>>, Less>
    : false

type Combinations<C, Axes, Axis = OneOf<Axes>, Picked = On<C, Axis>> = [Axes] extends [never]
  ? Case<C, Settled<C>>
  : Picked extends unknown
    ? Combinations<Exclude<C, On<C, Axis>> | Picked, Exclude<Axes, Axis>>
    : never

/** The axes on which the activation may have either of several choices. */
type Open<C, All = C> = C extends Choice ? (true extends IsUnion<On<All, C["axis"]>> ? C["axis"] : never) : never

/**
 * One case for each combination of the choices `C`, on the axes that the specs use. Past five such axes there is a
 * single case, in which none of them is certain.
 */
export type Cases<S extends Spec, C, Each = Split<C>> =
  Extract<Open<Each>, AxisOf<S["tags"]>> extends infer Axes
    ? Combinations<Each, AtMost<Axes, [0, 0, 0, 0, 0]> extends true ? Axes : never>
    : never

/**
 * What the case `W` makes of a tag: `never` if it is surely chosen, or else "off", "doubtful" or "unset". An unset axis
 * is a wiring error if it is reached, and then the type does not matter.
 */
type Verdict<T, W extends Case> = T extends Choice
  ? T extends W["certain"]
    ? never
    : string extends T["name"]
      ? "doubtful"
      : T extends W["possible"]
        ? "doubtful"
        : T["axis"] extends AxisOf<W["possible"]>
          ? "off"
          : "unset"
  : never

/** What the case `W` makes of an override of a spec, which left the flag `F` on it. */
type Override<F, W extends Case> =
  F extends Unless<infer T>
    ? [Verdict<T, W>] extends [never]
      ? "replaced"
      : "off" extends Verdict<T, W>
        ? never
        : "contested"
    : never

/**
 * The flags of a binding that may not be active. If only an override is in doubt, one of the two gives the key, so the
 * binding is "contested" and not "maybe". That fails for a private key, whose override has another identifier.
 */
type Doubt<S extends Spec, Verdicts> =
  | ("doubtful" extends Verdicts ? "maybe" : never)
  | ("contested" extends Verdicts ? ([S["provides"]] extends [AnyPrivate] ? "maybe" : "contested") : never)

type Judged<S extends Spec, Verdicts> = [Extract<Verdicts, "off" | "replaced">] extends [never]
  ? Spec<
      S["provides"],
      S["error"],
      S["needs"],
      S["wants"],
      S["tags"],
      Exclude<S["flags"], AnyUnless> | Doubt<S, Verdicts>
    >
  : never

type Live<S extends Spec, W extends Case> = S extends unknown
  ? Judged<S, Verdict<S["tags"], W> | Override<S["flags"], W>>
  : never

/** An untagged binding. Most specs are, and they are active in every case. */
type Plain = { readonly tags: never; readonly flags: never }

/** The tagged bindings that are surely active. */
type Specific<S extends Spec, W extends Case> = Exclude<
  Extract<S, { readonly tags: W["certain"]; readonly flags: "confined" | "retagged" }>,
  { readonly tags: never }
>

type Beats<Rival, S extends Spec> = Rival extends Spec
  ? IsAmong<S["provides"], Boxes<Rival["provides"]>> extends true
    ? [S["tags"]] extends [Rival["tags"]]
      ? [Rival["tags"]] extends [S["tags"]]
        ? never
        : true
      : never
    : never
  : never

/** Drops each spec that a more specific one of `Rivals` beats. A binding of a whole set beats elements too. */
type Unbeaten<S extends Spec, Rivals extends Spec, Contested> = S extends Contested
  ? [Extract<S["flags"], "mutator" | "bootstrap" | "added">] extends [never]
    ? [Beats<Extract<Rivals, Spec<S["provides"]>>, S>] extends [never]
      ? S
      : never
    : S
  : S

type Winners<S extends Spec, Rivals extends Spec> = [Rivals] extends [never]
  ? S
  : Unbeaten<S, Rivals, Spec<Rivals["provides"]>>

/** The specs that may be active in the case `W`. Those that may also not be are flagged `"maybe"`. */
export type Active<S extends Spec, W extends Case> = [S["tags" | "flags"]] extends [never]
  ? S
  : Winners<Extract<S, Plain> | Live<Exclude<S, Plain>, W>, Specific<Live<Exclude<S, Plain>, W>, W>>
