/** The router as one part sees it. It adds to the server's router, with the part's services and in the part's name. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import type { Services } from "../runtime/index.ts"
import { AddedRoutes } from "./duplicates.ts"
import type { RoutePart } from "./part.ts"
import { type Middleware, withOutermost } from "./stacks.ts"
import { Defaults, Supplies, supplyForMiddleware } from "./supply.ts"

/** What all the parts on one router share. */
export interface RouterState {
  readonly router: HttpRouter.HttpRouter
  readonly routes: AddedRoutes
  readonly defaults: Defaults
  /** The results of `withList`. */
  readonly supplied: Map<Middleware, Middleware>
}

/** By the server's router, and by each part's view of that router. */
const states = new WeakMap<HttpRouter.HttpRouter, RouterState>()

export const routerStateIn = (context: Services): RouterState => {
  const router = Context.getUnsafe(context, HttpRouter.HttpRouter)
  let state = states.get(router)
  if (state === undefined) {
    state = { router, routes: new AddedRoutes(), defaults: new Defaults(), supplied: new Map() }
    states.set(router, state)
  }
  return state
}

/**
 * Gives a part's list to middleware that also wraps the routes of other parts. One function always gives the same
 * result, since the router recognises repeated middleware by its identity.
 */
export const withList = (middleware: Middleware, part: RoutePart, { defaults, supplied }: RouterState): Middleware => {
  let result = supplied.get(middleware)
  if (result === undefined) {
    const { around } = supplyForMiddleware(part, defaults)
    supplied.set(middleware, (result = (next) => around(middleware(next))))
  }
  return result
}

/** Puts a route, with all of its own middleware, inside the supply of the part that is being built. */
const supplying = (context: Services): Services => {
  const supplies = Context.get(context, Supplies)
  if (supplies.length === 0) return context
  return withOutermost(context, (handler) => supplies.reduce((inner, { around }) => around(inner), handler))
}

export const routerFor = (part: RoutePart, state: RouterState): HttpRouter.HttpRouter => {
  const view = (router: HttpRouter.HttpRouter, prefixed: (path: string) => string): HttpRouter.HttpRouter => {
    const addAll = (all: ReadonlyArray<HttpRouter.Route<unknown, unknown>>): never =>
      Effect.forEach(
        all,
        (route) =>
          state.routes.track({ method: route.method, path: prefixed(route.path), part }, router.addAll([route])),
        { discard: true },
      ).pipe(Effect.updateContext(supplying as never)) as never
    return {
      ...router,
      prefixed: (prefix) => view(router.prefixed(prefix), (path) => prefixed(HttpRouter.prefixPath(path, prefix))),
      add: (method, path, handler, options) => addAll([HttpRouter.route(method, path, handler, options)]),
      addAll,
      addGlobalMiddleware: (middleware) =>
        Effect.suspend(() => router.addGlobalMiddleware(withList(middleware as never, part, state) as never)) as never,
    }
  }
  const router = view(state.router, (path) => path)
  states.set(router, state)
  return router
}
