/** Builds the handlers that `Http.group` has bound: into the routes of an `HttpApi`, or one group by itself. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpApi from "effect/http-api/HttpApi"
import * as HttpApiBuilder from "effect/http-api/HttpApiBuilder"
import * as OpenApi from "effect/http-api/OpenApi"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Layer from "effect/Layer"
import type { Services } from "../runtime/index.ts"
import type { AnyLayer, RoutePart } from "./part.ts"
import { type RouterState, routerStateIn, withList } from "./router.ts"
import { mapMiddleware } from "./stacks.ts"
import { supplyForRoutes } from "./supply.ts"
import { builtAs, outsideStartUp, type Unbuilt } from "./unbuilt.ts"

/** A large document takes long to make, so the first request makes it. */
const openApiRoute = (api: HttpApi.Top, path: `/${string}`): AnyLayer => {
  let response: HttpServerResponse.HttpServerResponse | undefined
  return HttpRouter.add(
    "GET",
    path,
    Effect.sync(() => (response ??= HttpServerResponse.jsonUnsafe(OpenApi.fromApi(api)))),
  )
}

/** A group's handlers have its services from Effect. This middleware gives them to a streamed body too. */
const forBodies = (group: RoutePart, { defaults }: RouterState, server: Services): AnyLayer =>
  HttpRouter.middleware(supplyForRoutes(group, defaults, server).aroundBody as never).layer as never

/** Route middleware in a group's output wraps the whole API, and needs that group's list on every route. */
const withListedMiddleware = (group: Unbuilt, state: RouterState): AnyLayer =>
  Layer.fromBuild((memoMap, scope) =>
    Effect.map(Layer.buildWithMemoMap(group.layer, memoMap, scope), (output) =>
      mapMiddleware(output, (middleware) => withList(middleware, group, state)),
    ),
  )

/**
 * Does what `HttpApiBuilder.layer(api)` does when it is provided the groups, but group by group, so that an error names
 * the part that a route is from. `handlers` is in the order of `api.groups`.
 */
export const apiLayer = (
  api: HttpApi.Top,
  handlers: ReadonlyArray<Unbuilt>,
  openapiPath: `/${string}` | undefined,
): AnyLayer =>
  Layer.unwrap(
    Effect.map(Effect.context(), (server) => {
      const state = routerStateIn(server)
      const routes = Object.values(api.groups).map((group, index) => {
        const layer = HttpApiBuilder.layer(HttpApi.make(api.identifier).add(group))
        const part = { ...handlers[index], context: Context.empty() }
        return builtAs(part, Layer.provide(layer, forBodies(handlers[index], state, server)))
      })
      if (openapiPath !== undefined) routes.push(openApiRoute(api, openapiPath))
      const groups = handlers.map((group) => withListedMiddleware(group, state))
      return Layer.provide(Layer.mergeAll(Layer.empty, ...routes), [Layer.empty, ...groups])
    }),
  )

/** The output of the group that is bound at `key`. A part needs a router, so outside a server it gets an unused one. */
export const handlersLayer = (key: Context.Key<unknown, unknown>): AnyLayer =>
  Layer.fromBuild(
    Effect.fnUntraced(function* (memoMap, scope) {
      const { layer } = (yield* key) as Unbuilt
      const router = Context.getOrUndefined(yield* Effect.context(), HttpRouter.HttpRouter) ?? (yield* HttpRouter.make)
      return yield* Effect.provideService(Layer.buildWithMemoMap(layer, memoMap, scope), HttpRouter.HttpRouter, router)
    }, outsideStartUp),
  )
