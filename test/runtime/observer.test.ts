/** What a build tells an observer and a tracer. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Duration, Effect, Option, Result, Tracer } from "effect"
import { make, Module, type StepEvent } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Region, Server, Url, Users } from "./support/keys.ts"
import { errorsOf, runToEnd, runToExit, startAndStop } from "./support/run.ts"

const recordEvents = () => {
  const events: Array<StepEvent> = []
  const told = () => events.map(({ _tag, duration, step }) => `${_tag} ${step.name} ${Duration.toSeconds(duration)}s`)
  return { events, told, observer: (event: StepEvent) => void events.push(event) }
}

const twoSteps = () => {
  const { resource } = journal()
  return Module.make(
    make(Db).fromResource(resource("Db", { opens: 1, closes: 4 })),
    make(Users).fromResource([Db], resource("Users", { opens: 2, closes: 3 })),
  )
}

describe("an observer", () => {
  it.effect("is told as each step starts, ends and is released, with its duration", () =>
    Effect.gen(function* () {
      const { events, observer, told } = recordEvents()
      const plan = Result.getOrThrow(twoSteps().plan({ observer }))
      yield* runToEnd(Effect.provide(Effect.sleep("1 minute"), plan.toLayer()))
      expect(told()).toEqual([
        "Start Db 0s",
        "End Db 1s",
        "Start Users 0s",
        "End Users 2s",
        "Release Users 3s",
        "Release Db 4s",
      ])
      expect(events.map((event) => Duration.toSeconds(event.elapsed))).toEqual([0, 1, 1, 3, 3, 7])
      expect(events.map((event) => event.remaining)).toEqual([2, 1, 1, 0, 1, 0])
      expect(events[0].step).toBe(plan.steps[0])
    }),
  )

  it.effect("is told of plain functions too", () =>
    Effect.gen(function* () {
      const { observer, told } = recordEvents()
      const app = Module.make(
        make(Region).fromValue("eu"),
        make(Db).from([Region], (region) => `db in ${region}`),
      )
      expect(yield* Effect.provide(Db, app.toLayer({ observer }))).toBe("db in eu")
      expect(told()).toEqual([
        "Start Region 0s",
        "End Region 0s",
        "Start Db 0s",
        "End Db 0s",
        "Release Db 0s",
        "Release Region 0s",
      ])
    }),
  )

  it.effect("is told of a failure, then of what that interrupts, and of no step that never started", () =>
    Effect.gen(function* () {
      const { events, observer, told } = recordEvents()
      const app = Module.make(
        make(Db).fromValue("db"),
        make(Cache).fromEffect(Effect.never),
        make(Users).fromEffect([Db], Effect.delay(Effect.fail("no table"), "2 seconds")),
        make(Server).using(Users),
      )
      yield* runToExit(startAndStop(app.toLayer({ observer })))
      expect(told().slice(4)).toEqual(["Fail Users 2s", "Fail Cache 2s", "Release Db 0s"])
      const causes = events.flatMap((event) => (event._tag === "Fail" ? [event.cause] : []))
      expect(Cause.squash(causes[0])).toBe("no table")
      expect(Cause.hasInterruptsOnly(causes[1])).toBe(true)
    }),
  )

  const slow = Effect.delay(Effect.succeed("db"), "30 seconds")

  it.effect.each(Object.entries({ "is interrupted": slow, "ends later": Effect.uninterruptible(slow) }))(
    "is told once of a timeout, when the constructor %s",
    ([, construct]) =>
      Effect.gen(function* () {
        const { observer, told } = recordEvents()
        const app = Module.make(make(Db).fromEffect(construct))
        yield* runToExit(startAndStop(app.toLayer({ observer, acquireTimeout: "5 seconds" })))
        expect(told()).toEqual(["Start Db 0s", "Fail Db 5s"])
      }),
  )

  it.effect("is not waited for", () =>
    Effect.gen(function* () {
      const { note, timeline } = journal()
      const observer = (event: StepEvent) => Effect.andThen(note(event._tag), Effect.never)
      yield* runToEnd(startAndStop(twoSteps().toLayer({ observer, roots: [Db] })))
      expect(timeline).toEqual(["0s Start", "1s End", "5s Release"])
    }),
  )

  const broken = {
    fails: () => Effect.fail("oops"),
    rejects: () => Promise.reject("oops"),
    throws: () => {
      throw "oops"
    },
  }

  it.effect.each(Object.entries(broken))("that %s is logged, and stops nothing", ([, observer]) =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const layer = twoSteps().toLayer({ observer, roots: [Db] })
      expect(yield* runToEnd(Db.pipe(Effect.provide(layer), Effect.provide(logging)))).toBe("Db")
      yield* Effect.yieldNow
      expect(logs).toEqual(Array(3).fill("Error The observer failed: oops"))
    }),
  )
})

describe("spans", () => {
  const traced = Effect.fnUntraced(function* (effect: Effect.Effect<unknown, unknown>) {
    const spans: Array<Tracer.NativeSpan> = []
    const tracer = Tracer.make({ span: (options) => spans[spans.push(new Tracer.NativeSpan(options)) - 1] })
    yield* runToExit(Effect.withTracer(effect, tracer))
    return spans
  })
  const pathOf = (span: Tracer.AnySpan): string =>
    span._tag === "Span" ? [...Option.toArray(span.parent).map(pathOf), span.name].join(" > ") : "external"

  it.effect("under an active span, each effectful binding has a child that lasts as long as its constructor", () =>
    Effect.gen(function* () {
      const app = Module.make(
        twoSteps(),
        make(Url).fromValue("url"),
        make(Server).fromEffect([Users], Effect.withSpan(Effect.succeed("server"), "listen")),
      )
      const spans = yield* traced(Effect.withSpan(startAndStop(app.toLayer()), "main"))
      expect(spans.map(pathOf)).toEqual([
        "main",
        "main > Db",
        "main > Users",
        "main > Server",
        "main > Server > listen",
      ])
      expect(spans[2].status).toMatchObject({ startTime: 1_000_000_000n, endTime: 3_000_000_000n })
      expect(Object.fromEntries(spans[2].attributes)).toEqual({ "binding.key": "Users", "binding.kind": "resource" })
    }),
  )

  it.effect("a failed binding's span ends with its error", () =>
    Effect.gen(function* () {
      const layer = Module.make(make(Db).fromEffect(Effect.fail("refused"))).toLayer()
      const [, { status }] = yield* traced(Effect.withSpan(startAndStop(layer), "main"))
      expect(status._tag === "Ended" && errorsOf(status.exit)).toEqual(["refused"])
    }),
  )

  it.effect("without an active span there are none", () =>
    Effect.gen(function* () {
      expect(yield* traced(startAndStop(twoSteps().toLayer()))).toEqual([])
    }),
  )
})
