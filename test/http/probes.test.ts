/** `Http.probes`: what the two paths say while an app starts, fails its checks, restarts and stops. */
import { expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Fiber, Latch, Layer, Scope } from "effect"
import { HttpServer } from "effect/http"
import { TestClock } from "effect/testing"
import { bootstrap, make, Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { Http } from "effect-stage/http"
import { Db, failureOf, hostOf, listener, port, quiet, Users } from "./support.ts"

const setUp = () => {
  const it = port()
  const status = (path: string) => Effect.map(it.ask(path), (response) => response.status)
  const body = Effect.flatMap(it.ask("/readyz?verbose"), (response) => Effect.promise(() => response.json()))
  return { ...it, body, both: Effect.all([status("/livez"), status("/readyz")]), status }
}

it.effect("the app is alive and not ready while a migration runs, and then ready by its checks", () =>
  Effect.gen(function* () {
    const { body, both, layer, status } = setUp()
    const [entered, finish] = [Latch.makeUnsafe(), Latch.makeUnsafe()]
    let isUp = true
    const app = Module.make(
      Host.bind(),
      bootstrap([Users]),
      make(Users)
        .fromEffect(entered.open.pipe(Effect.andThen(finish.await), Effect.as("migrated")))
        .healthCheck(() => Effect.die("bug"), { critical: false }),
      make(Db)
        .fromValue("postgres")
        .healthCheck(() => (isUp ? Effect.void : Effect.fail(new Error("password hunter2")))),
      Http.probes(layer, { drain: 0 }),
    )
    const starting = yield* Effect.forkChild(hostOf(app, [Db, Http.Probes]))
    yield* entered.await
    expect([yield* both, yield* body]).toEqual([[200, 503], { up: false, state: "starting", checks: [] }])
    yield* Effect.andThen(finish.open, Fiber.join(starting))
    expect([yield* both, yield* status("/other")]).toEqual([[200, 200], 404])
    isUp = false
    const checks = [
      { key: "Users", up: false, critical: false },
      { key: "Db", up: false, critical: true },
    ]
    expect([yield* both, yield* body]).toEqual([[200, 503], { up: false, state: "running", checks }])
  }),
)

it.effect.each([
  { options: undefined, millis: 5000 },
  { options: { drain: "1 minute" } as const, millis: 60_000 },
])("a shut-down says 503 for the drain, and releases the probes last ($millis ms)", ({ millis, options }) =>
  Effect.gen(function* () {
    const { both, layer, server } = setUp()
    const seen: Array<unknown> = []
    const db = make(Db).fromResource({
      acquire: Effect.succeed("postgres"),
      release: () => Effect.map(both, (it) => seen.push(it)),
    })
    const scope = yield* Scope.make()
    const host = yield* Scope.provide(
      hostOf(Module.make(Host.bind(), db, Http.probes(layer, options)), [Db, Http.Probes]),
      scope,
    )
    expect(yield* both).toEqual([200, 200])
    // The app is still known to have been ready.
    yield* host.restart(Http.Probes)
    const closing = yield* Effect.forkChild(Scope.close(scope, Exit.void))
    yield* TestClock.adjust(millis - 1)
    expect([yield* both, (yield* host.status).steps.find(({ key }) => key === "Db")?.state]).toEqual([
      [200, 503],
      "running",
    ])
    yield* Effect.andThen(TestClock.adjust(1), Fiber.join(closing))
    expect([seen, server.listening]).toEqual([[[200, 503]], false])
  }),
)

it.effect("an app that was never seen to be ready stops at once", () =>
  Effect.gen(function* () {
    const { layer, server, status } = setUp()
    yield* Effect.scoped(
      Effect.andThen(hostOf(Module.make(Host.bind(), Http.probes(layer)), [Http.Probes]), status("/livez")),
    )
    expect(server.listening).toBe(false)
  }),
)

it.effect("the server's layer has its list, and a port of its own though the app binds the same layer", () =>
  Effect.gen(function* () {
    const Port = Context.Service<number>("Port")
    const ports: Array<unknown> = []
    const layer = Layer.tap(listener(), (context) =>
      Port.useSync((asked) => ports.push([asked, Context.get(context, HttpServer.HttpServer).address])),
    )
    const app = Module.make(
      Host.bind(),
      make(Port).fromValue(0),
      make(HttpServer.HttpServer).fromLayer([Port], layer),
      Http.serve(quiet),
      Http.probes([Port], layer),
    )
    const host = yield* hostOf(app, [Http.Server, Http.Probes])
    yield* host.restart(Http.Probes)
    const [probes, main, probesAgain] = ports
    expect(ports).toHaveLength(3)
    expect([probes, probesAgain]).not.toContainEqual(main)
  }),
)

it("a mistake is named", async () => {
  expect(() => Http.probes(listener(), { drain: "soon" as any })).toThrow(/Http.probes: drain must be a duration/)
  expect(() => Http.probes([], listener(), { wait: 1 } as any)).toThrow(/Http.probes: wait is no option/)
  expect(() => Http.probes(9000 as any)).toThrow(/Http.probes: the source must be a layer/)
  const printed = async (...parts: Array<any>) => (await failureOf(Module.fromIterable(parts).toLayer() as any)).printed
  expect(await printed(Http.probes(listener()))).toMatch(/effect-stage\/Host/)
  expect(await printed(Host.bind(), Http.probes(Layer.empty as any))).toMatch(/the layer does not provide HttpServer/)
})
