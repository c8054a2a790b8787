/** The router as one part sees it: the server's own, which also learns which part each route and middleware is from. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import { AddedRoutes } from "./duplicates.ts"
import type { Origin } from "./origin.ts"
import { Inherited, supplyForMiddleware } from "./requests.ts"

/** What the parts on one router have in common. */
export interface Shared {
  readonly router: HttpRouter.HttpRouter
  readonly routes: AddedRoutes
  readonly inherited: Inherited
  /** The router takes each function once, but cannot recognise one that has been given its services. */
  readonly middleware: Set<unknown>
}

/** By the server's router, and by each part's view of it. */
const known = new WeakMap<HttpRouter.HttpRouter, Shared>()

export const sharedIn = (context: Context.Context<never>): Shared => {
  const router = Context.getUnsafe(context, HttpRouter.HttpRouter)
  let shared = known.get(router)
  if (shared === undefined) {
    shared = { router, routes: new AddedRoutes(), inherited: new Inherited(), middleware: new Set() }
    known.set(router, shared)
  }
  return shared
}

export const routerFor = (origin: Origin, shared: Shared): HttpRouter.HttpRouter => {
  const { inherited, middleware, routes } = shared
  const view = (router: HttpRouter.HttpRouter, prefixed: (path: string) => string): HttpRouter.HttpRouter => ({
    ...router,
    prefixed: (prefix) => view(router.prefixed(prefix), (path) => prefixed(HttpRouter.prefixPath(path, prefix))),
    add: (method, path, handler, options) =>
      routes.track({ method, path: prefixed(path), origin }, router.add(method, path, handler, options)),
    addAll: (all) =>
      Effect.forEach(
        all,
        (route) => routes.track({ method: route.method, path: prefixed(route.path), origin }, router.addAll([route])),
        { discard: true },
      ) as never,
    addGlobalMiddleware: (wrap) =>
      Effect.suspend(() => {
        if (middleware.has(wrap)) return Effect.void
        middleware.add(wrap)
        const supply = supplyForMiddleware(origin, inherited)
        return router.addGlobalMiddleware(((next) => supply.middleware(wrap(next))) as typeof wrap)
      }),
  })
  const router = view(shared.router, (path) => path)
  known.set(router, shared)
  return router
}
