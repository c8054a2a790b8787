/** What a worker gives up when it fails, and when it runs again. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Layer, Schedule } from "effect"
import { make, Module, supervised } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Db } from "./support/keys.ts"
import { errorsOf, runToExit } from "./support/run.ts"

class Job extends Context.Service<Job, void>()("Job") {}

const setUp = () => {
  const { logging, logs } = recordLogs()
  /** Runs the app for so many seconds, under `supervised`. */
  const live = (seconds: number, ...parts: Array<any>) =>
    Effect.sleep(seconds * 1000).pipe(
      Effect.provide((Module.make(...(parts as [])) as Module.Any).toLayer() as Layer.Layer<never>),
      supervised,
      Effect.provide(logging),
      runToExit,
    )
  return { ...journal(), live, logs }
}

const failAfter = (seconds: number) => Effect.delay(Effect.fail("lost"), seconds * 1000)

describe("a worker's scope", () => {
  it.effect("closes as soon as it fails, after its fibers have stopped, and with its failure", () =>
    Effect.gen(function* () {
      const { endless, live, logs, note, timeline } = setUp()
      const work = Effect.addFinalizer((exit) => note(`close with ${exit._tag}`)).pipe(
        Effect.andThen(Effect.forkChild(endless("beat"))),
        Effect.andThen(failAfter(1)),
      )
      expect(yield* live(9, make(Job).fromWorker(work, { onFailure: "log" }))).toEqual(Exit.void)
      expect(timeline).toEqual(["1s interrupt beat", "1s close with Failure"])
      expect(logs).toEqual([expect.stringMatching(/^Error The worker Job \(.*\) failed: lost$/)])
    }),
  )

  it.effect("stays open until the release if it ends well", () =>
    Effect.gen(function* () {
      const { live, resource, timeline } = setUp()
      yield* live(9, make(Job).fromWorker(resource("lease"), { restart: Schedule.forever }))
      expect(timeline).toEqual(["0s open lease", "9s close lease"])
    }),
  )

  it.effect("is closed before what the worker needs, however slowly, and its error is kept", () =>
    Effect.gen(function* () {
      const { live, resource, timeline } = setUp()
      const work = Effect.all([
        Effect.addFinalizer(() => Effect.die("leak")),
        resource("lease", { closes: 3 }),
        failAfter(1),
      ])
      const exit = yield* live(9, make(Db).fromResource(resource("db")), make(Job).fromWorker([Db], work))
      expect(timeline.slice(2)).toEqual(["4s close lease", "4s close db"])
      expect(errorsOf(exit)).toMatchObject([{ _tag: "WorkerError", cause: "lost" }, "leak"])
    }),
  )
})

describe("restart", () => {
  it.effect.each([Effect.fail("lost"), Effect.die("lost")])(
    "runs it again after %s, until the schedule ends",
    (failure) =>
      Effect.gen(function* () {
        const { live, logs, resource, timeline } = setUp()
        const restart = Schedule.exponential("1 second").pipe(Schedule.while(({ attempt }) => attempt <= 2))
        const exit = yield* live(60, make(Job).fromWorker(Effect.andThen(resource("link"), failure), { restart }))
        expect(timeline).toEqual([0, 1, 3].flatMap((at) => [`${at}s open link`, `${at}s close link`]))
        expect(logs.map((it) => it.replace(/ \(.*\)/, ""))).toEqual([
          ...Array(2).fill("Warn The worker Job failed, and will restart: lost"),
          "Error The worker Job failed: lost",
        ])
        expect(errorsOf(exit)).toMatchObject([{ _tag: "WorkerError", key: "Job", cause: "lost" }])
      }),
  )

  it.effect.each([
    [undefined, 59, "Failure"],
    [undefined, 60, "Success"],
    ["5 seconds", 5, "Success"],
  ] as const)("with resetAfter %s, runs of %i s end in %s", ([resetAfter, seconds, outcome]) =>
    Effect.gen(function* () {
      const job = make(Job).fromWorker(failAfter(seconds), { restart: Schedule.recurs(1), resetAfter })
      expect((yield* setUp().live(600, job))._tag).toBe(outcome)
    }),
  )

  it.effect("gives the schedule the error, and reports the schedule's own", () =>
    Effect.gen(function* () {
      const { lines, live, note } = setUp()
      const restart = Schedule.forever.pipe(
        Schedule.while(({ input }) => Effect.andThen(note(String(input)), Effect.fail("unsure"))),
      )
      expect(errorsOf(yield* live(9, make(Job).fromWorker(failAfter(1), { restart })))).toMatchObject([
        { cause: "lost" },
      ])
      expect(lines).toEqual(["lost"])
    }),
  )

  it.effect("does not run one again that interrupts itself", () =>
    Effect.gen(function* () {
      const { lines, live, note } = setUp()
      const exit = yield* live(
        9,
        make(Job).fromWorker(Effect.andThen(note("run"), Effect.interrupt), { restart: Schedule.forever }),
      )
      expect([lines, errorsOf(exit)]).toMatchObject([
        ["run"],
        [{ message: expect.stringContaining("interrupted itself") }],
      ])
    }),
  )

  it.effect("logs a run's finalizer that fails, and goes on", () =>
    Effect.gen(function* () {
      const { live, logs } = setUp()
      const work = Effect.andThen(
        Effect.addFinalizer(() => Effect.die("leak")),
        failAfter(1),
      )
      expect(yield* live(5, make(Job).fromWorker(work, { restart: Schedule.spaced("2 seconds") }))).toEqual(Exit.void)
      expect(logs.filter((it) => /failed to release: leak/.test(it))).toHaveLength(2)
    }),
  )

  it.effect("runs nothing again once the shut-down has begun", () =>
    Effect.gen(function* () {
      const { live, note, resource, timeline } = setUp()
      const job = make(Job).fromWorker(Effect.andThen(note("run"), Effect.fail("lost")), {
        restart: Schedule.spaced("2 seconds"),
      })
      expect(yield* live(1, job, make(Db).fromResource([Job], resource("db", { closes: 9 })))).toEqual(Exit.void)
      expect(timeline).toEqual(["0s run", "0s open db", "10s close db"])
    }),
  )

  it.effect("is not promised in the log of a worker that fails in a shut-down", () =>
    Effect.gen(function* () {
      const { live, logs, resource } = setUp()
      const job = make(Job).fromWorker(Effect.delay(Effect.fail("lost"), "2 seconds"), { restart: Schedule.forever })
      yield* live(1, job, make(Db).fromResource([Job], resource("db", { closes: 9 })))
      expect(logs).toEqual([expect.stringMatching(/failed: lost$/)])
    }),
  )

  it.effect("lets other fibers run between two runs that fail at once", () =>
    Effect.gen(function* () {
      let runs = 0
      const job = make(Job).fromWorker(
        Effect.suspend(() => Effect.fail(++runs)),
        { restart: Schedule.recurs(1000) },
      )
      yield* Layer.build(Module.make(job).toLayer()).pipe(Effect.provide(recordLogs().logging))
      expect(runs).toBe(1)
    }),
  )
})
