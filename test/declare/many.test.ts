/** Where sets, and above all weak elements, meet subcontexts, private modules and overrides. */
import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { make, many, Mode, modify, Module, setOf } from "effect-stage"
import * as services from "../support/services.ts"

const { bind, Cache, call, Client, Db, get, issuesOf, journal, Request, Route, run, Session, sessionOf, Users } =
  services

const Routes = setOf(Route)
const db = bind(Db, "db")
const weakDb = many(Route).weak(Db)
const lister = bind(Client, "client", Routes)
const isText = (service: unknown) => typeof service === "string"
const everything = many(Route).collect(isText)

describe("a parent's weak element", () => {
  const roots = [Routes, Session]

  it("is present when only a subcontext needs its target", async () => {
    const module = Module.make(db, weakDb, sessionOf(bind(Client, "client", Db)))
    expect(await get(module, Routes, { roots })).toBe("[db]")
    expect(await get(module, Routes)).toBe("[]")
  })

  it("is absent when the child has its own binding of that key, or does not reach its need", async () => {
    const shadowing = sessionOf(bind(Client, "client", Db), bind(Db, "own"))
    const unreached = sessionOf(bind(Client, "client"), bind(Users, "users", Db))
    for (const child of [shadowing, unreached])
      expect(await get(Module.make(db, weakDb, child), Routes, { roots })).toBe("[]")
  })

  it("follows the child's activation", async () => {
    const child = sessionOf(bind(Client, "real", Db).tagged(Mode.Prod), bind(Client, "fake").tagged(Mode.Test))
    const module = Module.make(db, weakDb, child)
    expect(await get(module, Routes, { roots, activation: [Mode.Prod] })).toBe("[db]")
    expect(await get(module, Routes, { roots, activation: [Mode.Test] })).toBe("[]")
  })
})

describe("a child's weak element", () => {
  it("is present when the child needs its target, which is built on each call", async () => {
    const { log, resource } = journal()
    const child = sessionOf(
      bind(Client, "client", Routes, Db),
      make(Db).fromResource([Request], resource("tx")),
      weakDb,
    )
    const twice = Effect.flatMap(Session, (open: any) => Effect.forEach(["a", "b"], (id) => Effect.scoped(open(id))))
    expect(await run(Module.make(child), twice)).toEqual(["client([tx(a)], tx(a))", "client([tx(b)], tx(b))"])
    expect(log).toEqual(["+tx(a)", "-tx(a)", "+tx(b)", "-tx(b)"])
  })

  it("takes a parent's service only when something else needs that", async () => {
    const module = Module.make(db, sessionOf(lister, weakDb))
    expect(await call(module)).toBe("client([])")
    expect(await call(module, { roots: [Session, Db] })).toBe("client([db])")
  })

  it("makes the subcontext wait for that service", async () => {
    const module = Module.make(
      make(Users).fromEffect([Session], (open) => open("request")),
      make(Db).fromEffect(Effect.as(Effect.yieldNow, "slow")),
      sessionOf(lister, weakDb),
    )
    expect(await get(module, Users, { roots: [Users, Db] })).toBe("client([slow])")
  })

  it("is absent when only the parent's key of that name is needed", async () => {
    const module = Module.make(db, sessionOf(lister, weakDb, bind(Db, "own")))
    expect(await call(module, { roots: [Session, Db] })).toBe("client([])")
  })
})

describe("a subcontext", () => {
  const parent = many(Route).addValue("parent")

  it("sees the parent's set, unless it declares its own, which the parent never sees", async () => {
    expect(await call(Module.make(parent, sessionOf(lister)))).toBe("client([parent])")
    const module = Module.make(parent, sessionOf(lister, many(Route).ref(Request)))
    expect(await call(module)).toBe("client([request])")
    expect(await get(module, Routes, { roots: [Routes, Session] })).toBe("[parent]")
  })

  it("keeps the elements of the private modules in it", async () => {
    const child = sessionOf(lister, Module.make(many(Route).ref(Db), db).expose())
    expect(await call(Module.make(parent, child))).toBe("client([db])")
  })

  it("and its parent each collect only their own services", async () => {
    const child = sessionOf(bind(Client, "client", Routes, Users), bind(Users, "users", Db), everything)
    expect(await call(Module.make(db, child))).toBe("client([users(db)], users(db))")

    expect(await get(Module.make(db, everything, child), Routes, { roots: [Routes, Session] })).toBe("[db]")
  })
})

describe("a private module's", () => {
  const plugin = (name: string, target: any) =>
    Module.make(bind(Db, name), weakDb, bind(target, "user", Db)).expose(target)

  it("weak element follows its own binding of the key", async () => {
    const module = Module.make(plugin("one", Users), plugin("two", Cache), db)
    expect(await get(module, Routes, { roots: [Routes, Db] })).toBe("[]")
    expect(await get(module, Routes, { roots: [Routes, Cache] })).toBe("[two]")
    expect(await get(module, Routes, { roots: [Routes, Cache, Users] })).toBe("[one, two]")
  })

  it("weak element moves to an override of its target", async () => {
    const module = plugin("own", Users).overriddenBy(bind(Db, "fake"))
    expect(await get(module, Routes)).toBe("[]")
    expect(await get(module, Routes, { roots: [Routes, Db] })).toBe("[fake]")
  })

  it("weak element is there for a target needed outside, past a mutator that is switched off", async () => {
    const module = Module.make(db, Module.make(weakDb, modify(Db).by(String).tagged(Mode.Test)).expose())
    expect(await get(module, Routes, { roots: [Routes, Db], activation: [Mode.Prod] })).toBe("[db]")
  })

  it("elements go out through every level, and each module sees the whole set", async () => {
    const inner = Module.make(many(Route).addValue("inner"), lister).expose(Client)
    const module = Module.make(many(Route).addValue("outer"), Module.make(inner).expose(Client))
    expect(await get(module, Client)).toBe("client([outer, inner])")
  })

  it("elements are replaced by an override of the whole set, and removed by without", async () => {
    const module = Module.make(many(Route).ref(Db), lister).expose(Client)
    expect(await get(module.overriddenBy(make(Routes).fromValue(new Set())), Client)).toBe("client([])")
    expect(await issuesOf(module.without(Routes))).toEqual(["Missing Set<Route>"])
  })

  it("planned services are collected", async () => {
    const module = Module.make(everything, Module.make(db, bind(Users, "users", Db)).expose(Users))
    expect(await get(module, Routes, { roots: [Routes, Users] })).toBe("[db, users(db)]")
  })
})

it("two sets that collect everything do not wait for each other", async () => {
  const caches = many(Cache).collect(isText)
  const module = Module.make(db, everything, caches, bind(Users, "users", Routes), bind(Client, "client", setOf(Cache)))
  const sets = await run(module, Effect.all([Routes, setOf(Cache)]))
  expect(sets.map((set: Set<string>) => set.has("db"))).toEqual([true, true])
})
