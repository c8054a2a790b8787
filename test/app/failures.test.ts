/** What the operator reads when `run` fails, and what a dry run does. */
import { describe, expect, it } from "@effect/vitest"
import { Config, Context, Effect, Fiber, Latch, Layer } from "effect"
import { TestClock } from "effect/testing"
import { bootstrap, make, Module, WorkerError } from "effect-stage"
import { App } from "effect-stage/app"
import { invoke, journal, key } from "./support.ts"

const [Api, Db, Cache, Port, Migrate] = [key("Api"), key("Db"), key("Cache"), key("Port"), key("Migrate")]
const Worker = Context.Service<"Worker", void>("Worker")

const run = (module: any, flags = "", env = {}, options = {}) =>
  invoke(App.command({ name: "app", module, tasks: { api: Api }, ...options }), `run api ${flags}`, env)

const place = String.raw`\(.*failures\.test\.ts:\d+\)`

describe("one bad setting is printed with its binding", () => {
  const port = Config.Port("PORT")
  it.effect.each([
    make(Api).fromConfig(port),
    make(Api).fromLayer(Layer.effect(Api, port)),
    make(Api).fromEffect(port),
  ])("source %#", (binding) =>
    Effect.gen(function* () {
      const missing = yield* run(Module.make(binding))
      expect(missing.code).toBe(1)
      expect(missing.stderr).toMatch(new RegExp(`ConfigError: Api ${place}: .*PORT.*, but it is missing\\s*$`))
      const invalid = yield* run(Module.make(binding), "", { PORT: "http" })
      expect(invalid.stderr).toMatch(new RegExp(`ConfigError: Api ${place}: .*PORT"\\]\\s*$`))
    }),
  )
})

it.effect("a report of several settings says which are missing", () =>
  Effect.gen(function* () {
    const module = Module.make(
      make(Port).fromConfig(Config.Port("PORT")),
      make(Db).fromConfig(Config.Redacted("DB")),
      make(Cache).fromConfig(Config.Boolean("CACHE")),
      make(Api).from([Port, Db, Cache], () => 0),
    )
    const { stderr } = yield* run(module, "", { PORT: "http" })
    expect(stderr).toMatch(/"PORT"\]\n.*"DB"\], but it is missing\n.*"CACHE"\], but it is missing or invalid/)
  }),
)

it.effect("every failed integration check is printed, with the errors behind it", () =>
  Effect.gen(function* () {
    const refused = new Error("cannot connect", { cause: new Error("ECONNREFUSED") })
    const module = Module.make(
      make(Db).fromValue(0).integrationCheck(Effect.fail(refused)),
      make(Cache)
        .fromValue(0)
        .integrationCheck(Effect.andThen(Effect.yieldNow, Effect.fail("no route"))),
      make(Api).from([Db, Cache], () => 0),
    )
    const { code, stderr } = yield* run(module)
    expect(code).toBe(1)
    expect(stderr).toMatch(new RegExp(`Db ${place}: cannot connect: ECONNREFUSED\n.*Cache ${place}: no route\\s*$`))
  }),
)

it.effect("a finalizer's error is not dropped for a failed check", () =>
  Effect.gen(function* () {
    const module = Module.make(
      make(Db).fromResource(Effect.addFinalizer(() => Effect.die("cannot close"))),
      make(Api).fromValue(0).integrationCheck([Db], Effect.fail("no route")),
    )
    expect((yield* run(module)).cause).toMatch(/no route[^]*cannot close/)
  }),
)

it.effect("a constructor that interrupts itself is a failed start", () =>
  Effect.gen(function* () {
    const { events, resource } = journal()
    const module = Module.make(
      make(Db).fromResource(resource("Db")),
      make(Cache).fromEffect(Effect.never),
      make(Migrate).fromEffect([Db], Effect.interrupt),
      make(Api).from([Cache, Migrate], () => 0),
    )
    const { code, stderr } = yield* run(module)
    expect([code, events.at(-1)]).toEqual([1, "release Db"])
    expect(stderr).toMatch(new RegExp(`ERROR\\s+Migrate ${place} interrupted itself while it was starting.\\s*$`))
  }),
)

it.effect("a finalizer that interrupts itself is a failed release", () =>
  Effect.gen(function* () {
    const { code, stderr } = yield* run(
      Module.make(make(Api).fromResource(Effect.addFinalizer(() => Effect.interrupt))),
    )
    expect([code, stderr]).toEqual([1, expect.stringContaining("interrupted itself while it was releasing.")])
  }),
)

it.effect("a failed worker ends the run with 1, after an orderly release", () =>
  Effect.gen(function* () {
    const { events, resource, until } = journal()
    const module = Module.make(
      make(Db).fromResource(
        Effect.andThen(
          Effect.addFinalizer(() => Effect.die("cannot close")),
          resource("Db"),
        ),
      ),
      make(Api).fromResource([Db], resource("Api")),
      make(Worker).fromWorker([Db], Effect.andThen(until("end Api"), Effect.fail(new Error("queue is gone")))),
    )
    const app = App.command({ name: "app", module, services: { api: Api, worker: Worker } })
    const { code, error, stderr, stdout } = yield* invoke(app, "run api worker")
    expect([code, events.slice(-2)]).toEqual([1, ["release Api", "release Db"]])
    expect(error).toMatchObject({ _tag: "UserError", cause: expect.any(WorkerError) })
    expect(stderr).toMatch(new RegExp(`The worker Worker ${place} failed: queue is gone`))
    expect(stdout).toContain("cannot close")
  }),
)

it.effect.each([
  [{}, "5s"],
  [{ slowAfter: "4 seconds" }, "4s"],
] as const)("a slow binding is named in the log: %j", ([options, after]) =>
  Effect.gen(function* () {
    const reached = Latch.makeUnsafe()
    const module = Module.make(make(Api).fromEffect(Effect.andThen(reached.open, Effect.sleep("6 seconds"))))
    const fiber = yield* Effect.forkChild(run(module, "", {}, options))
    yield* Effect.andThen(reached.await, TestClock.adjust("6 seconds"))
    expect((yield* Fiber.join(fiber)).stdout).toMatch(new RegExp(`Api ${place} has been starting for ${after}$`))
  }),
)

it.effect("a slowAfter of Infinity logs nothing", () =>
  Effect.gen(function* () {
    const reached = Latch.makeUnsafe()
    const module = Module.make(make(Api).fromEffect(Effect.andThen(reached.open, Effect.sleep("1 hour"))))
    const fiber = yield* Effect.forkChild(run(module, "", {}, { slowAfter: Infinity }))
    yield* Effect.andThen(reached.await, TestClock.adjust("1 hour"))
    expect(yield* Fiber.join(fiber)).toMatchObject({ code: 0, stdout: "" })
  }),
)

it.effect("onWarning is passed on", () =>
  Effect.gen(function* () {
    const module = Module.make(make(Api).fromValue(0)).overriddenBy(make(Db).fromValue(0))
    expect(yield* run(module)).toMatchObject({ code: 0, stdout: expect.stringContaining("WiringWarning") })
    expect(yield* run(module, "", {}, { onWarning: "fail" })).toMatchObject({
      code: 1,
      error: { kind: "IdleOverride" },
    })
  }),
)

it.effect("a dry run builds the bootstrap, reads the settings, runs the checks, and says so", () =>
  Effect.gen(function* () {
    const { events, note, resource } = journal()
    const module = Module.make(
      make(Port).fromConfig(Config.Port("PORT")),
      make(Migrate).fromResource(resource("Migrate")),
      bootstrap([Migrate]),
      make(Db).fromResource(resource("Db")).integrationCheck(note("check")),
      make(Api).fromResource([Db, Port], resource("Api")),
    )
    const app = App.command({ name: "app", module, services: { api: Api }, tasks: { db: Db } })
    const { code, stdout } = yield* invoke(app, "run db api --dry-run", { PORT: "80" })
    expect([code, events]).toEqual([0, ["begin Migrate", "end Migrate", "check", "release Migrate"]])
    expect(stdout).toBe(
      "Dry run: read 1 setting and passed 1 integration check.\nBuilt and released: Migrate, bootstrap.\nNot started: 2 steps.",
    )
    expect(yield* invoke(app, "run api --dry-run")).toMatchObject({ code: 1, stdout: "" })
  }),
)
