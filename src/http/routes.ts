/** Builds the routes of a module: on the router in the context, or on a server. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import type { ServeOptions } from "./arguments.ts"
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
      sharedIn(yield* Effect.context()).inherited.add(output.mapUnsafe)
      return output
    }, outsideStartUp),
  )

/** In Effect 4.1.0 a server takes over any router in the memo map, with whichever routes have reached it by then. */
const withoutRouter = (memoMap: Layer.MemoMap): Layer.MemoMap => {
  const get: Layer.MemoMap["get"] = (layer, scope) =>
    Object.is(layer, HttpRouter.layer) ? undefined : memoMap.get(layer, scope)
  return Object.assign(Object.create(memoMap) as Layer.MemoMap, { get })
}

/** Serves until the scope closes. */
export const serveRoutes = (routes: Iterable<Unbuilt>, options: ServeOptions): Effect.Effect<void, unknown, unknown> =>
  Layer.build(HttpRouter.serve(routesLayer(routes), options)).pipe(
    Effect.updateService(Layer.CurrentMemoMap, withoutRouter),
    outsideStartUp,
    Effect.asVoid,
  )
