/** A constructor fails: what stops, what is released, and what the caller gets. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Data, Effect, Exit, Layer } from "effect"
import { make, many, modify, Module } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Server, Url, Users } from "./support/keys.ts"
import { causeOf, defectOf, errorsOf, runToEnd, runToExit, startAndStop } from "./support/run.ts"

class DbError extends Data.TaggedError("DbError")<{ readonly message: string }> {}

const refused = new DbError({ message: "connection refused" })

const throwRefused = (): never => {
  throw refused
}

describe("the error", () => {
  it.effect("reaches the caller unchanged, without the interruptions that it caused", () =>
    Effect.gen(function* () {
      const layer = Module.make(
        make(Cache).fromEffect(Effect.never),
        make(Db).fromEffect(Effect.fail(refused)),
      ).toLayer()
      const caught = yield* runToEnd(Effect.catchTag(startAndStop(layer), "DbError", Effect.succeed))
      expect(caught).toBe(refused)
      expect(causeOf(yield* runToExit(startAndStop(layer))).reasons.map((it) => it._tag)).toEqual(["Fail"])
    }),
  )

  const sources = {
    "a failed effect": make(Db).fromEffect(Effect.fail(refused)),
    "a failed layer": make(Db).fromLayer(Layer.effect(Db, Effect.fail(refused))),
    "a function that throws": make(Db).from(throwRefused),
    "a function that throws before it gives an effect": make(Db).fromEffect([], throwRefused),
  }
  const neighbours = { plain: make(Cache).fromValue(""), effectful: make(Cache).fromEffect(Effect.succeed("")) }

  describe.each(Object.entries(neighbours))("among %s bindings", (_, neighbour) => {
    it.effect.each(Object.entries(sources))("of %s is printed with its binding and position", ([name, db]) =>
      Effect.gen(function* () {
        const layer = Module.fromIterable([neighbour, db]).toLayer()
        const exit = yield* Effect.exit(startAndStop(layer))
        expect(errorsOf(exit)).toEqual([refused])
        expect(Exit.hasDies(exit)).toBe(name.includes("throws"))
        expect(Cause.pretty(causeOf(exit))).toMatch(/connection refused[^]*at Db \(.*failure\.test\.ts:\d+\)/)
      }),
    )
  })

  it.effect.each([
    { name: "Db (mutator)", part: modify(Db).byEffect([], () => Effect.fail("no")) },
    { name: "Set<Url> (element)", part: many(Url).addEffect(Effect.fail("no")) },
    { name: 'Db["replica"]', part: make(Db).named("replica").fromEffect(Effect.fail("no")) },
  ])("is printed under the name $name", ({ name, part }) =>
    Effect.gen(function* () {
      const layer = Module.fromIterable([make(Db).fromValue("db"), part]).toLayer()
      expect(Cause.pretty(causeOf(yield* Effect.exit(startAndStop(layer))))).toContain(`at ${name} (`)
    }),
  )

  it.effect("of a step that is no effect is a defect, and the rest is released", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const forgotten = Effect.flatMap(
        resource("half of Users"),
        (): Effect.Effect<string> => Promise.resolve("") as never,
      )
      const app = Module.make(make(Db).fromResource(resource("Db")), make(Users).fromEffect([Db], forgotten))
      expect(defectOf(yield* runToExit(startAndStop(app.toLayer())))).toContain("Not a valid effect")
      expect(lines.slice(2)).toEqual(["close half of Users", "close Db"])
    }),
  )

  it.effect("of a layer that lacks its key is a defect that names the binding", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const wrong = Layer.effect(Cache, resource("Cache")) as unknown as Layer.Layer<Db>
      const exit = yield* Effect.exit(startAndStop(Module.make(make(Db).fromLayer(wrong)).toLayer()))
      expect(defectOf(exit)).toContain("make(Db): the layer does not provide Db. It provides Cache.")
      expect(lines).toEqual(["open Cache", "close Cache"])
    }),
  )
})

describe("after a failure", () => {
  it.effect("nothing more starts, what runs is interrupted, and what was acquired is released", () =>
    Effect.gen(function* () {
      const { endless, resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Cache).fromEffect([Db], Effect.andThen(resource("half a Cache"), endless("Cache"))),
        make(Users).fromEffect([Db], Effect.delay(Effect.fail(refused), "1 second")),
        make(Server).fromResource([Users], resource("Server")),
      )
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer())))).toEqual([refused])
      expect(timeline.slice(2)).toEqual(["1s interrupt Cache", "1s close half a Cache", "1s close Db"])
    }),
  )

  it.effect("no plain function runs either", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).from(throwRefused),
        make(Users).from([Db], () => expect.unreachable()),
      )
      expect(errorsOf(yield* Effect.exit(startAndStop(app.toLayer())))).toEqual([refused])
    }),
  )

  it.effect("the release does not wait for the caller's scope to close", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(make(Db).fromResource(resource("Db")), make(Users).fromEffect([Db], Effect.fail("no")))
      yield* Effect.exit(Layer.build(app.toLayer()))
      expect(lines).toEqual(["open Db", "close Db"])
    }),
  )

  it.effect("an acquisition that cannot be interrupted is waited for, and released", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Cache).fromResource([Db], Effect.uninterruptible(resource("Cache", { opens: 5 }))),
        make(Users).fromEffect(Effect.delay(Effect.fail(refused), "1 second")),
      )
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer())))).toEqual([refused])
      expect(timeline).toEqual(["0s open Db", "5s open Cache", "5s close Cache", "5s close Db"])
    }),
  )

  it.effect("the errors of other constructors are kept, and stay typed", () =>
    Effect.gen(function* () {
      const failsAt = (millis: number) => Effect.uninterruptible(Effect.delay(Effect.fail(`at ${millis}`), millis))
      const app = Module.make(make(Db).fromEffect(failsAt(2)), make(Cache).fromEffect(failsAt(1)))
      const exit = yield* runToExit(startAndStop(app.toLayer()))
      expect(errorsOf(exit)).toEqual(["at 1", "at 2"])
      expect(Exit.hasDies(exit)).toBe(false)
    }),
  )

  it.effect("the errors of clean-up are kept: an interrupted constructor's, and a finalizer's", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromResource({ acquire: Effect.succeed(""), release: () => Effect.die("finalizer") }),
        make(Cache).fromEffect(Effect.onInterrupt(Effect.never, () => Effect.die("clean-up"))),
        make(Users).fromEffect([Db], Effect.delay(Effect.fail(refused), "1 second")),
      )
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer())))).toEqual([refused, "clean-up", "finalizer"])
    }),
  )

  it.effect("the same layer can be tried again", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const flaky = Effect.suspend(() => (lines.length < 3 ? Effect.fail(refused) : Effect.succeed("users")))
      const app = Module.make(make(Db).fromResource(resource("Db")), make(Users).fromEffect([Db], flaky))
      expect(yield* Effect.retry(Effect.provide(Users, app.toLayer()), { times: 1 })).toBe("users")
      expect(lines).toEqual(["open Db", "close Db", "open Db", "close Db"])
    }),
  )
})
