/** A reference that both a binding and a bootstrap layer set. */
import { describe, expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Effect, Layer } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { Db, Region, Url, Users } from "./support/keys.ts"

const layer = bootstrap(Layer.succeed(Region, "layer"))
const bound = make(Region).fromValue("bound")
const readers = Module.make(
  make(Db).from([Region], (region) => region),
  make(Users).fromEffect(Region),
)
const seen = Effect.all([Db, Users, Region])

describe("a binding that overrides a bootstrap layer", () => {
  it.effect("wins, even where the reference is put in place before the layer", () =>
    Effect.gen(function* () {
      const app = Module.make(make(Region).fromValue("first"), layer, readers).overriddenBy(bound)
      expect(yield* Effect.provide(seen, app.toLayer())).toEqual(["bound", "bound", "bound"])
    }),
  )

  it.effect("swaps the config provider", () =>
    Effect.gen(function* () {
      const settings = (URL: string) => ConfigProvider.fromUnknown({ URL })
      const app = Module.make(
        bootstrap(ConfigProvider.layer(settings("prod"))),
        make(Url).fromConfig(Config.String("URL")),
      )
      const test = app.overriddenBy(make(ConfigProvider.ConfigProvider).fromValue(settings("test")))
      expect(yield* Effect.provide(Url, test.toLayer())).toBe("test")
    }),
  )

  it.effect("wins inside a private module", () =>
    Effect.gen(function* () {
      const app = Module.make(layer, readers).expose(Db, Users).overriddenBy(bound)
      expect(yield* Effect.provide(seen, app.toLayer())).toEqual(["bound", "bound", "bound"])
    }),
  )
})

describe("a reference that a later layer sets again has one value, listed or not", () => {
  it.effect("in the whole module", () =>
    Effect.gen(function* () {
      expect(yield* Effect.provide(seen, Module.make(bound, layer, readers).toLayer())).toEqual(Array(3).fill("layer"))
    }),
  )

  it.effect("in a private module", () =>
    Effect.gen(function* () {
      const app = Module.make(bound, Module.make(layer, readers).expose(Db, Users))
      expect(yield* Effect.provide(seen, app.toLayer())).toEqual(["layer", "layer", "bound"])
    }),
  )
})
