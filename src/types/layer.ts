/** The `Layer` type of a module under its options. */
import type * as Cause from "effect/Cause"
import type { Choice } from "../model/axis.ts"
import type { Cases } from "./activation.ts"
import type { Hinted } from "./cures.ts"
import type { Boxes, Except, IsAny, IsUnion } from "./keys.ts"
import type { Keys, NeedsOf, SurelyIn } from "./lists.ts"
import type { Outcome, Outcomes, Roots } from "./reach.ts"
import type { Contents, Field, Spec } from "./spec.ts"

type Option<O, K> = O extends unknown ? (K extends keyof O ? O[K] : undefined) : never

type ChoicesOf<A> = A extends ReadonlyArray<infer C> ? (IsAny<C> extends true ? Choice : C) : never

type CasesOf<S extends Spec, A> =
  IsAny<A> extends true ? Cases<S, Choice> : A extends unknown ? Cases<S, ChoicesOf<A>> : never

type ForcedIn<F> = IsAny<F> extends true ? never : F extends Keys ? NeedsOf<F> : never

/** The forced keys `F` are followed as roots are, and are not in the output. A list typed `any` may name every key. */
type RootsOf<R, F> =
  | (IsAny<R | F> extends true ? undefined : never)
  | (IsAny<R> extends true
      ? Roots<never, ForcedIn<F>>
      : R extends Keys
        ? Roots<SurelyIn<R>, NeedsOf<R> | ForcedIn<F>>
        : undefined)

type Lacked<O, All> = O extends Outcome ? Except<All, Boxes<O["out"]>> : never

/** The keys that are in the output in every outcome. */
type Common<O extends Outcome> = true extends IsUnion<O> ? Except<O["out"], Boxes<Lacked<O, O["out"]>>> : O["out"]

type Timeout<O> = [Option<O, "acquireTimeout">] extends [undefined] ? never : Cause.TimeoutError

type Read<Found, Part, O, S> = [Found] extends [Outcome]
  ? Part extends "out"
    ? Common<Found>
    : Part extends "in"
      ? Hinted<Found["needs"], Field<S, "provides">>
      : Part extends "optional"
        ? Found["wants"]
        : Found["error"] | Timeout<O>
  : never

type Postponed<S, O> = [Contents<S | Option<O, "activation" | "roots" | "forced">>] extends [unknown] ? S : never

/**
 * One type parameter of the layer that the specs `S` give under the options `O`. The compiler waits to work it out
 * until no part of them is generic. Without the `infer`, inference would expand it sooner.
 *
 * Beside the cases in docs/types.md, it is wider than the plan in these:
 *
 * - Past five axes whose choice is a union, no binding tagged on them is sure to be built.
 * - A condition picks an argument of `expose` or `without`.
 * - A reference's binding or mutator loses or is removed: it still counts, as all references have one type.
 * - A whole set is bound several times, or confined: elements that are not built may count.
 * - After `without(part)`, a binding that could be that part under other tags counts, and is not sure to be built.
 * - Two private modules expose the same keys: their private bindings of one key may both count.
 */
export type Planned<S, Part extends "out" | "error" | "in" | "optional", O = undefined> =
  Postponed<S, O> extends infer Known
    ? Read<
        Outcomes<
          Known,
          CasesOf<Extract<Known, Spec>, Option<O, "activation">>,
          RootsOf<Option<O, "roots">, Option<O, "forced">>
        >,
        Part,
        O,
        Known
      >
    : never
