/** The one rule that picks among what is declared for a key. */
import { describe, expect, it } from "@effect/vitest"
import { Context } from "effect"
import { Axis, type Choice, make, many, Mode, modify, Module, Repo, setOf, World } from "effect-stage"
import { bind, Db, get, issuesOf, outputOf, Route, Settings, spell, Users } from "../../support/services.ts"

/** One binding of Db for each list of tags, named by its index. */
const candidates = (...tags: Array<Array<Choice | string>>) =>
  Module.fromIterable(tags.map((own, index) => bind(Db, `#${index}`).tagged(...own)))

describe("a tag that the activation contradicts", () => {
  it("drops a binding, with all that it needs", async () => {
    const module = Module.make(bind(Db, "real", Settings).tagged(Mode.Prod), bind(Db, "fake").tagged(Mode.Test))
    expect(await get(module, Db, { activation: [Mode.Test] })).toBe("fake")
    expect(await issuesOf(module, { activation: [Mode.Prod] })).toEqual(["Missing Settings"])
  })

  it("drops it even when another of its axes is not set", async () => {
    expect(await get(candidates([Mode.Prod, Repo.Prod], []), Db, { activation: [Mode.Test] })).toBe("#1")
  })

  it("drops an element and a mutator", async () => {
    const module = Module.make(
      many(Route).addValue("home").addValue("debug").tagged(Mode.Test),
      modify(setOf(Route)).by(spell("traced")).tagged(Mode.Test),
    )
    expect(await get(module, setOf(Route), { activation: [Mode.Prod] })).toBe("[home]")
    expect(await get(module, setOf(Route), { activation: [Mode.Test] })).toBe("traced([home, debug])")
  })

  it("leaves an import when no binding remains", async () => {
    const module = Module.make(candidates([Mode.Prod]), bind(Users, "users", Db))
    const options = { activation: [Mode.Test], outside: Context.make(Db, "outer") }
    expect(await outputOf(module, options)).toEqual({ Users: "users(outer)" })
  })
})

describe("a tag on an axis that is not set", () => {
  it.each([
    ["the only binding", candidates([Mode.Test])],
    ["a binding beside a default", candidates([], [Mode.Test])],
    ["one of several axes", candidates([Repo.Dummy, Mode.Test])],
    ["a mutator", Module.make(bind(Db, "db"), modify(Db).by(String).tagged(Mode.Test))],
  ])("is an issue on %s", async (_, module) => {
    expect(await issuesOf(module, { activation: [Repo.Dummy] })).toEqual(["UnsetAxis Db"])
  })

  it("is one issue for all the elements of a set", async () => {
    const module = Module.make(many(Route).addValue(1).tagged(Mode.Test).addValue(2).tagged(Repo.Prod))
    expect(await issuesOf(module)).toEqual(["UnsetAxis Set<Route>"])
  })

  it("is an issue even when the surrounding context has the key", async () => {
    expect(await issuesOf(candidates([Mode.Test]), { outside: Context.make(Db, "outer") })).toEqual(["UnsetAxis Db"])
  })

  it("is an issue when the tagged rival is confined", async () => {
    const module = Module.make(bind(Db, "db"), bind(Db, "fake").tagged(Mode.Test).confined())
    expect(await issuesOf(module)).toEqual(["UnsetAxis Db"])
  })
})

describe("of several active bindings", () => {
  const activation = [Mode.Test, Repo.Dummy, World.Mock]

  it.each([
    ["a tagged one beats a default", candidates([], [Mode.Test]), "#1"],
    ["two choices beat one of them", candidates([Mode.Test, Repo.Dummy], [Mode.Test]), "#0"],
    ["one that includes two rivals wins", candidates([Mode.Test], [Repo.Dummy], [Repo.Dummy, Mode.Test]), "#2"],
    ["the winner settles a tie below it", candidates([], [], [Mode.Test]), "#2"],
  ])("%s", async (_, module, winner) => {
    expect(await get(module, Db, { activation })).toBe(winner)
  })

  it.each([
    ["two defaults", candidates([], [])],
    ["equal choices", candidates([Mode.Test], [Mode.Test])],
    ["different axes", candidates([Mode.Test], [Repo.Dummy])],
    ["more choices that do not include the rival's", candidates([Mode.Test, Repo.Dummy], [World.Mock])],
    ["a label, which is no choice", candidates([], ["label"])],
    ["two bindings of one value", Module.make(make(Db).fromValue(1), make(Db).fromValue(1))],
  ])("%s conflict", async (_, module) => {
    expect(await issuesOf(module, { activation })).toEqual(["Conflict Db"])
  })
})

it("a binding beats the surrounding context", async () => {
  expect(await get(candidates([]), Db, { outside: Context.make(Db, "outer") })).toBe("#0")
})

it("choices are compared by the names of the axis and the choice", async () => {
  const module = candidates([Mode.Prod], [Mode.Test])
  expect(await get(module, Db, { activation: [Axis.make("Mode", ["Prod", "Test"]).Test] })).toBe("#1")
  expect(await issuesOf(module, { activation: [Repo.Prod] })).toEqual(["UnsetAxis Db"])
})

it("keys that are not reached raise nothing", async () => {
  const broken = Module.make(
    candidates([], []),
    bind(Route, "route").tagged(Mode.Test),
    bind(Settings, "settings", Settings),
  )
  expect(await issuesOf(broken)).toEqual(["Conflict Db", "Cycle Settings", "UnsetAxis Route"])
  expect(await get(Module.make(broken, bind(Users, "users")), Users)).toBe("users")
})
