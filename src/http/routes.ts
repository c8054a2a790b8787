/** Builds the routes of a module on the router in the context. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { AnyLayer } from "./part.ts"
import { routerStateIn } from "./router.ts"
import { SeparateMark } from "./separate.ts"
import { outsideStartUp, type Unbuilt } from "./unbuilt.ts"

/**
 * Builds the elements of `Http.Routes` one after the other, so that global middleware applies in the
 * order of declaration even when some takes time to build. The output is that of all the layers, which the server gives
 * to its requests as it does by hand.
 */
export const routesLayer = (elements: Iterable<unknown>): AnyLayer =>
  Layer.fromBuild(
    Effect.fnUntraced(function* (memoMap, scope) {
      const routes = [...elements].filter((it) => !(it instanceof SeparateMark)) as Array<Unbuilt>
      const outputs = yield* Effect.forEach(routes, ({ layer }) => Layer.buildWithMemoMap(layer, memoMap, scope))
      const output = Context.mergeAll(...outputs)
      routerStateIn(yield* Effect.context()).defaults.add(output.mapUnsafe)
      return output
    }, outsideStartUp),
  )
