/** `bootstrap`: layers and keys that are built first, and that every later binding sees without listing it. */
import * as Context from "effect/Context"
import type * as Layer from "effect/Layer"
import { call, declare, dependency, type Recipe } from "../model/declaration.ts"
import { toKeys } from "../model/keys.ts"
import { capture } from "../model/position.ts"
import type { Deps, Keys, Listed, NeedsOf, SeenIn } from "../types/lists.ts"
import type { Listing, Sourced } from "../types/spec.ts"
import type { Arguments } from "./arguments.ts"
import { ErasedBinding, type Modifier } from "./binding.ts"
import { layerSource, ownOutput } from "./layers.ts"
import type { GivenLayer, Unlisted } from "./sources.ts"

/** The signatures of `bootstrap`. */
export interface Bootstrap {
  /** Builds these keys first, whatever the roots, and shows them to every later binding. */
  <const K extends Keys>(keys: K): Modifier<Sourced<never, never, NeedsOf<K>, never, "bootstrap">>
  /** Builds the layer first, and keeps its whole output. */
  <const D extends Deps, Out = never, E = never, R = never>(
    deps: D,
    layer: GivenLayer<Layer.Layer<Out, E, R> & Listed<R, SeenIn<D>>, R, D>,
  ): Modifier<Listing<Out, E, D, "bootstrap">>
  <Out = never, E = never, R = never, Seen = never, N = never, W = never>(
    layer: Unlisted<Layer.Layer<Out, E, R> & Listed<R, Seen>, Seen, N, W>,
  ): Modifier<Sourced<Out, E, N, W, "bootstrap">>
}

/** Never looked up: it only gives these parts a name in plans and errors. */
const label = /* @__PURE__ */ Context.Service<unknown>("bootstrap")

const keysSource = (list: unknown): Recipe => {
  const keys = toKeys("bootstrap", list)
  const dependencies = keys.map((key) => dependency(key))
  return call(
    "bootstrap",
    dependencies,
    (services) => new Map(keys.map(({ key }, index) => [key, services[index]])),
    [],
  )
}

/**
 * A part for a layer that sets references, such as a logger, a tracer or a config provider. It is always built,
 * first, and is released last. Its whole output is kept. With a list of keys and no layer, it does the same for those
 * bindings, such as migrations, but adds nothing to the output.
 *
 * @example
 * bootstrap(Logger.layer([Logger.consoleJson]))
 * bootstrap([Migrations])
 */
export const bootstrap: Bootstrap = (...args: Arguments) => {
  const source =
    args.length === 1 && Array.isArray(args[0])
      ? keysSource(args[0])
      : layerSource("bootstrap", args, [], ownOutput, "bootstrap")
  return new ErasedBinding("bootstrap", declare("bootstrap", [label], source, capture(bootstrap))) as never
}
