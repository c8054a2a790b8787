/** Which layers are built once, and which anew. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { make, makeAll, many, Module } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Region, Url, Users } from "./support/keys.ts"
import { defectOf, errorsOf, runToEnd, runToExit, startAndStop } from "./support/run.ts"

/** A pool, which is an inner layer of two others. Each pool that is opened has a number. */
const pooled = () => {
  const { lines, resource } = journal()
  let count = 0
  const pool = Layer.effect(
    Db,
    Effect.suspend(() => resource(`pool ${++count}`)),
  )
  const over = <I>(key: Context.Key<I, string>, closes = 0) =>
    Layer.provide(
      Layer.effect(
        key,
        Effect.flatMap(Db, (db) => resource(`${key.key} on ${db}`, { closes })),
      ),
      pool,
    )
  return { lines, pool, over, pools: () => count }
}

describe("within one build", () => {
  it.effect("an inner layer of two bound layers is built once, and released after both", () =>
    Effect.gen(function* () {
      const { lines, over, pools } = pooled()
      const app = Module.make(make(Users).fromLayer(over(Users, 1)), make(Cache).fromLayer(over(Cache, 2)))
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(pools()).toBe(1)
      expect(lines.slice(3)).toEqual(["close Users on pool 1", "close Cache on pool 1", "close pool 1"])
    }),
  )

  it.effect("an inner layer that fails is tried once, and nothing hangs", () =>
    Effect.gen(function* () {
      const { lines, note } = journal()
      const pool = Layer.effect(Db, Effect.andThen(note("try"), Effect.delay(Effect.fail("refused"), "1 second")))
      const app = Module.make(
        make(Users).fromLayer(Layer.provide(Layer.effect(Users, Db), pool)),
        make(Cache).fromLayer(Layer.provide(Layer.effect(Cache, Db), pool)),
      )
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer())))).toEqual(["refused"])
      expect(lines).toEqual(["try"])
    }),
  )

  it.effect("makeAll builds its layer once for all its keys", () =>
    Effect.gen(function* () {
      const { lines, over } = pooled()
      const app = Module.make(makeAll([Users, Cache]).fromLayer(Layer.fresh(Layer.merge(over(Users), over(Cache)))))
      const services = yield* Effect.provide(Effect.all([Users, Cache]), app.toLayer())
      expect(services).toEqual(["Users on pool 1", "Cache on pool 1"])
      expect(lines).toHaveLength(6)
    }),
  )

  const separate: Record<string, (pool: Layer.Layer<Db>) => Module.Any> = {
    "a named binding": (pool) => Module.make(make(Db).named("replica").fromLayer(pool)),
    "a set element": (pool) => Module.make(many(Db).addLayer(pool)),
    "a private module": (pool) => Module.make(make(Db).fromLayer(pool), make(Users).using(Db)).expose(Users),
    "an annotated binding": (pool) =>
      Module.make(
        make(Url).named("replica").fromValue("url"),
        make(Users)
          .fromLayer([Url], () => Layer.provide(Layer.effect(Users, Db), pool))
          .annotateParameter(Url, "replica"),
      ),
  }

  it.effect.each(Object.entries(separate))("%s reuses no memoized layer, and lends none", ([, module]) =>
    Effect.gen(function* () {
      for (const arrange of ["slice", "toReversed"] as const) {
        const { pool, pools } = pooled()
        const parts = [Module.make(make(Db).fromLayer(pool)), module(pool)][arrange]()
        yield* startAndStop(Module.fromIterable(parts).toLayer() as Layer.Layer<never>)
        expect(pools()).toBe(2)
      }
    }),
  )
})

describe("with shareLayers", () => {
  it.effect("a layer that a handler provides again is the app's own, where it would be a new one on each call", () =>
    Effect.gen(function* () {
      for (const shareLayers of [true, false]) {
        const { pool } = pooled()
        const handler = Effect.provide(Db, pool)
        const layer = Module.make(make(Db).fromLayer(pool)).toLayer({ shareLayers })
        const seen = yield* Effect.provide(Effect.all([Db, handler, handler]), layer)
        expect(seen).toEqual(shareLayers ? ["pool 1", "pool 1", "pool 1"] : ["pool 1", "pool 2", "pool 3"])
      }
    }),
  )

  it.effect("a layer that is built already is taken as it is, and lives until its last user is released", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const db = Layer.effect(Db, Effect.flatMap(Url, resource))
      const module = Module.make(make(Url).fromValue("planned"), make(Db).fromLayer([Url], db))
      const inner = Effect.provide(Db, module.toLayer({ shareLayers: true }))
      const both = Effect.tap(inner, () => Effect.sync(() => expect(lines).toEqual(["open by hand"])))
      expect(yield* Effect.provide(both, Layer.provide(db, Layer.succeed(Url, "by hand")))).toBe("by hand")
      expect(lines).toEqual(["open by hand", "close by hand"])
    }),
  )

  it.effect("a named binding is still an instance of its own", () =>
    Effect.gen(function* () {
      const { pool, pools } = pooled()
      const layer = Module.make(make(Db).named("replica").fromLayer(pool)).toLayer({ shareLayers: true })
      yield* startAndStop(Layer.provide(layer, pool))
      expect(pools()).toBe(2)
    }),
  )
})

describe("across builds", () => {
  it.effect("nothing is reused from the surrounding memo map, and nothing is put in it", () =>
    Effect.gen(function* () {
      const { pool } = pooled()
      const [memoMap, scope] = [yield* Layer.makeMemoMap, yield* Effect.scope]
      const db = (layer: Layer.Layer<Db>) => Effect.map(Layer.buildWithMemoMap(layer, memoMap, scope), Context.get(Db))
      const bound = () => Module.make(make(Db).fromLayer(pool)).toLayer()
      expect([yield* db(bound()), yield* db(pool), yield* db(bound())]).toEqual(["pool 1", "pool 2", "pool 3"])
    }),
  )

  it.effect("a service is shared by providing it from outside", () =>
    Effect.gen(function* () {
      const { pool, pools } = pooled()
      const layer = Module.make(make(Users).fromLayer([Db], Layer.effect(Users, Db))).toLayer()
      expect(yield* Effect.provide(Effect.all([Users, Db]), Layer.provideMerge(layer, pool))).toEqual([
        "pool 1",
        "pool 1",
      ])
      expect(pools()).toBe(1)
    }),
  )

  it.effect("Effect memoizes a module's layer like any other", () =>
    Effect.gen(function* () {
      const { pool, pools } = pooled()
      const layer = Module.make(make(Db).fromLayer(pool)).toLayer()
      yield* startAndStop(Layer.merge(Layer.provide(Layer.effect(Users, Db), layer), layer))
      expect(pools()).toBe(1)
      yield* startAndStop(Layer.merge(layer, Layer.fresh(layer)))
      expect(pools()).toBe(3)
    }),
  )

  it.effect("one layer built twice at the same time keeps the two builds apart", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const layer = Module.make(
        make(Region).from([Url], (url) => url),
        make(Db).fromLayer(
          Layer.effect(
            Db,
            Effect.flatMap(Region, (region) => resource(region, { opens: 1 })),
          ),
        ),
        make(Users).from([Db], (db) => `users in ${db}`),
      ).toLayer()
      const run = (url: string, millis: number) =>
        Effect.delay(Users, millis).pipe(Effect.provide(layer), Effect.provideService(Url, url))
      const both = Effect.all([run("eu", 5000), run("us", 1000)], { concurrency: 2 })
      expect(yield* runToEnd(both)).toEqual(["users in eu", "users in us"])
      expect(timeline).toEqual(["1s open eu", "1s open us", "2s close us", "6s close eu"])
    }),
  )

  it.effect("each build checks its own imports", () =>
    Effect.gen(function* () {
      const users = Effect.provide(Users, Module.make(make(Users).using(Db)).toLayer())
      expect(yield* Effect.provideService(users, Db, "db")).toBe("db")
      expect(defectOf(yield* Effect.exit(users as Effect.Effect<string>))).toContain("Nothing provides Db")
    }),
  )
})
