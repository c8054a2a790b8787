import { describe, expect, it, vi } from "@effect/vitest"
import { Context } from "effect"
import { make, many, Mode, modify, Module, Repo, setOf } from "effect-stage"
import * as services from "../../support/services.ts"

const { bind, Cache, Db, get, issuesOf, Mailer, outputOf, Route, Settings, spell, Users } = services

const db = bind(Db, "db")
const users = bind(Users, "users", Db)

describe("a module", () => {
  it("takes bindings and modules in any order, from any iterable", async () => {
    const output = { Db: "db", Users: "users(db)" }
    expect(await outputOf(Module.make(users, Module.make(Module.make(db))))).toEqual(output)
    expect(await outputOf(Module.fromIterable([db, users].values()))).toEqual(output)
  })

  it("may be empty", async () => {
    expect(await outputOf(Module.make())).toEqual({})
  })

  it.each<[string, (shared: any) => any]>([
    ["directly", (shared) => shared],
    ["through another module", (shared) => Module.make(shared)],
    ["tagged", (shared) => shared.tagged(Mode.Test)],
    ["through an override", (shared) => shared.overriddenBy(bind(Mailer, "mailer"))],
    ["through a removal", (shared) => shared.without(Mailer)],
  ])("that is included again %s counts once, private or not", async (_, again) => {
    const shared = Module.make(db, modify(Db).by(spell("logged")), many(Route).add(Object))
    for (const part of [shared, shared.expose(Db)]) {
      const output = await outputOf(Module.make(part, again(part)), { activation: [Mode.Test] })
      expect(output).toMatchObject({ Db: "logged(db)", "Set<Route>": "[[object Object]]" })
    }
  })

  it("is not changed by what is made from it", async () => {
    const module = Module.make(db, users)
    for (const made of [module.tagged(Mode.Test), module.without(Db), module.expose(), module.overriddenBy(db)]) {
      made.plan()
    }
    expect(await outputOf(module)).toEqual({ Db: "db", Users: "users(db)" })
  })
})

describe("roots", () => {
  it("are all that is in the output, and only what they reach is built", async () => {
    const unused = vi.fn()
    const module = Module.make(db, users, make(Cache).from(unused))
    expect(await outputOf(module, { roots: [Users, Users] })).toEqual({ Users: "users(db)" })
    expect(await outputOf(module, { roots: [] })).toEqual({})
    expect(unused).not.toHaveBeenCalled()
  })

  it("are by default the active keys that are neither private nor confined", async () => {
    const module = Module.make(
      db,
      many(Route),
      bind(Mailer, "mailer").tagged(Mode.Prod),
      bind(Cache, "cache", Settings).confined(),
      Module.make(users).expose(),
      modify(Settings).by(String),
    )
    expect(await outputOf(module, { activation: [Mode.Test] })).toEqual({ Db: "db", "Set<Route>": "[]" })
  })

  it("may come from the surrounding context", async () => {
    expect(await outputOf(Module.make(), { roots: [Db], outside: Context.make(Db, "outer") })).toEqual({ Db: "outer" })
    expect(await issuesOf(Module.make(), { roots: [Db] })).toEqual(["Missing Db"])
  })
})

describe("tagged and untagged", () => {
  const tagsOf = (module: Module.Any) => module.bindings.map(({ tags }) => new Set(tags))

  it("tagged reaches bindings, elements and mutators, however deep", async () => {
    const inner = Module.make(Module.make(bind(Db, "fake"), many(Route).addValue("debug"), modify(Db).by(spell("spy"))))
    const module = Module.make(db, many(Route), inner.tagged(Mode.Test))
    expect(await outputOf(module, { activation: [Mode.Prod] })).toEqual({ Db: "db", "Set<Route>": "[]" })
    expect(await outputOf(module, { activation: [Mode.Test] })).toEqual({ Db: "spy(fake)", "Set<Route>": "[debug]" })
  })

  it("the innermost choice on an axis wins, and other tags add up", () => {
    const module = Module.make(db.tagged(Mode.Prod, "own"), users)
      .tagged(Mode.Test, Repo.Dummy)
      .tagged(Repo.Prod, "all")
    expect(tagsOf(module)).toEqual([
      new Set([Mode.Prod, Repo.Dummy, "own", "all"]),
      new Set([Mode.Test, Repo.Dummy, "all"]),
    ])
  })

  it("one module can be included under each of two choices", async () => {
    const shared = Module.make(db)
    const module = Module.make(shared.tagged(Mode.Prod, Repo.Prod), shared.tagged(Mode.Test))
    expect(await outputOf(module, { activation: [Mode.Prod, Repo.Prod] })).toEqual({ Db: "db" })
    expect(await outputOf(module, { activation: [Mode.Test, Repo.Prod] })).toEqual({ Db: "db" })
    expect(await outputOf(module, { activation: [Mode.Prod, Repo.Dummy] })).toEqual({})
  })

  it("untagged removes the choices of its axes, or every tag", () => {
    const module = Module.make(db.tagged(Mode.Prod, "label")).tagged(Repo.Dummy)
    expect(tagsOf(module.untagged(Mode))).toEqual([new Set([Repo.Dummy, "label"])])
    expect(tagsOf(module.untagged())).toEqual([new Set()])
    expect(tagsOf(module.untagged(Mode, Repo).tagged(Mode.Test))).toEqual([new Set([Mode.Test, "label"])])
  })

  it("untagged can bring two bindings into conflict", async () => {
    const module = Module.make(db.tagged(Mode.Prod), bind(Db, "fake").tagged(Mode.Test)).untagged(Mode)
    expect(await issuesOf(module, { activation: [Mode.Test] })).toEqual(["Conflict Db"])
  })
})

describe("without", () => {
  it("a key removes its bindings, elements and mutators, private ones too", async () => {
    const module = Module.make(
      db.tagged(Mode.Prod),
      modify(Db).by(spell("logged")),
      many(Route).addValue("home"),
      Module.make(bind(Db, "private"), users).expose(Users),
    )
    const outside = Context.make(Db, "outer")
    expect(await outputOf(module.without(Db, setOf(Route)), { outside })).toEqual({ Users: "users(outer)" })
  })

  it("a module removes its own declarations, and not others of the same keys", async () => {
    const plugin = Module.make(bind(Db, "plugin's"), many(Route).addValue("extra"), modify(Db).by(spell("spy")))
    const module = Module.make(db, many(Route).addValue("home"), plugin.tagged(Mode.Test))
    expect(await outputOf(module.without(plugin))).toEqual({ Db: "db", "Set<Route>": "[home]" })
  })

  it("a module spares what that module has removed itself", async () => {
    const defaults = Module.make(db, users)
    expect(await outputOf(defaults.without(defaults.without(Db)))).toEqual({ Db: "db" })
  })

  it("an override brings back what it replaced", async () => {
    const fakes = Module.make(bind(Db, "fake"))
    expect(await get(Module.make(db).overriddenBy(fakes).without(fakes), Db)).toBe("db")
  })

  it("leaves alone what is included beside it, and ignores a key that is not there", async () => {
    expect(await get(Module.make(Module.make(db, users).without(Db, Mailer), db), Users)).toBe("users(db)")
  })
})
