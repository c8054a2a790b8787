/** `within`: an override that reaches inside a subcontext. */
import type * as Context from "effect/Context"
import { type HasTree, toGroup, TreeId } from "../model/declaration.ts"
import { toKey } from "../model/keys.ts"
import { capture } from "../model/position.ts"
import type { After } from "../types/after.ts"
import type { FailuresOf } from "../types/contract.ts"
import type { Untyped } from "../types/keys.ts"

import type { Parts, SpecsIn, Unconditional } from "../types/parts.ts"
import type { ExactPart, Part } from "../types/spec.ts"
import type { Allowed, NotAllowed } from "../types/subcontext.ts"

/** A part for `overriddenBy`, which overrides inside a subcontext. */
export interface Within<in out S> extends ExactPart<S> {}

/**
 * No real part is assignable to this, so the compiler prints `Problem`. A type parameter is, and its errors then show
 * in the layer's needs.
 */
interface Refused<Problem> extends Part {
  readonly "~exact"?: Problem
  readonly "~contract"?: Problem
}

/** A call fails with what its key's shape says, so an override may bring no other error. */
type Allowing<A, P extends Parts, E = Exclude<FailuresOf<SpecsIn<P>>, Allowed<A>>> = [E] extends [never]
  ? unknown
  : ReadonlyArray<Refused<NotAllowed<E>>>

/**
 * A part for `overriddenBy` that overrides inside the subcontext bound at `key`. That binding keeps its tags, modifiers
 * and privacy. The parts may list the locals, and are built on each call.
 *
 * @example
 * app.overriddenBy(within(PerRequest, make(Payments).fromValue(fakePayments)))
 */
export const within = <const P extends Parts, I = Untyped, A = Untyped>(
  key: Context.Key<I, A>,
  ...parts: P & Unconditional<P> & Allowing<A, P>
): Within<After<SpecsIn<P>, "within", [I, A]>> => {
  const target = toKey("within", key)
  const tree = toGroup(`within(${target.key})`, parts)
  return { [TreeId]: { _tag: "Within", keys: [target], tree, position: capture(within) } } satisfies HasTree as never
}
