/** A subcontext with a `cache`: which calls share a child, and when that child is closed. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Context, Duration, Effect, Exit, Fiber, Layer, Option, Redacted, Scope, Tracer } from "effect"
import { TestClock } from "effect/testing"
import { bootstrap, type BuildOptions, make, Module, supervised } from "effect-stage"
import { liveBytes, survivors } from "./support/cost.ts"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Locale, Mailer, Region, Url, Users } from "./support/keys.ts"
import { defectOf, errorsOf, exitOf, runFor, runToEnd, runToExit } from "./support/run.ts"

type Call = (...locals: Array<any>) => Effect.Effect<any, unknown, Scope.Scope>

class Open extends Context.Service<Open, Call>()("Open") {}

type Notes = ReturnType<typeof journal>

interface Setup extends BuildOptions {
  readonly idle?: Duration.Input
  readonly capacity?: number
  readonly locals?: ReadonlyArray<unknown>
  readonly parent?: ReadonlyArray<unknown>
}

/** A running app whose child has the root `Users`, and by default the local `Url`. */
const tenants = Effect.fnUntraced(function* (parts: (notes: Notes) => Array<unknown>, setup: Setup = {}) {
  const { capacity, idle = "1 minute", locals = [Url], parent = [], ...options } = setup
  const notes = journal()
  const { logging, logs } = recordLogs()
  const module = Module.fromIterable(parts(notes) as Array<never>)
  const app: Module.Any = Module.make(
    bootstrap(logging),
    make(Db).fromResource(notes.resource("pool")),
    Module.fromIterable(parent as Array<never>),
    make(Open).fromSubcontext({ module, locals, root: Users, cache: { idle, capacity } } as never),
  )
  const scope = yield* Effect.acquireRelease(Scope.make(), (it) => runToExit(Scope.close(it, Exit.void)))
  const open = Context.get(yield* Layer.buildWithScope(app.toLayer(options) as Layer.Layer<Open>, scope), Open)
  notes.lines.length = notes.timeline.length = 0
  const visit = (...locals: Array<unknown>) => Effect.scoped(open(...locals))
  /** Holds the child, and gives the effect that lets go of it. */
  const hold = (id: string) => {
    const own = Scope.makeUnsafe()
    return Effect.as(Scope.provide(open(id), own), Scope.close(own, Exit.void))
  }
  return { ...notes, logs, open, visit, hold, stop: (exit: Exit.Exit<unknown, unknown>) => Scope.close(scope, exit) }
})

const resources = (times?: { opens?: number; closes?: number }) => (notes: Notes) => [
  make(Users).fromResource([Url, Db], (id) => notes.resource(id, times)),
]

/** Each child's root is a number of its own. */
const counted = () => {
  let count = 0
  return [make(Users).from(() => String(++count))]
}

describe("calls share a child", () => {
  class Secret {
    readonly #id: string
    constructor(id: string) {
      this.#id = id
    }
    toString() {
      return this.#id
    }
  }
  const object = { id: 1 }
  const pairs: Array<[string, unknown, unknown, boolean]> = [
    ["equal strings", "ab", ["a", "b"].join(""), true],
    ["NaN and NaN", NaN, NaN, true],
    ["equal bigints", 10n ** 30n, 10n ** 30n, true],
    ["one object", object, object, true],
    ["equal Redacteds", Redacted.make("a"), Redacted.make("a"), true],
    ["equal Options", Option.some(1), Option.some(1), true],
    ["a number and its string", 1, "1", false],
    ["null and undefined", null, undefined, false],
    ["two Redacteds", Redacted.make("a"), Redacted.make("b"), false],
    ["two symbols of one name", Symbol("a"), Symbol("a"), false],
    ["objects that look alike", { id: 1 }, { id: 1 }, false],
    ["objects that differ in a private field", new Secret("a"), new Secret("b"), false],
  ]

  it.effect.each(pairs)("only for the same locals: %s", ([, a, b, isSame]) =>
    Effect.gen(function* () {
      const one = yield* tenants(counted)
      const two = yield* tenants(counted, { locals: [Mailer, Url] })
      const expected = ["1", isSame ? "1" : "2", "1"]
      expect(yield* Effect.forEach([a, b, a], (it) => one.visit(it))).toEqual(expected)
      expect(yield* Effect.forEach([a, b, a], (it) => two.visit("eu", it))).toEqual(expected)
    }),
  )

  it.effect("whatever they pass after the locals", () =>
    Effect.gen(function* () {
      expect(yield* Effect.forEach(["a", "a"], (yield* tenants(counted)).open)).toEqual(["1", "1"])
      expect(yield* Effect.forEach(["a", "b"], (yield* tenants(counted, { locals: [] })).open)).toEqual(["1", "1"])
    }),
  )

  it.effect("that is built once, though the caller that began it is interrupted", () =>
    Effect.gen(function* () {
      const { timeline, visit } = yield* tenants(resources({ opens: 3 }))
      const first = yield* runFor(1, visit("a"))
      const others = yield* runFor(1, Effect.all([visit("a"), visit("a")], { concurrency: 2 }))
      yield* Fiber.interrupt(first)
      expect(yield* exitOf(others)).toEqual(Exit.succeed(["a", "a"]))
      expect(timeline.filter((line) => line.includes("open"))).toEqual(["3s open a"])
    }),
  )

  it.effect("that has the binding's context, and nothing of a caller's or of the start-up's span", () =>
    Effect.gen(function* () {
      const absent = [Effect.serviceOption(Mailer), Effect.serviceOption(Tracer.ParentSpan)] as const
      const seen = Effect.map(Effect.all([Region, Locale, ...absent]), (all) => all.map((it: any) => it._tag ?? it))
      const { visit } = yield* tenants(() => [make(Users).fromEffect([Region], seen as never)], {
        parent: [make(Region).fromValue("eu")],
      }).pipe(Effect.provideService(Locale, "en"), Effect.withSpan("start-up"))
      const callers = Context.mergeAll(...[Region, Locale, Mailer].map((key) => Context.make(key as typeof Db, "mine")))
      const call = visit("a").pipe(Effect.provideContext(callers), Effect.withSpan("request"))
      expect(yield* call).toEqual(["eu", "en", "None", "None"])
    }),
  )

  it.effect("but no layer with another child, even under shareLayers", () =>
    Effect.gen(function* () {
      const layer = Layer.effect(Users, Url)
      const { visit } = yield* tenants(() => [make(Users).fromLayer([Url], layer)], { shareLayers: true })
      expect([yield* visit("a"), yield* visit("b")]).toEqual(["a", "b"])
    }),
  )
})

describe("a failed start", () => {
  /** The first start takes a lock, and fails after a second. The lock takes two more to release. */
  const flaky = ({ resource }: Notes) => {
    let tries = 0
    const connect = Effect.suspend(() => (tries++ === 0 ? Effect.delay(Effect.fail("refused"), 1000) : Url))
    return [make(Cache).fromResource(resource("lock", { closes: 2 })), make(Users).fromEffect([Cache, Url], connect)]
  }

  it.effect("reaches those who wait for it. A later call waits until it is undone, and builds anew", () =>
    Effect.gen(function* () {
      const { logs, timeline, visit } = yield* tenants(flaky)
      const calls = [yield* runFor(0, visit("a")), yield* runFor(2, visit("a")), yield* runFor(2, visit("a"))]
      expect(timeline).toEqual(["0s open lock", "3s close lock", "3s open lock"])
      const [first, second, third] = yield* Effect.forEach(calls, exitOf)
      expect([errorsOf(first), errorsOf(second), third, logs]).toEqual([
        ["refused"],
        ["refused"],
        Exit.succeed("a"),
        [],
      ])
    }),
  )

  it.effect("is logged if nobody waits for it", () =>
    Effect.gen(function* () {
      const { logs, open } = yield* tenants(flaky)
      yield* runFor(5, Effect.timeoutOption(open("a"), 500))
      expect(logs).toEqual([expect.stringMatching(/^Error A child of Open .* failed to start: refused$/)])
    }),
  )

  it.effect("evicts no other child", () =>
    Effect.gen(function* () {
      const { lines, visit } = yield* tenants(
        ({ resource }) => [make(Users).fromResource([Url], (id) => (id === "bad" ? Effect.fail("404") : resource(id)))],
        { capacity: 1 },
      )
      yield* Effect.andThen(visit("a"), Effect.flip(visit("bad")))
      expect(lines).toEqual(["open a"])
    }),
  )
})

describe("a child is closed", () => {
  it.effect("when nobody has held it for the idle time, counted from its last holder", () =>
    Effect.gen(function* () {
      const { hold, timeline, visit } = yield* tenants(resources(), { idle: "10 seconds" })
      yield* visit("a")
      const [first, second] = [yield* hold("b"), yield* hold("b")]
      yield* Effect.andThen(TestClock.adjust("4 seconds"), Effect.all([visit("c"), first]))
      yield* Effect.andThen(TestClock.adjust("5 seconds"), visit("a"))
      yield* Effect.andThen(TestClock.adjust("91 seconds"), second)
      yield* TestClock.adjust("1 hour")
      expect(timeline.slice(3)).toEqual(["14s close c", "19s close a", "110s close b"])
    }),
  )

  it.effect("at once if the idle time is zero, and never if it is infinite", () =>
    Effect.gen(function* () {
      const [zero, endless] = [
        yield* tenants(resources(), { idle: 0 }),
        yield* tenants(resources(), { idle: Duration.infinity }),
      ]
      yield* Effect.all([zero.visit("a"), endless.visit("a"), TestClock.adjust("1000 days")])
      expect([zero.timeline, endless.timeline]).toEqual([["0s open a", "0s close a"], ["0s open a"]])
    }),
  )

  it.effect("in the middle of a start that nobody has awaited for the idle time", () =>
    Effect.gen(function* () {
      const { logs, open, timeline } = yield* tenants(({ endless }) => [make(Users).fromEffect(endless("start"))])
      yield* runFor(100, Effect.timeoutOption(open("a"), "1 second"))
      expect([timeline, logs]).toEqual([["61s interrupt start"], []])
    }),
  )

  it.effect("past the capacity, least recently used first, and never while it is held", () =>
    Effect.gen(function* () {
      const { hold, lines, visit } = yield* tenants(resources(), { capacity: 2 })
      yield* Effect.forEach(["a", "b", "a", "c"], (id) => visit(id))
      expect(lines.splice(0)).toEqual(["open a", "open b", "open c", "close b"])
      const [, c] = yield* Effect.forEach(["a", "c", "d"], hold)
      expect(lines.splice(0)).toEqual(["open d"])
      yield* c
      expect(lines).toEqual(["close c"])
    }),
  )

  it.effect("before the next one for its locals is built. Other calls do not wait, and a waiting one can stop", () =>
    Effect.gen(function* () {
      const { hold, timeline, visit } = yield* tenants(resources({ closes: 5 }), { idle: 0 })
      yield* visit("a")
      yield* Fiber.interrupt(yield* runFor(1, visit("a")))
      yield* runFor(10, Effect.all([hold("a"), hold("a"), hold("b")], { concurrency: 3 }))
      expect(timeline).toEqual(["0s open a", "1s open b", "5s close a", "5s open a"])
    }),
  )

  it.effect("under the releaseTimeout, and an error of that is logged", () =>
    Effect.gen(function* () {
      const { logs, visit } = yield* tenants(resources({ closes: 99 }), { idle: 0, releaseTimeout: "1 second" })
      yield* Effect.andThen(visit("a"), TestClock.adjust("1 second"))
      expect(logs).toEqual([expect.stringMatching(/failed to close: TimeoutError: Users .* did not release within 1s/)])
      expect(yield* visit("a")).toBe("a")
    }),
  )
})

describe("at a shut-down", () => {
  const exits = ({ note }: Notes) => [
    make(Users).fromResource([Url, Db], (id) =>
      Effect.acquireRelease(Url, (_, exit) =>
        note(
          `${id} ${Exit.isSuccess(exit) ? "ended well" : Exit.hasInterrupts(exit) ? "was cut short" : String(Cause.squash(exit.cause))}`,
        ),
      ),
    ),
  ]

  it.effect.each([
    [Exit.void, ["held was cut short", "idle ended well"]],
    [Exit.fail("crashed"), ["held crashed", "idle crashed"]],
  ] as const)("idle children get the app's exit, before what they need is released (%#)", ([exit, expected]) =>
    Effect.gen(function* () {
      const { hold, lines, stop, visit } = yield* tenants(exits)
      yield* visit("idle")
      const letGo = yield* hold("held")
      yield* Effect.all([stop(exit), letGo, TestClock.adjust("1 hour")])
      expect(lines).toEqual([...expected, "close pool"])
    }),
  )

  it.effect("so does a child that a service held, or the scope around the layer", () =>
    Effect.gen(function* () {
      const parent = [make(Mailer).fromEffect([Open], (open) => open("service's"))]
      const failing = yield* tenants(exits, { idle: 0, parent })
      yield* failing.stop(Exit.fail("crashed"))
      const { lines, open, stop } = yield* tenants(exits)
      yield* Effect.andThen(open("program's"), stop(Exit.void))
      expect([failing.lines[0], lines[0]]).toEqual(["service's crashed", "program's ended well"])
    }),
  )

  it.effect("a closing child is waited for, a starting one is stopped, and all further calls die", () =>
    Effect.gen(function* () {
      const { logs, stop, timeline, visit } = yield* tenants(resources({ opens: 2, closes: 5 }), { capacity: 1 })
      yield* runFor(4, Effect.andThen(visit("closing"), visit("idle")))
      const [starting, waiting] = [yield* runFor(0, visit("starting")), yield* runFor(0, visit("closing"))]
      yield* runToEnd(stop(Exit.void))
      expect(timeline.slice(2)).toEqual(["9s close closing", "9s close idle", "9s close pool"])
      expect(defectOf(yield* exitOf(starting))).toContain("The scope was closed")
      for (const exit of [yield* exitOf(waiting), yield* runToExit(visit("idle"))])
        expect(defectOf(exit)).toContain("Open was called after its services were released")
      expect(logs).toEqual([])
    }),
  )
})

describe("when a child's worker fails", () => {
  /** Children are numbered, and the worker of the first fails after a second. */
  const polling = ({ resource }: Notes) => {
    let count = 0
    const poll = Effect.suspend(() => (count === 0 ? Effect.delay(Effect.fail("lost"), 1000) : Effect.never))
    const Poll = Context.Service<void>("Poll")
    return [make(Poll).fromWorker(poll), make(Users).fromResource([Poll], () => resource(`child ${++count}`))]
  }

  it.effect("that is logged, an idle child is closed, and a supervised app goes on", () =>
    Effect.gen(function* () {
      const { logs, timeline, visit } = yield* tenants(polling)
      yield* Effect.andThen(visit("a"), TestClock.adjust("5 seconds"))
      expect(yield* visit("a")).toBe("child 2")
      expect(timeline).toEqual(["0s open child 1", "1s close child 1", "5s open child 2"])
      expect(logs).toEqual([expect.stringMatching(/^Error The worker Poll .* failed: lost$/)])
    }).pipe(supervised),
  )

  it.effect("its holders keep the child until they let go, and the next call gets a new one", () =>
    Effect.gen(function* () {
      const { hold, lines, visit } = yield* tenants(polling)
      const letGo = yield* Effect.tap(hold("a"), TestClock.adjust("5 seconds"))
      expect(yield* Effect.all([visit("a"), letGo, visit("a")])).toEqual(["child 2", undefined, "child 2"])
      expect(lines).toEqual(["open child 1", "open child 2", "close child 1"])
    }),
  )
})

describe("the cache keeps", () => {
  it.effect("nothing of a child that it has closed or that has failed, nor of a child's first caller", () =>
    Effect.gen(function* () {
      const refs: Array<WeakRef<object>> = []
      const tracked = (id: string) => refs[refs.push(new WeakRef({ id })) - 1].deref() as any
      const users = make(Users).fromEffect([Url], (it: any) => (it.id === "bad" ? Effect.fail("404") : Url))
      const { open, visit } = yield* tenants(() => [users])
      for (let index = 0; index < 50; index++) {
        yield* Effect.all([visit(tracked("good")), Effect.flip(open(tracked("bad")))], { discard: true })
        yield* Effect.provideService(open(`held ${index}`), Mailer, tracked("caller's"))
      }
      yield* TestClock.adjust("1 minute")
      expect(yield* survivors(refs)).toBeLessThan(10)
    }),
  )

  it.effect("the heap flat while tenants come and go", () =>
    Effect.gen(function* () {
      const { visit } = yield* tenants(() => [make(Users).from([Url], String)], { capacity: 10 })
      let count = 0
      const heapAfter = (times: number) =>
        Effect.andThen(
          Effect.repeat(
            Effect.suspend(() => visit(`tenant ${count++}`)),
            { times },
          ),
          liveBytes,
        )
      const [warm, later] = [yield* heapAfter(2000), yield* heapAfter(10_000)]
      expect((later - warm) / 10_000).toBeLessThan(50)
    }),
  )
})
