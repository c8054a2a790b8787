/** `onWarning`, and the two warnings that show while building. */
import { describe, expect, it } from "@effect/vitest"
import {
  Clock,
  Config,
  ConfigProvider,
  Console,
  Context,
  Effect,
  Layer,
  Option,
  References,
  type Scope,
  Tracer,
} from "effect"
import {
  bootstrap,
  lazy,
  make,
  makeAll,
  many,
  Mode,
  Module,
  modify,
  named,
  optional,
  setOf,
  WiringWarning,
} from "effect-stage"
import { HttpClient, HttpClientResponse } from "effect/http"
import { Otlp, OtlpExporter } from "effect/observability"
import effect from "effect/package.json" with { type: "json" }
import { marked } from "../support/marks.ts"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Mailer, Region, Url, Users } from "./support/keys.ts"
import { defectOf, errorsOf, runToExit, startAndStop } from "./support/run.ts"

class Job extends Context.Service<Job, void>()("Job") {}
class Open extends Context.Service<Open, () => Effect.Effect<string, never, Scope.Scope>>()("Open") {}

const layerOf = (parts: Array<unknown>, options?: object) =>
  (Module.fromIterable(parts as Array<never>) as Module.Any).toLayer(options) as Layer.Layer<Open | Users, unknown>

const warningsOf = Effect.fnUntraced(function* (parts: Array<unknown>, options?: object) {
  const found: Array<WiringWarning> = []
  yield* startAndStop(layerOf(parts, { ...options, onWarning: (it: WiringWarning) => (found.push(it), "ignore") }))
  return found.map(({ key, kind, message }) => ({ key, kind, message: marked(message) }))
})

const lookFor = (key: Context.Key<unknown, unknown>) => Effect.map(Effect.serviceOption(key), (it) => it._tag)
const cache = make(Cache).fromValue("cache") // @cache
const users = make(Users).fromLayer(Layer.effect(Users, lookFor(Cache))) // @users
const idle = Module.make(make(Db).fromValue("")).overriddenBy(make(Mailer).fromValue(""))

describe("onWarning", () => {
  it.effect("logs by default, through the bootstrap's logger, also what came up before that was built", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      yield* startAndStop(layerOf([idle, cache, users, bootstrap([Users]), bootstrap(logging)]))
      expect(logs).toEqual([
        expect.stringMatching(/^Warn WiringWarning: .*Mailer/),
        expect.stringMatching(/^Warn WiringWarning: Users/),
      ])
    }),
  )

  it.effect.each([
    ["plain functions", make(Url).from(() => "")],
    ["plain functions that fail", make(Url).from((): string => JSON.parse("{"))],
    ["a bootstrap that fails", bootstrap(Layer.effectDiscard(Effect.fail("no")))],
  ] as const)("logs once in a build of %s", ([, part]) =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      yield* Effect.exit(Effect.provide(startAndStop(layerOf([idle, part])), logging))
      expect(logs).toHaveLength(1)
    }),
  )

  it.effect('"fail" dies before anything starts, if the warning needs no build', () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const exit = yield* Effect.exit(
        startAndStop(layerOf([idle, make(Region).fromResource(resource("eu"))], { onWarning: "fail" })),
      )
      expect(defectOf(exit)).toContain("WiringWarning")
      expect(lines).toEqual([])
    }),
  )

  it.effect('"fail" stops the build at a warning that shows in it, and releases', () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const looker = make(Users).fromResource(Effect.andThen(lookFor(Cache), resource("Users")))
      const layer = layerOf([cache, looker, make(Db).fromResource([Users], resource("Db"))], { onWarning: "fail" })
      expect(errorsOf(yield* runToExit(startAndStop(layer)))).toEqual([expect.any(WiringWarning)])
      expect(lines).toEqual(["open Users", "close Users"])
    }),
  )

  it.effect.each([[idle], [Module.make(cache, users)]])("a function that gives no verdict is a defect (%#)", ([part]) =>
    Effect.gen(function* () {
      const exit = yield* runToExit(startAndStop(layerOf([part], { onWarning: () => {} })))
      expect(defectOf(exit)).toContain('onWarning: the result must be "log", "fail" or "ignore"')
    }),
  )

  it.effect("logs once however often a subcontext is called, and fails every call", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const parts = [bootstrap(logging), cache, make(Open).fromSubcontext({ module: Module.make(users), root: Users })]
      const calls = Effect.replicateEffect(Effect.exit(Open.use((open) => open())), 3)
      const outcomes = (onWarning: string) =>
        Effect.map(Effect.provide(calls, layerOf(parts, { onWarning })), (all) => all.map((it) => it._tag))
      expect(yield* outcomes("log")).toEqual(["Success", "Success", "Success"])
      expect(yield* outcomes("fail")).toEqual(["Failure", "Failure", "Failure"])
      expect(logs).toHaveLength(1)
    }),
  )
})

describe("UnlistedService", () => {
  // This goes red if Effect stops asking the map that a context is made of.
  it.effect("names both bindings and the cure, and the look-up still finds nothing", () =>
    Effect.gen(function* () {
      const message =
        "Users (@users) looked for Cache and found none, because its list does not have it.\n" +
        "Cache is bound at @cache. Add optional(Cache) to the list, or bootstrap([Cache]) to show it to every binding."
      expect(yield* warningsOf([cache, users], { roots: [Users] })).toEqual([
        { kind: "UnlistedService", key: "Cache", message },
      ])
      expect(yield* Effect.provide(Users, layerOf([cache, users], { onWarning: () => "ignore" }))).toBe("None")
    }),
  )

  const many20 = Array.from({ length: 20 }, (_, index) => named(Db, index))
  const looking = Layer.effect(Users, lookFor(Cache))

  it.effect.each(
    Object.entries({
      "after a wait": [make(Users).fromEffect(Effect.andThen(Effect.yieldNow, lookFor(Cache)))],
      "in a traced function": [
        make(Users).fromEffect(
          Effect.fn("connect")(function* () {
            return yield* lookFor(Cache)
          })(),
        ),
      ],
      "in a merged layer": [make(Users).fromLayer(Layer.merge(Layer.succeed(Url, ""), looking))],

      "after reading a long list": [
        ...many20.map((key) => make(key).fromValue("")),
        make(Users).fromLayer(many20, Layer.effect(Users, Effect.andThen(Effect.all(many20), lookFor(Cache)))),
      ],
      "in a private module": [Module.make(users).expose(Users)],
      "after many log lines, sleeps and settings": [
        bootstrap(Layer.merge(recordLogs().logging, ConfigProvider.layer(ConfigProvider.fromUnknown({ URL: "set" })))),
        make(Users).fromEffect(
          Effect.andThen(
            Effect.replicateEffect(Effect.all([Effect.log("line"), Effect.sleep(0), Config.String("URL")]), 50),
            lookFor(Cache),
          ),
        ),
      ],
      "under twelve more services": [
        make(Users).fromEffect(
          many20.slice(0, 12).reduce((it: any, key) => Effect.provideService(it, key, ""), lookFor(Cache)),
        ),
      ],
    }),
  )("is seen %s", ([, parts]) =>
    Effect.map(
      Effect.all([warningsOf([cache, ...parts]), Effect.withSpan(warningsOf([cache, ...parts]), "start-up")]),
      (found) => expect(found).toMatchObject([[{ key: "Cache" }], [{ key: "Cache" }]]),
    ),
  )

  // Effect 4.1 copies the context at every `Layer.provide`, and no library can watch a copy.
  it.effect.skipIf(effect.version.startsWith("4.1."))("is seen in a layer that is provided in place", () =>
    Effect.gen(function* () {
      const found = warningsOf([cache, make(Users).fromLayer(Layer.provide(looking, Layer.succeed(Url, "")))])
      expect([yield* found, yield* Effect.withSpan(found, "start-up")]).toMatchObject([
        [{ key: "Cache" }],
        [{ key: "Cache" }],
      ])
    }),
  )

  it.effect("is seen in a worker, until it first waits", () =>
    Effect.map(warningsOf([cache, make(Job).fromWorker(lookFor(Cache))]), (found) =>
      expect(found).toMatchObject([{ key: "Cache" }]),
    ),
  )

  it.effect("is seen for a set", () =>
    Effect.map(warningsOf([many(Cache), make(Users).fromEffect(lookFor(setOf(Cache)))]), (found) =>
      expect(found).toMatchObject([{ key: "Set<Cache>" }]),
    ),
  )

  it.effect.each(
    Object.entries({
      "is listed": [cache, make(Users).fromLayer([optional(Cache)], looking)],
      "is in the bootstrap": [cache, bootstrap([Cache]), users],
      "is not bound": [users],
      "has only a mutator": [modify(Cache).by((it) => it), users],
      "is bound under another activation": [cache.tagged(Mode.Prod), users],
      "is private to another module": [Module.make(cache, make(Db).using(Cache)).expose(Db), users],
      "needs the binding that looks": [make(Cache).using(Db), make(Db).using(Users), users],
      "is the binding's own key": [make(Cache).fromEffect(lookFor(Cache))],
      "is a reference": [bootstrap(Layer.effectDiscard(Region)), make(Region).fromValue("eu")],
      "is provided inside the layer": [
        cache,
        make(Users).fromLayer(Layer.provide(looking, Layer.succeed(Cache, "own"))),
      ],
      "is looked for by a finalizer": [cache, make(Job).fromResource(Effect.addFinalizer(() => lookFor(Cache)))],
    }),
  )("is not raised when the service %s", ([, parts]) =>
    Effect.map(warningsOf(parts, { activation: [Mode.Test] }), (found) => expect(found).toEqual([])),
  )

  it.effect("is raised when the service needs the binding only lazily, as the cure makes no cycle", () =>
    Effect.map(warningsOf([make(Cache).from([lazy(Users)], () => ""), users]), (found) =>
      expect(found).toHaveLength(1),
    ),
  )

  it.effect("is cured by optional", () =>
    Effect.gen(function* () {
      const layer = Layer.effect(Users, Effect.map(Effect.serviceOption(Cache), Option.getOrThrow))
      expect(yield* Effect.provide(Users, layerOf([cache, make(Users).fromLayer([optional(Cache)], layer)]))).toBe(
        "cache",
      )
    }),
  )
})

describe("DroppedReference", () => {
  const settings = ConfigProvider.layer(ConfigProvider.fromUnknown({ URL: "set" }))
  const tracing = Layer.merge(
    Layer.succeed(Url, "flusher"),
    Layer.sync(Tracer.Tracer, () => Tracer.make({ span: (it) => new Tracer.NativeSpan(it) })),
  )

  it.effect.each(
    Object.entries({
      "the tracer": tracing,
      "the loggers": recordLogs().logging,
      "the log level": Layer.succeed(References.MinimumLogLevel, "Debug"),
      "the level of Effect.log": Layer.succeed(References.CurrentLogLevel, "Debug"),
      "the ConfigProvider": settings,
      "the clock": Layer.succeed(Clock.Clock, Clock.Clock.defaultValue()),
      "the console": Layer.succeed(Console.Console, console),
    }),
  )("names %s", ([name, layer]) =>
    Effect.gen(function* () {
      const job = make(Job).fromLayerDiscard(layer as Layer.Layer<never>) // @job
      const message = expect.stringContaining(
        `The layer of Job (@job) sets ${name}, which the binding drops.\nAdd bootstrap(layer)`,
      )
      expect(yield* warningsOf([job])).toEqual([{ kind: "DroppedReference", key: "Job", message }])
    }),
  )

  it.effect("is raised for an OTLP layer that is bound for its Flusher, and so would export nothing", () =>
    Effect.gen(function* () {
      const client = HttpClient.make((request) => Effect.succeed(HttpClientResponse.fromWeb(request, new Response())))
      const otlp = Otlp.layerJson({ baseUrl: "http://127.0.0.1", resource: { serviceName: "app" } }).pipe(
        Layer.provideMerge(OtlpExporter.layerFlusher),
        Layer.provide(Layer.succeed(HttpClient.HttpClient, client)),
      )
      const flusher = make(OtlpExporter.Flusher).fromLayer(otlp)
      expect(yield* warningsOf([flusher])).toMatchObject([
        { message: expect.stringContaining("the tracer and the loggers") },
      ])
      expect(yield* warningsOf([flusher, bootstrap(otlp)])).toEqual([])
    }),
  )

  it.effect("is raised for a service of an exporter, and beside a bootstrap that sets another value", () =>
    Effect.gen(function* () {
      expect(yield* warningsOf([make(Url).fromLayer(tracing)])).toMatchObject([{ key: "Url" }])
      const parts = [bootstrap(recordLogs().logging), make(Job).fromLayerDiscard(recordLogs().logging)]
      expect(yield* warningsOf(parts)).toMatchObject([{ key: "Job" }])
    }),
  )

  const unmemoized = Layer.fresh(tracing)
  const debugging = make(Job).fromLayerDiscard(Layer.succeed(References.MinimumLogLevel, "Debug"))

  it.effect("is not raised for a value that is in place around the build", () =>
    Effect.map(Effect.provideService(warningsOf([debugging]), References.MinimumLogLevel, "Debug"), (found) =>
      expect(found).toEqual([]),
    ),
  )

  it.effect.each(
    Object.entries({
      "is in the bootstrap too": [make(Url).fromLayer(tracing), bootstrap(tracing)],
      "is in the bootstrap after the binding": [make(Url).fromLayer(tracing), bootstrap([Url]), bootstrap(tracing)],
      "is in the bootstrap, and is built again for a private binding": [
        bootstrap(tracing),
        Module.make(make(Url).fromLayer(tracing)).expose(Url),
      ],
      "is inside a layer of the bootstrap": [
        make(Url).fromLayer(tracing),
        bootstrap(Layer.merge(tracing, Layer.empty)),
      ],
      "is in the bootstrap, and is never memoized": [make(Url).fromLayer(unmemoized), bootstrap(unmemoized)],
      "sets the value that a binding of the reference has": [
        debugging,
        make(References.MinimumLogLevel).fromValue("Debug"),
      ],
      "is bound for the reference": [makeAll([Url, Tracer.Tracer]).fromLayer(tracing)],
      "is bound for a name of the reference": [make(ConfigProvider.ConfigProvider).named("file").fromLayer(settings)],
      "only uses the reference inside": [
        make(Url).fromLayer(Layer.provide(Layer.effect(Url, Config.String("URL")), settings)),
      ],
      "sets a reference that is not Effect's": [make(Job).fromLayerDiscard(Layer.succeed(Region, "eu"))],
    }),
  )("is not raised when the layer %s", ([, parts]) =>
    Effect.map(warningsOf(parts), (found) => expect(found).toEqual([])),
  )

  describe.each(
    Object.entries<(part: any) => Array<unknown>>({
      public: (layer) => [make(Db).fromLayer(layer)],
      private: (layer) => [Module.make(make(Db).fromLayer(layer)).expose(Db)],
      named: (layer) => [make(Db).named("second").fromLayer(layer)],
      "an element": (layer) => [many(Db).addLayer(layer)],
      "in a subcontext": (layer) => [
        make(Open).fromSubcontext({ module: Module.make(make(Db).fromLayer(layer)), root: Db }),
        make(Users).fromResource([Open], (open) => open()),
      ],
    }),
  )("for a binding that is %s", (_, partsOf) => {
    const [logging, other] = [recordLogs().logging, recordLogs().logging]
    const db = Layer.succeed(Db, "db")
    const logged = Layer.provideMerge(db, logging)
    const rest = Layer.succeed(Url, "")

    it.effect.each([
      ["is the logger inside it", logging, logged, 0],
      ["has that logger inside", Layer.merge(rest, Layer.provideMerge(tracing, logging)), logged, 0],
      ["is another logger", other, logged, 1],
      ["only uses that logger itself", Layer.provide(rest, logging), logged, 1],
      ["uses that logger, and sets another", Layer.provide(other, logging), logged, 1],
      ["is a logger that the binding replaces", logging, Layer.provideMerge(Layer.merge(db, other), logging), 1],
      ["is the logger, and the binding sets a tracer too", logging, Layer.merge(logged, tracing), 1],
    ] as const)("with a bootstrap that %s", ([, first, layer, count]) =>
      Effect.map(warningsOf([bootstrap(first as Layer.Layer<never>), ...partsOf(layer)]), (found) =>
        expect(found.map(({ kind }) => kind)).toEqual(Array(count).fill("DroppedReference")),
      ),
    )
  })

  it.effect("is cured by bootstrap", () =>
    Effect.gen(function* () {
      const layer = layerOf([bootstrap(settings), make(Users).fromConfig(Config.String("URL"))], { onWarning: "fail" })
      expect(yield* Effect.provide(Users, layer)).toBe("set")
    }),
  )
})
