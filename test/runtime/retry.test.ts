import { assert, describe, expect, it } from "@effect/vitest"
import { Cause, Effect, Exit, Fiber, Layer, Schedule } from "effect"
import { make, many, Module, setOf } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Url } from "./support/keys.ts"
import { causeOf, errorsOf, exitOf, runFor, runToExit, startAndStop } from "./support/run.ts"

/** Fails the first `times` times, with the number of the try. */
const failing = (times: number, fail = (error: string): Effect.Effect<never, string> => Effect.fail(error)) => {
  let tries = 0
  return Effect.suspend(() => (++tries <= times ? fail(`refused ${tries}`) : Effect.void))
}

const everySecond = Schedule.spaced("1 second")

const setUp = () => {
  const { logging, logs } = recordLogs()
  const life = (module: any, options?: object) =>
    Effect.provide(startAndStop(module.toLayer(options) as Layer.Layer<never, unknown>), logging)
  return { ...journal(), life, logs }
}

describe("each try", () => {
  it.effect.each(["fromEffect", "fromResource", "fromLayer"])("of %s ends, with its scope, before the wait", (source) =>
    Effect.gen(function* () {
      const { life, logs, resource, timeline } = setUp()
      const connect = Effect.tap(resource("link", { closes: 2 }), failing(2))
      const db = (make(Db) as any)[source]([Url], source === "fromLayer" ? Layer.effect(Db, connect) : connect)
      const exit = yield* runToExit(life(Module.make(make(Url).fromResource(resource("url")), db.retry(everySecond))))
      assert.isTrue(Exit.isSuccess(exit))
      expect(timeline).toEqual([
        "0s open url",
        "0s open link",
        "2s close link",
        "3s open link",
        "5s close link",
        "6s open link",
        "8s close link",
        "8s close url",
      ])
      expect(logs).toEqual(
        [1, 2].map((n) => expect.stringMatching(`^Warn Db \\(.*:\\d+\\) failed to start: refused ${n}$`)),
      )
    }),
  )

  it.effect("stops its fibers before its finalizers, and the last one keeps them until the release", () =>
    Effect.gen(function* () {
      const { endless, life, lines, note, resource } = setUp()
      const connect = resource("link").pipe(
        Effect.tap(Effect.forkChild(endless("beat"), { startImmediately: true })),
        Effect.tap(failing(1)),
      )
      const user = make(Cache).fromEffect([Db], Effect.as(note("used"), ""))
      yield* runToExit(life(Module.make(make(Db).fromEffect(connect).retry({ times: 1 }), user)))
      expect(lines).toEqual([
        "open link",
        "interrupt beat",
        "close link",
        "open link",
        "used",
        "interrupt beat",
        "close link",
      ])
    }),
  )

  it.effect("sees the schedule's metadata, as under Effect.retry", () =>
    Effect.gen(function* () {
      const { life, lines, note } = setUp()
      const connect = Schedule.CurrentMetadata.use(({ attempt }) => note(`try ${attempt}`)).pipe(
        Effect.andThen(failing(2)),
      )
      yield* runToExit(life(Module.make(make(Db).fromEffect(Effect.as(connect, "")).retry({ times: 5 }))))
      expect(lines).toEqual(["try 0", "try 1", "try 2"])
    }),
  )

  it("works under runSync", () => {
    const { life } = setUp()
    const connect = Effect.as(Effect.andThen(Effect.yieldNow, failing(2)), "db")
    expect(Effect.runSyncExit(life(Module.make(make(Db).fromEffect(connect).retry({ times: 2 }))))).toEqual(Exit.void)
  })
})

describe("the policy", () => {
  it.effect("ends with the last error, which names the binding", () =>
    Effect.gen(function* () {
      const db = make(Db)
        .fromEffect(Effect.as(failing(9), ""))
        .retry(Schedule.recurs(2))
      const exit = yield* runToExit(setUp().life(Module.make(db)))
      expect(errorsOf(exit)).toEqual(["refused 3"])
      expect(Cause.pretty(causeOf(exit))).toMatch(/at Db \(.*retry\.test\.ts/)
    }),
  )

  it.effect("runs anew for the check and for the constructor, wherever it stands in the chain", () =>
    Effect.gen(function* () {
      const bind = () => make(Db).fromEffect(Effect.as(failing(2), ""))
      for (const db of [
        bind().retry({ times: 2 }).integrationCheck(failing(2)),
        bind().integrationCheck(failing(2)).retry({ times: 2 }),
      ]) {
        const { life, logs } = setUp()
        expect(yield* runToExit(life(Module.make(db)))).toEqual(Exit.void)
        expect(logs).toHaveLength(4)
      }
    }),
  )

  it.effect("covers an element of a set", () =>
    Effect.gen(function* () {
      const app = Module.make(
        many(Db)
          .addEffect(Effect.as(failing(1), "db"))
          .retry({ times: 1 }),
      )
      const all = yield* setOf(Db).pipe(Effect.provide(app.toLayer()), Effect.provide(recordLogs().logging))
      expect([...all]).toEqual(["db"])
    }),
  )

  it.effect("passes over no defect, of the constructor or of a try's finalizer", () =>
    Effect.gen(function* () {
      const leaks = Effect.andThen(
        Effect.addFinalizer(() => Effect.die("leak")),
        failing(1),
      )
      for (const [connect, errors] of [
        [failing(1, Effect.die), ["refused 1"]],
        [leaks, ["refused 1", "leak"]],
      ] as const) {
        const db = make(Db).fromEffect(Effect.as(connect, "")).retry(everySecond)
        expect(errorsOf(yield* runToExit(setUp().life(Module.make(db))))).toEqual(errors)
      }
    }),
  )

  it.effect("fails the start with its own error", () =>
    Effect.gen(function* () {
      const broken = () => {
        throw new Error("no policy")
      }
      for (const [policy, error] of [
        [{ while: () => Effect.fail("unsure") }, "unsure"],
        [broken, new Error("no policy")],
      ] as const) {
        const db = (make(Db).fromEffect(Effect.as(failing(1), "")) as any).retry(policy)
        expect(errorsOf(yield* runToExit(setUp().life(Module.make(db))))).toEqual([error])
      }
    }),
  )
})

describe("no new try starts", () => {
  const waiting = () =>
    make(Db)
      .fromEffect(Effect.as(failing(Infinity), ""))
      .retry(everySecond)

  it.effect("once another constructor has failed", () =>
    Effect.gen(function* () {
      const { life, logs } = setUp()
      const exit = yield* runToExit(
        life(Module.make(waiting(), make(Cache).fromEffect(Effect.delay(Effect.fail("bad"), 1500)))),
      )
      expect([errorsOf(exit), logs.length]).toEqual([["bad"], 2])
    }),
  )

  it.effect.each([0, 1500])("once another check has failed after %i ms, and both are reported", (delay) =>
    Effect.gen(function* () {
      const db = make(Db).fromValue("").integrationCheck(failing(Infinity)).retry(everySecond)
      const bad = Effect.fail("bad password")
      const cache = make(Cache)
        .fromValue("")
        .integrationCheck(delay === 0 ? bad : Effect.delay(bad, delay))
      const errors = errorsOf(yield* runToExit(setUp().life(Module.make(cache, db))))
      expect(errors.map((it: any) => it.reason)).toEqual(["bad password", delay === 0 ? "refused 1" : "refused 2"])
    }),
  )

  it.effect("once the build is interrupted, which then fails with nothing else", () =>
    Effect.gen(function* () {
      const { life, logs } = setUp()
      const fiber = yield* runFor(1.5, life(Module.make(waiting())))
      yield* Fiber.interrupt(fiber)
      assert.isTrue(Cause.hasInterruptsOnly(causeOf(yield* exitOf(fiber))))
      expect(logs).toHaveLength(2)
    }),
  )

  it.effect.each([0, 2])("after acquireTimeout, whose error has the last failure, with tries of %i s", (seconds) =>
    Effect.gen(function* () {
      const { life, lines, resource } = setUp()
      const connect = Effect.tap(resource("link", { opens: seconds }), failing(Infinity))
      const exit = yield* runToExit(
        life(Module.make(make(Db).fromEffect(connect).retry(everySecond)), { acquireTimeout: 3500 }),
      )
      const tries = seconds === 0 ? 4 : 1
      expect(errorsOf(exit)).toMatchObject([{ _tag: "TimeoutError", cause: `refused ${tries}` }])
      expect(lines).toHaveLength(2 * tries)
    }),
  )

  it.effect("while a failed try's finalizer is stuck, which releaseTimeout ends", () =>
    Effect.gen(function* () {
      const connect = Effect.andThen(
        Effect.addFinalizer(() => Effect.never),
        Effect.as(failing(1), ""),
      )
      const exit = yield* runToExit(
        setUp().life(Module.make(make(Db).fromEffect(connect).retry(everySecond)), { releaseTimeout: 1000 }),
      )
      expect(errorsOf(exit)).toMatchObject([
        "refused 1",
        { message: expect.stringContaining("did not release within 1s") },
      ])
    }),
  )
})
