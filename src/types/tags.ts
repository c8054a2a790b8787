/** How `tagged` and `untagged` change specs. */
import type { Axis, Choice } from "../model/axis.ts"
import type { IsUnion } from "./keys.ts"
import type { Reowned } from "./privacy.ts"
import type { AddsTo, Flagged, Spec, Unless } from "./spec.ts"

/** Axis choices, which select, and free labels, which only show. */
export type TagList = ReadonlyArray<Choice | string>

/** A tag that is known only at run time. No activation is sure to match it, or to contradict it. */
type Vague<C> = [C] extends [never] ? never : Choice<AxisOf<C>, string>

export type AxisOf<C> = C extends Choice ? C["axis"] : never

type TagOf<C> = 0 extends 1 & C
  ? Choice
  : true extends IsUnion<C> | (C extends Choice ? IsUnion<C["name"]> : never)
    ? Vague<Extract<C, Choice>>
    : Extract<C, Choice>

/** The choices in a list of tags. */
export type ChoicesIn<T extends TagList> = number extends T["length"]
  ? Vague<Extract<T[number], Choice>>
  : { [K in keyof T]: TagOf<T[K]> }[number]

/** A binding's own choice on an axis wins. */
type Inherited<Own, Outer> = Own | (Outer extends Choice ? (Outer["axis"] extends AxisOf<Own> ? never : Outer) : never)

/** Tagging a module also tags the overrides in it, so the flags that they left get the tags too. */
type InheritedFlags<F, Outer> =
  F extends Unless<infer Own>
    ? Unless<Inherited<Own, Outer>>
    : F extends AddsTo<infer Own>
      ? AddsTo<Inherited<Own, Outer>>
      : F

/** The specs after `tagged`. */
export type Tagged<S, Choices> = [Choices] extends [never]
  ? S
  : S extends Spec
    ? Spec<
        S["provides"],
        S["error"],
        S["needs"],
        S["wants"],
        Inherited<S["tags"], Choices>,
        InheritedFlags<S["flags"], Choices>
      >
    : never

/** The specs after `tagged` on a module around them. */
export type Retagged<S, Choices> = [Choices] extends [never]
  ? S
  : Reowned<Flagged<Tagged<S, Choices>, "retagged">, unknown, Choices>

type NameOf<A> = A extends unknown ? AxisOf<A[keyof A]> : never

type Kept<T, Axes extends ReadonlyArray<Axis>> = T extends Choice
  ? Axes extends readonly []
    ? never
    : number extends Axes["length"]
      ? Vague<T>
      : T["axis"] extends NameOf<Axes[number]>
        ? true extends { [K in keyof Axes]: IsUnion<Axes[K]> | (string extends NameOf<Axes[K]> ? true : false) }[number]
          ? Vague<T>
          : never
        : T
  : never

/** Removes the axes from the flags that overrides left. The flag of an override that may be absent stays as it is. */
type KeptFlags<F, Axes extends ReadonlyArray<Axis>> = F extends Unless<Choice> | AddsTo<Choice>
  ? F
  : F extends Unless<infer T>
    ? Unless<Kept<T, Axes>>
    : F extends AddsTo<infer T>
      ? AddsTo<Kept<T, Axes>>
      : F

/** The specs after `untagged`. */
export type Untagged<S, Axes extends ReadonlyArray<Axis>> = S extends Spec
  ? Spec<S["provides"], S["error"], S["needs"], S["wants"], Kept<S["tags"], Axes>, KeptFlags<S["flags"], Axes>>
  : never
