/** `bootstrap`: a layer that every later binding sees without listing it. */
import * as Context from "effect/Context"
import type * as Layer from "effect/Layer"
import { declare } from "../model/declaration.ts"
import { capture } from "../model/position.ts"
import type { Deps, Listed, SeenIn } from "../types/lists.ts"
import type { Listing, Sourced } from "../types/spec.ts"
import type { Arguments } from "./arguments.ts"
import { ErasedBinding, type Modifier } from "./binding.ts"
import { layerSource, ownOutput } from "./layers.ts"
import type { GivenLayer, Unlisted } from "./sources.ts"

/** The signatures of `bootstrap`. */
export interface Bootstrap {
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

/**
 * A part for a layer that sets references, such as a logger, a tracer or a config provider. It is always built,
 * first, and is released last. Its whole output is kept.
 *
 * @example
 * bootstrap(Logger.layer([Logger.consoleJson]))
 */
export const bootstrap: Bootstrap = (...args: Arguments) => {
  const source = layerSource("bootstrap", args, ownOutput, "bootstrap")
  return new ErasedBinding("bootstrap", declare("bootstrap", [label], source, capture(bootstrap))) as never
}
