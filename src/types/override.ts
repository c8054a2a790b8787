/** How `overriddenBy` changes specs. */
import type { Choice } from "../model/axis.ts"
import type { Box, Boxes, Except, IsAmong } from "./keys.ts"
import type { AnyPrivate, Bare, Reowned } from "./privacy.ts"
import type { ChildError } from "./reach.ts"
import type { AddsTo, Field, Flagged, RoleOf, Spec, Unflagged, Unless } from "./spec.ts"
import type { AnyChild, AnyInside, Child, InsideOf, NotAllowed } from "./subcontext.ts"
import type { Retagged } from "./tags.ts"

export type Bindings<S> = S extends Spec ? ([RoleOf<S>] extends [never] ? S : never) : never

export type Provided<S> = S extends Spec ? S["provides"] : never

/**
 * The flags for a binding of `I` that `Right` overrides. If the override may be absent, its flag has a tag that no
 * activation is sure to match.
 */
type Markers<I, Right> = Right extends Spec
  ? IsAmong<I, Boxes<Right["provides"]>> extends true
    ? Unless<"maybe" extends Right["flags"] ? Choice : Right["tags"]>
    : never
  : never

/**
 * Flags each spec that `Right` overrides. The spec stays in the type, since `tagged` or `without` can bring it back.
 */
type Marked<S, Right, B, Candidate extends Spec> = S extends Candidate
  ? IsAmong<Bare<S["provides"]>, B> extends true
    ? [RoleOf<S>] extends ["member"]
      ? Flagged<S, Markers<Bare<S["provides"]>, Extract<Right, Spec<Bare<S["provides"]>>>>>
      : S
    : S
  : S

type AddsToEach<F> = F extends Unless<infer Tags> ? AddsTo<Tags> : never

/** Flags the elements that override a binding of their whole set. */
type Added<S, Left> = S extends Spec
  ? "member" extends S["flags"]
    ? IsAmong<S["provides"], Boxes<Provided<Bindings<Left>>>> extends true
      ? Flagged<S, "added" | AddsToEach<Markers<S["provides"], Bindings<Left>>>>
      : S
    : S
  : never

type Replaced<Left, Right> =
  Provided<Bindings<Right>> extends infer K
    ? Reowned<Marked<Left, Bindings<Right>, Boxes<K>, Spec<K | AnyPrivate>>, Boxes<K>, K> | Added<Right, Left>
    : never

// `within` overrides the specs of a subcontext, which are kept in a `Child` among its binding's needs.

type Withins<S> = S extends Spec ? ([Extract<S["flags"], AnyInside>] extends [never] ? never : S) : never

/** Those of the `within` specs `W` whose key is `I`. */
type Aimed<W, I> = W extends Spec ? (Box<InsideOf<W>[0]> extends Box<I> ? W : never) : never

/**
 * The parts of the `within` specs `W`, with the tags of the modules around them. All references have one identifier, so
 * a `within` of a reference only may apply.
 */
type PartsOf<W> = W extends Spec
  ? Flagged<
      Retagged<InsideOf<W>[1], W["tags"]>,
      [InsideOf<W>[0]] extends [never] ? "maybe" : Extract<W["flags"], "maybe">
    >
  : never

type Refusal<Problem> = [Problem] extends [never] ? never : Spec<never, never, Problem, never, never, never>

/**
 * A part may list a binding of the subcontext that nothing reached before, and so bring in its errors. If the key's
 * shape does not allow them, the subcontext gets a need that names them, and that nothing can provide.
 */
type Patched<N, W> =
  N extends Child<infer S, infer Root, infer Routes>
    ? Overridden<S, PartsOf<W>> extends infer New
      ? Child<New | Refusal<NotAllowed<Exclude<ChildError<New, Root>, InsideOf<W>[2]>>>, Root, Routes>
      : never
    : N

type Subcontexts<S> = S extends Spec ? ([Extract<S["needs"], AnyChild>] extends [never] ? never : S) : never

type Entered<S, W> = S extends Spec
  ? ([Subcontexts<S>] extends [never] ? never : Aimed<W, Bare<S["provides"]>>) extends infer Own
    ? [Own] extends [never]
      ? S
      : Spec<S["provides"], S["error"], Patched<S["needs"], Own>, S["wants"], S["tags"], S["flags"]>
    : never
  : never

/** The keys that a module behind a contract states. */
type StatedKeys<S> = Field<Extract<S, Spec<never, unknown, unknown, unknown, never, never>>, "needs">

/** Where the subcontext may be hidden behind a contract, all that the parts list counts as needed. */
type Unseen<W, Seen> = W extends Spec
  ? IsAmong<InsideOf<W>[0], Seen> extends true
    ? never
    : Unflagged<W, AnyInside>
  : never

type WithWithins<S, W> = Entered<S, W> | Unseen<W, Boxes<Except<Bare<Provided<Subcontexts<S>>>, Boxes<StatedKeys<S>>>>>

/** The specs of `Left.overriddenBy(Right)`. */
export type Overridden<Left, Right> = [Extract<Field<Right, "flags">, AnyInside>] extends [never]
  ? Replaced<Left, Right>
  : WithWithins<Replaced<Left, Except<Right, Boxes<Withins<Right>>>>, Withins<Right>>
