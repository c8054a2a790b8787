import { describe, expect, it } from "@effect/vitest"
import { Context } from "effect"
import { make, many, modify, Module, named, setOf } from "effect-stage"
import { bind, Db, get, key, outputOf, Route, spell, Users } from "../support/services.ts"

describe("a key", () => {
  it("is a service class, a function-style service or a reference", async () => {
    class Port extends Context.Service<Port, number>()("Port") {}
    const Host = Context.Service<string>("Host")
    const Secure = Context.Reference("Secure", { defaultValue: () => false })
    const module = Module.make(
      make(Port).fromValue(443),
      make(Host).fromValue("localhost"),
      make(Secure).fromValue(true),
      bind(Db, "db", Host, Port, Secure),
    )
    expect(await get(module, Db)).toBe("db(localhost, 443, true)")
  })

  it("is known by its string", async () => {
    expect(await get(Module.make(bind(key("Db"), "db"), bind(Users, "users", key("Db"))), Users)).toBe("users(db)")
  })

  it.each(["__proto__", "constructor", "", "bootstrap", "two\nlines"])("may be called %j", async (name) => {
    expect(await get(Module.make(bind(key(name), "odd"), bind(Users, "users", key(name))), Users)).toBe("users(odd)")
  })
})

describe("named", () => {
  it("gives the same key on each call", () => {
    expect(named(Db, "replica")).toBe(named(Db, "replica"))
    expect(named(key("Db"), "replica").key).toBe(named(Db, "replica").key)
  })

  it("keeps the plain key, a number and a string apart", async () => {
    const module = Module.make(bind(Db, "plain"), bind(named(Db, 3), "number"), bind(named(Db, "3"), "string"))
    expect(await outputOf(module)).toEqual({ Db: "plain", "Db[3]": "number", 'Db["3"]': "string" })
  })

  it("lets no name collide with another derived key", () => {
    const names = ["a", "b", 'a"]["b', 'a\\"]["b', "a][b", '"a"', "", "1", 1, "1][1", ">", "Set<Db>"]
    const once = names.map((name) => named(Db, name))
    const twice = once.flatMap((first) => names.map((name) => named(first, name)))
    const all = [Db, ...once, ...twice].flatMap((it) => [it, setOf(it), setOf(setOf(it))])
    expect(new Set(all.map((it) => it.key)).size).toBe(all.length)
  })

  it("is what .named means on a binding, a set and a mutator", async () => {
    const module = Module.make(
      make(Db).named("replica").fromValue("db"),
      modify(Db).named("replica").by(spell("slow")),
      many(Route).named("admin").addValue("audit"),
      bind(Users, "users", named(Db, "replica"), setOf(named(Route, "admin"))),
    )
    expect(await get(module, Users)).toBe("users(slow(db), [audit])")
  })
})

describe("setOf", () => {
  it("gives one key, which is not the element's", () => {
    expect(setOf(Route)).toBe(setOf(Route))
    expect(setOf(Route).key).toBe("Set<Route>")
  })

  it("commutes with named", () => {
    expect(setOf(named(Route, "admin"))).toBe(named(setOf(Route), "admin"))
  })
})
