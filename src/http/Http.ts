/**
 * Routes, `HttpApi` groups and RPC handlers as parts of a module, so that a feature's module holds its services and its
 * endpoints. A listed service serves both the layer's construction and each request.
 *
 * @stability unstable
 */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import * as Etag from "effect/http/Etag"
import * as HttpPlatform from "effect/http/HttpPlatform"
import type * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import * as Path from "effect/Path"
import * as RpcSerialization from "effect/rpc/RpcSerialization"
import * as RpcServer from "effect/rpc/RpcServer"
import type { Arguments } from "../declare/arguments.ts"
import { ErasedBinding } from "../declare/binding.ts"
import { asTree, declare, dependency, type Recipe, TreeId } from "../model/declaration.ts"
import { toKey } from "../model/keys.ts"
import { toDuration, toList, toOptions } from "../model/mistake.ts"
import { oneLine } from "../model/oneLine.ts"
import { capture, type Position } from "../model/position.ts"
import { Module } from "../Module.ts"
import { apiLayer, handlersLayer } from "./api.ts"
import { madeOf, parseLayer, parseServeOptions, toApi, toGroupName, toRpcOptions } from "./arguments.ts"
import { keepWrappers } from "./calls.ts"
import { type GroupHandlers, keyOfGroup, Probes, type Route, Routes, Server } from "./keys.ts"
import { probesSource } from "./probes.ts"
import { routesLayer } from "./routes.ts"
import { separateTree } from "./separate.ts"
import { serveSource } from "./serve.ts"
import type { AddApi, AddRoute, AddRpc, BindGroup, BindProbes, BindSeparate, BindServer } from "./types.ts"
import { type Unbuilt, unbuiltSource } from "./unbuilt.ts"

export { Probes, Routes, Server } from "./keys.ts"

const element = (owner: string, source: Recipe, position: Position | undefined): never =>
  new ErasedBinding(owner, declare("member", [Routes], source, position)) as never

/**
 * Adds a route layer: routes, middleware, or a whole tower of them. The server builds these layers in the order of
 * their declaration, and they share the layers inside them.
 *
 * @example
 * Http.route([Users], HttpRouter.add("GET", "/users.csv", exportUsers))
 *
 * @stability unstable
 */
export const route: AddRoute = (...args: Arguments) => {
  const owner = "Http.route"
  const position = capture(route)
  return element(owner, unbuiltSource(owner, position, parseLayer(owner, args)), position)
}

/**
 * Binds the handlers of one group of an API, from `HttpApiBuilder.group`. Another one in `overriddenBy` replaces it.
 *
 * @example
 * Http.group(api, "users", [Users, Auth], usersGroup)
 *
 * @stability unstable
 */
export const group: BindGroup = (httpApi: unknown, groupName: unknown, ...args: Arguments) => {
  const position = capture(group)
  const checked = toApi("Http.group", httpApi)
  const name = toGroupName("Http.group", checked, groupName)
  const owner = oneLine(`Http.group(${checked.identifier}, ${name})`)
  const source = unbuiltSource(owner, position, parseLayer(owner, args), { requests: "routes" })
  const key = keyOfGroup(checked.identifier, name)
  return new ErasedBinding(owner, declare("binding", [key], source, position)) as never
}

/**
 * The key that `Http.group` binds, for `expose`, `without`, a test's list and the queries of a plan.
 *
 * @example
 * users.expose(Users, Http.groupKey(api, "users"))
 *
 * @stability unstable
 */
export const groupKey = <
  Id extends string,
  Groups extends HttpApiGroup.Constraint,
  const Name extends Groups["identifier"],
>(
  api: HttpApi.HttpApi<Id, Groups>,
  name: Name,
): Context.Key<GroupHandlers<Id, Name>, Route> => {
  const checked = toApi("Http.groupKey", api)
  return keyOfGroup(checked.identifier, toGroupName("Http.groupKey", checked, name)) as never
}

/**
 * Builds the handlers that `Http.group` has bound, and gives them as `HttpApiBuilder.group` does: for
 * `HttpApiTest.groups`, or a hand-wired `HttpApiBuilder.layer`. It needs the group's `Http.groupKey`. The errors of the
 * group's layer arise here, and are typed in the layer that provides that key.
 *
 * @example
 * Effect.provide(test, [Http.groupLayer(api, "users"), HttpServer.layerServices])
 *
 * @stability unstable
 */
export const groupLayer = <
  Id extends string,
  Groups extends HttpApiGroup.Constraint,
  const Name extends Groups["identifier"],
>(
  api: HttpApi.HttpApi<Id, Groups>,
  name: Name,
): Layer.Layer<HttpApiGroup.Service<Id, Name>, never, GroupHandlers<Id, Name>> => {
  const checked = toApi("Http.groupLayer", api)
  return handlersLayer(keyOfGroup(checked.identifier, toGroupName("Http.groupLayer", checked, name))) as never
}

/**
 * Adds the routes of an API. It needs an `Http.group` for each group, and the platform's services for HTTP.
 *
 * @example
 * Http.api(api, { openapiPath: "/openapi.json" })
 *
 * @stability unstable
 */
export const api: AddApi = (httpApi: unknown, options?: unknown) => {
  const position = capture(api)
  const checked = toApi("Http.api", httpApi)
  const owner = oneLine(`Http.api(${checked.identifier})`)
  const openapiPath = toOptions(owner, options, ["openapiPath"]).openapiPath as `/${string}` | undefined
  const groups = Object.keys(checked.groups).map((name) => keyOfGroup(checked.identifier, name))
  const platform = [Etag.Generator, FileSystem.FileSystem, HttpPlatform.HttpPlatform, Path.Path]
  const source = unbuiltSource(
    owner,
    position,
    {
      dependencies: [...groups, ...platform].map((key) => dependency(key)),
      made: [checked, openapiPath],
      run: (services) => apiLayer(checked, services.slice(0, groups.length) as Array<Unbuilt>, openapiPath),
    },
    { argumentsOnly: groups, requests: "none" },
  )
  return element(owner, source, position)
}

/**
 * Adds an RPC endpoint, with the options of `RpcServer.layerHttp` and the handlers of `group.toLayer`. It needs
 * `RpcSerialization` without listing it.
 *
 * @example
 * Http.rpc({ group: UserRpcs, path: "/rpc", protocol: "http" }, [Users], userHandlers)
 *
 * @stability unstable
 */
export const rpc: AddRpc = (options: unknown, ...args: Arguments) => {
  const owner = "Http.rpc"
  const position = capture(rpc)
  const checked = toRpcOptions(owner, options)
  const { dependencies, made, run } = parseLayer(owner, args)
  const source = unbuiltSource(owner, position, {
    dependencies: [...dependencies, dependency(RpcSerialization.RpcSerialization)],
    made: [...made, ...madeOf(checked)],
    run: (services) =>
      RpcServer.layerHttp(checked).pipe(
        Layer.provide(keepWrappers(checked.group)),
        Layer.provide(run(services.slice(0, -1))),
      ),
  })
  return element(owner, source, position)
}

/**
 * Binds `Http.Server`, which serves every route on `HttpServer`. The options are those of `HttpRouter.serve`. A list
 * before them is for the services of `middleware`, or of a function that gives the options.
 *
 * @example
 * Layer.launch(Module.make(users, Http.serve(), platform).toLayer({ roots: [Http.Server] }))
 *
 * @stability unstable
 */
export const serve: BindServer = (...args: Arguments) => {
  const owner = "Http.serve"
  const position = capture(serve)
  const source = serveSource(parseServeOptions(owner, args))
  return new ErasedBinding(owner, declare("binding", [Server], source, position)) as never
}

/**
 * A private module that binds `key`: a server of its own, for just the routes among its parts. No other server gets those
 * routes. The parts must bind an `HttpServer`, and may have an `Http.serve` for its options.
 *
 * @example
 * Http.separate(Admin, make(HttpServer.HttpServer).fromLayer(adminPort), Http.route([Db], metrics))
 *
 * @stability unstable
 */
export const separate: BindSeparate = (key: unknown, ...parts: Arguments) => {
  const position = capture(separate)
  const checked = toKey("Http.separate", key)
  const owner = oneLine(`Http.separate(${checked.key})`)
  const trees = toList(owner, "part", "a module, or a binding with its source", parts, asTree)
  const tree = separateTree(owner, checked, trees, serveSource(parseServeOptions(owner, [])), position)
  return Module.fromIterable([{ [TreeId]: tree } as never]) as never
}

/**
 * Binds `Http.Probes`, which needs `Host` and serves two paths on the server that the layer gives. `/livez` is 200 while
 * the process runs, and `/readyz` is 200 or 503 by `host.health`. It starts ahead of the app, and is released after it.
 *
 * @example
 * Http.probes(NodeHttpServer.layerServer(createServer, { port: 9000 }), { drain: "5 seconds" })
 *
 * @stability unstable
 */
export const probes: BindProbes = (...args: Arguments) => {
  const owner = "Http.probes"
  const position = capture(probes)
  const count = Array.isArray(args[0]) ? 2 : 1
  const { drain = "5 seconds" } = toOptions(owner, args[count], ["drain"])
  const source = probesSource(parseLayer(owner, args.slice(0, count)), toDuration(owner, "drain", drain))
  return new ErasedBinding(owner, declare("binding", [Probes], source, position)) as never
}

/**
 * Adds all the routes to the router that builds it: for `HttpRouter.toWebHandler`, or beside hand-wired routes. The
 * errors of the route layers arise here, and are typed in the layer that provides `Http.Routes`.
 *
 * @example
 * HttpRouter.toWebHandler(Layer.provideMerge(Http.layer, app.toLayer({ roots: [Http.Routes] })))
 *
 * @stability unstable
 */
export const layer: Layer.Layer<never, never, Routes | HttpRouter.HttpRouter> = Layer.fromBuild((memoMap, scope) =>
  // Not memoized, since one router may take the routes of several modules.
  Effect.flatMap(Routes, (routes) => Layer.buildWithMemoMap(routesLayer(routes), memoMap, scope)),
) as never
