/** `bootstrap([Key])`: bindings that come before all others. */
import { expect, it } from "@effect/vitest"
import { Cause, Config, ConfigProvider, Context, Effect, Layer, Option, Result } from "effect"
import { bootstrap, make, Mode, Module } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Mailer, Url, Users } from "./support/keys.ts"
import { causeOf, runToEnd, startAndStop } from "./support/run.ts"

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
