/** Where mutators meet the other features. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { make, makeAll, many, Mode, modify, Module, named, setOf } from "effect-stage"
import * as services from "../support/services.ts"

const { bind, Cache, call, Client, Db, get, issuesOf, Mailer, outputOf, Route, Server, sessionOf, spell, Users } =
  services

const Routes = setOf(Route)
const db = bind(Db, "db")
const users = bind(Users, "users", Db)
const logged = modify(Db).by(spell("logged"))
const cached = modify(Db).by(spell("cached"))
const reversed = modify(Routes).by((routes) => new Set([...routes].reverse()))

describe("with sets", () => {
  it("a set's mutator gets the elements of all modules, even later ones", async () => {
    const module = Module.make(many(Route).addValue("a"), reversed).overriddenBy(many(Route).addValue("b"))
    expect(await get(module, Routes)).toBe("[b, a]")
  })

  it("a set's mutator does not declare the set", async () => {
    expect(await issuesOf(Module.make(reversed), { roots: [Routes] })).toEqual(["Missing Set<Route>"])
    const outside = Context.make(Routes, new Set(["a", "b"]))
    expect(await get(Module.make(reversed), Routes, { outside })).toBe("[b, a]")
  })

  it("a set's mutator outlives the elements when the whole set is replaced", async () => {
    const module = Module.make(many(Route).addValue("a"), reversed)
    expect(await get(module.overriddenBy(make(Routes).fromValue(new Set(["x", "y"]))), Routes)).toBe("[y, x]")
  })

  it("a mutator of the element's key does not touch the elements", async () => {
    expect(await get(Module.make(many(Route).addValue("a"), modify(Route).by(spell("changed"))), Routes)).toBe("[a]")
  })

  it.each([
    ["ref", many(Route).ref(Db)],
    ["weak", many(Route).weak(Db)],
    ["collect", many(Route).collect((it): it is string => String(it).includes("db"))],
  ])("%s gives the final value, and only that", async (_, element) => {
    expect(await get(Module.make(element, db, logged), Routes, { roots: [Routes, Db] })).toBe("[logged(db)]")
  })

  it("a mutator's need makes a weak element present only while the mutator runs", async () => {
    const module = Module.make(many(Route).weak(Cache), bind(Cache, "cache"), db, modify(Db).by([Cache], String))
    expect(await get(module, Routes)).toBe("[]")
    expect(await get(module, Routes, { roots: [Routes, Db] })).toBe("[cache]")
  })

  it("a mutator may fold a set into a service, unless an element needs that service", async () => {
    const module = Module.make(db, modify(Db).by([Routes], spell("plugged")), many(Route).addValue("plugin"))
    expect(await get(module, Db)).toBe("plugged(db, [plugin])")
    expect(await issuesOf(Module.make(module, many(Route).ref(Db)))).toEqual(["Cycle Db"])
  })
})

describe("with aliases and names", () => {
  it("an alias sees its target's mutators, and its own do not flow back", async () => {
    const module = Module.make(db, logged, make(Cache).using(Db), modify(Cache).by(spell("own")))
    expect(await outputOf(module)).toEqual({ Db: "logged(db)", Cache: "own(logged(db))" })
  })

  it("a mutator applies to one name only, and follows annotateParameter", async () => {
    const replica = named(Db, "replica")
    const module = Module.make(db, logged, bind(replica, "replica"), modify(replica).by(spell("slow")))
    expect(await get(Module.make(module, users.annotateParameter(Db, "replica")), Users)).toBe("users(slow(replica))")
  })

  it("a mutator changes one key of a makeAll", async () => {
    const both = makeAll([Db, Cache]).fromLayer(Layer.merge(Layer.succeed(Db, "db"), Layer.succeed(Cache, "cache")))
    expect(await outputOf(Module.make(both, logged))).toEqual({ Db: "logged(db)", Cache: "cache" })
  })

  it("a mutator may swap the effect that refEffect runs", async () => {
    const module = Module.make(
      make(Client).fromValue(Effect.succeed("db")),
      modify(Client).by((effect) => Effect.map(effect, spell("retried"))),
      make(Db).refEffect(Client),
    )
    expect(await get(module, Db)).toBe("retried(db)")
  })
})

describe("with overrides", () => {
  it("the mutators of both sides apply to the winner, left first", async () => {
    expect(await get(Module.make(db, logged).overriddenBy(cached, bind(Db, "fake")), Db)).toBe("cached(logged(fake))")
  })

  it("a mutator alone overrides nothing", async () => {
    expect(await get(Module.make(db).overriddenBy(logged), Db)).toBe("logged(db)")
  })

  it("a mutator on both sides applies once", async () => {
    expect(await get(Module.make(db, logged).overriddenBy(logged), Db)).toBe("logged(db)")
  })

  it("a mutator's needs are overridden like any others", async () => {
    const module = Module.make(db, modify(Db).by([Cache], spell("cached")), bind(Cache, "redis"))
    expect(await get(module.overriddenBy(bind(Cache, "memory")), Db)).toBe("cached(db, memory)")
  })

  it("a tagged mutator and a tagged override switch apart", async () => {
    const module = Module.make(db, logged.tagged(Mode.Prod)).overriddenBy(bind(Db, "fake").tagged(Mode.Test))
    expect(await get(module, Db, { activation: [Mode.Prod] })).toBe("logged(db)")
    expect(await get(module, Db, { activation: [Mode.Test] })).toBe("fake")
  })
})

describe("with private modules", () => {
  it("a mutator of an outside key applies inside only, after those outside", async () => {
    const module = Module.make(Module.make(cached, users).expose(Users), db, logged)
    expect(await outputOf(module)).toEqual({ Users: "users(cached(logged(db)))", Db: "logged(db)" })
  })

  it("each level of nesting adds its own, and siblings share none", async () => {
    const inner = Module.make(cached, users).expose(Users)
    const middle = Module.make(inner, logged, bind(Mailer, "mailer", Db)).expose(Users, Mailer)
    expect(await outputOf(Module.make(db, middle, Module.make(bind(Server, "server", Db)).expose(Server)))).toEqual({
      Db: "db",
      Users: "users(cached(logged(db)))",
      Mailer: "mailer(logged(db))",
      Server: "server(db)",
    })
  })

  it("an outer mutator does not reach a private binding", async () => {
    const module = Module.make(Module.make(bind(Db, "own"), users).expose(Users), db, logged)
    expect(await outputOf(module)).toEqual({ Users: "users(own)", Db: "logged(db)" })
  })

  it("an exposed key has one final value, inside and out, and its mutators keep their private needs", async () => {
    const inner = Module.make(db, modify(Db).by([Cache], spell("cached")), bind(Cache, "own"), users).expose(Db, Users)
    const { Db: outer, Users: seen } = await outputOf(Module.make(inner, logged, bind(Cache, "other")))
    expect([outer, seen]).toEqual(["logged(cached(db, own))", "users(logged(cached(db, own)))"])
  })

  it("a private mutator stays on when an override replaces the private binding", async () => {
    const module = Module.make(db, cached, users).expose(Users).overriddenBy(bind(Db, "fake"))
    expect(await outputOf(module)).toEqual({ Users: "users(cached(fake))", Db: "fake" })
  })

  it("a set's mutator applies inside only, though the module's elements go outward", async () => {
    const inner = Module.make(many(Route).addValue("inner"), reversed, bind(Server, "server", Routes)).expose(Server)
    expect(await outputOf(Module.make(inner, many(Route).addValue("outer")))).toEqual({
      "Set<Route>": "[inner, outer]",
      Server: "server([outer, inner])",
    })
  })

  it("an element that goes outward carries the inside view of its needs", async () => {
    const module = Module.make(db, Module.make(cached, many(Route).ref(Db)).expose(), many(Route).ref(Db))
    expect(await get(module, Routes)).toBe("[cached(db), db]")
  })
})

describe("with subcontexts", () => {
  const client = bind(Client, "client", Db, Users)

  it("a child's mutator of a parent's key applies in the child only", async () => {
    expect(await call(Module.make(db, logged, users, sessionOf(client, cached)))).toBe(
      "client(cached(logged(db)), users(logged(db)))",
    )
  })

  it("a parent's mutator does not reach the child's own binding", async () => {
    expect(await call(Module.make(db, logged, users, sessionOf(client, bind(Db, "own"))))).toBe(
      "client(own, users(logged(db)))",
    )
  })

  it("a child's mutator can change a local", async () => {
    const { Request } = services
    const child = sessionOf(bind(Client, "client", Request), modify(Request).by(spell("trimmed")))
    expect(await call(Module.make(child))).toBe("client(trimmed(request))")
  })
})
