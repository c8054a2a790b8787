import { describe, expect, it } from "@effect/vitest"
import { Context, Effect } from "effect"
import { make, Module, named } from "effect-stage"
import { connect, Db, read, Users, usersIn } from "./support.ts"

describe("Sindi", () => {
  const A = named(Users, "a")
  const B = named(Users, "b")
  const c = Module.make(make(Db).from(() => connect("default")))
  const a = Module.make(make(A).from([Db], usersIn), c.overriddenBy(make(Db).from(() => connect("a's own")))).expose(A)
  const b = Module.make(make(B).from([Db], usersIn), c).expose(B)
  const app = Module.make(a, b)

  it.effect("A overrides the service of C, B keeps the default, and both live in one app", () =>
    Effect.gen(function* () {
      const both = yield* read(app.toLayer(), Effect.all([A, B]))
      expect(both.map(({ db }) => db.host)).toEqual(["a's own", "default"])
    }),
  )

  it.effect("an override in the app gives both the same instance", () =>
    Effect.gen(function* () {
      const overridden = app.overriddenBy(make(Db).from(() => connect("the app's")))
      const [inA, inB] = yield* read(overridden.toLayer(), Effect.all([A, B]))
      expect(inA.db.host).toBe("the app's")
      expect(inB.db).toBe(inA.db)
    }),
  )

  it.effect("a cached provider is a binding, and an uncached one a factory", () =>
    Effect.gen(function* () {
      class NewUsers extends Context.Service<NewUsers, () => Effect.Effect<Users["Service"]>>()("NewUsers") {}
      const provider = Effect.map(Db, usersIn)
      const module = Module.make(
        make(Users).fromEffect([Db], provider),
        make(NewUsers).fromFactory([Db], () => provider),
        make(A).using(Users),
        c,
      )
      const [cached, again, create] = yield* read(module.toLayer(), Effect.all([Users, A, NewUsers]))
      const [first, second] = [yield* create(), yield* create()]
      expect(again).toBe(cached)
      expect(new Set([cached, first, second]).size).toBe(3)
      expect(new Set([cached.db, first.db, second.db]).size).toBe(1)
    }),
  )
})
