/** `restart` and `reload`: what starts again, and what happens when that goes wrong. */
import { describe, expect, it } from "@effect/vitest"
import { Config, Context, Effect, Exit, Fiber, Layer, Option, Redacted, Schedule, Scope } from "effect"
import { bootstrap, logObserver, make, makeAll, many, modify, Module, setOf, supervised } from "effect-stage"
import { Host } from "effect-stage/host"
import { TestClock } from "effect/testing"
import { errorsOf, runFor, runToExit } from "../runtime/support/run.ts"
import { Api, Cache, Db, Job, key, Other, statesOf, Url, world } from "./support/world.ts"

const nothing = { stopped: [], started: [] }

describe("restart", () => {
  it.effect("stops the dependents and the key, starts them in order, and counts it", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      const parts = [
        make(Job).fromResource(resource("job")).addDependency(Db),
        make(Other).fromResource(resource("other")).after(Db),
      ]
      const host = yield* start(wire(...parts), [Api, Job, Other])
      expect(yield* host.restart(Db)).toEqual({ stopped: ["Job", "Api", "Db"], started: ["Db", "Api", "Job"] })
      expect(since()).toEqual(["close job", "close api on one", "close one", "open one", "open api on one", "open job"])
      expect(yield* statesOf(host)).toMatchObject({ Url: "running 1", Db: "running 2", Other: "running 1" })
    }),
  )

  it.effect("covers a key's source, modifiers, mutators and checks, also through an alias", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const job = make(Job)
        .fromValue(1)
        .modify((it) => it)
        .integrationCheck(Effect.void)
      const host = yield* start(
        wire(
          job,
          modify(Job).by((it) => it),
          make(Other).using(Job),
        ),
        [Other],
      )
      const started = ["Job (check)", "Job", "Job (mutator)", "Job (mutator)", "Other"]
      for (const key of [Job, Other]) expect((yield* host.restart(key)).started).toEqual(started)
    }),
  )

  it.effect("covers the elements of a set, and every key of a makeAll", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      const both = Layer.effectContext(Effect.as(resource("both"), Context.add(Context.make(Job, 1), Other, 2)))
      const parts = [many(Db).addResource(resource("element")), (makeAll([Job, Other]) as any).fromLayer(both)]
      const host = yield* start(wire(...parts), [setOf(Db), Job, Other])
      yield* host.restart(setOf(Db))
      expect((yield* host.restart(Other)).started).toEqual(["Job + Other", "Job", "Other"])
      expect(since()).toEqual(["close element", "open element", "close both", "open both"])
    }),
  )

  it.effect("takes a public key before a private one of the same name", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      const hidden = Module.make(make(Db).fromResource(resource("hidden")), make(Other).from([Db], String)).expose(
        Other,
      )
      yield* (yield* start(wire(hidden), [Db, Other])).restart(Db)
      expect(since()).toEqual(["close one", "open one"])
      yield* (yield* start(wire(hidden), [Other])).restart(Db)
      expect(since()).toEqual(["close hidden", "open hidden"])
    }),
  )

  it.effect.each([[Cache], ["Db"]])("refuses %s, which is not in the plan, and logs it", ([key]) =>
    Effect.gen(function* () {
      const { logs, since, start, wire } = world()
      const host = yield* start(wire(), [Db])
      expect(yield* Effect.flip(host.restart(Db, key))).toMatchObject({ _tag: "RestartError", reason: "wiring" })
      expect([since(), logs]).toEqual([[], [expect.stringMatching(/^Error Nothing was restarted/)]])
    }),
  )

  it.effect("goes on after a finalizer has failed or is left behind, and logs that", () =>
    Effect.gen(function* () {
      for (const finalizer of [Effect.die("leak"), Effect.never]) {
        const { logs, start, wire } = world()
        const finalizers = [finalizer, Effect.void]
        const other = make(Other).fromEffect(() => ((it) => Effect.addFinalizer(() => it))(finalizers.shift()!))
        const host = yield* start(wire(other), [Other], { releaseTimeout: 1000 })
        expect(yield* runToExit(host.restart(Other))).toEqual(Exit.succeed({ stopped: ["Other"], started: ["Other"] }))
        expect(logs).toEqual([expect.stringMatching(/failed to release in a restart: (leak|TimeoutError)/)])
      }
    }),
  )
})

describe("the bootstrap", () => {
  it.effect.each([
    [undefined, ["Job", "bootstrap"]],
    ["seen", ["Job", "bootstrap", "Other"]],
  ] as const)("key whose service is %s restarts %j", ([service, started]) =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const seen: Array<unknown> = []
      let count = 0
      const other = make(Other).fromEffect(
        Effect.map(Effect.serviceOption(Job), (it) => seen.push(Option.getOrNull(it))),
      )
      const host = yield* start(
        wire(
          make(Job).from(() => service && `${service} ${++count}`),
          bootstrap([Job]),
          other,
        ),
        [Other],
      )
      expect((yield* host.restart(Job)).started).toEqual(started)
      expect(seen).toEqual(service ? ["seen 1", "seen 2"] : [undefined])
    }),
  )

  it.effect("shows a step that starts again only the parts that came before it", () =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      const job = make(Job).fromEffect(Effect.flatMap(Effect.serviceOption(Other), (it) => note(it._tag)))
      const host = yield* start(wire(job, bootstrap([Job]), make(Other).fromValue("later"), bootstrap([Other])), [])
      yield* host.restart(Job)
      expect(since()).toEqual(["None"])
    }),
  )

  it.effect("keeps its layers and references and all that they need, with a warning, and the rest goes on", () =>
    Effect.gen(function* () {
      const { env, logs, resource, since, start, wire } = world()
      const level = Context.Reference("Level", { defaultValue: () => "" })
      env.LEVEL = "info"
      const parts = [
        make(Other).fromConfig(Config.String("LEVEL")),
        make(level).fromResource([Other], (it: any) => resource(it)),
      ]
      const host = yield* start(wire(...parts), [Db])
      Object.assign(env, { LEVEL: "debug", URL: "two" })
      expect((yield* host.reload).started).toEqual(["Url", "Db"])
      expect(yield* host.restart(level, Host)).toEqual(nothing)
      expect(since()).toEqual(["close one", "open two"])
      expect(logs).toEqual([
        expect.stringMatching(/^Warn Other \(.*cannot be restarted/),
        expect.stringMatching(/^Warn Level .*Host/),
      ])
    }),
  )
})

describe("reload", () => {
  class Secret {
    readonly #text: string
    constructor(text: string) {
      this.#text = text
    }
    get text() {
      return this.#text
    }
  }
  const cyclic = (text: string) => ((it: any) => Object.assign(it, { self: it }))({ text })

  it.effect.each<readonly [string, (text: string) => unknown, boolean]>([
    ["a string", String, true],
    ["a Redacted", Redacted.make, true],
    ["nested data", (text) => ({ hosts: [{ name: Option.some(text) }], port: NaN }), true],
    ["a URL", (text) => new URL(`http://${text}`), true],
    ["a Date", (text) => new Date(text.length), true],
    ["bytes", (text) => new TextEncoder().encode(text), true],
    ["a Map of Sets", (text) => new Map([["hosts", new Set([text])]]), true],
    ["data with a cycle", cyclic, true],
    ["an object with private fields", (text) => new Secret(text), false],
    ["data that holds one", (text) => [new Secret(text)], false],
  ])("sees a change of %s", ([, make_, isComparable]) =>
    Effect.gen(function* () {
      const { env, start, wire } = world()
      const host = yield* start(wire(make(Other).fromConfig(Config.map(Config.String("URL"), make_))), [Other])
      expect((yield* host.reload).started).toEqual(isComparable ? [] : ["Other"])
      env.URL = "three"
      expect((yield* host.reload).started).toEqual(["Other"])
    }),
  )

  it.effect("reads each setting once, and starts with the value that it has checked", () =>
    Effect.gen(function* () {
      const { env, since, start, wire } = world()
      const job = make(Job).fromEffect(
        [Url],
        Effect.addFinalizer(() => Effect.sync(() => (env.URL = "changed meanwhile"))),
      )
      const host = yield* start(wire(job), [Db, Job])
      env.URL = "two"
      yield* host.reload
      expect(since()).toEqual(["close one", "open two"])
    }),
  )

  it.effect("changes nothing if a setting is bad, and names all that are", () =>
    Effect.gen(function* () {
      const { env, logs, since, start, wire } = world()
      env.PORT = "80"
      const host = yield* start(wire(make(Other).fromConfig(Config.Int("PORT"))), [Api, Other])
      Object.assign(env, { PORT: "eighty", URL: undefined })
      const error = yield* Effect.flip(host.reload)
      expect(error).toMatchObject({
        reason: "settings",
        cause: { _tag: "ConfigError", message: expect.stringMatching(/URL.*PORT/s) },
      })
      expect([since(), logs.length, (yield* host.health).up]).toEqual([[], 1, true])
    }),
  )
})

describe("when the new cannot start", () => {
  it.effect("the old comes back with its old settings, and the log says why", () =>
    Effect.gen(function* () {
      const { env, logs, since, start, wire } = world()
      const host = yield* start(wire(), [Api])
      env.URL = "down"
      expect(yield* Effect.flip(host.reload)).toMatchObject({ reason: "start", cause: "refused" })
      expect(since()).toEqual(["close api on one", "close one", "open one", "open api on one"])
      expect(logs).toEqual(["Error The restart failed, so the old services have started again.: refused"])
    }),
  )

  it.effect.each([
    [
      "retries for ever",
      (db: any) =>
        db
          .fromEffect([Url], (url: string) => (url === "one" ? Effect.void : Effect.fail("refused")))
          .retry(Schedule.spaced(700)),
      "refused",
    ],
    [
      "cannot be stopped",
      (db: any) =>
        db.fromEffect([Url], (url: string) => (url === "one" ? Effect.void : Effect.uninterruptible(Effect.never))),
      undefined,
    ],
  ] as const)("restartTimeout ends a constructor that %s", ([, bind, last]) =>
    Effect.gen(function* () {
      const { env, start, wire } = world({ restartTimeout: "5 seconds" })
      const host = yield* start(wire().overriddenBy(bind(make(Db))), [Db])
      env.URL = "two"
      const error: any = yield* Fiber.join(yield* runFor(5, Effect.flip(host.reload)))
      expect([error.reason, error.cause.cause]).toEqual(["start", last])
      expect(error.cause.message).toMatch(/^Db \(.*did not start within 5s$/)
      expect((yield* host.health).up).toBe(true)
    }),
  )

  it.effect("the timeout of the new start does not reach the old services as they come back", () =>
    Effect.gen(function* () {
      const { env, start, wire } = world({ restartTimeout: "5 seconds" })
      const stuck = make(Job).fromEffect([Url], (url) => (url === "one" ? Effect.void : Effect.never))
      const slow = make(Other).fromEffect(
        [Url],
        Effect.suspend(() => (env.URL === "one" ? Effect.void : Effect.sleep(1000))),
      )
      const host = yield* start(wire(stuck, slow), [Job, Other])
      env.URL = "two"
      yield* runToExit(host.reload)
      expect(yield* statesOf(host)).toMatchObject({ Job: "running 3", Other: "running 3" })
    }),
  )

  it.effect("nor the old, health says which services are down, and supervised ends the app", () =>
    Effect.gen(function* () {
      const { down, env, since, start, wire } = world()
      const breakDown = Effect.tap(start(wire(), [Api]), (host) => {
        env.URL = "down"
        down.add("one")
        return Effect.ignore(host.reload)
      })
      const host = yield* breakDown
      expect(yield* host.health).toMatchObject({
        up: false,
        checks: ["Url", "Db", "Api"].map((key) => ({ key, up: false })),
      })
      expect(yield* statesOf(host)).toMatchObject({ Db: "failed 3", Cache: "running 1" })
      down.delete((env.URL = "one"))
      const exit = yield* runToExit(supervised(Effect.scoped(Effect.andThen(breakDown, Effect.never))))
      expect(errorsOf(exit)).toMatchObject([{ _tag: "WorkerError", cause: { reason: "start", cause: "refused" } }])
      expect(since()).toEqual(["close api on one", "close one", "close cache"])
    }),
  )
})

describe("what is held", () => {
  it.effect("is a service of the output, unless it is undefined", () =>
    Effect.gen(function* () {
      const { since, start, wire } = world()
      const host = yield* start(wire(make(Job).fromEffect([Url], Effect.void)), [], { roots: [Host, Api, Job] })
      expect(yield* Effect.flip(host.restart(Db))).toMatchObject({
        reason: "held",
        message: expect.stringMatching(/Api \(.*forced/),
      })
      expect([since(), (yield* host.restart(Job)).started]).toEqual([[], ["Job"]])
    }),
  )

  it.effect.each(["before", "after", "never"])(
    "is a layer that shareLayers shares with code that builds it %s",
    (when) =>
      Effect.gen(function* () {
        const { logging, resource, wire } = world()
        const layer = Layer.effect(Job, resource("job"))
        const ours = wire((make(Job) as any).fromLayer(layer)).toLayer({
          roots: [Host],
          forced: [Job],
          shareLayers: true,
        })
        const all =
          when === "never" ? ours : when === "before" ? Layer.provide(ours, layer) : Layer.provideMerge(layer, ours)
        const exit = yield* Host.use((host) => host.restart(Job)).pipe(
          Effect.provide(all as Layer.Layer<Host>),
          Effect.provide(logging),
          Effect.exit,
        )
        if (when === "never") expect(exit).toEqual(Exit.succeed({ stopped: ["Job"], started: ["Job"] }))
        else expect(errorsOf(exit)).toMatchObject([{ reason: "held", message: expect.stringContaining("shareLayers") }])
      }),
  )
})

describe("a memoized layer", () => {
  const [A, B] = [key("A"), key("B")]
  const setUp = () => {
    const it = world()
    const layer = (key: any) => Layer.effect(key, it.resource(key.key)) as Layer.Layer<any>
    const bind = (key: any, layer: Layer.Layer<any>) => (make(key) as any).fromLayer(layer)
    return { ...it, bind, layer }
  }

  it.effect("restarts with every binding of it, also inside another layer", () =>
    Effect.gen(function* () {
      const { bind, layer, resource, since, start, wire } = setUp()
      const both = Layer.provide(
        Layer.effectContext(Effect.as(resource("both"), Context.add(Context.make(A, 1), B, 2))),
        Layer.empty,
      )
      const user = Layer.suspend(() => Layer.provide(layer(Job), both))
      const host = yield* start(wire(bind(A, both), bind(B, both), bind(Job, user), bind(Other, layer(Other))), [
        A,
        B,
        Job,
        Other,
      ])
      expect((yield* host.restart(B)).started).toEqual(["A", "B", "Job"])
      expect(since()).toEqual(["close Job", "close both", "open both", "open Job"])
    }),
  )

  it.effect("whose output is discarded does too", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = setUp()
      const setUpOnce = Layer.provide(Layer.effectDiscard(resource("once")), Layer.empty)
      const host = yield* start(wire(...[A, B].map((it) => (make(it) as any).fromLayerDiscard(setUpOnce))), [A, B])
      yield* host.restart(A)
      expect(since()).toEqual(["close once", "open once"])
    }),
  )

  it.effect("that several have inside lives until all of them have stopped", () =>
    Effect.gen(function* () {
      const { bind, layer, since, start, wire } = setUp()
      const inner = layer(Other)
      const host = yield* start(wire(...[A, B].map((it) => bind(it, Layer.provideMerge(layer(it), inner)))), [A, B])
      yield* host.restart(A)
      expect(since()).toEqual(["close A", "open A"])
      yield* host.restart(A, B)
      expect(since().filter((it) => it.endsWith("Other"))).toEqual(["close Other", "open Other"])
    }),
  )

  it.effect("that the bootstrap has inside is not reported as restarted", () =>
    Effect.gen(function* () {
      const { bind, layer, logs, start, wire } = setUp()
      const shared = layer(A)
      const host = yield* start(wire(bind(A, shared), bootstrap(Layer.provide(Layer.empty, shared))), [A])
      expect([yield* host.restart(A), logs]).toEqual([nothing, [expect.stringMatching(/^Warn A \(/)]])
    }),
  )
})

describe("callers", () => {
  it.effect("take turns, and one that asks during the start waits for its end", () =>
    Effect.gen(function* () {
      const { resource, start, timeline, wire } = world()
      const job = make(Job).fromWorker([Host], (host) =>
        Effect.all([host.restart(Other), host.restart(Other)], { concurrency: 2 }),
      )
      yield* runFor(9, start(wire(job, make(Other).fromResource(resource("other", { opens: 1 }))), [Job, Other]))
      expect(timeline).toEqual(["1s open other", "1s close other", "2s open other", "2s close other", "3s open other"])
    }),
  )

  it.effect("that are themselves restarted get their answer first, and a second request of theirs is refused", () =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      let runs = 0
      const ask = (host: Host["Service"]) =>
        Effect.flatMap(
          Effect.match(host.restart(Db), { onSuccess: (it) => it.started.join(), onFailure: (it) => it.reason }),
          note,
        )
      const job = make(Job).fromWorker([Host, Db], (host) =>
        runs++ === 0 ? Effect.uninterruptible(Effect.all([Effect.sleep(1), ask(host), ask(host)])) : Effect.void,
      )
      yield* start(wire(job), [Job])
      yield* TestClock.adjust("1 second")
      expect(since()).toEqual(["Db,Job", "stopping", "close one", "open one"])
    }),
  )

  it.effect("that wait their turn are refused by a shut-down", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      const scope = yield* Scope.make()
      const host = yield* Scope.provide(
        start(wire(make(Other).fromResource([Db], resource("other", { closes: 2 }))), [Other]),
        scope,
      )
      const callers = yield* runFor(
        1,
        Effect.forEach([Other, Db], (key) => Effect.flip(host.restart(key)), { concurrency: 2 }),
      )
      yield* runToExit(Scope.close(scope, Exit.void))
      expect((yield* Fiber.join(callers)).map((it) => it.reason)).toEqual(["stopping", "stopping"])
      expect(since()).toEqual(["close other", "close one"])
    }),
  )
})

it.effect("logObserver tells of a restart, and of going back, in one line each", () =>
  Effect.gen(function* () {
    const { env, logs, start, wire } = world()
    const host = yield* start(wire(), [Api], { observer: logObserver })
    logs.length = 0
    env.URL = "two"
    yield* host.reload
    yield* host.update(wire().overriddenBy(make(Api).from([Db], String)))
    env.URL = "down"
    yield* Effect.ignore(host.reload)
    expect(logs.filter((it) => it.startsWith("Info"))).toEqual([
      "Info Restart took 0ms. Changed: Url. Started: Url, Db, Api",
      "Info Restart took 0ms. Changed: Cache, Api. Started: Api. Released: Cache",
      "Info Going back took 0ms. Started: Url, Db, Api",
    ])
  }),
)
