/** `makeAll`: one layer that provides several keys. */
import type * as Layer from "effect/Layer"
import { declare } from "../model/declaration.ts"
import { formatKey, toKeys } from "../model/keys.ts"
import { capture } from "../model/position.ts"
import type { Unnamed } from "../types/keys.ts"
import type { Args, Deps, Keys, Listed, NeedOf, NeedsOf, SeenIn, SurelyIn, WantsOf } from "../types/lists.ts"
import type { Spec } from "../types/spec.ts"
import type { Arguments } from "./arguments.ts"
import { type Binding, ErasedBinding } from "./binding.ts"
import { layerSource, type Output, serviceIn } from "./layers.ts"
import type { GivenLayer, Unlisted } from "./sources.ts"

/** Not exported, so that the compiler writes it out in a user's declarations, where it could not be named. */
type SpecPerKey<I, E, N, W, Flags> = I extends unknown ? Spec<I, E, N, W, never, Flags> : never

/**
 * One spec for each key. A reference among the keys adds a spec that provides `never`, since its layer is always built.
 */
type Shared<K extends Keys, E, N, W> =
  | SpecPerKey<SurelyIn<K>, E, N, W, never>
  | SpecPerKey<Exclude<NeedsOf<K>, SurelyIn<K>>, E, N, W, "maybe">
  | { [At in keyof K]: [NeedOf<K[At]>] extends [never] ? Spec<never, E, N, W, never, never> : never }[number]

/** What a health check gets: the service of a single key, or those of several in order. */
type Checked<K extends Keys> = {
  readonly "~services"?: [
    (1 extends K["length"] ? K[number]["Service"] : never) | (K["length"] extends 1 ? never : Args<K>),
  ]
}

type ProvidingAll<K extends Keys, E, R, Seen> = (
  | Layer.Layer<SeenIn<K>, E, R>
  | Layer.Layer<Unnamed<NeedsOf<K>>, E, R>
) &
  Listed<R, Seen>

/** A binding of the keys `K`, before its layer. It has no single result, so it cannot `modify` one. */
export interface MakeAll<in out K extends Keys> {
  /** The services are these keys' in an existing layer, which is built once. */
  fromLayer<const D extends Deps, E = never, R = never>(
    deps: D,
    layer: GivenLayer<ProvidingAll<K, E, R, SeenIn<D>>, R, D>,
  ): Binding<never, Shared<K, E, NeedsOf<D>, WantsOf<D>>, Checked<K>>
  fromLayer<E = never, R = never, Seen = never, N = never, W = never>(
    layer: Unlisted<ProvidingAll<K, E, R, Seen>, Seen, N, W>,
  ): Binding<never, Shared<K, E, N, W>, Checked<K>>
}

/** Starts a binding of several keys to one layer, which is built once. */
export const makeAll = <const K extends Keys>(keys: K): MakeAll<K> => {
  const all = [...new Map(toKeys("makeAll", keys).map((key) => [key.key, key])).values()]
  if (all.length === 0) throw new TypeError("makeAll: the list of keys is empty.")
  const position = capture(makeAll)
  const owner = `makeAll(${all.map(formatKey).join(", ")})`
  const readers = all.map((key) => serviceIn(owner, key))
  const read = (output: Output): unknown =>
    all.length === 1 ? readers[0](output) : readers.map((reader) => reader(output))
  return {
    fromLayer: (...args: Arguments) =>
      new ErasedBinding(owner, declare("binding", all, layerSource(owner, args, all, read), position), true) as never,
  }
}
