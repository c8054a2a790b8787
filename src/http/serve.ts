/** The recipe of `Http.serve`, which builds the routes and serves them until its scope closes. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServer from "effect/http/HttpServer"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { dependency, effect, type Recipe } from "../model/declaration.ts"
import type { Warn } from "../plan/explain/index.ts"
import type { Table } from "../plan/flatten/index.ts"
import { CurrentTask } from "../runtime/index.ts"
import type { Parsed, ServeOptions } from "./arguments.ts"
import { controlOf } from "./host.ts"
import { Routes } from "./keys.ts"
import { isKeptOpen, type Listener, standIn } from "./port.ts"
import { routesLayer } from "./routes.ts"
import { claimListener, SeparateMark } from "./separate.ts"
import { findSharedRoutes } from "./sharedRoutes.ts"
import { outsideStartUp } from "./unbuilt.ts"
import { findUnservedRoutes } from "./unservedRoutes.ts"

/** In Effect 4.1.0 a server takes over any router in the memo map, with the routes that have reached that router. */
const withoutRouter = (memoMap: Layer.MemoMap): Layer.MemoMap => {
  const get: Layer.MemoMap["get"] = (layer, scope) =>
    Object.is(layer, HttpRouter.layer) ? undefined : memoMap.get(layer, scope)
  return Object.assign(Object.create(memoMap) as Layer.MemoMap, { get })
}

const serveRoutes = Effect.fnUntraced(
  function* (routes: Array<unknown>, listener: Listener, options: ServeOptions) {
    yield* claimListener(listener, routes.find((it) => it instanceof SeparateMark) ?? routes)
    const server = Context.getUnsafe(yield* Effect.context(), CurrentTask)
    const control = controlOf(server)
    const disableListenLog =
      options?.disableListenLog === true || (control !== undefined && isKeptOpen(control, listener))
    yield* Layer.build(HttpRouter.serve(routesLayer(routes), { ...options, disableListenLog })).pipe(
      Effect.provideService(
        HttpServer.HttpServer,
        control === undefined ? listener : standIn(control, listener, server),
      ),
    )
  },
  Effect.updateService(Layer.CurrentMemoMap, withoutRouter),
  // Each request of an API group copies the server's context, so a key that no request needs is left out.
  Effect.updateContext(Context.omit(Routes) as (context: Context.Context<unknown>) => Context.Context<unknown>),
  outsideStartUp,
)

const findWarnings = (table: Table, warn: Warn): void => {
  const servers = table.slots.flatMap(({ bindings }) =>
    bindings.filter(({ declaration }) => declaration.source.findWarnings === findWarnings),
  )
  findUnservedRoutes(table, servers, warn)
  findSharedRoutes(table, servers, warn)
}

export const serveSource = ({ dependencies, made, run }: Parsed<ServeOptions>): Recipe => {
  const all = [dependency(Routes, "optional"), dependency(HttpServer.HttpServer), ...dependencies]
  const serve = ([routes, listener, ...services]: ReadonlyArray<unknown>) =>
    serveRoutes(
      [...Option.getOrElse(routes as Option.Option<Iterable<unknown>>, () => [])],
      listener as Listener,
      run(services),
    )
  return { ...effect("layer", all, serve, [serveSource, ...made]), findWarnings }
}
