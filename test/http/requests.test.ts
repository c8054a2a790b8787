/** Requests on a real port: RPC over both protocols, streams, traces, and what is in flight at shut-down. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Fiber, Latch, Layer, Option, Queue, Schema, Scope, Stream, Tracer } from "effect"
import { FetchHttpClient, HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiError, HttpApiGroup } from "effect/http-api"
import { Rpc, RpcClient, RpcGroup, RpcMiddleware, RpcSerialization } from "effect/rpc"
import { Socket } from "effect/socket"
import { bootstrap, make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { accepts } from "../app/process.ts"
import { answering, api, Db, get, request, served, text, Users } from "./support.ts"

class Identify extends RpcMiddleware.Service<Identify, { provides: Users }>()("Identify") {}

const rpcs = RpcGroup.make(
  Rpc.make("Ask", { success: Schema.String }),
  Rpc.make("Who", { success: Schema.String }).middleware(Identify),
  Rpc.make("Rows", { success: Schema.String, stream: true }),
)

type Protocol = "http" | "websocket"

const endpoint = <R>(protocol: Protocol, answer: Effect.Effect<string, never, R>) => {
  const handlers = rpcs.toLayer({
    Ask: () => answer as Effect.Effect<string, never, Db>,
    Who: () => Users,
    Rows: () => Stream.mapEffect(Stream.make(1, 2), (row) => Db.useSync((db) => `${db} ${row}`)),
  })
  return Module.make(
    make(RpcSerialization.RpcSerialization).fromLayer(RpcSerialization.layerNdjson),
    make(Identify).from([Db], (db) => (next) => Effect.provideService(next, Users, `a user of ${db}`)),
    Http.rpc({ group: rpcs, path: "/rpc", protocol }, [Db, Identify], handlers),
  )
}

const calling = <A, E>(
  protocol: Protocol,
  use: (client: RpcClient.FromGroup<typeof rpcs, any>) => Effect.Effect<A, E>,
) =>
  HttpServer.addressFormattedWith((address) => {
    const transport =
      protocol === "http"
        ? Layer.provide(RpcClient.layerProtocolHttp({ url: `${address}/rpc` }), FetchHttpClient.layer)
        : RpcClient.layerProtocolSocket().pipe(
            Layer.provide(Socket.layerWebSocket(`${address.replace("http", "ws")}/rpc`)),
            Layer.provide(Socket.layerWebSocketConstructorGlobal),
          )
    return Effect.flatMap(RpcClient.make(rpcs), use).pipe(
      Effect.scoped,
      Effect.provide(Layer.provide(transport, RpcSerialization.layerNdjson)),
      Effect.provideService(FetchHttpClient.RequestInit, { headers: { connection: "close" } }),
      Effect.withTracerEnabled(false),
    )
  })

describe.each(["http", "websocket"] as const)("RPC over %s", (protocol) => {
  it.live("has its services and its middleware, also in a stream", () =>
    calling(protocol, (client) => Effect.all([client.Ask(), client.Who(), Stream.runCollect(client.Rows())])).pipe(
      Effect.map((found) => expect(found).toEqual(["memory", "a user of memory", ["memory 1", "memory 2"]])),
      Effect.provide(served(Module.make(endpoint(protocol, Db), make(Db).fromValue("memory")))),
    ),
  )
})

it.live("a subcontext that a handler calls closes after the response, with the server still up", () =>
  Effect.gen(function* () {
    class Visit extends Context.Service<Visit, (db: string) => Effect.Effect<string, never, Scope.Scope>>()("Visit") {}
    const [answered, closed] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
    const visitor = make(Users).fromResource([Db], (db) => ({
      acquire: Effect.succeed(`a user of ${db}`),
      release: () => Effect.andThen(answered.await, closed.open),
    }))
    const module = Module.make(
      make(Visit).fromSubcontext({ module: Module.make(visitor), locals: [Db], root: Users }),
      Http.route([Visit], (visit) => text("/", visit("a tenant"))),
    )
    const found = get("/").pipe(Effect.tap(answered.open), Effect.tap(closed.await))
    expect(yield* Effect.provide(found, served(module))).toBe("a user of a tenant")
  }),
)

it.live("a handler's subcontext sees a declared error of its API only under Effect.scoped", () =>
  Effect.gen(function* () {
    class Visit extends Context.Service<Visit, () => Effect.Effect<string, never, Scope.Scope>>()("Visit") {}
    const exits = yield* Queue.unbounded<string>()
    const visitor = make(Users).fromResource(
      Effect.as(
        Effect.addFinalizer((exit) => Queue.offer(exits, exit._tag)),
        "ann",
      ),
    )
    const endpoint = <const Name extends string>(name: Name) =>
      HttpApiEndpoint.get(name, `/${name}`, { error: HttpApiError.NotFound })
    const small = HttpApi.make("small").add(HttpApiGroup.make("all").add(endpoint("plain"), endpoint("scoped")))
    const refuse = Visit.use((visit) => Effect.andThen(visit(), Effect.fail(new HttpApiError.NotFound())))
    const handlers = HttpApiBuilder.group(small, "all", (group) =>
      group.handle("plain", () => refuse).handle("scoped", () => Effect.scoped(refuse)),
    )
    const module = Module.make(
      make(Visit).fromSubcontext({ module: Module.make(visitor), locals: [], root: Users }),
      Http.group(small, "all", [Visit], handlers),
      Http.api(small),
    )
    const found = Effect.forEach(["/plain", "/scoped"], (path) => Effect.andThen(get(path), Queue.take(exits)))
    expect(yield* Effect.provide(found, served(module))).toEqual(["Success", "Failure"])
  }),
)

it.live("each request has a trace of its own, also when the start-up was traced", () =>
  Effect.gen(function* () {
    const spans: Array<Tracer.Span> = []
    const tracer = Tracer.make({
      span: (options) => {
        const span = new Tracer.NativeSpan(options)
        spans.push(span)
        return span
      },
    })
    const work = Effect.withSpan(Db, "work")
    const module = Module.make(
      bootstrap(Layer.succeed(Tracer.Tracer, tracer)),
      make(Db).fromEffect(Effect.succeed("postgres")),
      Http.route([Db], text("/page", work)),
      Http.group(api, "users", [Db], answering("users", work)),
      Http.group(api, "orders", [Db], answering("orders", work)),
      Http.api(api),
      endpoint("http", work),
    )
    const twice = calling("http", (client) => Effect.andThen(client.Ask(), client.Ask()))
    const visit = Effect.andThen(Effect.forEach(["/page", "/page", "/users", "/users"], get), twice)
    yield* Effect.provide(visit, Layer.withSpan(served(module), "start-up"))

    const rootOf = (span: Tracer.AnySpan): Tracer.AnySpan =>
      span._tag === "Span" && Option.isSome(span.parent) ? rootOf(span.parent.value) : span
    const rootsOf = (name: string) => spans.filter((span) => span.name === name).map(rootOf) as Array<Tracer.Span>
    expect(rootsOf("Db").map(({ name }) => name)).toEqual(["start-up"])
    const roots = rootsOf("work")
    expect(roots.map(({ kind }) => kind)).toEqual(Array(6).fill("server"))
    expect(new Set(roots.map(({ traceId }) => traceId)).size).toBe(6)
  }),
)

describe("at shut-down, a request in flight finishes before its services are released", () => {
  type Held = Effect.Effect<string, never, Db>
  const streamed = (held: Held) =>
    Effect.map(Effect.context<Db>(), (context) =>
      Stream.concat(Stream.make(""), Stream.fromEffect(held)).pipe(
        Stream.provideContext(context),
        Stream.encodeText,
        HttpServerResponse.stream,
      ),
    )
  const grouped = (held: Held) =>
    Module.make(
      Http.api(api),
      Http.group(api, "users", [Db], answering("users", held)),
      Http.group(api, "orders", [Db], answering("orders", held)),
    )
  const body = (path: string) => Effect.flatMap(request(path), (response) => Effect.promise(() => response.text()))

  it.live.each<[string, (held: Held) => unknown, Effect.Effect<unknown, unknown, HttpServer.HttpServer>]>([
    ["a route", (held) => Http.route([Db], text("/", held)), body("/")],
    ["a streamed response", (held) => Http.route([Db], HttpRouter.add("GET", "/", streamed(held))), body("/")],
    ["a group", grouped, Effect.map(body("/users"), JSON.parse)],
    ["an RPC", (held) => endpoint("http", held), calling("http", (client) => client.Ask())],
  ])("%s", ([, part, ask]) =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const note = (line: string) => Effect.sync(() => void log.push(line))
      const [entered, finish] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
      const held = entered.open.pipe(Effect.andThen(finish.await), Effect.andThen(note("answered")), Effect.andThen(Db))
      const module = Module.make(
        make(Db).fromResource({ acquire: Effect.succeed("postgres"), release: () => note("db closed") }),
        Http.route(Layer.effectDiscard(Effect.addFinalizer(() => note("route layer closed")))),
        part(held) as any,
      )
      const scope = yield* Scope.make()
      const context = yield* Layer.buildWithScope(served(module), scope)
      const address = yield* Effect.provide(HttpServer.addressFormattedWith(Effect.succeed), context)
      const asking = yield* Effect.forkChild(Effect.provide(ask, context))
      yield* entered.await

      const closing = yield* Effect.forkChild(Scope.close(scope, Exit.void))
      while (yield* Effect.promise(() => accepts(Number(new URL(address).port)))) continue
      expect(log).toEqual([])
      yield* finish.open
      expect(yield* Fiber.join(asking)).toBe("postgres")
      yield* Fiber.join(closing)
      expect(log).toEqual(["answered", "route layer closed", "db closed"])
    }),
  )

  it.live("a WebSocket is closed, and its RPC is interrupted first", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const entered = Latch.makeUnsafe()
      const note = (line: string) => Effect.sync(() => void log.push(line))
      const endless = Effect.onInterrupt(Effect.andThen(entered.open, Effect.never), () => note("interrupted"))
      const db = make(Db).fromResource({ acquire: Effect.succeed("postgres"), release: () => note("db closed") })
      const asking = yield* Effect.forkDetach(calling("websocket", (client) => client.Ask())).pipe(
        Effect.tap(entered.await),
        Effect.provide(served(Module.make(db, endpoint("websocket", endless)))),
      )
      expect(log).toEqual(["interrupted", "db closed"])
      expect(Exit.isFailure(yield* Fiber.await(asking))).toBe(true)
    }),
  )
})
