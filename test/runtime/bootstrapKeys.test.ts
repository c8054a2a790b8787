/** `bootstrap([Key])`: bindings that come before all others. */
import { expect, it } from "@effect/vitest"
import { Cause, Config, ConfigProvider, Context, Effect, Layer, Option, Result } from "effect"
import { bootstrap, make, Mode, Module } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Mailer, Url, Users } from "./support/keys.ts"
import { causeOf, errorsOf, runToEnd, startAndStop } from "./support/run.ts"

class Migrations extends Context.Service<Migrations, string>()("Migrations") {}

const seen = Effect.map(
  Effect.serviceOption(Cache),
  Option.getOrElse(() => "none"),
)

it.effect("a migration runs before its users, under any roots, and stays out of the output", () =>
  Effect.gen(function* () {
    const { lines, resource } = journal()
    const app = Module.make(
      make(Users).fromResource([Db], resource("Users", { closes: 1 })),
      make(Db).fromResource(resource("Db")),
      make(Migrations).fromResource([Db], resource("Migrations", { opens: 1 })),
      bootstrap([Migrations]),
    )
    const output = yield* runToEnd(Effect.scoped(Layer.build(app.toLayer({ roots: [Users] }))))
    expect(lines).toEqual(["open Db", "open Migrations", "open Users", "close Users", "close Migrations", "close Db"])
    expect(Context.getOption(output, Migrations)._tag).toBe("None")
    expect(Result.getOrThrow(app.plan({ roots: [Users] })).why(Migrations)).toEqual([["bootstrap", "Migrations"]])
  }),
)

it.effect("its keys are shown to later bindings, and in a private module to that module's alone", () =>
  Effect.gen(function* () {
    const inside = Module.make(bootstrap([Cache]), make(Users).fromEffect(seen)).expose(Users)
    const app = Module.make(make(Cache).fromValue("cache"), inside, make(Mailer).fromEffect(seen))
    expect(yield* Effect.provide(Effect.all([Users, Mailer]), app.toLayer({ onWarning: "ignore" }))).toEqual([
      "cache",
      "none",
    ])
  }),
)

it.effect("it follows its tags, and a key that nothing binds is missing", () =>
  Effect.gen(function* () {
    const app = Module.make(bootstrap([Migrations]).tagged(Mode.Prod))
    yield* startAndStop(app.toLayer({ activation: [Mode.Test] }))
    expect(app.verify()).toMatchObject([{ _tag: "Missing", key: "Migrations", activation: [Mode.Prod] }])
  }),
)

it.effect("bad settings are still one report when a migration needs one of them", () =>
  Effect.gen(function* () {
    const app = Module.make(
      bootstrap(ConfigProvider.layer(ConfigProvider.fromUnknown({}))),
      bootstrap([Migrations]),
      make(Migrations).using(Url),
      make(Url).fromConfig(Config.String("DB_URL")),
      make(Mailer).fromConfig(Config.String("SMTP_URL")),
    )
    expect(Cause.pretty(causeOf(yield* Effect.exit(startAndStop(app.toLayer()))))).toContain("2 settings")
  }),
)

it("an item that is no key is refused", () => {
  expect(() => bootstrap([Layer.empty] as never)).toThrow("bootstrap: key 1 (index 0) must be a Context key")
})

const provider = bootstrap(ConfigProvider.layer(ConfigProvider.fromUnknown({ DB_URL: "the test's database" })))
const url = Config.withDefault(Config.String("DB_URL"), "the real database")

it.effect(
  "keys that need a setting wait for a ConfigProvider that is listed after them, and keep their own order",
  () =>
    Effect.gen(function* () {
      const { lines, note } = journal()
      const app = Module.make(
        bootstrap([Migrations]),
        bootstrap([Cache]),
        make(Cache).fromEffect(Effect.as(note("warm"), "")),
        make(Migrations).fromEffect([Url], (url) => Effect.as(note(`migrate ${url}`), "")),
        make(Url).fromConfig(url),
        provider,
      )
      yield* startAndStop(app.toLayer())
      expect(lines).toEqual(["migrate the test's database", "warm"])
    }),
)

it.effect("other keys keep their place among the layers, but wait for a bootstrap that overrides them", () =>
  Effect.gen(function* () {
    const app = Module.make(bootstrap([Migrations]), make(Migrations).fromLayer(Layer.effect(Migrations, url)))
    expect(yield* Effect.provide(Migrations, Module.make(app, provider).toLayer())).toBe("the real database")
    expect(yield* Effect.provide(Migrations, app.overriddenBy(provider).toLayer())).toBe("the test's database")
  }),
)

it.effect("a failed check of what a migration needs does not hide the other checks", () =>
  Effect.gen(function* () {
    const { lines, resource } = journal()
    const app = Module.make(
      bootstrap([Migrations]),
      make(Migrations).fromResource([Db], resource("Migrations")),
      make(Db).fromValue("").integrationCheck(Effect.fail("no db")),
      make(Cache).fromResource(resource("Cache")).integrationCheck(Effect.fail("no cache")),
    )
    expect(errorsOf(yield* Effect.exit(startAndStop(app.toLayer())))).toMatchObject([{ key: "Db" }, { key: "Cache" }])
    expect(lines).toEqual([])
    const logging = bootstrap([Db], () => Layer.empty)
    const early = Module.make(logging, app)
    expect(errorsOf(yield* Effect.exit(startAndStop(early.toLayer())))).toMatchObject([{ key: "Db" }])
  }),
)
