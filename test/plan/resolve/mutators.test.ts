import { describe, expect, it, vi } from "@effect/vitest"
import { Context, Effect, Option } from "effect"
import { lazy, make, modify, Module, optional } from "effect-stage"
import { bind, Cache, Db, get, issuesOf, journal, outputOf, run, spell, Users } from "../../support/services.ts"

const db = bind(Db, "db")
const logged = modify(Db).by(spell("logged"))

describe("mutators", () => {
  it("apply in declaration order, after the binding's own modifiers", async () => {
    const module = Module.make(
      logged,
      db.modify(spell("own")),
      Module.make(modify(Db).by([Cache], spell("cached"))),
      bind(Cache, "cache"),
    )
    expect(await get(module, Db)).toBe("cached(logged(own(db)), cache)")
  })

  it("run once, and every consumer sees only the final value", async () => {
    const change = vi.fn(spell("changed"))
    const module = Module.make(
      db,
      bind(Users, "users", Db),
      make(Cache).fromEffect([lazy(Db)], (later) => later),
      modify(Db).by(change),
    )
    expect(await outputOf(module)).toEqual({ Db: "changed(db)", Users: "users(changed(db))", Cache: "changed(db)" })
    expect(change).toHaveBeenCalledOnce()
  })

  it("may hold a resource, and release gets the original", async () => {
    const { log, resource } = journal()
    const release = (service: string) => Effect.sync(() => void log.push(`-${service}`))
    const module = Module.make(
      make(Db).fromResource({ acquire: Effect.succeed("db"), release }),
      modify(Db).byEffect(resource("pooled")),
    )
    expect(await get(module, Db)).toBe("pooled(db)")
    expect(log).toEqual(["+pooled(db)", "-pooled(db)", "-db"])
  })

  it("change a service from the surrounding context", async () => {
    const module = Module.make(logged, bind(Users, "users", Db))
    const outside = Context.make(Db, "outer")
    expect(await run(module, Effect.all([Users, Db]), { outside })).toEqual(["users(logged(outer))", "outer"])
    expect(await issuesOf(module)).toEqual(["Missing Db"])
  })

  it("are skipped when an optional service is absent", async () => {
    const module = Module.make(logged, make(Users).from([optional(Db)], Option.getOrNull))
    expect(await get(module, Users)).toBe("null")
    expect(await get(module, Users, { outside: Context.make(Db, "outer") })).toBe("logged(outer)")
  })

  it("make neither their key nor their needs reachable", async () => {
    const module = Module.make(make(Db).todo(), modify(Db).by([Cache], String), bind(Users, "users"))
    expect(await get(module, Users)).toBe("users")
  })

  it("form a cycle by needing a consumer of their key", async () => {
    const module = Module.make(db, bind(Users, "users", Db), modify(Db).by([Users], String))
    expect(await issuesOf(module)).toEqual(["Cycle Db"])
  })
})
