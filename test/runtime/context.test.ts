/** What a constructor finds in its context: the surroundings, its list and the bootstrap, and nothing else. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Layer, Option, Scope } from "effect"
import { lazy, make, Module, named, optional } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Mailer, Region, Server, Url, Users } from "./support/keys.ts"

const lookFor = (key: Context.Key<unknown, string>) =>
  Effect.map(
    Effect.serviceOption(key),
    Option.getOrElse(() => "nothing"),
  )

describe("a constructor sees", () => {
  it.effect("its list, as arguments and in the context", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromValue("db"),
        make(Users).fromEffect([Db], (db) => Effect.map(Db, (found) => `${db} and ${found}`)),
      )
      expect(yield* Effect.provide(Users, app.toLayer())).toBe("db and db")
    }),
  )

  it.effect.each([1, 6, 7, 40])("every service of a list of %i, and still the surroundings", (length) =>
    Effect.gen(function* () {
      const keys = Array.from({ length }, (_, index) => named(Db, index))
      const app = Module.fromIterable([
        ...keys.map((key, index) => make(key).fromValue(`db ${index}`)),
        make(Users).fromEffect(keys, Effect.map(Effect.forEach([...keys, Url], lookFor), String)),
      ])
      const users = yield* Effect.provide(lookFor(Users), app.toLayer()).pipe(Effect.provideService(Url, "url"))
      expect(users).toBe([...keys.map((_, index) => `db ${index}`), "url"].join())
    }),
  )

  it.effect("no binding that it does not list: not an indirect one, an ordering one or a lazy one", () =>
    Effect.gen(function* () {
      const found = Effect.map(Effect.forEach([Users, Db, Cache, Mailer], lookFor), String)
      const app = Module.make(
        make(Db).fromValue("db"),
        make(Cache).fromValue("cache"),
        make(Mailer).fromValue("mailer"),
        make(Users).fromEffect([Db], Effect.succeed("users")),
        make(Server)
          .fromEffect([Users, lazy(Mailer)], found)
          .addDependency(Cache),
      )
      expect(yield* Effect.provide(Server, app.toLayer())).toBe("users,nothing,nothing,nothing")
    }),
  )

  it.effect("a listed binding over the surrounding service of that key, and the surrounding one if unlisted", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromValue("bound"),
        make(Users).fromEffect([Db], lookFor(Db)),
        make(Cache).fromEffect(lookFor(Db)),
      )
      const found = Effect.provide(Effect.all([Users, Cache]), app.toLayer())
      expect(yield* Effect.provideService(found, Db, "surrounding")).toEqual(["bound", "surrounding"])
    }),
  )

  it.effect("an annotated dependency under its plain key", () =>
    Effect.gen(function* () {
      const app = Module.make(
        make(Db).fromValue("primary"),
        make(Db).named("replica").fromValue("replica"),
        make(Users).fromEffect([Db], Db).annotateParameter(Db, "replica"),
      )
      expect(yield* Effect.provide(Users, app.toLayer())).toBe("replica")
    }),
  )

  it.effect("an optional dependency where there is one", () =>
    Effect.gen(function* () {
      const users = make(Users).fromEffect([optional(Db)], (db) => Effect.map(lookFor(Db), (it) => `${db._tag} ${it}`))
      const alone = Effect.provide(Users, Module.make(users).toLayer())
      expect(yield* alone).toBe("None nothing")
      expect(yield* Effect.provideService(alone, Db, "outer")).toBe("Some outer")
      expect(yield* Effect.provide(Users, Module.make(users, make(Db).fromValue("db")).toLayer())).toBe("Some db")
    }),
  )

  it.effect("a scope of its own, and not the caller's", () =>
    Effect.gen(function* () {
      const scopes = new Set([yield* Effect.scope])
      const remember = Effect.as(
        Effect.map(Effect.scope, (scope) => scopes.add(scope)),
        "",
      )
      yield* Layer.build(Module.make(make(Db).fromEffect(remember), make(Cache).fromEffect(remember)).toLayer())
      expect(scopes.size).toBe(3)
    }),
  )
})

it.effect("a finalizer sees what its constructor saw, whoever closes the scope", () =>
  Effect.gen(function* () {
    const { lines, note } = journal()
    const release = () => Effect.flatMap(Effect.all([Db, Region]), (seen) => note(seen.join()))
    const app = Module.make(
      make(Region).fromValue("eu"),
      make(Db).fromValue("db"),
      make(Users).fromResource([Db], { acquire: Effect.succeed("users"), release }),
    )
    const scope = yield* Scope.make()
    yield* Layer.buildWithScope(app.toLayer(), scope)
    yield* Effect.provideService(Scope.close(scope, Exit.void), Region, "the closer's")
    expect(lines).toEqual(["db,eu"])
  }),
)

it.effect("the output holds no import, so it cannot undo a newer service", () =>
  Effect.gen(function* () {
    const layer = Module.make(make(Users).from([Db], (db) => `users of ${db}`)).toLayer()
    const output = yield* Layer.build(Layer.provide(layer, Layer.succeed(Db, "db")))
    expect(Context.get(output, Users)).toBe("users of db")
    expect(Context.getOption(output, Db)).toEqual(Option.none())
  }),
)
