/** What a distage user would expect to go another way. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Result } from "effect"
import { lazy, make, many, Mode, modify, Module, setOf, type WiringError } from "effect-stage"
import { connect, Db, Host, outputOf, Plugin, read, Users, usersIn } from "./support.ts"

const host = make(Host).fromValue("main")
const db = make(Db).from([Host], connect)
const plugins = setOf(Plugin).useSync((set) => [...set])
const issuesOf = (plan: Result.Result<unknown, WiringError>) =>
  Result.isFailure(plan) ? plan.failure.issues.map((issue) => issue._tag) : []

describe("distage: what behaves differently", () => {
  it("an unset axis does not pick even a key's only binding", () => {
    const module = Module.make(host.tagged(Mode.Test))
    expect(issuesOf(module.plan({ roots: [Host] }))).toEqual(["UnsetAxis"])
    expect(issuesOf(module.plan({ roots: [Host], activation: [Mode.Test] }))).toEqual([])
  })

  it.effect("a tagged override spares other activations", () =>
    Effect.gen(function* () {
      const module = Module.make(host).overriddenBy(make(Host).fromValue("fake").tagged(Mode.Test))
      expect(yield* read(module.toLayer({ activation: [Mode.Test] }), Host)).toBe("fake")
      expect(yield* read(module.toLayer({ activation: [Mode.Prod] }), Host)).toBe("main")
    }),
  )

  it.effect.each(["abcdef", "fbdace"])("elements and mutators keep the order %s", (order) =>
    Effect.gen(function* () {
      const letters = order.split("")
      const elements = Module.fromIterable(letters.map((letter) => many(Plugin).addValue(letter)))
      const mutators = Module.fromIterable(letters.map((letter) => modify(Host).by((name) => name + letter)))
      const found = yield* read(Module.make(elements, mutators, host).toLayer(), Effect.all([plugins, Host]))
      expect(found).toEqual([letters, `main${order}`])
    }),
  )

  it.effect("a cycle needs lazy", () =>
    Effect.gen(function* () {
      class Pool extends Context.Service<Pool, { readonly owner: Effect.Effect<string> }>()("Pool") {}
      const owner = make(Host).from([Pool], () => "main")
      const direct = make(Pool).from([Host], (host) => ({ owner: Effect.succeed(host) }))
      const deferred = make(Pool).from([lazy(Host)], (owner) => ({ owner }))
      expect(issuesOf(Module.make(owner, direct).plan())).toEqual(["Cycle"])
      const pool = yield* read(
        Module.make(owner, deferred).toLayer(),
        Pool.use((pool) => pool.owner),
      )
      expect(pool).toBe("main")
    }),
  )

  it.effect("without drops a module's bindings, and a key's only when given the key", () =>
    Effect.gen(function* () {
      const other = Module.make(make(Host).fromValue("other"))
      const module = Module.make(host, other)
      expect(yield* read(module.without(other).toLayer(), Host)).toBe("main")
      expect(module.without(Host).keys).toEqual([])
    }),
  )

  it.effect("a set's tag reaches the elements of its own expression, and no others", () =>
    Effect.gen(function* () {
      const module = Module.make(many(Plugin).tagged(Mode.Test).addValue("debug"), many(Plugin).addValue("always"))
      expect(yield* read(module.toLayer({ activation: [Mode.Prod] }), plugins)).toEqual(["always"])
    }),
  )

  it.effect("expose hides keys from siblings, and roots do not", () =>
    Effect.gen(function* () {
      const storage = Module.make(db, host)
      const sibling = make(Plugin).using(Host)
      expect(Result.getOrThrow(Module.make(storage.expose(Db), sibling).plan()).imports).toEqual(["Host"])

      const whole = Module.make(storage, sibling)
      expect(yield* outputOf(whole.toLayer({ roots: [Db, Plugin] }))).toEqual(["Db", "Plugin"])
      expect(yield* outputOf(whole.expose(Db, Plugin).toLayer())).toEqual(["Db", "Plugin"])
    }),
  )

  it.effect("from(value) is by name: made for each build, and only if needed", () =>
    Effect.gen(function* () {
      let made = 0
      const module = Module.make(
        make(Db).from(() => connect(`db ${++made}`)),
        host,
      )
      yield* read(module.toLayer({ roots: [Host] }), Host)
      expect(made).toBe(0)
      const build = read(module.toLayer(), Db)
      expect([yield* build, yield* build]).toEqual([{ host: "db 1" }, { host: "db 2" }])
    }),
  )

  it.effect("an auto-set has the planned services that pass, and plans no more", () =>
    Effect.gen(function* () {
      const module = Module.make(
        many(Plugin).collect((service) => typeof service === "string"),
        make(Users).from([Db], usersIn),
        make(Plugin).fromValue("not needed"),
        db,
        host,
      )
      expect(yield* read(module.toLayer({ roots: [setOf(Plugin), Users] }), plugins)).toEqual(["main"])
    }),
  )
})
