/** The order of release, the Exit that finalizers get, and their errors. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Deferred, Effect, Exit, Layer, Scope } from "effect"
import { make, many, modify, Module, setOf } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Mailer, Server, Url, Users } from "./support/keys.ts"
import { causeOf, errorsOf, exitOf, runFor, runToEnd, startAndStop } from "./support/run.ts"

describe("release", () => {
  it.effect("of a service waits for all that depend on it, and for no other", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Cache).fromResource(resource("Cache", { closes: 1 })),
        make(Users).fromResource([Db, Cache], resource("Users", { closes: 1 })),
        make(Mailer).fromResource([Db], resource("Mailer", { closes: 10 })),
      )
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(timeline.slice(4)).toEqual(["1s close Users", "2s close Cache", "10s close Mailer", "10s close Db"])
    }),
  )

  it.effect("keeps its order through plain functions, aliases and sets", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Users).from([Db], (db) => db),
        make(Cache).using(Users),
        many(Url).ref(Cache),
        make(Server).fromResource([setOf(Url)], resource("Server", { closes: 1 })),
      )
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(lines).toEqual(["open Db", "open Server", "close Server", "close Db"])
    }),
  )

  it.effect("at concurrency 1 is the exact reverse of a fixed order, however long each takes", () =>
    Effect.gen(function* () {
      const run = Effect.fnUntraced(function* (seconds: ReadonlyArray<number>) {
        const { lines, resource } = journal()
        const timed = (name: string, at: number) => resource(name, { opens: seconds[at], closes: seconds[at] })
        const app = Module.make(
          make(Server).fromResource([Users], timed("Server", 0)),
          make(Mailer).fromResource(timed("Mailer", 1)),
          make(Users).fromResource([Db], timed("Users", 2)),
          make(Db).fromResource(timed("Db", 3)),
        )
        yield* runToEnd(startAndStop(app.toLayer({ concurrency: 1 })))
        return lines
      })
      const lines = yield* run([1, 2, 3, 4])
      const opened = lines.slice(0, 4)
      expect(lines.slice(4)).toEqual(opened.toReversed().map((line) => line.replace("open", "close")))
      expect(yield* run([4, 0, 2, 0])).toEqual(lines)
    }),
  )

  it.effect("gives a Lifecycle the value that it acquired, though a mutator changed it", () =>
    Effect.gen(function* () {
      const { lines, note } = journal()
      const app = Module.make(
        make(Db).fromResource({ acquire: Effect.succeed("db"), release: (db) => note(`close ${db}`) }),
        modify(Db).by([], (db) => `traced ${db}`),
      )
      expect(yield* Effect.provide(Db, app.toLayer())).toBe("traced db")
      expect(lines).toEqual(["close db"])
    }),
  )

  it.effect("happens once, though the scope is closed twice", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const scope = yield* Scope.make()
      yield* Layer.buildWithScope(Module.make(make(Db).fromResource(resource("Db", { closes: 1 }))).toLayer(), scope)
      const close = Scope.close(scope, Exit.void)
      yield* runToEnd(Effect.all([close, close], { concurrency: 2 }))
      expect(lines).toEqual(["open Db", "close Db"])
    }),
  )

  it.effect("runs to its end when the program is interrupted in the middle of it", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db", { closes: 2 })),
        make(Users).fromResource([Db], resource("Users", { closes: 2 })),
      )
      const program = yield* runFor(1, startAndStop(app.toLayer()))
      program.interruptUnsafe()
      yield* exitOf(program)
      expect(timeline.slice(2)).toEqual(["2s close Users", "4s close Db"])
    }),
  )
})

describe("a finalizer", () => {
  it.effect.each([Exit.succeed("result"), Exit.fail("error"), Exit.die("defect"), Exit.interrupt(7)])(
    "gets the program's Exit (%#)",
    (exit: Exit.Exit<string, string>) =>
      Effect.gen(function* () {
        const exits: Array<unknown> = []
        const release = (_: string, exit: unknown) => Effect.sync(() => void exits.push(exit))
        const acquire = Effect.succeed("")
        const app = Module.make(
          make(Db).fromResource({ acquire, release }),
          make(Cache).fromEffect(Effect.acquireRelease(acquire, release)),
          make(Users).fromLayer(Layer.effect(Users, Effect.acquireRelease(acquire, release))),
        )
        yield* Effect.exit(Effect.provide(exit, app.toLayer()))
        expect(exits).toEqual([exit, exit, exit])
      }),
  )

  it.effect("gets the error that stopped the build", () =>
    Effect.gen(function* () {
      const seen = yield* Deferred.make<Exit.Exit<unknown, unknown>>()
      const app = Module.make(
        make(Db).fromResource({ acquire: Effect.succeed("db"), release: (_, exit) => Deferred.succeed(seen, exit) }),
        make(Users).fromEffect([Db], Effect.fail("no table")),
      )
      yield* Effect.exit(startAndStop(app.toLayer()))
      expect(errorsOf(yield* Deferred.await(seen))).toEqual(["no table"])
    }),
  )

  it.effect("that dies or throws stops no other, and each error is reported with its binding", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const acquire = Effect.succeed("")
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Users).fromResource([Db], { acquire, release: () => Effect.die("died") }),
        make(Server).fromResource([Users], {
          acquire,
          release: () => {
            throw "threw"
          },
        }),
      )
      const exit = yield* Effect.exit(startAndStop(app.toLayer()))
      expect(errorsOf(exit)).toEqual(["threw", "died"])
      expect(Cause.pretty(causeOf(exit))).toMatch(/threw\s+at Server \(.+\)[^]+died\s+at Users \(/)
      expect(lines).toEqual(["open Db", "close Db"])
    }),
  )

  it.effect("that dies does not hide the program's own error", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromResource({ acquire: Effect.succeed(""), release: () => Effect.die("stuck") }),
      )
      expect(errorsOf(yield* Effect.exit(Effect.provide(Effect.fail("bad"), app.toLayer())))).toEqual(["bad", "stuck"])
    }),
  )
})
