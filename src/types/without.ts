/** How `without` changes specs. */
import type { Choice } from "../model/axis.ts"
import type { Box, Boxes, IsAmong } from "./keys.ts"
import type { AnyKey, NeedOf, SureItems, SurelyIn } from "./lists.ts"
import type { Bindings, Provided } from "./override.ts"
import type { SpecsOf } from "./parts.ts"
import type { Bare, Reowned } from "./privacy.ts"
import type { AddsTo, AnyAddsTo, AnyUnless, Flagged, Role, Spec, Unless } from "./spec.ts"
import type { AnyChild, InsideOf } from "./subcontext.ts"

/** The key that removes a spec. A `within` provides nothing, and goes with the key of its subcontext. */
type KeyOf<S extends Spec> = [S["provides"]] extends [never] ? InsideOf<S>[0] : Bare<S["provides"]>

type WithoutKeys<S, Sure, Possible> = S extends Spec
  ? "bootstrap" extends S["flags"]
    ? S
    : IsAmong<KeyOf<S>, Sure> extends true
      ? never
      : IsAmong<KeyOf<S>, Possible> extends true
        ? Flagged<S, "maybe">
        : S
  : never

/**
 * The parts of a spec that no operator changes. After an operator, a removed binding can be recognised only by these.
 */
type Likeness<S extends Spec, Tags> = Box<
  [
    "bootstrap" extends S["flags"] ? never : Bare<S["provides"]>,
    S["error"],
    Bare<Exclude<S["needs"], AnyChild>>,
    Extract<S["flags"], Role | "confined">,
    Tags,
  ]
>

/**
 * Two specs may be one binding if the `Marks` of one and the `Probes` of the other share a member. Their tags are
 * compared only if no module has changed those of either.
 */
type Marks<S> = S extends Spec
  ? Likeness<S, "any"> | Likeness<S, "retagged" extends S["flags"] ? "changed" : S["tags"]>
  : never

type Probes<S extends Spec> = "retagged" extends S["flags"]
  ? Likeness<S, "any">
  : Likeness<S, "changed"> | Likeness<S, S["tags"]>

/**
 * If an override of this spec may have been removed, the spec may be active again. An element may likewise have lost the
 * whole set that it added to.
 */
type Restored<S extends Spec, B> = [Extract<S["flags"], AnyUnless | AnyAddsTo>] extends [never]
  ? S
  : IsAmong<Bare<S["provides"]>, B> extends true
    ? Spec<
        S["provides"],
        S["error"],
        S["needs"],
        S["wants"],
        S["tags"],
        | Exclude<S["flags"], AnyUnless | AnyAddsTo>
        | ([Extract<S["flags"], AnyUnless>] extends [never] ? never : Unless<Choice>)
        | ([Extract<S["flags"], AnyAddsTo>] extends [never] ? never : AddsTo<Choice>)
      >
    : S

type WithoutSpecs<S, Exact, Alike, B> = S extends Spec
  ? Box<S> extends Exact
    ? never
    : [Extract<Probes<S>, Alike>] extends [never]
      ? Restored<S, B>
      : Flagged<Restored<S, B>, "maybe">
  : never

/**
 * Removes the parts that are `Sure` to be in the list. A spec that only resembles one of `Gone` may be the same binding
 * under other tags or private keys, so it is flagged "maybe".
 */
type WithoutParts<S, Gone, Sure> = [Gone] extends [never]
  ? S
  : WithoutSpecs<S, Boxes<Sure>, Marks<Gone>, Boxes<Bare<Provided<Bindings<Gone>>>>>

type PartsIn<R extends ReadonlyArray<unknown>> = { [K in keyof R]: SpecsOf<R[K]> }[number]

type KeysIn<R extends ReadonlyArray<unknown>> = { [K in keyof R]: NeedOf<Extract<R[K], AnyKey>> }[number]

type Removing<S, Gone, SureParts, K, SureKeys, Changed = K | Bare<Provided<Gone>>> = Reowned<
  WithoutKeys<WithoutParts<S, Gone, SureParts>, Boxes<SureKeys>, Boxes<K>>,
  Boxes<Changed>,
  [Changed],
  S
>

/** The specs after `without(...R)`. */
export type Without<S, R extends ReadonlyArray<unknown>> = Removing<
  S,
  PartsIn<R>,
  SpecsOf<SureItems<R>>,
  KeysIn<R>,
  SurelyIn<R>
>
