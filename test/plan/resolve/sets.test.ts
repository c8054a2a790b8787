import { describe, expect, it } from "@effect/vitest"
import { Context, Deferred, Effect, Layer } from "effect"
import { make, many, Mode, Module, optional, Repo, setOf } from "effect-stage"
import * as services from "../../support/services.ts"

const { bind, Cache, Db, get, issuesOf, Mailer, outputOf, Route, run, Server, spell, Users } = services

const Routes = setOf(Route)
const db = bind(Db, "db")

describe("a set", () => {
  it("takes elements from every kind of source", async () => {
    class Page {
      toString() {
        return "class"
      }
    }
    const routes = many(Route)
      .addValue("value")
      .add([Db], spell("function"))
      .addClass(Page)
      .addEffect([Db], Effect.map(Db, spell("effect")))
      .addResource({ acquire: Effect.succeed("resource"), release: () => Effect.void })
      .addLayer(Layer.succeed(Route, "layer"))
      .ref(Db)
    expect(await get(Module.make(db, routes), Routes)).toBe(
      "[value, function(db), class, effect(db), resource, layer, db]",
    )
  })

  it("merges all modules in declaration order, whatever order the elements finish in", async () => {
    const lastIsDone = Deferred.makeUnsafe<void>()
    const module = Module.make(
      Module.make(many(Route).addEffect(Effect.as(Deferred.await(lastIsDone), "first"))),
      many(Route).addValue("second"),
    ).overriddenBy(many(Route).addEffect(Effect.as(Deferred.succeed(lastIsDone, undefined), "last")))
    expect(await get(module, Routes)).toBe("[first, second, last]")
  })

  it("holds an instance once, and an element that is a collection as one element", async () => {
    const routes = many(Route)
      .ref(Db)
      .addValue("db")
      .addValue(new Set(["a", "b"]))
    expect(await get(Module.make(db, routes), Routes)).toBe("[db, [a, b]]")
  })

  it("may be empty when it is declared, and is missing when it is not", async () => {
    expect(await get(Module.make(many(Route)), Routes)).toBe("[]")
    expect(await issuesOf(Module.make(bind(Server, "server", Routes)))).toEqual(["Missing Set<Route>"])
  })

  it("is apart from its element's key, and from the set of another name", async () => {
    const module = Module.make(bind(Route, "one"), many(Route).addValue("a"), many(Route).named("admin").addValue("b"))
    expect(await outputOf(module)).toEqual({ Route: "one", "Set<Route>": "[a]", 'Set<Route>["admin"]': "[b]" })
  })

  it("counts the shared start of two chains once", async () => {
    const start = many(Route).add(Object)
    expect((await run(Module.make(start.addValue("a"), start.addValue("b")), Routes)).size).toBe(3)
  })

  it("does not merge with one in the surrounding context", async () => {
    const outside = Context.make(Routes, new Set(["outer"]))
    expect(await get(Module.make(many(Route).addValue("own")), Routes, { outside })).toBe("[own]")
  })
})

describe("tagged", () => {
  it("applies to the last element", async () => {
    const module = Module.make(many(Route).addValue("a").addValue("b").tagged(Mode.Test).addValue("c"))
    expect(await get(module, Routes, { activation: [Mode.Prod] })).toBe("[a, c]")
  })

  it("applies to the declaration when there is none, and the chain's elements inherit it", async () => {
    const module = Module.make(many(Route).tagged(Mode.Test).addValue("a").addValue("b").tagged(Repo.Dummy))
    expect(await get(module, Routes, { activation: [Mode.Test, Repo.Prod] })).toBe("[a]")
    expect(await issuesOf(module, { activation: [Mode.Prod], roots: [Routes] })).toEqual(["Missing Set<Route>"])
  })
})

describe("a weak element", () => {
  const module = Module.make(db, bind(Users, "users", Db), many(Route).addValue("a").weak(Db).addValue("z"))

  it("is absent when nothing else needs its target", async () => {
    expect(await get(module, Routes)).toBe("[a, z]")
  })

  it("is present, in its place, when a root needs its target or is its target", async () => {
    expect(await get(module, Routes, { roots: [Routes, Users] })).toBe("[a, db, z]")
    expect(await get(module, Routes, { roots: [Routes, Db] })).toBe("[a, db, z]")
  })

  it("is present when a strong element needs its target, and not for another weak one", async () => {
    expect(await get(Module.make(module, many(Route).ref(Users)), Routes)).toBe("[a, db, z, users(db)]")
    expect(await get(Module.make(module, many(Route).weak(Users)), Routes)).toBe("[a, z]")
  })

  it("raises no issue of a target that is unbound or broken", async () => {
    expect(await get(Module.make(many(Route).weak(Db).weak(Cache), make(Cache).todo()), Routes)).toBe("[]")
  })

  it("takes a target from outside only if it is there", async () => {
    const wanting = Module.make(many(Route).weak(Mailer), bind(Users, "users", optional(Mailer)))
    const roots = [Routes, Users]
    expect(await get(wanting, Routes, { roots })).toBe("[]")
    expect(await get(wanting, Routes, { roots, outside: Context.make(Mailer, "outer") })).toBe("[outer]")
  })

  it("makes a cycle only when it is present", async () => {
    const loop = Module.make(many(Route).weak(Server), bind(Server, "server", Routes))
    expect(await get(loop, Routes)).toBe("[]")
    expect(await issuesOf(loop, { roots: [Server] })).toEqual(["Cycle Server"])
  })
})

describe("collect", () => {
  const isJob = (service: unknown): service is string => String(service).startsWith("job")
  const module = Module.make(
    many(Route).addValue("first").collect(isJob),
    bind(Users, "jobUsers", Db),
    bind(Db, "jobDb", Cache),
    bind(Cache, "cache"),
    bind(Mailer, "jobMailer"),
  )

  it("adds the planned services that pass the guard, in dependency order", async () => {
    expect(await get(module, Routes, { roots: [Routes, Users] })).toBe("[first, jobDb(cache), jobUsers(jobDb(cache))]")
  })

  it("makes nothing reachable", async () => {
    expect(await get(module, Routes)).toBe("[first]")
  })

  it("leaves out what depends on the set, directly or not", async () => {
    const using = module.overriddenBy(bind(Cache, "jobCache", Routes))
    expect(await get(using, Routes, { roots: [Routes, Users, Mailer] })).toBe("[first, jobMailer]")
  })
})

describe("a binding of the whole set", () => {
  const whole = make(Routes).fromValue(new Set(["whole"]))
  const elements = Module.make(many(Route).add([Db], spell("element")))

  it("replaces the elements that it overrides, which no longer need anything", async () => {
    expect(await get(elements.overriddenBy(whole), Routes)).toBe("[whole]")
    expect(await outputOf(elements.overriddenBy(whole).expose())).toEqual({ "Set<Route>": "[]" })
  })

  it("is added to by elements that override it, in any order of inclusion", async () => {
    const element = many(Route).addValue("more")
    const more = Module.make(whole).overriddenBy(element)
    for (const again of [whole, element] as Array<any>) {
      expect(await get(Module.make(again, more), Routes)).toBe("[whole, more]")
      expect(await get(Module.make(more, again), Routes)).toBe("[whole, more]")
    }
  })

  it("conflicts with elements beside it, unless it is more specific", async () => {
    expect(await issuesOf(Module.make(db, elements, whole))).toEqual(["Conflict Set<Route>"])
    expect(await get(Module.make(elements, whole.tagged(Mode.Test)), Routes, { activation: [Mode.Test] })).toBe(
      "[whole]",
    )
  })
})
