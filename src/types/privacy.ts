/** How `expose` changes specs: a hidden key gets an identifier that no other module has. */
import type { Among, Box, Boxes, Except, IsAmong, Unboxed } from "./keys.ts"
import type { AddsTo, AnyAddsTo, AnyUnless, Field, Flagged, RoleOf, Spec, Unflagged, Unless } from "./spec.ts"
import type { AnyChild, Child, Starts, Straight } from "./subcontext.ts"

/**
 * The key `I` inside the private modules `Owners`, innermost first. If nothing binds it, it is looked for without the
 * first owner. The owners are a list and not nested types, which the compiler emits only ten deep.
 */
export interface Private<in out I, in out Owners> {
  readonly "~private": (key: I, owners: Owners) => [I, Owners]
  readonly "~owners": Owners
}

export type AnyPrivate = { readonly "~owners": ReadonlyArray<unknown> }

/** The key as it was declared. */
export type Bare<I> = I extends Private<infer Key, infer _Owners> ? Key : I

/**
 * Says which keys get `owner` added. `hidden` boxes the public keys that become private, and `moved` the declared keys
 * of those that are private already. `variants` are the specs of the keys that are bound only under some activations.
 */
interface Handover<out Hidden = unknown, out Moved = unknown, out Owner = unknown, out Variants = unknown> {
  readonly hidden: Hidden
  readonly moved: Moved
  readonly owner: Owner
  readonly variants: Variants
}

/**
 * What stands for a private module in the identifier of `I`: the keys that it exposes, and the tags that it binds `I`
 * under. Two modules that agree on both are taken for one, which can only widen the result.
 */
type OwnerOf<I, H extends Handover, V = H["variants"]> =
  | H["owner"]
  | (V extends Spec
      ? IsAmong<I, Boxes<V["provides"]>> extends true
        ? [V["tags"], Extract<V["flags"], "maybe">]
        : never
      : never)

/** Adds an owner. It is the outermost, so it goes last. */
type Owned<I, New> =
  I extends Private<infer Key, infer Owners extends Array<unknown>> ? Private<Key, [...Owners, New]> : never

/** Where a private key is looked for next. */
export type Outer<I> =
  I extends Private<infer Key, infer Owners>
    ? Owners extends [unknown, infer Next, ...infer Rest]
      ? Private<Key, [Next, ...Rest]>
      : Key
    : never

type HandedRoutes<Routes, H extends Handover> = Routes extends [infer Key, infer Outside]
  ? [Key, Handed<Outside, H>]
  : never

/**
 * Points a subcontext at the parent's keys that become private. Each gets a route even if the subcontext does not list
 * it, since a later `within` may.
 */
type Rerouted<C, H extends Handover> =
  C extends Child<infer S, infer Root, infer Routes>
    ? Child<S, Root, HandedRoutes<Routes | Straight<Except<Unboxed<H["hidden"]>, Boxes<Starts<Routes>>>>, H>>
    : never

type Resettled<I, H extends Handover> = Box<Bare<I>> extends H["moved"] ? Owned<I, OwnerOf<Bare<I>, H>> : I

type Handed<I, H extends Handover> = I extends AnyPrivate | AnyChild
  ? I extends AnyChild
    ? Rerouted<I, H>
    : Resettled<I, H>
  : Box<I> extends H["hidden"]
    ? Private<I, [OwnerOf<I, H>]>
    : I

type HandedOver<S, H extends Handover> = S extends Spec
  ? Spec<
      "member" extends S["flags"] ? S["provides"] : Handed<S["provides"], H>,
      S["error"],
      Handed<S["needs"], H>,
      Handed<S["wants"], H>,
      S["tags"],
      S["flags"]
    >
  : never

type KeysOf<S, Roles> = S extends Spec ? ([RoleOf<S>] extends [Roles] ? S["provides"] : never) : never

type Conditional<S> = S extends Spec
  ? [S["tags"] | Extract<S["flags"], "maybe">] extends [never]
    ? never
    : S["provides"]
  : never

type Variants<S, B> = S extends Spec ? (IsAmong<KeysOf<S, never>, B> extends true ? S : never) : never

/** An element as the sets outside its private module get it. The bare declaration of a set always counts there. */
type Leaving<S extends Spec> = Unflagged<
  S,
  "added" | AnyAddsTo | ([S["error" | "needs" | "wants"]] extends [never] ? AnyUnless : never)
>

type UnlessAdded<F> = F extends AddsTo<infer Tags> ? Unless<Tags> : never

/**
 * An element whose whole set becomes private gives two specs. One is for the private set, and has no role, so that it is
 * hidden as a binding is. The other is for the set outside, and counts unless the whole is active.
 */
type Staying<S extends Spec> =
  | Flagged<Unflagged<S, "member" | AnyAddsTo>, "maybe">
  | Leaving<Flagged<S, UnlessAdded<S["flags"]>>>

/**
 * The special cases of `expose`. A private bootstrap part still runs, but provides nothing outside. Where a whole set
 * becomes private, the set is still declared outside, and the elements that add to the whole stay with it.
 */
type Contained<S, Exposed> = S extends Spec
  ? "bootstrap" extends S["flags"]
    ? Spec<never, S["error"], S["needs"], S["wants"], S["tags"], S["flags"]>
    : ["member", IsAmong<S["provides"], Exposed>] extends [S["flags"], false]
      ? "added" extends S["flags"]
        ? Staying<S>
        : Leaving<S>
      : S
  : never

/**
 * The specs with all but the keys `K` hidden. The first branch is a shortcut for modules of plain, untagged bindings.
 */
type Exposing<S, K> = [Field<S, "tags" | "flags">] extends [never]
  ? HandedOver<S, Handover<Boxes<Except<Field<S, "provides">, Boxes<K>>>, unknown, K, never>>
  : HandedOver<
      Contained<S, Boxes<K>>,
      Handover<Boxes<Except<KeysOf<S, "mutator">, Boxes<K>>>, unknown, K, Variants<S, Boxes<Conditional<S>>>>
    >

/** The specs after `expose`. A key that is in `Possible` but not in `Sure` is both hidden and maybe public. */
export type Exposed<S, Sure, Possible> = [Except<Possible, Boxes<Sure>>] extends [never]
  ? Exposing<S, Sure>
  : Exposing<S, Sure> | Flagged<Exposing<S, Possible>, "maybe">

/**
 * Adds an owner to the private keys whose bindings an operator has changed. Otherwise they could be taken for the keys
 * of an unchanged module that exposes the same. `Moved` boxes their declared keys.
 */
export type Reowned<S, Moved, Owner, Before = S> = [
  Among<Bare<Extract<Field<Before, "provides">, AnyPrivate>>, Moved>,
] extends [never]
  ? S
  : HandedOver<S, Handover<never, Moved, ["changed", Owner], never>>

type Unchanged<Owners> = Owners extends [infer First, ...infer Rest]
  ? [First] extends [never]
    ? [First, ...Unchanged<Rest>]
    : [First] extends [["changed", unknown]]
      ? Unchanged<Rest>
      : [First, ...Unchanged<Rest>]
  : []

/** A private key's identifier without the owners that `Reowned` added. */
type Original<I> = I extends Private<infer Key, infer Owners> ? Private<Key, Unchanged<Owners>> : never

type Changes<I> = Extract<Extract<I, AnyPrivate>["~owners"][number], ["changed", unknown]>

type Matching<I, B> = I extends unknown ? (Box<Original<I>> extends B ? I : never) : never

/**
 * The private keys among `All` that may be one of `I`. A private module that is included twice is one module in the
 * plan, even if an operator changes it in one place. There, what either inclusion binds can serve both.
 */
export type Twins<I, All> = [Extract<I, AnyPrivate>] extends [never]
  ? never
  : [Changes<I> | Changes<All>] extends [never]
    ? never
    : Matching<Extract<All, AnyPrivate>, Boxes<Original<I>>>
