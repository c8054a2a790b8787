/** Deadlines for each binding, on acquire and on release. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Clock, Effect, Layer } from "effect"
import { TestClock } from "effect/testing"
import { bootstrap, make, Module } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Users } from "./support/keys.ts"
import { causeOf, defectOf, errorsOf, runFor, runToEnd, runToExit, startAndStop } from "./support/run.ts"

describe("acquireTimeout", () => {
  const options = { acquireTimeout: "5 seconds" } as const

  it.effect("fails with a typed error that names the binding, and the rest is released", () =>
    Effect.gen(function* () {
      const { endless, resource, timeline } = journal()
      const app = Module.make(make(Db).fromResource(resource("Db")), make(Users).fromEffect([Db], endless("Users")))
      const exit = yield* runToExit(startAndStop(app.toLayer(options)))
      expect(causeOf(exit).reasons.map((reason) => reason._tag)).toEqual(["Fail"])
      expect(Cause.isTimeoutError(errorsOf(exit)[0])).toBe(true)
      expect(String(errorsOf(exit)[0])).toMatch(/Users \(.*timeouts\.test\.ts:\d+\) did not start within 5s/)
      expect(timeline).toEqual(["0s open Db", "5s interrupt Users", "5s close Db"])
    }),
  )

  it.effect("counts from each binding's own start, and stops counting at its end", () =>
    Effect.gen(function* () {
      const { note, resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db", { opens: 4 })),
        make(Users).fromResource([Db], resource("Users", { opens: 4 })),
        make(Cache).fromResource(resource("Cache", { opens: 4 })),
      )
      yield* runToEnd(
        Effect.provide(Effect.delay(note("done"), "20 seconds"), app.toLayer({ ...options, concurrency: 1 })),
      )
      expect(timeline[3]).toBe("32s done")
    }),
  )

  it.effect("fails though the constructor cannot be interrupted and never ends", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const stuck = Effect.andThen(resource("half of Users"), Effect.uninterruptible(Effect.never))
      const app = Module.make(make(Db).fromResource(resource("Db")), make(Users).fromEffect([Db], stuck))
      expect(String(errorsOf(yield* runToExit(startAndStop(app.toLayer(options)))))).toContain("did not start")
      expect(lines.slice(2)).toEqual(["close half of Users", "close Db"])
    }),
  )

  it.effect("releases what the late constructor still acquires, and ends what it forks", () =>
    Effect.gen(function* () {
      const { endless, resource, timeline } = journal()
      const poller = Effect.forkChild(endless("poller"), { startImmediately: true })
      const late = Effect.uninterruptible(Effect.tap(resource("Db", { opens: 100 }), poller))
      const building = yield* runFor(50, startAndStop(Module.make(make(Db).fromResource(late)).toLayer(options)))
      expect(building.pollUnsafe()?._tag).toBe("Failure")
      yield* runToEnd(Effect.sleep("2 minutes"))
      expect(timeline).toEqual(["100s open Db", "100s close Db", "100s interrupt poller"])
    }),
  )

  it.effect("lets an interrupted layer finish its own finalizers before what it needs is released", () =>
    Effect.gen(function* () {
      const { lines, note, resource } = journal()
      const pool = Effect.andThen(resource("pool", { closes: 1 }), Effect.never)
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Users).fromLayer([Db], () => Layer.effect(Users, pool)),
      )
      yield* runToExit(Effect.ensuring(startAndStop(app.toLayer(options)), note("end")))
      expect(lines).toEqual(["open Db", "open pool", "close pool", "close Db", "end"])
    }),
  )

  it.effect.each([
    { releaseTimeout: undefined, closed: "10s close Db" },
    { releaseTimeout: 2000, closed: "7s close Db" },
  ])("gives up on clean-up that never ends (releaseTimeout $releaseTimeout)", ({ closed, releaseTimeout }) =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const stuck = Effect.onInterrupt(Effect.never, () => Effect.never)
      const app = Module.make(make(Db).fromResource(resource("Db")), make(Users).fromEffect([Db], stuck))
      const exit = yield* runToExit(startAndStop(app.toLayer({ ...options, releaseTimeout })))
      expect(errorsOf(exit)).toEqual([expect.any(Cause.TimeoutError)])
      expect(timeline).toEqual(["0s open Db", closed])
    }),
  )

  it.effect("keeps an error that the interruption raises", () =>
    Effect.gen(function* () {
      const app = Module.make(make(Db).fromEffect(Effect.onInterrupt(Effect.never, () => Effect.die("clean-up"))))
      const errors = errorsOf(yield* runToExit(startAndStop(app.toLayer(options))))
      expect(errors).toEqual([expect.any(Cause.TimeoutError), "clean-up"])
    }),
  )

  it.effect("logs an error that comes too late for the caller", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const app = Module.make(
        make(Db).fromEffect(Effect.uninterruptible(Effect.delay(Effect.fail("refused"), 100_000))),
      )
      yield* runToExit(Effect.provide(startAndStop(app.toLayer(options)), logging))
      yield* TestClock.adjust("2 minutes")
      expect(logs).toEqual(["Error Db failed after its timeout: refused"])
    }),
  )

  it.effect("logs nothing of a late success", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const app = Module.make(make(Db).fromResource(Effect.uninterruptible(journal().resource("Db", { opens: 30 }))))
      yield* runToExit(Effect.provide(startAndStop(app.toLayer(options)), logging))
      expect(logs).toEqual([])
    }),
  )

  it.effect("bounds the wait for a stuck constructor after another has failed", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Cache).fromEffect(Effect.uninterruptible(Effect.never)),
        make(Db).fromEffect(Effect.delay(Effect.fail("refused"), "1 second")),
      )
      const errors = errorsOf(yield* runToExit(startAndStop(app.toLayer(options))))
      expect(errors).toEqual(["refused", expect.any(Cause.TimeoutError)])
    }),
  )

  it.effect("runs on the surrounding clock, though the bootstrap installs another", () =>
    Effect.gen(function* () {
      const app = Module.make(bootstrap(TestClock.layer()), make(Db).fromEffect(Effect.never))
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer(options))))).toEqual([expect.any(Cause.TimeoutError)])
    }),
  )
})

describe("releaseTimeout", () => {
  const options = { releaseTimeout: "5 seconds" } as const
  const acquire = Effect.succeed("")

  it.effect("dies naming the binding, and the rest is released", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Users).fromResource([Db], { acquire, release: () => Effect.never }),
      )
      const exit = yield* runToExit(startAndStop(app.toLayer(options)))
      expect(defectOf(exit)).toMatch(/TimeoutError: Users \(.*timeouts\.test\.ts:\d+\) did not release within 5s/)
      expect(timeline).toEqual(["0s open Db", "5s close Db"])
    }),
  )

  it.effect("counts for each binding apart", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db", { closes: 4 })),
        make(Users).fromResource([Db], resource("Users", { closes: 4 })),
      )
      const { logging, logs } = recordLogs()
      yield* runToEnd(Effect.provide(startAndStop(app.toLayer(options)), logging))
      expect(timeline.slice(2)).toEqual(["4s close Users", "8s close Db"])
      expect(logs).toEqual([])
    }),
  )

  it.effect("covers a forked fiber that will not stop", () =>
    Effect.gen(function* () {
      const stubborn = Effect.forkChild(Effect.never, { uninterruptible: true })
      const app = Module.make(make(Users).fromEffect(Effect.as(stubborn, "users")))
      expect(defectOf(yield* runToExit(startAndStop(app.toLayer(options))))).toContain("did not release")
    }),
  )

  it.effect("covers the rollback of a failed build", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromResource({ acquire, release: () => Effect.never }),
        make(Users).fromEffect([Db], Effect.fail("no")),
      )
      const errors = errorsOf(yield* runToExit(startAndStop(app.toLayer(options))))
      expect(errors).toEqual(["no", expect.any(Cause.TimeoutError)])
    }),
  )

  it.effect("leaves the late finalizer running, and logs its error", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const app = Module.make(
        make(Db).fromResource({ acquire, release: () => Effect.delay(Effect.die("lost"), 100_000) }),
      )
      yield* runToExit(Effect.provide(startAndStop(app.toLayer(options)), logging))
      yield* TestClock.adjust("2 minutes")
      expect(logs).toEqual(["Error Db failed after its timeout: lost"])
    }),
  )
})

it.effect("no timer is left to keep the process alive", () =>
  Effect.gen(function* () {
    const clock = yield* Clock.Clock
    let timers = 0
    const sleep: Clock.Clock["sleep"] = (duration) =>
      Effect.acquireUseRelease(
        Effect.sync(() => timers++),
        () => clock.sleep(duration),
        () => Effect.sync(() => timers--),
      )
    const app = Module.make(
      make(Db).fromResource(journal().resource("Db", { opens: 1, closes: 1 })),
      make(Users).fromEffect([Db], Effect.never),
    )
    const run = Effect.exit(startAndStop(app.toLayer({ acquireTimeout: "5 seconds", releaseTimeout: "1 hour" })))
    expect(
      errorsOf(
        yield* runToEnd(Effect.provideService(run, Clock.Clock, Object.assign(Object.create(clock), { sleep }))),
      ),
    ).toHaveLength(1)
    expect(timers).toBe(0)
  }),
)

it.effect("there is no timeout by default", () =>
  Effect.gen(function* () {
    const { resource, timeline } = journal()
    const app = Module.make(make(Db).fromResource(resource("Db", { opens: 2000, closes: 2000 })))
    yield* runToEnd(startAndStop(app.toLayer()))
    expect(timeline).toEqual(["2000s open Db", "4000s close Db"])
  }),
)
