/** A server in a restart: the port stays open, requests in flight finish, and those that arrive wait. */
import { once } from "node:events"
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Fiber, FileSystem, Latch, Layer, Logger, Option, Schema, Scope, Stream } from "effect"
import { HttpRouter, HttpServer, HttpServerRequest, HttpServerResponse } from "effect/http"
import { Rpc, RpcGroup, RpcSerialization } from "effect/rpc"
import { TestClock } from "effect/testing"
import { bootstrap, make, makeAll, modify, Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { Http } from "effect-stage/http"
import { answering, api, Db, hostOf, listener, port, quiet, text, Users } from "./support.ts"

const latches = () => [Latch.makeUnsafe(), Latch.makeUnsafe()]

/** An app whose `Db` is "db 1", and after each restart the next. `connect` runs before each start of it. */
const setUp = (...parts: Array<any>) => {
  const log: Array<string> = []
  const it = port()
  const world = { ...it, log, listens: 0, starts: 0, connect: Effect.void as Effect.Effect<unknown, string> }
  it.server.on("listening", () => world.listens++)
  const db = make(Db).fromResource({
    acquire: Effect.suspend(() => Effect.as(world.connect, `db ${++world.starts}`)),
    release: (name) => Effect.sync(() => log.push(`${name} closed`)),
  })
  const base = Module.make(Host.bind(), db, it.binding, Http.serve(quiet), Http.route([Db], text("/", Db)))
  /** Asks, and goes on once the request has reached the port. */
  const arrive = Effect.fnUntraced(function* (path: string) {
    const arrived = once(it.server, "request")
    const asking = yield* Effect.forkChild(it.get(path))
    yield* Effect.promise(() => arrived)
    return asking
  })
  return Object.assign(world, { app: base.overriddenBy(...(parts as [])) as any, arrive })
}

const streamed = <R>(path: `/${string}`, body: Stream.Stream<string, never, R>) =>
  HttpRouter.add("GET", path, HttpServerResponse.stream(Stream.encodeText(body as Stream.Stream<string>)))

describe.each([
  ["without middleware", quiet],
  ["with the access log", { disableListenLog: true }],
])("a server %s", (_, options) => {
  it.effect.each<[string, (held: Effect.Effect<string, never, Db>) => any]>([
    ["a request", (held) => text("/slow", held)],
    ["a streamed body", (held) => streamed("/slow", Stream.fromEffect(held))],
  ])("lets %s finish on the old services, while one that arrives waits for the new", ([, route]) =>
    Effect.gen(function* () {
      const [entered, finish] = latches()
      const held = entered.open.pipe(Effect.andThen(finish.await), Effect.andThen(Db))
      const world = setUp(Http.serve(options), Http.route([Db], route(held)))
      const host = yield* hostOf(world.app, [Http.Server])
      const slow = yield* world.arrive("/slow")
      yield* entered.await
      const restart = yield* Effect.forkChild(host.restart(Db))
      yield* TestClock.adjust("9 seconds")
      const arriving = yield* world.arrive("/")
      expect(world.log).toEqual([])
      yield* finish.open
      expect(yield* Fiber.joinAll([slow, arriving])).toEqual(["db 1", "db 2"])
      yield* Fiber.join(restart)
      expect([world.log, world.listens]).toEqual([["db 1 closed"], 1])
    }),
  )

  it.effect("refuses no request in many restarts under load, and none meets a released service", () =>
    Effect.gen(function* () {
      const isOpen = Effect.andThen(
        Effect.promise(() => new Promise(setImmediate)),
        Db.useSync((db) => String(!world.log.includes(`${db} closed`))),
      )
      const world: ReturnType<typeof setUp> = setUp(Http.serve(options), Http.route([Db], text("/open", isOpen)))
      const host = yield* hostOf(world.app, [Http.Server])
      const client = Effect.replicateEffect(world.get("/open"), 20)
      const restarts = yield* Effect.forkChild(Effect.forever(Effect.andThen(host.restart(Db), world.get("/"))))
      const answers = yield* Effect.all([client, client, client], { concurrency: 3 })
      yield* Fiber.interrupt(restarts)
      expect(answers.flat()).toEqual(Array(60).fill("true"))
      expect(world.starts).toBeGreaterThan(3)
    }),
  )

  it.effect("answers 503 while the app is down, serves again after a good restart, and closes at the end", () =>
    Effect.gen(function* () {
      const world = setUp(Http.serve(options))
      const scope = yield* Scope.make()
      const host = yield* Scope.provide(hostOf(world.app, [Http.Server]), scope)
      world.connect = Effect.fail("refused")
      yield* Effect.flip(host.restart(Db))
      expect(yield* world.get("/")).toBe(503)
      world.connect = Effect.void
      yield* host.restart(Db)
      expect(yield* world.get("/")).toMatch(/^db/)
      yield* Scope.close(scope, Exit.void)
      expect([world.listens, world.server.listening]).toEqual([1, false])
    }),
  )
})

it.effect("a request that outlasts the grace is interrupted before its services are released", () =>
  Effect.gen(function* () {
    const warnings: Array<unknown> = []
    const logger = Logger.layer([Logger.make(({ logLevel, message }) => logLevel === "Warn" && warnings.push(message))])
    const stuck = Effect.onInterrupt(Effect.never, () => Effect.sync(() => world.log.push("interrupted")))
    const world: ReturnType<typeof setUp> = setUp(
      Host.bind({ grace: "3 seconds" }),
      bootstrap(logger),
      Http.route([Db], text("/stuck", stuck)),
    )
    const host = yield* hostOf(world.app, [Http.Server])
    const asking = yield* world.arrive("/stuck")
    const restart = yield* Effect.forkChild(host.restart(Db))
    yield* TestClock.adjust(2999)
    expect(world.log).toEqual([])
    yield* TestClock.adjust(1)
    yield* Fiber.join(restart)
    expect([world.log, yield* Fiber.join(asking)]).toEqual([["interrupted", "db 1 closed"], 503])
    expect(warnings).toEqual([["The restart interrupts a request that was still running after 3s"]])
  }),
)

it.effect("a request that waits through a failed update gets the old routes, and never the new", () =>
  Effect.gen(function* () {
    const [entered, fail] = latches()
    const world = setUp()
    const host = yield* hostOf(Module.make(world.app, make(Users).fromValue("ann")), [Http.Server, Users])
    const failing = make(Users).fromEffect(
      entered.open.pipe(Effect.andThen(fail.await), Effect.andThen(Effect.fail("no"))),
    )
    const update = yield* Effect.forkChild(
      Effect.flip(host.update(Module.make(world.app, failing).overriddenBy(make(Db).fromValue("new")))),
    )
    yield* entered.await
    yield* TestClock.adjust(1)
    const arriving = yield* world.arrive("/")
    yield* fail.open
    expect([(yield* Fiber.join(update)).reason, yield* Fiber.join(arriving)]).toEqual(["start", "db 2"])
  }),
)

it.effect("a service that needs the server can call it while a restart starts that service", () =>
  Effect.gen(function* () {
    const world = setUp()
    const warmUp = make(Users).fromEffect(
      [Http.Server],
      Effect.map(world.get("/"), (it) => String(world.log.push(`got ${it}`))),
    )
    const host = yield* hostOf(Module.make(world.app, warmUp), [Users])
    yield* host.restart(Db)
    expect(world.log).toEqual(["got db 1", "db 1 closed", "got db 2"])
  }),
)

it.effect("a restart that does not reach the server holds no request", () =>
  Effect.gen(function* () {
    const [entered, finish] = latches()
    const world = setUp()
    const slow = make(Users).fromResource({
      acquire: Effect.succeed("ann"),
      release: () => Effect.andThen(entered.open, finish.await),
    })
    const host = yield* hostOf(Module.make(world.app, slow), [Http.Server, Users])
    const restart = yield* Effect.forkChild(host.restart(Users))
    yield* entered.await
    expect(yield* world.get("/")).toBe("db 1")
    yield* Effect.andThen(finish.open, Fiber.join(restart))
  }),
)

it.effect("a request can ask for a restart, also after one, and an endless response ends itself", () =>
  Effect.gen(function* () {
    const restart = Host.use((host) => Effect.map(host.restart(Db), ({ stopped }) => String(stopped.at(-1))))
    const world = setUp(
      Http.route([Host], text("/restart", restart)),
      Http.route([Host], (host) =>
        streamed(
          "/endless",
          Stream.interruptWhen(Stream.concat(Stream.make("hello"), Stream.never), host.whenStopping),
        ),
      ),
    )
    yield* hostOf(world.app, [Http.Server])
    for (const next of ["db 2", "db 3"]) {
      const endless = yield* world.ask("/endless")
      expect([yield* world.get("/restart"), yield* world.get("/")]).toEqual(["Db", next])
      expect(yield* Effect.promise(() => endless.text())).toBe("hello")
    }
  }),
)

it.effect.each([
  [
    "a route",
    Http.route(
      [Db],
      HttpRouter.add(
        "GET",
        "/socket",
        Effect.gen(function* () {
          const { pull } = yield* (yield* (yield* HttpServerRequest.HttpServerRequest).upgrade).reader
          return yield* Effect.forever(pull)
        }),
      ),
    ),
  ],
  [
    "RPC",
    Module.make(
      make(RpcSerialization.RpcSerialization).fromLayer(RpcSerialization.layerJson),
      Http.rpc({ group: RpcGroup.make(), path: "/socket" }, [Db], Layer.empty),
    ),
  ],
] as const)("a WebSocket of %s is closed at once with 1001, and the next one opens", ([, part]) =>
  Effect.gen(function* () {
    const world = setUp(part)
    const host = yield* hostOf(world.app, [Http.Server])
    for (let round = 0; round < 2; round++) {
      const socket = new WebSocket(`${world.address().replace("http", "ws")}/socket`)
      const closed = once(socket, "close")
      yield* Effect.promise(() => once(socket, "open"))
      yield* host.restart(Db)
      expect((yield* Effect.promise(() => closed))[0].code).toBe(1001)
    }
  }),
)

it.effect("the port stays open when only a mutator of the listener restarts", () =>
  Effect.gen(function* () {
    const world = setUp(modify(HttpServer.HttpServer).byEffect([Db], (server) => Effect.succeed({ ...server })))
    const host = yield* hostOf(world.app, [Http.Server])
    yield* host.restart(Db)
    expect([yield* world.get("/"), world.listens]).toEqual(["db 2", 1])
  }),
)

describe("the port closes", () => {
  it.effect.each([false, true])("and opens again when the listener itself restarts (in a makeAll: %s)", (isShared) =>
    Effect.gen(function* () {
      const world = setUp()
      const all = makeAll([HttpServer.HttpServer, FileSystem.FileSystem]).fromLayer(world.layer)
      const host = yield* hostOf(isShared ? world.app.overriddenBy(all) : world.app, [Http.Server])
      yield* host.restart(HttpServer.HttpServer)
      yield* host.restart(Db)
      expect([yield* world.get("/"), world.listens, world.server.listenerCount("upgrade")]).toEqual(["db 2", 2, 1])
    }),
  )

  it.effect("at a shut-down in the middle of a restart, which answers the waiting requests", () =>
    Effect.gen(function* () {
      const [entered] = latches()
      const world = setUp()
      const scope = yield* Scope.make()
      const host = yield* Scope.provide(
        hostOf(world.app.without(HttpServer.HttpServer), [Http.Server], world.layer),
        scope,
      )
      world.connect = Effect.andThen(entered.open, Effect.interruptible(Effect.never))
      yield* Effect.forkChild(Effect.ignore(host.restart(Db)))
      yield* entered.await
      const arriving = yield* world.arrive("/")
      yield* Scope.close(scope, Exit.void)
      expect([yield* Fiber.join(arriving), world.server.listenerCount("upgrade")]).toEqual([503, 0])
    }),
  )

  it.effect("at a shut-down only after the requests in flight, as without Host", () =>
    Effect.gen(function* () {
      const [entered, finish] = latches()
      const world = setUp(
        Http.route([Db], text("/slow", entered.open.pipe(Effect.andThen(finish.await), Effect.andThen(Db)))),
      )
      const scope = yield* Scope.make()
      const host = yield* Scope.provide(hostOf(world.app, [Http.Server]), scope)
      yield* host.restart(Db)
      const slow = yield* world.arrive("/slow")
      yield* entered.await
      const closing = yield* Effect.forkChild(Scope.close(scope, Exit.void))
      yield* TestClock.adjust("15 seconds")
      expect([world.server.listening, world.log]).toEqual([false, ["db 1 closed"]])
      yield* finish.open
      expect(yield* Fiber.join(slow)).toBe("db 2")
      yield* Fiber.join(closing)
    }),
  )
})

describe("an update", () => {
  it.effect("changes the server's list and middleware, and a request sees nothing of the old", () =>
    Effect.gen(function* () {
      const maybeUsers = Effect.map(
        Effect.serviceOption(Users),
        Option.getOrElse(() => "none"),
      )
      const world = setUp(Http.route(text("/users", maybeUsers)))
      const noting = (name: string) => ({ ...quiet, middleware: (next: any) => (world.log.push(name), next) })
      const host = yield* hostOf(
        world.app.overriddenBy(make(Users).fromValue("ann"), Http.serve([Users], noting("old"))),
        [Http.Server],
      )
      expect(yield* world.get("/users")).toBe("ann")
      yield* host.update(world.app.overriddenBy(Http.serve(noting("new"))))
      expect([yield* world.get("/users"), world.log]).toEqual(["none", ["old", "new"]])
    }),
  )

  it.effect("gives middleware to a server that had none", () =>
    Effect.gen(function* () {
      const world = setUp()
      const host = yield* hostOf(world.app, [Http.Server])
      yield* host.update(
        world.app.overriddenBy(Http.serve({ middleware: (next) => Effect.provideService(next, Db, "trial") })),
      )
      expect(yield* world.get("/")).toBe("trial")
    }),
  )

  it.effect("restarts nothing if the wiring is evaluated again, and else just the part that differs", () =>
    Effect.gen(function* () {
      class Admin extends Context.Service<Admin, void>()("Admin") {}
      const group = RpcGroup.make(Rpc.make("Ask", { success: Schema.String }))
      const same = {
        ports: [listener(), listener(), listener()],
        page: text("/", Db),
        users: answering("users", Db),
        orders: answering("orders", Db),
        calls: group.toLayer({ Ask: () => Db }),
        path: "/rpc" as `/${string}`,
        openapiPath: "/openapi.json" as `/${string}`,
        caseSensitive: true,
        drain: 0,
      }
      const wire = ({ calls, caseSensitive, drain, openapiPath, orders, page, path, ports, users }: typeof same) =>
        Module.make(
          Host.bind(),
          make(Db).fromValue("postgres"),
          make(HttpServer.HttpServer).fromLayer(ports[0]),
          make(RpcSerialization.RpcSerialization).fromLayer(RpcSerialization.layerJson),
          Http.route([Db], page),
          Http.group(api, "users", [Db], users),
          Http.group(api, "orders", [Db], orders),
          Http.api(api, { openapiPath }),
          Http.rpc({ group, path }, [Db], calls),
          Http.serve({ ...quiet, routerConfig: { caseSensitive } }),
          Http.separate(Admin, make(HttpServer.HttpServer).fromLayer(ports[1]), Http.route([Db], same.page)),
          Http.probes(ports[2], { drain }),
        )
      const host = yield* hostOf(wire(same), [Http.Server, Admin, Http.Probes], HttpServer.layerServices)
      const countFor = (change: Partial<typeof same>) =>
        Effect.map(
          Effect.tap(host.update(wire({ ...same, ...change })), host.update(wire(same))),
          ({ started }) => started.length,
        )
      // A route restarts with the set and the server, and a group also with its API.
      expect(yield* Effect.forEach([{}, { caseSensitive: false }, { drain: 1 }], countFor)).toEqual([0, 1, 1])
      const routes = [
        { page: text("/", Db) },
        { path: "/other" },
        { openapiPath: "/docs" },
        { users: answering("users", Db) },
      ] as const
      expect(yield* Effect.forEach(routes, countFor)).toEqual([3, 3, 3, 4])
    }),
  )
})
