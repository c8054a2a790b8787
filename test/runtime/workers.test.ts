/** Workers, and what becomes of their failures. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Context, Effect, Exit, Fiber, Layer, Queue, Result, Schedule, Scope, Tracer } from "effect"
import { bootstrap, make, Module, supervised, WorkerError } from "effect-stage"
import { marked } from "../support/marks.ts"
import { journal, recordLogs } from "./support/journal.ts"
import { Db, Server } from "./support/keys.ts"
import { causeOf, errorsOf, exitOf, runFor, runToEnd, runToExit, startAndStop } from "./support/run.ts"

class Mail extends Context.Service<Mail, void>()("Mail") {}
class Open extends Context.Service<Open, () => Effect.Effect<void, never, Scope.Scope>>()("Open") {}

const gone = new Error("the queue is gone")
const crash = Effect.delay(Effect.fail(gone), "1 second")

const appWith = (work: (notes: ReturnType<typeof journal>) => Effect.Effect<unknown, unknown, Scope.Scope>) => {
  const notes = journal()
  const { logging, logs } = recordLogs()
  const app = Module.make(
    bootstrap(logging),
    make(Db).fromResource(notes.resource("Db")),
    make(Mail).fromWorker([Db], () => work(notes)), // @mail
    make(Server).fromResource([Mail], notes.resource("Server", { closes: 1 })),
  )
  return { ...notes, app, layer: app.toLayer(), logs }
}

describe("a worker", () => {
  it.effect("runs beside the program, and stops before its own resources and what it lists", () =>
    Effect.gen(function* () {
      const { layer, logs, timeline } = appWith(({ endless, resource }) =>
        Effect.andThen(resource("inbox"), endless("Mail")),
      )
      yield* runToEnd(Effect.provide(Effect.sleep("5 seconds"), layer))
      expect(timeline).toEqual([
        "0s open Db",
        "0s open inbox",
        "0s open Server",
        "6s close Server",
        "6s interrupt Mail",
        "6s close inbox",
        "6s close Db",
      ])
      expect(logs).toEqual([])
    }),
  )

  it.effect("that ends well changes nothing, and keeps its scope until the release", () =>
    Effect.gen(function* () {
      const { layer, logs, timeline } = appWith(({ resource }) => resource("inbox"))
      expect(yield* runToEnd(supervised(Effect.provide(Effect.delay(Effect.succeed(1), 5000), layer)))).toBe(1)
      expect(timeline).toContain("6s close inbox")
      expect(logs).toEqual([])
    }),
  )

  it.effect.each([
    ["fails", crash, "failed: Error: the queue is gone"],
    ["dies", Effect.die("bug"), "failed: bug"],
    ["interrupts itself", Effect.interrupt, "interrupted itself"],
  ] as const)("that %s is logged at once, with its binding, and the program goes on", ([, work, text]) =>
    Effect.gen(function* () {
      const { layer, logs } = appWith(() => work)
      const fiber = yield* runFor(1, Layer.launch(layer))
      expect(logs.map(marked)).toEqual([expect.stringContaining(`Error The worker Mail (@mail) ${text}`)])
      expect(fiber.pollUnsafe()).toBeUndefined()
      yield* runToEnd(Fiber.interrupt(fiber))
    }),
  )

  it.effect("is retried by Effect.retry", () =>
    Effect.gen(function* () {
      let tries = 0
      const { layer, logs } = appWith(() =>
        Effect.retry(
          Effect.suspend(() => (++tries < 3 ? crash : Effect.never)),
          Schedule.forever,
        ),
      )
      yield* runToEnd(supervised(Effect.provide(Effect.sleep("5 seconds"), layer)))
      expect([tries, logs]).toEqual([3, []])
    }),
  )

  it.effect("is no child of the start-up's span", () =>
    Effect.gen(function* () {
      const { layer, lines } = appWith(({ note }) =>
        Effect.flatMap(Effect.serviceOption(Tracer.ParentSpan), (it) => note(it._tag)),
      )
      yield* runToEnd(Effect.withSpan(startAndStop(layer), "start-up"))
      expect(lines).toContain("None")
    }),
  )

  it.effect("whose clean-up dies fails the release, as a finalizer would", () =>
    Effect.gen(function* () {
      const { layer, lines } = appWith(() => Effect.onInterrupt(Effect.never, () => Effect.die("not flushed")))
      expect(errorsOf(yield* runToExit(startAndStop(layer)))).toEqual(["not flushed"])
      expect(lines.at(-1)).toBe("close Db")
    }),
  )

  it.effect("has not failed when the shut-down closes its queue", () =>
    Effect.gen(function* () {
      const queue = yield* Queue.unbounded<string>()
      const app = Module.make(
        make(Mail).fromWorker(Queue.take(queue)),
        make(Server).fromResource([Mail], {
          acquire: Effect.succeed(""),
          release: () => Effect.andThen(Queue.shutdown(queue), Effect.sleep(1000)),
        }),
      )
      expect(yield* runToExit(supervised(startAndStop(app.toLayer())))).toEqual(Exit.void)
    }),
  )

  it.effect.each(["itself", "a detached fiber"])("can shut the app down through %s, which is no failure", (how) =>
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const close = Effect.delay(Scope.close(scope, Exit.void), "1 second")
      const { layer, lines, logs } = appWith(({ note, resource }) =>
        Effect.andThen(
          resource("inbox"),
          how === "itself"
            ? close
            : Effect.onInterrupt(Effect.andThen(Effect.forkDetach(close), Effect.never), () =>
                Effect.delay(note("flush"), 1000),
              ),
        ),
      )
      yield* Layer.buildWithScope(layer, scope)
      yield* runToEnd(Effect.sleep("1 minute"))
      expect(lines.slice(3)).toEqual([
        "close Server",
        ...(how === "itself" ? [] : ["flush"]),
        "close inbox",
        "close Db",
      ])
      expect(logs).toEqual([])
    }),
  )

  it("shows as one in the plan", () => {
    const plan = Result.getOrThrow(appWith(() => Effect.void).app.plan())
    expect(plan.steps.filter((step) => step.worker)).toMatchObject([{ key: "Mail", kind: "resource" }])
    expect(plan.render()).toContain("Mail <- Db  [worker]")
  })
})

describe("under supervised, a worker's failure", () => {
  it.effect("interrupts the program, releases all in order, and is a WorkerError", () =>
    Effect.gen(function* () {
      const { endless, layer, timeline } = appWith(() => crash)
      const exit = yield* runToExit(endless("program").pipe(Effect.provide(layer), supervised))
      expect(causeOf(exit).reasons).toMatchObject([{ _tag: "Fail", error: { key: "Mail", cause: gone } }])
      expect(errorsOf(exit)[0]).toBeInstanceOf(WorkerError)
      expect(marked(Cause.pretty(causeOf(exit)))).toMatch(/The worker Mail \(@mail\) failed[^]*the queue is gone/)
      expect(timeline.slice(2)).toEqual(["1s interrupt program", "2s close Server", "2s close Db"])
    }),
  )

  it.effect("stops a start-up that is still going on", () =>
    Effect.gen(function* () {
      const { layer, lines } = appWith(() => Effect.fail(gone))
      expect(errorsOf(yield* runToExit(supervised(Layer.launch(layer))))).toEqual([expect.any(WorkerError)])
      expect(lines).toEqual(["open Db", "close Db"])
    }),
  )

  it.effect("does not hide a finalizer's", () =>
    Effect.gen(function* () {
      const { layer } = appWith(() =>
        Effect.andThen(
          Effect.addFinalizer(() => Effect.die("stuck")),
          crash,
        ),
      )
      expect(errorsOf(yield* runToExit(supervised(Layer.launch(layer))))).toEqual([expect.any(WorkerError), "stuck"])
    }),
  )

  it.effect("ends the nearest supervised that is still running, and no other", () =>
    Effect.gen(function* () {
      const { layer } = appWith(() => crash)
      const caught = Effect.andThen(Effect.flip(supervised(Layer.launch(layer))), Effect.sleep("1 second"))
      expect(yield* runToExit(supervised(caught))).toEqual(Exit.void)
      const outlived = Effect.scoped(Effect.andThen(supervised(Layer.build(layer)), Effect.never))
      expect(errorsOf(yield* runToExit(supervised(outlived)))).toEqual([expect.any(WorkerError)])
    }),
  )

  it.effect("in a subcontext ends only the call, if that is what is supervised", () =>
    Effect.gen(function* () {
      const module = Module.make(make(Mail).fromWorker(crash))
      const layer = Module.make(
        bootstrap(recordLogs().logging),
        make(Open).fromSubcontext({ module, root: Mail }),
      ).toLayer()
      const request = Open.use((open) => Effect.scoped(Effect.andThen(open(), Effect.never)))
      const error = yield* runToEnd(supervised(Effect.provide(Effect.flip(supervised(request)), layer)))
      expect(error.key).toBe("Mail")
    }),
  )
})

it.effect("supervised passes on a result, an error and an interruption", () =>
  Effect.gen(function* () {
    expect(yield* Effect.flip(supervised(Effect.fail("own")))).toBe("own")
    const { layer, lines } = appWith(() => Effect.never)
    const fiber = yield* runFor(1, supervised(Layer.launch(layer)))
    fiber.interruptUnsafe()
    expect(Cause.hasInterruptsOnly(causeOf(yield* exitOf(fiber)))).toBe(true)
    expect(lines.at(-1)).toBe("close Db")
  }),
)

it("supervised runs under runSync, however often its effect yields", () => {
  const layer = Module.make(make(Db).fromEffect(Effect.as(Effect.yieldNow, "db"))).toLayer()
  expect(Effect.runSync(supervised(Effect.provide(Effect.andThen(Effect.yieldNow, Db), layer)))).toBe("db")
})
