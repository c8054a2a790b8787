/** How `overriddenBy` changes specs. */
import type { Choice } from "../model/axis.ts"
import type { Boxes, IsAmong } from "./keys.ts"
import type { AnyPrivate, Bare, Reowned } from "./privacy.ts"
import type { Flagged, RoleOf, Spec, Unless } from "./spec.ts"

export type Bindings<S> = S extends Spec ? ([RoleOf<S>] extends [never] ? S : never) : never

export type Provided<S> = S extends Spec ? S["provides"] : never

/** An override that may be absent gets a marker that no activation is sure to match. */
type Markers<I, Right> = Right extends Spec
  ? IsAmong<I, Boxes<Right["provides"]>> extends true
    ? Unless<"maybe" extends Right["flags"] ? Choice : Right["tags"]>
    : never
  : never

/** What is replaced stays in the type, since `tagged` or `without` can bring it back. */
type Marked<S, Right, B, Candidate extends Spec> = S extends Candidate
  ? IsAmong<Bare<S["provides"]>, B> extends true
    ? [RoleOf<S>] extends ["member"]
      ? Flagged<S, Markers<Bare<S["provides"]>, Extract<Right, Spec<Bare<S["provides"]>>>>>
      : S
    : S
  : S

type Added<S, Left> = S extends Spec
  ? "member" extends S["flags"]
    ? IsAmong<S["provides"], Boxes<Provided<Bindings<Left>>>> extends true
      ? Flagged<S, "added">
      : S
    : S
  : never

/** The specs of `Left.overriddenBy(Right)`. */
export type Overridden<Left, Right> =
  Provided<Bindings<Right>> extends infer K
    ? Reowned<Marked<Left, Bindings<Right>, Boxes<K>, Spec<K | AnyPrivate>>, Boxes<K>, K> | Added<Right, Left>
    : never
