import { describe, expect, it } from "@effect/vitest"
import { Cause, Config, Data, Effect, Fiber, Latch, Logger } from "effect"
import { TestClock } from "effect/testing"
import { make, Module, type StepEvent, Unavailable, WiringError } from "effect-stage"
import { App } from "effect-stage/app"
import { invoke, journal, key, unchecked } from "./support.ts"

const [Db, Cache, Api, Worker, Migrate, Seed] = [
  key("Db"),
  key("Cache"),
  key("Api"),
  key("Worker"),
  key("Migrate"),
  key("Seed"),
]

class Broken extends Data.TaggedError("Broken")<{ readonly message: string }> {}

const setUp = () => {
  const log = journal()
  const module = Module.make(
    make(Api).fromResource([Db, Cache], log.resource("Api")),
    make(Cache).fromResource(log.resource("Cache")),
    make(Worker).fromResource([Db], log.resource("Worker")),
    make(Seed).fromResource([Db], log.resource("Seed")),
    make(Migrate).fromResource([Db], log.resource("Migrate")),
    make(Db).fromResource(log.resource("Db")),
  )
  const options = {
    name: "app",
    module,
    services: { api: Api, worker: Worker },
    tasks: { migrate: Migrate, seed: Seed },
  }
  const begun = () => log.events.filter((it) => it.startsWith("begin ")).map((it) => it.slice(6))
  return { ...log, module, options, begun }
}

const inTurn = (...names: Array<string>) => names.flatMap((name) => [`begin ${name}`, `end ${name}`])

describe("tasks", () => {
  it.effect.each([
    ["migrate seed", ["Migrate", "Seed"]],
    ["seed migrate", ["Seed", "Migrate"]],
    ["seed migrate seed", ["Seed", "Migrate"]],
  ] as const)("run %s does each once and in turn, releases all and exits", ([roles, order]) =>
    Effect.gen(function* () {
      const { events, options } = setUp()
      expect((yield* invoke(App.command(options), `run ${roles}`)).code).toBe(0)
      expect(events.slice(0, 6)).toEqual(inTurn("Db", ...order))
      expect(events.slice(6).toSorted()).toEqual(["release Db", "release Migrate", "release Seed"])
      expect(events.at(-1)).toBe("release Db")
    }),
  )

  it.effect("finish before anything that only a service needs starts, wherever they are named", () =>
    Effect.gen(function* () {
      const { events, options, until } = setUp()
      yield* Effect.forkChild(invoke(App.command(options), "run api seed migrate"))
      yield* until("end Api")
      expect(events).toEqual(inTurn("Db", "Seed", "Migrate", "Cache", "Api"))
    }),
  )

  it.effect("a task that another needs goes first, and once", () =>
    Effect.gen(function* () {
      const { begun, module, options, resource } = setUp()
      const ordered = module.overriddenBy(make(Seed).fromResource(resource("Seed")).addDependency(Migrate))
      yield* invoke(App.command({ ...options, module: ordered }), "run seed migrate")
      expect(begun()).toEqual(["Db", "Migrate", "Seed"])
    }),
  )

  it.effect("two names of one task do not pull a service into the tasks' turn", () =>
    Effect.gen(function* () {
      const { events, options, until } = setUp()
      const app = App.command({ ...options, tasks: { migrate: Migrate, upgrade: Migrate } })
      yield* Effect.forkChild(invoke(app, "run migrate upgrade api worker"))
      yield* until("end Api")
      expect(events.filter((it) => it === "begin Migrate")).toHaveLength(1)
      expect(events.indexOf("begin Worker")).toBeLessThan(events.indexOf("end Api"))
    }),
  )

  it.effect.each(["run worker", "run migrate worker"])("%s does the task that the service needs, once", (line) =>
    Effect.gen(function* () {
      const { begun, module, options, resource, until } = setUp()
      const needy = module.overriddenBy(make(Worker).fromResource(resource("Worker")).addDependency(Migrate))
      yield* Effect.forkChild(invoke(App.command({ ...options, module: needy }), line))
      yield* until("end Worker")
      expect(begun()).toEqual(["Db", "Migrate", "Worker"])
    }),
  )

  it.effect("a task may need a service, which then ends with it", () =>
    Effect.gen(function* () {
      const { events, module, options, resource } = setUp()
      const smoke = module.overriddenBy(make(Seed).fromResource([Worker], resource("Seed")))
      expect((yield* invoke(App.command({ ...options, module: smoke }), "run seed")).code).toBe(0)
      expect(events).toEqual([...inTurn("Db", "Worker", "Seed"), "release Seed", "release Worker", "release Db"])
    }),
  )

  it.effect("after one fails nothing more starts, all is released, and its error comes through", () =>
    Effect.gen(function* () {
      const { events, module, options } = setUp()
      const broken = new Broken({ message: "no such column" })
      const failing = module.overriddenBy(make(Migrate).fromEffect([Db], Effect.fail(broken)))
      const { cause, code, error } = yield* invoke(App.command({ ...options, module: failing }), "run migrate seed api")
      expect([code, error]).toEqual([1, broken])
      expect(cause).toContain("at Migrate (")
      expect(events).toEqual([...inTurn("Db"), "release Db"])
    }),
  )

  it.effect("a finalizer's error is kept beside the task's", () =>
    Effect.gen(function* () {
      const module = Module.make(
        make(Db).fromResource(Effect.addFinalizer(() => Effect.die("cannot close"))),
        make(Migrate).fromEffect([Db], Effect.fail(new Broken({ message: "no such column" }))),
      )
      const { cause } = yield* invoke(App.command({ name: "app", module, tasks: { migrate: Migrate } }), "run migrate")
      expect(cause).toMatch(/no such column[^]*cannot close/)
    }),
  )
})

describe("services", () => {
  it.effect("share one graph, stay up until interrupted, and are then released in order", () =>
    Effect.gen(function* () {
      const { begun, events, options, until } = setUp()
      const fiber = yield* Effect.forkChild(invoke(App.command(options), "run api worker api"))
      yield* Effect.all([until("end Api"), until("end Worker")])
      yield* TestClock.adjust("1 day")
      expect(begun().toSorted()).toEqual(["Api", "Cache", "Db", "Worker"])
      expect(events).toHaveLength(8)
      yield* Fiber.interrupt(fiber)
      const at = (name: string) => events.indexOf(`release ${name}`)
      expect(events).toHaveLength(12)
      expect(at("Db")).toBeGreaterThan(Math.max(at("Api"), at("Worker")))
      expect(at("Cache")).toBeGreaterThan(at("Api"))
    }),
  )

  it.effect("an interruption during a task starts no service", () =>
    Effect.gen(function* () {
      const { events, module, note, options, until } = setUp()
      const slow = module.overriddenBy(make(Migrate).fromEffect([Db], Effect.andThen(note("working"), Effect.never)))
      const fiber = yield* Effect.forkChild(invoke(App.command({ ...options, module: slow }), "run migrate api"))
      yield* until("working")
      yield* Fiber.interrupt(fiber)
      expect(events).toEqual([...inTurn("Db"), "working", "release Db"])
    }),
  )
})

describe("after an interruption, which keeps runMain from reporting", () => {
  const logsOf = Effect.fnUntraced(function* (
    run: Effect.Effect<unknown>,
    ready: Effect.Effect<void>,
    resume: Effect.Effect<void> = Effect.void,
  ) {
    const logs: Array<string> = []
    const logger = Logger.layer([Logger.make(({ cause }) => logs.push(Cause.pretty(cause)))])
    const fiber = yield* Effect.forkChild(Effect.provide(run, logger))
    yield* ready
    fiber.interruptUnsafe()
    yield* Effect.andThen(resume, Fiber.await(fiber))
    return logs
  })

  it.effect("a clean release logs nothing, and a finalizer's error is logged", () =>
    Effect.gen(function* () {
      const clean = setUp()
      expect(yield* logsOf(invoke(App.command(clean.options), "run api"), clean.until("end Api"))).toEqual([])
      const { module, options, until } = setUp()
      const faulty = module.overriddenBy(make(Db).fromResource(Effect.addFinalizer(() => Effect.die("cannot close"))))
      const logs = yield* logsOf(invoke(App.command({ ...options, module: faulty }), "run api"), until("end Api"))
      expect(logs).toEqual([expect.stringMatching(/cannot close[^]*at Db \(/)])
    }),
  )

  it.effect("the error of a task that had already failed is logged", () =>
    Effect.gen(function* () {
      const { module, note, options, until } = setUp()
      const failing = module.overriddenBy(
        make(Db).fromResource(Effect.addFinalizer(() => Effect.andThen(note("closing"), until("closed")))),
        make(Migrate).fromEffect([Db], Effect.fail(new Broken({ message: "no such column" }))),
      )
      const run = invoke(App.command({ ...options, module: failing }), "run migrate")
      expect(yield* logsOf(run, until("closing"), note("closed"))).toEqual([expect.stringContaining("no such column")])
    }),
  )
})

describe("before any task runs", () => {
  it.effect("a service's wiring mistakes are all reported", () =>
    Effect.gen(function* () {
      const { events, module, options } = setUp()
      const app = App.command({ ...options, module: module.without(Cache).overriddenBy(make(Worker).todo()) })
      const { code, error, stderr } = yield* invoke(unchecked(app), "run migrate api worker")
      expect([code, events]).toEqual([1, []])
      expect(stderr).toMatch(/WiringError: 2 problems[^]*Nothing provides Cache[^]*Worker is still a todo/)
      expect(error).toMatchObject({ _tag: "UserError", cause: expect.any(WiringError) })
    }),
  )

  it.effect("a service's bad settings are reported together, as plain text", () =>
    Effect.gen(function* () {
      const { events, module, options } = setUp()
      const configured = module.overriddenBy(
        make(Cache).fromConfig(Config.Int("CACHE_SIZE")),
        make(Worker).fromConfig(Config.Int("WORKERS")),
      )
      const app = App.command({ ...options, module: configured })
      const { code, error, stderr } = yield* invoke(app, "run migrate api worker", { WORKERS: "many" })
      expect([code, events]).toEqual([1, []])
      expect(stderr).toMatch(/ConfigError: 2 settings[^]*CACHE_SIZE[^]*WORKERS/)
      expect(error).toBeInstanceOf(Config.ConfigError)
      expect((yield* invoke(app, "run worker")).stderr).toMatch(
        /ConfigError: Worker \(.*\): Expected .* at \["WORKERS"\]/,
      )
      expect((yield* invoke(app, "run migrate")).code).toBe(0)
    }),
  )

  it.effect("a service's integration check has passed", () =>
    Effect.gen(function* () {
      const { events, module, options } = setUp()
      const checked = module.overriddenBy(make(Cache).fromValue(0).integrationCheck(Effect.fail("no route")))
      const { error } = yield* invoke(App.command({ ...options, module: checked }), "run migrate api")
      expect(error).toBeInstanceOf(Unavailable)
      expect(events).toEqual([])
    }),
  )
})

describe("options", () => {
  it.effect("what the module lacks comes from the surrounding context", () =>
    Effect.gen(function* () {
      const seen: Array<unknown> = []
      const module = Module.make(make(Migrate).from([Db], (db) => seen.push(db)))
      const app = App.command({ name: "app", module, tasks: { migrate: Migrate } })
      yield* Effect.provideService(invoke(app, "run migrate"), Db, "outside")
      expect(seen).toEqual(["outside"])
    }),
  )

  it.effect("concurrency and the observer are passed on", () =>
    Effect.gen(function* () {
      const { events, options, until } = setUp()
      const started: Array<string> = []
      const observer = ({ _tag, step }: StepEvent) => _tag === "Start" && started.push(step.key)
      yield* Effect.forkChild(invoke(App.command({ ...options, concurrency: 1, observer }), "run api worker"))
      yield* Effect.all([until("end Api"), until("end Worker")])
      expect(started).toHaveLength(4)
      expect(events).toEqual(inTurn(...started))
    }),
  )

  it.effect.each(["acquireTimeout", "releaseTimeout"] as const)("%s is passed on", (option) =>
    Effect.gen(function* () {
      const reached = Latch.makeUnsafe()
      const hang = Effect.andThen(reached.open, Effect.never)
      const stuck = option === "acquireTimeout" ? hang : Effect.addFinalizer(() => hang)
      const module = Module.make(make(Migrate).fromResource(stuck))
      const app = App.command({ name: "app", module, tasks: { migrate: Migrate }, [option]: "5 seconds" })
      const fiber = yield* Effect.forkChild(invoke(app, "run migrate"))
      yield* reached.await
      yield* TestClock.adjust("5 seconds")
      const { cause, code, error } = yield* Fiber.join(fiber)
      expect([code, Cause.isTimeoutError(error)]).toEqual([1, true])
      expect(cause).toMatch(/Migrate \(.*\) did not (start|release) within 5s/)
    }),
  )

  it.effect("a role that an after moves into an early phase is warned of, when it is run", () =>
    Effect.gen(function* () {
      const setting = make(Db).fromConfig(Config.succeed("url")).after(Migrate)
      const module = Module.make(setting, make(Migrate).fromValue(1), make(Seed).using(Db))
      const app = App.command({ name: "app", module, tasks: { migrate: Migrate, seed: Seed }, onWarning: "fail" })
      expect((yield* invoke(app, "run seed")).code).toBe(0)
      expect((yield* invoke(app, "run seed migrate")).cause).toMatch(/The role Migrate .* starts in the config phase/)
    }),
  )
})
