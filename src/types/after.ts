/**
 * One name for the result of every operator, so that the type of a generic function can be written in a declaration
 * file.
 */
import type { Axis } from "../model/axis.ts"
import type { FailuresOf, NeededBy, WantedBy } from "./contract.ts"
import type { Tracked } from "./keys.ts"
import type { Keys, NeedsOf, SurelyIn } from "./lists.ts"
import type { Overridden } from "./override.ts"
import type { Exposed, Reowned } from "./privacy.ts"
import type { Annotated, Contents, Flagged, Spec } from "./spec.ts"
import type { Allowed, Inside, NotAllowed } from "./subcontext.ts"
import type { ChoicesIn, Retagged, Tagged, TagList, Untagged } from "./tags.ts"
import type { Without } from "./without.ts"

type Operator =
  | "tagged"
  | "retagged"
  | "untagged"
  | "overriddenBy"
  | "without"
  | "expose"
  | "annotateParameter"
  | "within"

/**
 * The spec of a `within`. `overriddenBy` reads its flag. Its needs are for when a contract hides it, or hides its
 * subcontext.
 */
type Waiting<S, Key, Errors> = Spec<
  never,
  never,
  NeededBy<S> | NotAllowed<Exclude<FailuresOf<S>, Errors>>,
  WantedBy<S>,
  never,
  Inside<Key, S, Errors>
>

type Applied<S, Op, Arg> = Op extends "overriddenBy"
  ? Overridden<S, Arg>
  : Op extends "tagged"
    ? Tagged<S, ChoicesIn<Extract<Arg, TagList>>>
    : Op extends "retagged"
      ? Retagged<S, ChoicesIn<Extract<Arg, TagList>>>
      : Op extends "untagged"
        ? Reowned<Flagged<Untagged<S, Extract<Arg, ReadonlyArray<Axis>>>, "retagged">, unknown, Arg>
        : Op extends "without"
          ? Without<S, Extract<Arg, ReadonlyArray<unknown>>>
          : Op extends "expose"
            ? Exposed<S, SurelyIn<Extract<Arg, Keys>>, NeedsOf<Extract<Arg, Keys>>>
            : [Arg] extends [[infer I, infer A, infer N]]
              ? Annotated<S, I, A, N>
              : [Arg] extends [[infer I, infer A]]
                ? Waiting<S, Tracked<I>, Allowed<A>>
                : never

/**
 * The specs `S` after an operator with the argument `Arg`. The compiler waits to work it out until no part of them is
 * generic.
 */
export type After<S, Op extends Operator, Arg> = [Contents<S | Arg>] extends [unknown] ? Applied<S, Op, Arg> : never
