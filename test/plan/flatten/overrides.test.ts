import { describe, expect, it } from "@effect/vitest"
import { Mode, Module, named, Repo } from "effect-stage"
import { bind, Cache, Db, get, issuesOf, outputOf, Settings, Users } from "../../support/services.ts"

const app = Module.make(bind(Users, "users", Db), bind(Db, "real", Settings))
const fake = bind(Db, "fake")

describe("an override", () => {
  it("replaces the left side's binding, which no longer needs anything", async () => {
    expect(await outputOf(app.overriddenBy(fake))).toEqual({ Db: "fake", Users: "users(fake)" })
  })

  it("leaves what the old binding needed a default root", async () => {
    const module = Module.make(app, bind(Settings, "settings")).overriddenBy(fake)
    expect(await outputOf(module)).toHaveProperty("Settings")
  })

  it("adds keys of its own, and may use the left side's", async () => {
    const module = Module.make(app, bind(Settings, "settings")).overriddenBy(
      bind(Db, "fake", Cache),
      bind(Cache, "cache", Settings),
    )
    expect(await get(module, Users)).toBe("users(fake(cache(settings)))")
  })

  it("beats more specific bindings, and silences their conflicts and unset axes", async () => {
    const left = Module.make(bind(Db, "a").tagged(Mode.Test), bind(Db, "b").tagged(Mode.Test, Repo.Prod), app)
    expect(await get(left.overriddenBy(fake), Db, { activation: [Mode.Test] })).toBe("fake")
  })

  it("does not touch the key under another name", async () => {
    const module = Module.make(bind(named(Db, "replica"), "replica")).overriddenBy(fake)
    expect(await get(module, named(Db, "replica"))).toBe("replica")
  })

  it("cannot wrap what it replaces", async () => {
    expect(await issuesOf(app.overriddenBy(bind(Db, "wrapper", Db)))).toEqual(["Cycle Db"])
  })

  it("has the usual rule among its own bindings", async () => {
    expect(await issuesOf(app.overriddenBy(fake, bind(Db, "other")))).toEqual(["Conflict Db"])
    const module = app.overriddenBy(fake, bind(Db, "specific").tagged(Mode.Test))
    expect(await get(module, Db, { activation: [Mode.Test] })).toBe("specific")
  })

  it("has no hold on a module beside it", async () => {
    expect(await issuesOf(Module.make(app.overriddenBy(fake), bind(Db, "beside")))).toEqual(["Conflict Db"])
  })

  it("gives way to a later one, however they are grouped", async () => {
    const last = bind(Db, "last")
    expect(await get(app.overriddenBy(fake).overriddenBy(last), Db)).toBe("last")
    expect(await get(app.overriddenBy(Module.make(fake).overriddenBy(last)), Db)).toBe("last")
  })

  it("may put back the binding that an earlier one replaced", async () => {
    expect(await get(Module.make(fake).overriddenBy(bind(Db, "other")).overriddenBy(fake), Db)).toBe("fake")
  })
})

describe("a tagged override", () => {
  const module = Module.make(app, bind(Settings, "settings")).overriddenBy(fake.tagged(Mode.Test))

  it("leaves other activations alone", async () => {
    expect(await get(module, Db, { activation: [Mode.Test] })).toBe("fake")
    expect(await get(module, Db, { activation: [Mode.Prod] })).toBe("real(settings)")
  })

  it("is never picked unasked", async () => {
    expect(await issuesOf(module)).toEqual(["UnsetAxis Db"])
  })

  it("applies everywhere once it is untagged", async () => {
    expect(await get(module.untagged(Mode), Db, { activation: [Mode.Prod] })).toBe("fake")
  })
})
