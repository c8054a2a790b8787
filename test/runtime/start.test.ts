/** When each binding starts: after the wiring is checked, in four phases, and as soon as it can. */
import { describe, expect, it } from "@effect/vitest"
import { Config, Context, Effect, Latch, Layer, Option, Result } from "effect"
import { bootstrap, lazy, make, many, Mode, Module, setOf, WiringError } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Mailer, Server, Url, Users } from "./support/keys.ts"
import { defectOf, errorsOf, runToEnd, runToExit, startAndStop } from "./support/run.ts"

describe("before anything runs", () => {
  it.effect("a missing import stops the build, though other bindings could start", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const layer = Module.make(
        bootstrap(Layer.effectDiscard(resource("logger"))),
        make(Cache).fromResource(resource("Cache")),
        make(Users).from([Db], (db) => db),
      ).toLayer()
      const exit = yield* Effect.exit(startAndStop(layer as Layer.Layer<Users>))
      expect(defectOf(exit)).toContain("Nothing provides Db")
      expect(lines).toEqual([])
    }),
  )

  it.effect("one WiringError holds the missing imports and the plan's own issues", () =>
    Effect.gen(function* () {
      const layer = Module.make(
        make(Users).from([Db], (db) => db),
        make(Mailer).todo(),
        make(Cache).fromValue("one"),
        make(Cache).fromValue("another"),
        make(Url).fromValue("url").tagged(Mode.Prod),
        make(Server).using(Server),
      ).toLayer()
      const [error, ...others] = errorsOf(yield* Effect.exit(startAndStop(layer as unknown as Layer.Layer<never>)))
      expect(others).toEqual([])
      expect(error).toBeInstanceOf(WiringError)
      const issues = (error as WiringError).issues.map(({ _tag, key }) => `${_tag} ${key}`)
      expect(issues.sort()).toEqual(["Conflict Cache", "Cycle Server", "Missing Db", "Todo Mailer", "UnsetAxis Url"])
    }),
  )

  it("making a layer or a plan calls no constructor", () => {
    const app = Module.make(make(Db).from(() => expect.unreachable()))
    expect(Layer.isLayer(app.toLayer())).toBe(true)
    expect(Layer.isLayer(Result.getOrThrow(app.plan()).toLayer())).toBe(true)
  })
})

describe("phases", () => {
  it.effect("are bootstrap, configs, checks and the rest, and each waits for the one before", () =>
    Effect.gen(function* () {
      const { note, resource, timeline } = journal()
      const slowly = (line: string) => Effect.as(Effect.delay(note(line), "1 second"), line)
      const app = Module.make(
        make(Cache).fromResource(resource("Cache")),
        make(Db).fromValue("db").integrationCheck(slowly("check")),
        make(Url).fromConfig(Config.mapEffect(Config.succeed("config"), slowly)),
        bootstrap(Layer.effectDiscard(slowly("bootstrap"))),
      )
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(timeline).toEqual(["1s bootstrap", "2s config", "3s check", "3s open Cache", "3s close Cache"])
    }),
  )

  it.effect("each bring forward what their members need, which is still built once", () =>
    Effect.gen(function* () {
      const { lines, note, resource } = journal()
      const app = Module.make(
        make(Server).fromResource([Db, Cache], resource("Server")),
        make(Mailer).fromResource(resource("Mailer")),
        make(Users).fromValue("users").integrationCheck([Cache], note("check")),
        make(Cache).fromResource(resource("Cache")),
        make(Db).fromResource(resource("Db")),
        bootstrap([Db], () => Layer.effectDiscard(note("bootstrap"))),
      )
      yield* Layer.build(app.toLayer())
      expect(lines.slice(0, 4)).toEqual(["open Db", "bootstrap", "open Cache", "check"])
      expect(lines.slice(4).sort()).toEqual(["open Mailer", "open Server"])
    }),
  )
})

describe("within a phase", () => {
  it.effect("a binding starts when its own dependencies are ready, and waits for no other", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Server).fromResource([Users, Mailer], resource("Server")),
        make(Mailer).fromResource(resource("Mailer", { opens: 10 })),
        make(Users).fromResource([Db], resource("Users", { opens: 1 })),
        make(Db).fromResource(resource("Db", { opens: 1 })),
      )
      yield* runToEnd(Layer.build(app.toLayer()))
      expect(timeline).toEqual(["1s open Db", "2s open Users", "10s open Mailer", "10s open Server"])
    }),
  )

  it.effect("two bindings can wait for each other's progress", () =>
    Effect.gen(function* () {
      const [first, second] = [yield* Latch.make(), yield* Latch.make()]
      const app = Module.make(
        make(Db).fromEffect(Effect.as(Effect.andThen(first.open, second.await), "db")),
        make(Cache).fromEffect(Effect.as(Effect.andThen(second.open, first.await), "cache")),
      )
      expect(yield* runToEnd(Effect.provide(Effect.all([Db, Cache]), app.toLayer()))).toEqual(["db", "cache"])
    }),
  )

  it.effect("an ordering dependency is waited for, and is no argument", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Users)
          .fromResource([], (...services) => resource(`Users with ${services.length} arguments`))
          .addDependency(Db),
        make(Db).fromResource(resource("Db", { opens: 5 })),
      )
      yield* runToEnd(Layer.build(app.toLayer({ roots: [Users] })))
      expect(timeline).toEqual(["5s open Db", "5s open Users with 0 arguments"])
    }),
  )

  it.effect("a set keeps the order of declaration, whatever order its elements finish in", () =>
    Effect.gen(function* () {
      const { resource } = journal()
      const urls = many(Url)
        .addResource(resource("slow", { opens: 2 }))
        .addResource(resource("quick", { opens: 1 }))
        .addValue("ready")
      const set = yield* runToEnd(Effect.provide(setOf(Url), Module.make(urls).toLayer()))
      expect([...set]).toEqual(["slow", "quick", "ready"])
    }),
  )

  it.effect.each([
    { concurrency: 1, times: ["1s", "2s", "3s"] },
    { concurrency: 2, times: ["1s", "1s", "2s"] },
    { concurrency: "unbounded" as const, times: ["1s", "1s", "1s"] },
  ])("concurrency $concurrency starts that many at once", ({ concurrency, times }) =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const slow = [Db, Cache, Mailer].map((key) => make(key as typeof Db).fromResource(resource("", { opens: 1 })))
      yield* runToEnd(Layer.build(Module.fromIterable(slow).toLayer({ concurrency })))
      expect(timeline.map((line) => line.split(" ")[0])).toEqual(times)
    }),
  )
})

describe("roots", () => {
  it.effect("only what they reach is built, and only they are in the output", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Users).fromResource([Db], resource("Users")),
        make(Db).fromResource(resource("Db")),
        make(Mailer).fromResource(resource("Mailer")),
      )
      const output = yield* Layer.build(app.toLayer({ roots: [Users] }))
      expect(lines).toEqual(["open Db", "open Users"])
      expect(Context.get(output, Users)).toBe("Users")
      expect(Context.getOption(output, Db)).toEqual(Option.none())
    }),
  )
})

describe("a lazy dependency", () => {
  it.effect("outside a cycle is built first and released last", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Users).fromResource([lazy(Db)], (db) =>
          Effect.flatMap(db, (it) => resource(`${it} users`, { closes: 1 })),
        ),
        make(Db).fromResource(resource("Db", { opens: 1 })),
      )
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(lines).toEqual(["open Db", "open Db users", "close Db users", "close Db"])
    }),
  )

  it.effect("in a cycle dies naming both keys when it is run too early, and does not wait", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Users).fromEffect([lazy(Mailer)], (mailer) => mailer),
        make(Mailer).from([Users], (users) => users),
      )
      expect(defectOf(yield* runToExit(startAndStop(app.toLayer())))).toContain("Users ran lazy(Mailer) before")
    }),
  )
})
