/** A small API, and two ways to ask a module's routes: on a real port, and through a web handler. */
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { NodeHttpServer } from "@effect/platform-node"
import { Cause, Context, Effect, Exit, Layer, Logger, Schema } from "effect"
import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { make, Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { Http } from "effect-stage/http"
import { marked } from "../support/marks.ts"

export class Db extends Context.Service<Db, string>()("Db") {}
export class Users extends Context.Service<Users, string>()("Users") {}

export const quiet = { disableLogger: true, disableListenLog: true }

export const listing = <const Name extends string>(name: Name, path: `/${string}` = `/${name}`) =>
  HttpApiGroup.make(name).add(HttpApiEndpoint.get("list", path, { success: Schema.String }))

export const api = HttpApi.make("shop").add(listing("users"), listing("orders"))

export const answering = <R>(name: "users" | "orders", answer: Effect.Effect<string, never, R>) =>
  HttpApiBuilder.group(api, name as "users", (handlers) => handlers.handle("list", () => answer)) as Layer.Layer<any>

export const text = <E, R>(path: `/${string}`, answer: Effect.Effect<string, E, R>) =>
  HttpRouter.add("GET", path, Effect.map(answer, HttpServerResponse.text))

const read = async (response: Response) => (response.ok ? await response.text() : response.status)

export const listener = () => NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 })

/** A listener on a free port that a test can ask from outside the app, also while the app starts or stops. */
export const port = () => {
  const server = createServer()
  const layer = NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 })
  const address = () => `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const ask = (path: string) => Effect.promise(() => fetch(address() + path, { headers: { connection: "close" } }))
  const get = (path: string) => Effect.flatMap(ask(path), (response) => Effect.promise(() => read(response)))
  return { address, ask, binding: make(HttpServer.HttpServer).fromLayer(layer), get, layer, server }
}

/** The module with a server on a free port. */
export const served = (module: any, options = {}): Layer.Layer<HttpServer.HttpServer, unknown> =>
  Layer.provideMerge(
    Module.make(module, Http.serve(quiet)).toLayer({ roots: [Http.Server], onWarning: "fail", ...options }) as any,
    listener(),
  )

export const request = (path: string, init: RequestInit = {}) =>
  HttpServer.addressFormattedWith((address) =>
    Effect.promise(() => fetch(address + path, { headers: { connection: "close" }, ...init })),
  )

export const get = (path: string) => Effect.flatMap(request(path), (response) => Effect.promise(() => read(response)))

/** The body of each answer, or its status if that is no success. */
export const answers = (server: Layer.Layer<HttpServer.HttpServer, unknown>, ...paths: Array<string>) =>
  Effect.runPromise(Effect.provide(Effect.forEach(paths, get), server))

/** The same from a route layer under `toWebHandler`. */
export const webAnswers = async (routes: any, ...paths: Array<string>) => {
  const web = HttpRouter.toWebHandler(Layer.provide(routes as Layer.Layer<never>, HttpServer.layerServices), quiet)
  try {
    const found = []
    for (const path of paths) found.push(await read(await web.handler(new Request(`http://127.0.0.1${path}`))))
    return found
  } finally {
    await web.dispose()
  }
}

export const routesOf = (module: any, options = {}) =>
  Layer.provideMerge(Http.layer, module.toLayer({ roots: [Http.Routes], ...options }) as Layer.Layer<Http.Routes>)

/** Why the layer does not start, as it is printed, with the marks of the lines in place of positions. */
export const failureOf = async (layer: Layer.Layer<never, unknown>) => {
  const exit = await Effect.runPromiseExit(Effect.provide(Effect.void, layer))
  if (Exit.isSuccess(exit)) throw new Error("It started.")
  return { error: Cause.squash(exit.cause), printed: marked(Cause.pretty(exit.cause)) }
}

/** Starts an app with `Host` in the test's scope, with no log. */
export const hostOf = (module: any, forced: Array<any>, outside: Layer.Layer<any, any> = Layer.empty as any) =>
  Layer.build(
    Layer.provide(module.toLayer({ roots: [Host], forced, onWarning: "fail" }) as Layer.Layer<Host>, [
      Logger.layer([]),
      outside,
    ]),
  ).pipe(Effect.map(Context.get(Host)))
