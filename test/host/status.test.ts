import { describe, expect, it } from "@effect/vitest"
import { Cause, Effect, Exit, Fiber, Layer, Schedule, Scope } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { TestClock } from "effect/testing"
import { causeOf, defectOf, runFor, runToExit, startAndStop } from "../runtime/support/run.ts"
import { Api, Cache, Db, Job, Other, statesOf, world } from "./support/world.ts"

describe("status", () => {
  it.effect("follows the app and each step from the start to the end, and holds no service", () =>
    Effect.gen(function* () {
      const { logging, resource, wire } = world()
      let host!: Host["Service"]
      const app = wire(
        bootstrap([Other]),
        make(Other).from([Host], (it) => void (host = it)),
      )
      const slow = make(Db).fromResource(resource("hunter2", { opens: 2, closes: 2 }))
      const layer = app.overriddenBy(slow).toLayer({ roots: [], forced: [Api] }) as Layer.Layer<never>
      const seen = Effect.map(
        Effect.suspend(() => Effect.all([host.status, statesOf(host)])),
        ([{ state }, { Api, Db }]) => [state, Db, Api],
      )
      yield* runFor(1, Effect.sleep(2000).pipe(Effect.provide(layer), Effect.provide(logging)))
      for (const expected of [
        ["starting", "starting 1", "waiting 0"],
        ["running", "running 1", "running 1"],
        ["stopping", "stopping 1", "stopped 1"],
        ["stopping", "stopped 1", "stopped 1"],
      ]) {
        expect(yield* seen).toEqual(expected)
        expect(JSON.stringify(yield* host.status)).not.toContain("hunter2")
        yield* TestClock.adjust(2000)
      }
    }),
  )

  it.effect("counts each run of a worker, and shows one that waits or has failed", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const restart = Schedule.spaced(2000).pipe(Schedule.while(({ attempt }) => attempt < 2))
      const work = Effect.delay(Effect.fail("lost"), 2000)
      const job = make(Job).fromWorker(work, { restart })
      const host = yield* start(wire(job), [Job])
      // The worker then belongs to an earlier module than the one that runs.
      yield* host.update(wire(job))
      const seen: Array<string> = []
      for (const millis of [1000, 2000, 2000, 2000])
        seen.push((yield* Effect.andThen(TestClock.adjust(millis), statesOf(host))).Job)
      expect(seen).toEqual(["running 1", "waiting 1", "running 2", "failed 2"])
    }),
  )
})

describe("whenRunning", () => {
  const worker = (note: (line: string) => Effect.Effect<void>) =>
    make(Job).fromWorker([Host], (host) => Effect.andThen(host.whenRunning, note("job")))

  it.effect.each([
    ["starts", Effect.void, ["2s job"]],
    ["fails to start", Effect.fail("refused"), []],
  ] as const)("holds a worker back in an app that %s", ([, outcome, expected]) =>
    Effect.gen(function* () {
      const { logs, note, start, timeline, wire } = world()
      yield* runToExit(
        Effect.scoped(start(wire(worker(note), make(Other).fromEffect(Effect.delay(outcome, 2000))), [Job, Other])),
      )
      expect([timeline, logs]).toEqual([expected, []])
    }),
  )

  it.effect.each([
    ["host.whenRunning", (host: Host["Service"]) => host.whenRunning],
    ["host.reload", (host: Host["Service"]) => host.reload],
    ["host.restart", (host: Host["Service"]) => host.restart(Db)],
  ] as const)("%s dies on a constructor's own fiber, also in a later try", ([name, call]) =>
    Effect.gen(function* () {
      const { start, wire } = world()
      let tries = 0
      const other = make(Other).fromEffect([Host], (host): Effect.Effect<unknown, unknown> =>
        tries++ === 0 ? Effect.fail("not yet") : call(host),
      )
      const exit = yield* runToExit(Effect.scoped(start(wire(other.retry({ times: 1 })), [Other])))
      expect(defectOf(exit)).toMatch(new RegExp(`Other \\(.*\\) called ${name} while it was starting`))
    }),
  )

  it.effect("lets a constructor's forked fiber wait, and interrupts a finalizer that would hold up a restart", () =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      const other = make(Other).fromResource([Host], (host) =>
        Effect.andThen(
          Effect.forkScoped(Effect.andThen(host.whenRunning, Effect.andThen(Effect.sleep(1), note("running")))),
          Effect.addFinalizer(() => Effect.flatMap(Effect.exit(host.whenRunning), (exit) => note(exit._tag))),
        ),
      )
      const host = yield* start(wire(other), [Other])
      yield* TestClock.adjust(1)
      yield* host.restart(Other)
      expect(since()).toEqual(["running", "Failure"])
    }),
  )
})

it.effect("whenRunning does not hold up a restart that stops its caller, even where that cannot be interrupted", () =>
  Effect.gen(function* () {
    const { logs, start, wire } = world()
    const turn = (host: Host["Service"]) => Effect.uninterruptible(Effect.andThen(Effect.sleep(1000), host.whenRunning))
    const host = yield* start(wire(make(Job).fromWorker([Host, Db], turn)), [Job])
    expect([(yield* runToExit(host.restart(Db)))._tag, logs]).toEqual(["Success", []])
  }),
)

describe("whenStopping", () => {
  it.effect("is told to the bindings that a restart stops, and to all in a shut-down, before any release", () =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      const listener = (key: any, needs: any) =>
        make(key).fromWorker([Host, needs], (host) => Effect.andThen(host.whenStopping, note(`${key.key} told`)))
      const scope = yield* Scope.make()
      const host = yield* Scope.provide(start(wire(listener(Job, Db), listener(Other, Cache)), [Job, Other]), scope)
      const outside = yield* Effect.forkChild(Effect.andThen(host.whenStopping, note("outside told")))
      yield* host.restart(Db)
      expect(since()).toEqual(["Job told", "close one", "open one"])
      yield* Scope.close(scope, Exit.void)
      yield* Fiber.join(outside)
      expect(since().map((it) => it.endsWith("told"))).toEqual([true, true, true, false, false])
    }),
  )
})

describe("Host.bind", () => {
  it.each([
    [{ checkTimeout: "soon" }, /Host\.bind: checkTimeout must be a duration/],
    [{ restartTimeout: -1 }, /restartTimeout must be a duration/],
    [{ grace: {} as never, graceful: 1 }, /graceful is no option/],
  ])("refuses %j", (options, message) => expect(() => Host.bind(options as never)).toThrow(message))

  it.effect("is left out of a plan that does not list it", () =>
    Effect.sync(() => {
      const plan = Effect.runSync(
        Effect.fromResult(Module.make(Host.bind(), make(Db).fromValue(1)).plan({ roots: [Db] })),
      )
      expect(plan.steps.map((it) => it.key)).toEqual(["Db"])
    }),
  )

  it.effect("serves a subcontext from outside, and says so if it is bound inside", () =>
    Effect.gen(function* () {
      const state = make(Db).fromEffect([Host], (host) => Effect.map(host.status, (it) => it.state))
      const call = (...inside: Array<any>) => {
        const app: any = Module.make(
          Host.bind(),
          make(Job).fromSubcontext({ module: Module.make(state, ...(inside as [])), locals: [], root: Db }),
        )
        return Effect.exit(
          Effect.provide(Effect.scoped(Job.use((open: any) => open())), app.toLayer()) as Effect.Effect<string>,
        )
      }
      expect(yield* call()).toEqual(Exit.succeed("running"))
      expect(Cause.pretty(causeOf(yield* call(Host.bind())))).toContain("Host.bind is inside a subcontext")
    }),
  )

  it("works under runSync", () => {
    const app = Module.make(Host.bind(), make(Db).fromEffect(Effect.yieldNow))
    expect(Effect.runSyncExit(startAndStop(app.toLayer() as Layer.Layer<never>))).toEqual(Exit.void)
  })
})

it.effect("whenStopping reaches a constructor that cannot be interrupted, when the start is", () =>
  Effect.gen(function* () {
    const { note, since, start, wire } = world()
    const batch = (host: Host["Service"]) =>
      Effect.uninterruptible(Effect.flatMap(Effect.andThen(host.whenStopping, host.status), (it) => note(it.state)))
    const app = yield* runFor(1, Effect.scoped(start(wire(make(Job).fromEffect([Host], batch)), [Job])))
    yield* runToExit(Fiber.interrupt(app))
    expect(since()).toEqual(["stopping"])
  }),
)
