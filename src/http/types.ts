/** What the parts of `Http` accept, with their lists checked, and what the compiler then knows of them. */
import type * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as FileSystem from "effect/FileSystem"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import type * as Etag from "effect/http/Etag"
import type * as HttpPlatform from "effect/http/HttpPlatform"
import type * as HttpRouter from "effect/http/HttpRouter"
import type * as HttpServer from "effect/http/HttpServer"
import type * as HttpServerResponse from "effect/http/HttpServerResponse"
import type * as Layer from "effect/Layer"
import type * as Path from "effect/Path"
import type * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import type * as RpcSerialization from "effect/rpc/RpcSerialization"
import type * as RpcServer from "effect/rpc/RpcServer"
import type { Binding, Modifier } from "../declare/binding.ts"
import type { List, OptionsUnlessList } from "../declare/effectSources.ts"
import type { Given } from "../declare/sources.ts"
import type { Host } from "../host/Host.ts"
import type { Module } from "../Module.ts"
import type { After } from "../types/after.ts"
import type { Tracked } from "../types/keys.ts"
import type { Check, Deps, Listed, NeedsOf, SeenIn, WantsOf } from "../types/lists.ts"
import type { Parts, SpecsIn, Unconditional } from "../types/parts.ts"
import type { Field, Listing, Sourced, Spec } from "../types/spec.ts"
import type { GroupHandlers, Probes, Route, Routes, Server } from "./keys.ts"

/**
 * The services behind the requirements `R` of a route layer. The server gives the router and answers a handler's
 * errors. A request also sees the layer's own output, `Out`. The pattern fits `HttpRouter.Request` and `McpRequest`.
 */
type ServicesOf<R, Out> = 0 extends 1 & R
  ? never
  : R extends { readonly _: symbol; readonly kind: infer Kind; readonly type: infer Service }
    ? Kind extends "Requires" | "GlobalRequires"
      ? Exclude<Service, Out>
      : never
    : Exclude<R, HttpRouter.HttpRouter>

type RouteLayer<A, E, R, Seen> = Layer.Layer<A, E, R> & Listed<ServicesOf<R, A>, Seen>

/** Not exported, so that the compiler writes it out in a user's declarations. */
type NoRetry = { readonly "a part of Http cannot retry: bind what may fail with make, and retry that": never }

type RouteElement<E, Needs, Wants = never> = Modifier<Sourced<Routes, E, Needs, Wants, "member">>

export interface AddRoute {
  <const D extends Deps, A = never, E = never, R = never>(
    deps: D,
    layer: Given<RouteLayer<A, E, R, SeenIn<D>>, D>,
  ): RouteElement<E, NeedsOf<D>, WantsOf<D>>
  <A = never, E = never, R = never>(layer: RouteLayer<A, E, R, never>): RouteElement<E, never>
}

type GroupLayer<Id extends string, Name extends string, E, R, Seen> = Layer.Layer<
  HttpApiGroup.Service<NoInfer<Id>, NoInfer<Name>>,
  E,
  R
> &
  Listed<ServicesOf<R, never>, Seen>

export interface BindGroup {
  <
    Id extends string,
    Groups extends HttpApiGroup.Constraint,
    const Name extends Groups["identifier"],
    const D extends Deps,
    E = never,
    R = never,
  >(
    api: HttpApi.HttpApi<Id, Groups>,
    name: Name,
    deps: D,
    layer: Given<GroupLayer<Id, Name, E, R, SeenIn<D>>, D>,
  ): Binding<Route, Listing<GroupHandlers<Id, Name>, E, D>, NoRetry>
  <
    Id extends string,
    Groups extends HttpApiGroup.Constraint,
    const Name extends Groups["identifier"],
    E = never,
    R = never,
  >(
    api: HttpApi.HttpApi<Id, Groups>,
    name: Name,
    layer: GroupLayer<Id, Name, E, R, never>,
  ): Binding<Route, Sourced<GroupHandlers<Id, Name>, E>, NoRetry>
}

type HandlersOf<Id extends string, Name extends string> = Name extends unknown ? GroupHandlers<Id, Name> : never

export type AddApi = <Id extends string, Groups extends HttpApiGroup.Constraint>(
  api: HttpApi.HttpApi<Id, Groups>,
  options?: {
    /** Where to serve the OpenAPI document. */
    readonly openapiPath?: `/${string}` | undefined
  },
) => RouteElement<
  never,
  HandlersOf<Id, Groups["identifier"]> | Etag.Generator | FileSystem.FileSystem | HttpPlatform.HttpPlatform | Path.Path
>

export type RpcOptions<Rpcs extends Rpc.Any> = Omit<Parameters<typeof RpcServer.layerHttp>[0], "group"> & {
  readonly group: RpcGroup.RpcGroup<Rpcs>
}

type Serialization = RpcSerialization.RpcSerialization

/** The group's middleware may be listed, or be in the layer's output beside the handlers. */
type RpcLayer<Rpcs extends Rpc.Any, A, E, R, Seen> = Layer.Layer<A, E, R> &
  Check<Rpc.ToHandler<Rpcs>, A, { readonly "the layer has no handler for": Exclude<Rpc.ToHandler<Rpcs>, A> }> &
  Listed<ServicesOf<R, never> | Exclude<Rpc.Middleware<Rpcs> | Rpc.ServicesServer<Rpcs>, A>, Seen | Serialization>

export interface AddRpc {
  <Rpcs extends Rpc.Any, const D extends Deps, A = never, E = never, R = never>(
    options: RpcOptions<Rpcs>,
    deps: D,
    layer: Given<RpcLayer<Rpcs, A, E, R, SeenIn<D>>, D>,
  ): RouteElement<E, NeedsOf<D> | Serialization, WantsOf<D>>
  <Rpcs extends Rpc.Any, A = never, E = never, R = never>(
    options: RpcOptions<Rpcs>,
    layer: RpcLayer<Rpcs, A, E, R, never>,
  ): RouteElement<E, Serialization>
}

type Response = HttpServerResponse.HttpServerResponse

export type ServeOptions<R, Seen> = Omit<NonNullable<Parameters<typeof HttpRouter.serve>[1]>, "middleware"> & {
  /** Wraps the whole of each request, the sending of its response included. */
  readonly middleware?: (
    request: Effect.Effect<Response, unknown, HttpRouter.GlobalProvided>,
  ) => Effect.Effect<Response, unknown, R>
} & Listed<Exclude<R, HttpRouter.GlobalProvided>, Seen>

export interface BindServer {
  <const D extends Deps, R = never>(
    deps: D,
    options: Given<ServeOptions<R, SeenIn<D>>, D>,
  ): Binding<void, Sourced<Server, never, NeedsOf<D> | HttpServer.HttpServer, WantsOf<D> | Routes>, NoRetry>
  <R = never>(
    options?: ServeOptions<R, never>,
  ): Binding<void, Sourced<Server, never, HttpServer.HttpServer, Routes>, NoRetry>
}

interface ProbesOptions {
  /** How long `/readyz` says 503 at a shut-down before anything is released, if it has ever said 200. 5 seconds by default. */
  readonly drain?: Duration.Input | undefined
}

type ServerLayer<E, R, Seen> = Layer.Layer<HttpServer.HttpServer, E, R> & Listed<R, Seen>

export interface BindProbes {
  <const D extends Deps, E = never, R = never>(
    deps: D,
    layer: Given<ServerLayer<E, R, SeenIn<D>>, D>,
    options?: ProbesOptions,
  ): Binding<void, Sourced<Probes, E, NeedsOf<D> | Host, WantsOf<D>>, NoRetry>
  <E = never, R = never, L = never>(
    layer: ServerLayer<E, R, never> | List<L>,
    ...options: OptionsUnlessList<L, ProbesOptions>
  ): Binding<void, Sourced<Probes, E, Host>, NoRetry>
}

/** The specs `S`, in which each `Http.serve` binds the key `I`. */
type Rebound<S, I> =
  S extends Spec<Server>
    ? [S["provides"], Server] extends [Server, S["provides"]]
      ? Spec<Tracked<I>, S["error"], S["needs"], S["wants"], S["tags"], S["flags"]>
      : S
    : S

/** The specs inside a separate server that binds `I`, and whose parts have the specs `S`. */
type Inside<S, I> =
  | Rebound<S, I>
  | Sourced<Server, never, I>
  | (Server extends Field<S, "provides"> ? never : Sourced<I, never, HttpServer.HttpServer, Routes>)

export type BindSeparate = <I, const P extends Parts>(
  key: Context.Key<I, void>,
  ...parts: P & Unconditional<P>
) => Module<After<After<Sourced<Routes>, "overriddenBy", Inside<SpecsIn<P>, I>>, "expose", [Context.Key<I, void>]>>
