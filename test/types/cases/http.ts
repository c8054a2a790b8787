/** The parts of `effect-stage/http`: the layer that they give, and what a mistake in each one says. */
import { Context, Effect, type FileSystem, Layer, type Path, Schema } from "effect"
import { type Etag, HttpMiddleware, type HttpPlatform, HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpApiMiddleware } from "effect/http-api"
import { Rpc, RpcGroup, RpcMiddleware, type RpcSerialization } from "effect/rpc"
import { make, Mode, Module, optional } from "effect-stage"
import type { Host } from "effect-stage/host"
import { Http } from "effect-stage/http"
import { a, db, Db, is, Mail, type MailError, type OtherError, Token, Url, Users, usersLayer } from "./support.ts"

type Server = HttpServer.HttpServer
type Platform = Server | Etag.Generator | FileSystem.FileSystem | HttpPlatform.HttpPlatform | Path.Path
type Serialization = RpcSerialization.RpcSerialization

const roots = [Http.Server] as const
const empty = HttpServerResponse.empty()
export const server = Module.make(Http.serve())

// Routes

const page = HttpRouter.add("GET", "/", Effect.as(Db, empty))
const built = HttpRouter.use((router) => Mail.use(() => router.add("GET", "/", Effect.as(Db, empty))))
const failing = a<Layer.Layer<never, MailError, HttpRouter.HttpRouter>>()

is<Http.Server, never, Server>()(server.toLayer())
is<Http.Server, never, Server | Db | Mail>()(Module.make(server, Http.route([Db, Mail], built)).toLayer({ roots }))
is<Http.Server | Http.Routes, MailError, Server>()(Module.make(server, Http.route(failing)).toLayer())
is<Http.Routes, never, Db>()(Module.make(Http.route([Db, optional(Mail)], page)).toLayer({ roots: [Http.Routes] }))
is<never, never, Http.Routes | HttpRouter.HttpRouter>()(Http.layer)

const inline = Http.route([Db], HttpRouter.add("GET", "/", Effect.as(Db, empty)))
const fromArguments = Http.route([Url], (url) => HttpRouter.add("GET", "/", HttpServerResponse.redirect(url)))
const handlerFails = Http.route(HttpRouter.add("GET", "/", a<Effect.Effect<never, OtherError>>()))
export const tower = Http.route(Layer.provideMerge(page, Layer.succeed(Db, db)))
is<Http.Routes, never, Db | Url>()(Module.make(inline, fromArguments, handlerFails, tower).toLayer())

const onlyInTests = Module.make(server, Http.route([Db], Layer.merge(page, failing)).tagged(Mode.Test))
is<Http.Server, never, Server>()(onlyInTests.toLayer({ roots, activation: [Mode.Prod] }))
is<Http.Server, MailError, Server | Db>()(onlyInTests.toLayer({ roots, activation: [Mode.Test] }))

const hidden = Module.make(make(Db).fromValue(db), Http.route([Db], page)).expose()
is<Http.Server | Http.Routes, never, Server>()(Module.make(server, hidden).toLayer())

// @ts-expect-error "missing from the dependency list": Db;
Http.route(page)
// @ts-expect-error "missing from the dependency list": Mail;
Http.route([Db], built)
// @ts-expect-error "missing from the dependency list": Db;
Http.route([Mail], () => built)
// @ts-expect-error "missing from the dependency list": Db;
Http.route([optional(Db)], page)
// @ts-expect-error Type 'MailError' is not assignable to type 'never'
export const unhandled: Layer.Layer<never, never, Server> = Module.make(server, Http.route(failing)).toLayer({ roots })

// Middleware

const auditing = HttpRouter.middleware((next) => Effect.andThen(Mail, next), { global: true })
const providing = HttpRouter.middleware<{ provides: Db }>()(Url.useSync(() => Effect.provideService(Db, db)))
Http.route([Mail], auditing)
Http.route([Url], Layer.provide(page, providing.layer))
Http.serve({ middleware: HttpMiddleware.logger, disableLogger: true })
Http.serve({ middleware: HttpMiddleware.cors() })

const wrapped = Http.serve([Mail], { middleware: (next) => Effect.andThen(Mail, next) })
is<Http.Server, never, Server | Mail>()(Module.make(wrapped).toLayer())

// @ts-expect-error "missing from the dependency list": Mail;
Http.route(auditing)
// @ts-expect-error "missing from the dependency list": Mail;
Http.serve({ middleware: (next) => Effect.andThen(Mail, next) })
// @ts-expect-error 'port' does not exist in type
Http.serve({ port: 80 })

// Groups

class Auth extends HttpApiMiddleware.Service<Auth, { provides: Token }>()("Auth") {}
const api = HttpApi.make("shop").add(
  HttpApiGroup.make("users")
    .add(HttpApiEndpoint.get("me", "/me", { success: Schema.String }))
    .middleware(Auth),
  HttpApiGroup.make("orders").add(HttpApiEndpoint.get("list", "/orders", { success: Schema.String })),
)
const userHandlers = HttpApiBuilder.group(api, "users", (handlers) =>
  handlers.handle("me", () => Effect.andThen(Users, Token)),
)
const orderHandlers = HttpApiBuilder.group(api, "orders", (handlers) =>
  Effect.as(
    a<Effect.Effect<void, OtherError>>(),
    handlers.handle("list", () => Effect.succeed("")),
  ),
)

export const feature = Module.make(
  make(Users).fromLayer([Db], usersLayer),
  Http.group(api, "users", [Users, Auth], userHandlers),
)
const orders = Http.group(api, "orders", orderHandlers)
const base = Module.make(server, Http.api(api))
const whole = Module.make(base, feature, orders)

is<Http.Server, OtherError, Platform | Db | Auth>()(whole.toLayer({ roots }))
is<Http.Server, OtherError, Platform | Db | Auth>()(
  Module.make(base, feature.expose(Http.groupKey(api, "users")), orders).toLayer({ roots }),
)
const fake = HttpApiBuilder.group(api, "orders", (handlers) => handlers.handle("list", () => Url))
is<Http.Server, never, Platform | Db | Auth | Url>()(
  whole.overriddenBy(Http.group(api, "orders", [Url], fake)).toLayer({ roots }),
)
is<HttpApiGroup.Service<"shop", "orders">, OtherError, never>()(
  Layer.provide(Http.groupLayer(api, "orders"), Module.make(orders).toLayer()),
)
// @ts-expect-error Type 'GroupHandlers<"shop", "users">' is not assignable
export const unbound: Layer.Layer<never> = Http.groupLayer(api, "users")

type Runnable = Layer.Layer<never, OtherError, Platform | Db | Auth>
// @ts-expect-error Type 'GroupHandlers<"shop", "orders">' is not assignable
export const forgotten: Runnable = Module.make(base, feature).toLayer({ roots })
// @ts-expect-error Type 'GroupHandlers<"shop", "users">' is not assignable
export const unexposed: Runnable = Module.make(base, feature.expose(Users), orders).toLayer({ roots })
// @ts-expect-error "missing from the dependency list": Users;
Http.group(api, "users", [Auth], userHandlers)
// @ts-expect-error "missing from the dependency list": Auth;
Http.group(api, "users", [Users], userHandlers)
// @ts-expect-error Argument of type '"user"' is not assignable to parameter of type
Http.group(api, "user", [Users, Auth], userHandlers)
// @ts-expect-error Type '"users"' is not assignable to type '"orders"'
Http.group(api, "users", orderHandlers)

// RPC

class Guard extends RpcMiddleware.Service<Guard>()("Guard") {}
const rpcs = RpcGroup.make(Rpc.make("Count", { success: Schema.Number }), Rpc.make("Ping").middleware(Guard))
const endpoint = { group: rpcs, path: "/rpc" } as const
const rpcHandlers = rpcs.toLayer({ Count: () => Db.useSync((db) => db.rows), Ping: () => Effect.void })

is<Http.Routes, never, Db | Guard | Serialization>()(
  Module.make(Http.rpc(endpoint, [Db, Guard], rpcHandlers)).toLayer(),
)
is<Http.Routes, MailError, Db | Serialization>()(
  Module.make(Http.rpc(endpoint, [Db], Layer.merge(rpcHandlers, a<Layer.Layer<Guard, MailError>>()))).toLayer(),
)

// @ts-expect-error "missing from the dependency list": Guard;
Http.rpc(endpoint, [Db], rpcHandlers)
// @ts-expect-error "missing from the dependency list": Db;
Http.rpc(endpoint, [Guard], rpcHandlers)
const onlyPing = rpcs.toLayerHandler("Ping", () => Effect.void)
// @ts-expect-error "the layer has no handler for": Handler<"Count">;
Http.rpc(endpoint, [Guard], onlyPing)

// A separate server

export class Admin extends Context.Service<Admin, void>()("Admin") {}
const adminPort = Module.make(make(HttpServer.HttpServer).fromLayer(a<Layer.Layer<Server, OtherError>>()))

export const admin = Http.separate(Admin, adminPort, Http.route([Db], page), Http.route(failing))
const both = Module.make(server, admin, Http.route([Url], Layer.empty))
is<Admin, MailError | OtherError, Db>()(both.toLayer({ roots: [Admin] }))
is<Http.Server, never, Server | Url>()(both.toLayer({ roots }))
is<Admin, OtherError, Token>()(Http.separate(Admin, adminPort, Http.serve([Token], {})).toLayer())

// @ts-expect-error is not assignable to
Http.separate(Db, adminPort)

// Probes

const probePort = a<Layer.Layer<Server, OtherError, Url>>()
is<Http.Probes, OtherError, Host | Url>()(Module.make(Http.probes([Url], probePort, { drain: "1 second" })).toLayer())
is<Http.Probes, never, Host>()(Module.make(Http.probes(a<Layer.Layer<Platform>>())).toLayer())

// @ts-expect-error "missing from the dependency list": Url;
Http.probes([Db], probePort)
// @ts-expect-error "missing from the dependency list": Url;
Http.probes(probePort, { drain: 0 })
