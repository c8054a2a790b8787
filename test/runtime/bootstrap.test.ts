/** Bootstrap layers and bound references: built first, seen by all that follows, released last. */
import { describe, expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Effect, Layer } from "effect"
import { bootstrap, make, Mode, modify, Module } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Db, Locale, Region, Url, Users } from "./support/keys.ts"
import { errorsOf, runToEnd, startAndStop } from "./support/run.ts"

const inRegion = (region: string) => Layer.succeed(Region, region)

describe("bootstrap parts", () => {
  it.effect("are built first and in declaration order, each seeing those before it", () =>
    Effect.gen(function* () {
      const append = (suffix: string) => Effect.map(Region, (region) => `${region}, ${suffix}`)
      const app = Module.make(
        make(Db).fromEffect(append("Db")),
        bootstrap(Layer.effect(Region, Effect.delay(append("first"), "1 second"))),
        make(Locale).fromEffect(append("Locale")),
        bootstrap(Layer.effect(Region, append("second"))),
      )
      expect(yield* runToEnd(Effect.provide(Effect.all([Locale, Db]), app.toLayer()))).toEqual([
        "default, first, Locale",
        "default, first, second, Db",
      ])
    }),
  )

  it.effect("are released last, in reverse, and before what they need", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Users).fromResource(resource("Users", { closes: 3 })),
        bootstrap([Db], () => Layer.effectDiscard(resource("first", { closes: 1 }))),
        make(Region).fromResource(resource("second", { closes: 2 })),
        make(Db).fromResource(resource("Db")),
      )
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(lines.slice(4)).toEqual(["close Users", "close second", "close first", "close Db"])
    }),
  )

  it.effect("are built whatever the roots are, and their whole output is kept", () =>
    Effect.gen(function* () {
      const app = Module.make(
        bootstrap(Layer.merge(inRegion("eu"), Layer.succeed(Url, "collector"))),
        make(Locale).fromValue("fr"),
        make(Db).fromValue("db"),
      )
      const output = yield* Layer.build(app.toLayer({ roots: [Db] }))
      expect([Region, Url, Locale].map((key) => output.mapUnsafe.get(key.key))).toEqual(["eu", "collector", "fr"])
    }),
  )

  it.effect("follow the activation", () =>
    Effect.gen(function* () {
      const app = Module.make(
        bootstrap(inRegion("eu")).tagged(Mode.Prod),
        make(Locale).fromValue("fr").tagged(Mode.Test),
      )
      const settings = Effect.all([Region, Locale])
      expect(yield* Effect.provide(settings, app.toLayer({ activation: [Mode.Prod] }))).toEqual(["eu", "default"])
      expect(yield* Effect.provide(settings, app.toLayer({ activation: [Mode.Test] }))).toEqual(["default", "fr"])
    }),
  )

  it.effect("that fail stop the build, and those before them are released", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        bootstrap(Layer.effectDiscard(resource("logger"))),
        bootstrap(Layer.effectDiscard(Effect.fail("no tracer"))),
        make(Db).fromResource(resource("Db")),
      )
      expect(errorsOf(yield* Effect.exit(startAndStop(app.toLayer())))).toEqual(["no tracer"])
      expect(lines).toEqual(["open logger", "close logger"])
    }),
  )

  it.effect("give their logger to constructors, the program and finalizers", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const db = { acquire: Effect.as(Effect.log("open"), "db"), release: () => Effect.log("close") }
      const app = Module.make(make(Db).fromResource(db), bootstrap(logging))
      yield* Effect.provide(Effect.log("run"), app.toLayer())
      expect(logs).toEqual(["Info open", "Info run", "Info close"])
    }),
  )

  it.effect("in a private module apply inside only, over those outside", () =>
    Effect.gen(function* () {
      const settings = Effect.map(Effect.all([Region, Locale]), String)
      const app = Module.make(
        bootstrap(inRegion("outer")),
        Module.make(bootstrap(inRegion("inner")), make(Db).fromEffect(settings)).expose(Db),
        make(Locale).fromValue("fr"),
        make(Users).fromEffect([Db], settings),
      )
      const seen = yield* Effect.provide(Effect.all([Db, Users, settings]), app.toLayer())
      expect(seen).toEqual(["inner,fr", "outer,fr", "outer,fr"])
    }),
  )
})

describe("a bound reference", () => {
  it.effect("wins over the surrounding one, and can be listed by a plain function", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).from([Region], (region) => `db in ${region}`),
        make(Region).fromValue("eu"),
      )
      const seen = Effect.provide(Effect.all([Db, Region]), app.toLayer())
      expect(yield* Effect.provideService(seen, Region, "us")).toEqual(["db in eu", "eu"])
    }),
  )

  it.effect("is seen with its mutators applied", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromEffect(Region),
        modify(Region).by([], (region) => `${region}-west`),
        make(Region).fromValue("eu"),
      )
      expect(yield* Effect.provide(Effect.all([Db, Region]), app.toLayer())).toEqual(["eu-west", "eu-west"])
    }),
  )

  it.effect("gives way to a later bootstrap layer that sets it", () =>
    Effect.gen(function* () {
      const app = Module.make(make(Region).fromValue("eu"), bootstrap(inRegion("us")), make(Db).fromEffect(Region))
      expect(yield* Effect.provide(Effect.all([Db, Region]), app.toLayer())).toEqual(["us", "us"])
    }),
  )

  it.effect("that is confined is seen by bindings, and not by the program", () =>
    Effect.gen(function* () {
      const app = Module.make(make(Region).fromValue("eu").confined(), make(Db).fromEffect(Region))
      expect(yield* Effect.provide(Effect.all([Db, Region]), app.toLayer())).toEqual(["eu", "default"])
    }),
  )

  it.effect("of the ConfigProvider goes ahead of the rest", () =>
    Effect.gen(function* () {
      const app = Module.make(
        bootstrap(Layer.effect(Region, Config.String("REGION"))),
        make(ConfigProvider.ConfigProvider).fromValue(ConfigProvider.fromUnknown({ REGION: "eu" })),
      )
      expect(yield* Effect.provide(Region, app.toLayer())).toBe("eu")
    }),
  )
})

it.effect("a listed reference that nothing binds is the bootstrap's, the surrounding one or the default", () =>
  Effect.gen(function* () {
    const app = Module.make(make(Db).from([Region], (region) => region))
    const db = Effect.provide(Db, app.toLayer())
    expect(yield* db).toBe("default")
    expect(yield* Effect.provideService(db, Region, "us")).toBe("us")
    expect(yield* Effect.provide(Db, Module.make(app, bootstrap(inRegion("eu"))).toLayer())).toBe("eu")
  }),
)
