/** What a `WiringError` holds, and how it reads. `@name` in a message is the line here that ends in `// @name`. */
import { describe, expect, it, vi } from "@effect/vitest"
import { Context, Layer, Result } from "effect"
import { Axis, bootstrap, make, many, Mode, modify, Module, optional, Repo, setOf, WiringError } from "effect-stage"
import { marked, withoutPositions } from "../../support/marks.ts"
import * as services from "../../support/services.ts"

const { bind, Cache, Client, Db, issuesOf, key, Mailer, Request, Route, Server, Session, summary, Users } = services

const server = make(Server).from([Users], String) // @server
const users = make(Users).from([Db], String) // @users
const db = make(Db).fromValue(1) // @db
const otherDb = make(Db).fromValue(2) // @otherDb

/** The lines of the module's one issue. */
const linesOf = async (module: Module.Any, options?: object) => {
  const { issues } = await services.wiringErrorOf(module, options)
  expect(issues).toHaveLength(1)
  return marked(issues[0].message).split("\n")
}

describe("a WiringError", () => {
  const construct = vi.fn()
  const module = Module.make(
    bootstrap(() => construct() as Layer.Layer<never>),
    make(Client).from(construct),
    bind(Server, "server", Client, Db, Users, Cache, Route, Mailer),
    Module.make(db, otherDb),
    bind(Users, "users").tagged(Mode.Test),
    bind(Cache, "cache", Cache),
    make(Route).todo(),
  )

  it("holds every issue, and nothing has run", async () => {
    const expected = ["Conflict Db", "Cycle Cache", "Missing Mailer", "Todo Route", "UnsetAxis Users"]
    expect(await issuesOf(module)).toEqual(expected)
    expect(construct).not.toHaveBeenCalled()
  })

  it("from plan has all but the imports, which only a build can check", () => {
    const error = Result.getOrThrow(Result.flip(module.plan()))
    expect(error).toBeInstanceOf(WiringError)
    expect(error._tag).toBe("WiringError")
    expect(summary(error.issues)).toEqual(["Conflict Db", "Cycle Cache", "Todo Route", "UnsetAxis Users"])
  })

  it("has one issue for a key that many bindings miss, and one for each separate cycle", async () => {
    const loops = Module.make(users, bind(Cache, "cache", Db, Cache), bind(Route, "route", Db, Route))
    expect(await issuesOf(loops)).toEqual(["Cycle Cache", "Cycle Route", "Missing Db"])
  })

  it("has issues that are plain data", async () => {
    const { issues } = await services.wiringErrorOf(Module.make(users))
    expect(JSON.parse(JSON.stringify(issues))).toEqual([{ _tag: "Missing", key: "Db", message: issues[0].message }])
  })

  it("numbers the issues under the activation", async () => {
    const signup = make(Users).from([Mailer, Db], String) // @signup
    const mailer = make(Mailer).fromValue(1).tagged(Mode.Prod) // @mailer
    const options = { activation: [Mode.Test], roots: [Server] }
    const error = await services.wiringErrorOf(Module.make(server, signup, mailer, db, otherDb), options)
    expect(marked(String(error)).split("\n")).toEqual([
      "WiringError: 2 problems under Mode.Test",
      "",
      "1. Nothing provides Mailer.",
      "     Server (@server) -> Users (@signup) -> Mailer",
      "   Mailer is bound only under Mode.Prod (@mailer). Add a binding tagged Mode.Test.",
      "",
      "2. Two bindings provide Db, and neither is more specific.",
      "     Server (@server) -> Users (@signup) -> Db",
      "     @db",
      "     @otherDb",
      "   Remove one, name one, or use overriddenBy.",
    ])
  })

  it("keeps a key's line breaks and terminal escapes out of its text", async () => {
    const lines = await linesOf(Module.make(bind(Users, "users", key("a\n2. Forged\u001B[31m"))))
    expect(lines).toHaveLength(3)
    expect(lines.join()).not.toMatch(/\p{Cc}/u)
  })

  it("keeps those of a choice out of its heading", async () => {
    const { odd } = Axis.make("two\nlines", ["odd"])
    const { message } = await services.wiringErrorOf(Module.make(users), { activation: [odd] })
    expect(message.split("\n")[0]).toBe("1 problem under two\\nlines.odd")
  })
})

describe("the path", () => {
  const pathOf = async (module: Module.Any) => (await linesOf(module, { roots: [Server] }))[1].trim()

  it("is the shortest from a root", async () => {
    const direct = make(Server).from([Users, Db], String) // @direct
    expect(await pathOf(Module.make(direct, users))).toBe("Server (@direct) -> Db")
  })

  it("is one that requires the key, rather than a shorter one that can do without", async () => {
    const relaxed = make(Server).from([optional(Db), Users], String) // @relaxed
    expect(await pathOf(Module.make(relaxed, users))).toBe("Server (@relaxed) -> Users (@users) -> Db")
  })

  it("points at the element or the mutator that has the need", async () => {
    const routes = many(Route).addValue(1)
    const route = routes.add([Db], String) // @route
    const router = make(Server).using(setOf(Route)) // @router
    expect(await pathOf(Module.make(router, route))).toBe("Server (@router) -> Set<Route> (@route) -> Db")
    const cached = modify(Users).by([Cache], String) // @cached
    expect(await pathOf(Module.make(server, users, db, cached))).toBe("Server (@server) -> Users (@cached) -> Cache")
  })

  it("goes into a subcontext", async () => {
    const open = make(Server).fromSubcontext({ module: Module.make(users), locals: [], root: Users }) // @open
    expect(await pathOf(Module.make(open))).toBe("Server (@open) -> Users (@users) -> Db")
  })

  it("may start at the bootstrap", async () => {
    const logging = bootstrap([Db], () => Layer.empty) // @logging
    expect(await pathOf(Module.make(logging, bind(Server, "server")))).toBe("bootstrap (@logging) -> Db")
  })

  it("is left out for a root", async () => {
    expect((await linesOf(Module.make(), { roots: [Db] }))[0]).toBe("Nothing provides Db, which is a root.")
  })
})

describe("the hint for a missing key", () => {
  const hintsWith = async (...parts: Array<any>) =>
    (await linesOf(Module.make(users, ...parts), { roots: [Users], activation: [Mode.Test, Repo.Prod] })).slice(2)

  it("says to bind it, when there is no near miss", async () => {
    expect(await hintsWith()).toEqual(["Bind it, or provide it to the layer."])
  })

  it("gives the choices under which it is bound, and those that lack a binding", async () => {
    expect(await hintsWith(db.tagged(Mode.Prod, Repo.Prod), otherDb.tagged(Repo.Dummy))).toEqual([
      "Db is bound only under Mode.Prod, Repo.Prod (@db) or Repo.Dummy (@otherDb). Add a binding tagged Mode.Test, Repo.Prod.",
    ])
  })

  it("gives a set's choices once, and not for each element", async () => {
    const module = Module.make(many(Route).tagged(Mode.Prod).addValue(1).addValue(2))
    const lines = await linesOf(module, { roots: [setOf(Route)], activation: [Mode.Test] })
    expect(lines.join().match(/Mode\.Prod/g)).toHaveLength(1)
  })

  it("gives the other names under which it is bound", async () => {
    const replica = make(Db).named("replica").fromValue(1) // @replica
    expect(await hintsWith(replica)).toEqual([
      'It is bound with another name: Db["replica"] (@replica). List that key, or use annotateParameter.',
    ])
  })

  it("says that it is private", async () => {
    expect(await hintsWith(Module.make(db).expose())).toEqual([
      "Db is private to a module (@db). Expose it, or bind it outside.",
    ])
  })

  it("reads well for several private bindings, with positions or without", async () => {
    const [placed] = await hintsWith(Module.make(db).expose(), Module.make(otherDb).expose())
    expect(placed).toMatch(/@db.*@otherDb/)
    const unplaced = withoutPositions(() => [1, 2].map((it) => Module.make(make(Db).fromValue(it)).expose()))
    expect([placed, ...(await hintsWith(...unplaced))].join()).not.toMatch(/ {2}| \./)
  })

  it("says that it is in a subcontext", async () => {
    const session = make(Session).fromSubcontext({ module: Module.make(db), locals: [Request], root: Db })
    expect(await hintsWith(session)).toEqual(["Db is bound in a subcontext (@db), which cannot be seen from here."])
  })

  it("says to declare a set", async () => {
    expect(await linesOf(Module.make(), { roots: [setOf(Route)] })).toContain(
      "Declare the set with many, even if it stays empty.",
    )
  })
})

describe("the message", () => {
  it("of a conflict lists the rivals with their choices, and not what they beat", async () => {
    const module = Module.make(db.tagged(Mode.Test), bind(Db, "default"), otherDb.tagged(Repo.Dummy))
    expect(await linesOf(module, { activation: [Mode.Test, Repo.Dummy] })).toEqual([
      "Two bindings provide Db, and neither is more specific.",
      "  @db [Mode.Test]",
      "  @otherDb [Repo.Dummy]",
      "Remove one, name one, or use overriddenBy.",
    ])
  })

  it("of a conflict in a set shows the whole and the element", async () => {
    const whole = make(setOf(Route)).fromValue(new Set()) // @whole
    const element = many(Route).addValue(1) // @element
    expect(await linesOf(Module.make(whole, element))).toEqual([
      "Set<Route> is bound as a whole, and has elements too.",
      "  @whole",
      "  @element",
      "Use overriddenBy to say which replaces or adds to which.",
    ])
  })

  it("of an unset axis gives the tagged bindings and the choices to pick from", async () => {
    const module = Module.make(users, db.tagged(Mode.Prod, Repo.Prod), otherDb.tagged(Mode.Test))
    expect(await linesOf(module, { roots: [Users], activation: [Repo.Prod] })).toEqual([
      "Db depends on Mode, which the activation does not set.",
      "  Users (@users) -> Db",
      "  @db [Mode.Prod, Repo.Prod]",
      "  @otherDb [Mode.Test]",
      "Add Mode.Prod or Mode.Test to the activation.",
    ])
  })

  it("of a cycle gives the way in, and the whole loop", async () => {
    const entry = make(Server).from([Cache], String) // @entry
    const cache = make(Cache).from([Users], String) // @cache
    const looping = make(Db).from([Cache], String) // @looping
    expect(await linesOf(Module.make(entry, cache, users, looping), { roots: [Server] })).toEqual([
      "Cache depends on itself.",
      "  Server (@entry) -> Cache (@cache)",
      "  The loop: Cache (@cache) -> Users (@users) -> Db (@looping) -> Cache (@cache)",
      "Remove one of these dependencies, or list it with lazy.",
    ])
  })

  it("of an override that lists its own key suggests a mutator", async () => {
    const lines = await linesOf(Module.make(db).overriddenBy(make(Db).from([Db], String)))
    expect(lines.at(-1)).toBe("To wrap another binding of it, use modify(Db). To use it later, list it with lazy.")
  })

  it("of a subcontext's root that is inactive names the choices that bind it", async () => {
    const session = services.sessionOf(bind(Client, "client").tagged(Mode.Prod))
    const lines = await linesOf(Module.make(session), { activation: [Mode.Test] })
    expect(lines.at(-1)).toMatch(/^Client is bound only under Mode.Prod/)
  })

  it("of a todo gives the way there, and its position", async () => {
    const todo = make(Db).todo() // @todo
    const text = (await linesOf(Module.make(users, todo), { roots: [Users] })).join("\n")
    expect(text).toMatch(/^Db is still a todo\.\n {2}Users \(@users\) -> Db.*@todo.*\nGive it a source/s)
  })
})

it("a key that a subcontext lacks may be a forgotten local", () => {
  const Open = Context.Service<unknown>("Open")
  const [User, Cart] = [Context.Service<string>("User"), Context.Service<string>("Cart")]
  const app = Module.make(make(Open).fromSubcontext({ module: Module.make(make(Cart).using(User)), root: Cart }))
  expect(app.verify()[0].message).toContain("If each call of the subcontext has its own, add it to locals.")
})
