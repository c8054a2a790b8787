/** Builds the routes of a module on the router in the context. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { AnyLayer } from "./origin.ts"
import { sharedIn } from "./router.ts"
import { outsideStartUp, type Unbuilt } from "./unbuilt.ts"

/**
 * One after the other, so that global middleware applies in the order of declaration even when some takes time to
 * build. The output is that of all the layers, which the server gives to its requests as it does by hand.
 */
export const routesLayer = (routes: Iterable<Unbuilt>): AnyLayer =>
  Layer.fromBuild(
    Effect.fnUntraced(function* (memoMap, scope) {
      const outputs = yield* Effect.forEach(routes, ({ layer }) => Layer.buildWithMemoMap(layer, memoMap, scope))
      const output = Context.mergeAll(...outputs)
      sharedIn(yield* Effect.context()).services.inherit(output.mapUnsafe)
      return output
    }, outsideStartUp),
  )
