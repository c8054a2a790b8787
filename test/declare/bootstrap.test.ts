/** Where the bootstrap and bound references meet the other features. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { bootstrap, make, many, Mode, modify, Module, setOf } from "effect-stage"
import * as services from "../support/services.ts"

const { bind, Cache, call, Client, Db, get, issuesOf, outputOf, Route, sessionOf, Settings, spell, Users } = services

const Level: any = Context.Reference("Level", { defaultValue: () => "default" })
const Routes = setOf(Route)

/** Gives the level that it sees without listing it. */
const reader = (target: any): any => make(target).fromEffect(Level)
const louder = modify(Level).by(spell("louder"))
const setLevel = (name: string, ...needs: Array<any>): any =>
  bootstrap(needs, (...needed: Array<unknown>) => Layer.succeed(Level, spell(name)(...needed)))

describe.each([
  ["a bootstrap layer", setLevel],
  ["a bound reference", (name: string, ...needs: Array<any>) => bind(Level, name, ...needs)],
])("%s", (_, level) => {
  it("gets its needs mutated, aliased and overridden", async () => {
    const module = Module.make(
      level("level", Settings),
      make(Settings).using(Db),
      bind(Db, "db"),
      modify(Db).by(spell("logged")),
      reader(Users),
    )
    expect(await get(module.overriddenBy(bind(Db, "fake")), Users)).toBe("level(logged(fake))")
  })

  it("may need a set, whose elements do not see it yet", async () => {
    const module = Module.make(level("level", Routes), many(Route).addEffect(Level), reader(Users))
    expect(await get(module, Users)).toBe("level([default])")
  })

  it("is seen by elements and mutators", async () => {
    const module = Module.make(
      many(Route).addEffect(Level),
      modify(Routes).byEffect((routes): any => Effect.map(Level, (seen) => spell("changed")(routes, seen))),
      level("level"),
    )
    expect(await get(module, Routes)).toBe("changed([level], level)")
  })

  it("makes a weak element present by needing its target", async () => {
    const module = Module.make(level("level", Db).tagged(Mode.Prod), bind(Db, "db"), many(Route).weak(Db))
    expect(await get(module, Routes, { activation: [Mode.Prod] })).toBe("[db]")
    expect(await get(module, Routes, { activation: [Mode.Test] })).toBe("[]")
  })

  it("has its issues raised whatever the roots are", async () => {
    expect(await issuesOf(Module.make(level("level", Db)), { roots: [] })).toEqual(["Missing Db"])
    const [issue] = await issuesOf(Module.make(level("level")).tagged(Mode.Test), { roots: [] })
    expect(issue).toMatch(/^UnsetAxis /)
  })

  it("is outdone by one in an override", async () => {
    expect(await get(Module.make(level("left"), reader(Users)).overriddenBy(level("right")), Users)).toBe("right")
  })

  it("goes with its module in without", async () => {
    const logging = Module.make(level("level", Db))
    expect(await get(Module.make(logging, reader(Users)).without(logging), Users)).toBe("default")
  })

  it("in a private module applies to its bindings and its outward elements only", async () => {
    const inner = Module.make(level("inner", Db), bind(Db, "own"), reader(Users), many(Route).addEffect(Level))
    expect(await outputOf(Module.make(level("outer"), inner.expose(Users), reader(Cache)))).toEqual({
      Level: "outer",
      Users: "inner(own)",
      "Set<Route>": "[inner(own)]",
      Cache: "outer",
    })
  })

  it("in a private module does not apply to what that module needs from outside", async () => {
    const inner = Module.make(level("inner"), bind(Users, "users", Db)).expose(Users)
    expect(await get(Module.make(inner, reader(Db)), Users)).toBe("users(default)")
  })

  it("in a subcontext may use the locals, and does not apply to the parent", async () => {
    const client = make(Client).fromEffect([Db], (db) => Effect.map(Level, (seen) => spell("client")(seen, db)))
    const module = Module.make(level("outer"), reader(Db), sessionOf(level("inner", services.Request), client))
    expect(await call(module)).toBe("client(inner(request), outer)")
  })

  it("in a private module reaches a subcontext that is declared there", async () => {
    const inner = Module.make(level("inner"), sessionOf(reader(Client))).expose(services.Session)
    expect(await call(Module.make(level("outer"), inner))).toBe("inner")
  })

  it("in a subcontext that is not reached raises nothing", async () => {
    expect(await get(Module.make(sessionOf(level("inner", Db)), reader(Users)), Users)).toBe("default")
  })

  it("that is included twice is built once", async () => {
    const shared = Module.make(level("level"))
    const { steps } = services.planOf(Module.make(shared, shared.overriddenBy(reader(Users))))
    expect(steps.filter(({ phase }) => phase === "bootstrap")).toHaveLength(1)
  })
})

describe("a bound reference", () => {
  it("is overridden in a private module too, and the old binding needs nothing", async () => {
    const inner = Module.make(bind(Level, "inner", Db), reader(Users)).expose(Users)
    expect(await get(inner.overriddenBy(bind(Level, "override")), Users)).toBe("override")
  })

  it("that a private module exposes applies everywhere", async () => {
    const logging = Module.make(bind(Level, "level", Db), bind(Db, "own")).expose(Level)
    expect(await get(Module.make(logging, reader(Users)), Users)).toBe("level(own)")
  })

  it("is changed by a private mutator for that module only", async () => {
    const module = Module.make(bind(Level, "level"), Module.make(louder, reader(Users)).expose(Users), reader(Cache))
    expect(await outputOf(module)).toEqual({ Level: "level", Users: "louder(level)", Cache: "level" })
  })

  it("is changed by a subcontext's mutator for that call only", async () => {
    expect(await call(Module.make(bind(Level, "level"), sessionOf(louder, reader(Client))))).toBe("louder(level)")
  })

  it("conflicts with another, where bootstrap layers add up", async () => {
    expect(await issuesOf(Module.make(bind(Level, "a"), bind(Level, "b")), { roots: [] })).toEqual(["Conflict Level"])
    expect(await get(Module.make(setLevel("a"), setLevel("b"), reader(Users)), Users)).toBe("b")
  })
})

describe("a reference that is not bound", () => {
  it("is mutated for a binding that lists it, from the bootstrap's value or the default", async () => {
    const module = Module.make(louder, bind(Users, "users", Level))
    expect(await get(module, Users)).toBe("users(louder(default))")
    expect(await get(Module.make(module, setLevel("level")), Users)).toBe("users(louder(level))")
  })

  it("is not made part of the bootstrap by a mutator", async () => {
    expect(await outputOf(Module.make(louder, reader(Cache)))).toEqual({ Cache: "default" })
  })
})

it("a bootstrap layer's service does not satisfy a listed need", async () => {
  const module = Module.make(bootstrap(Layer.succeed(Db, "db")), bind(Users, "users", Db))
  expect(await issuesOf(module)).toEqual(["Missing Db"])
})
