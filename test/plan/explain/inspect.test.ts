/** What a module and a plan say of themselves. `@name` is the line here that ends in `// @name`. */
import { describe, expect, it, vi } from "@effect/vitest"
import { Config, Context, Effect, Layer } from "effect"
import { bootstrap, lazy, make, makeAll, many, Mode, modify, Module, optional, setOf } from "effect-stage"
import { marked, withoutPositions } from "../../support/marks.ts"
import * as services from "../../support/services.ts"

const { bind, Cache, Client, Db, key, Mailer, planOf, Request, Route, Server, sessionOf, Settings, Users } = services

describe("a module", () => {
  const db = make(Db).fromEffect([Settings, optional(Cache)], Effect.void) // @db
  const module = Module.make(
    db.addDependency(Mailer).tagged(Mode.Prod, "slow").confined(),
    bind(Db, "fake").tagged(Mode.Test),
    Module.make(bind(Client, "client"), many(Route).ref(Client)).expose(),
    modify(Users).by(String),
    sessionOf(bind(Cache, "cache")),
  )

  it("lists each key that it binds once, without private ones or those that it only changes", () => {
    expect(module.keys).toEqual(["Db", "Set<Route>", "Session"])
  })

  it("lists its declarations in order", () => {
    expect(module.bindings.map((it) => `${it.private ? "private " : ""}${it.role} ${it.key}: ${it.kind}`)).toEqual([
      "binding Db: effect",
      "binding Db: function",
      "private binding Client: function",
      "member Set<Route>: set",
      "member Set<Route>: alias",
      "mutator Users: mutator",
      "binding Session: subcontext",
    ])
  })

  it("gives the dependencies, tags and position of each", () => {
    const [first] = module.bindings
    expect(first).toMatchObject({ dependencies: ["Settings", "Cache", "Mailer"], tags: [Mode.Prod, "slow"] })
    expect([first.confined, marked(first.position)]).toEqual([true, "@db"])
  })

  it("lists a part that is included twice once, and none that is removed", () => {
    expect(Module.make(db, Module.make(db)).bindings).toHaveLength(1)
    expect(Module.make(db).without(Db)).toMatchObject({ keys: [], bindings: [] })
  })
})

describe("a plan", () => {
  const construct = vi.fn(() => "users")
  const users = make(Users).from([Db, lazy(Cache), optional(Mailer), Settings], construct) // @users
  const module = Module.make(users.tagged("core"), bind(Db, "db"), bind(Cache, "cache"), bind(Server, "unused", Route))
  const plan = planOf(module, { roots: [Users], activation: [Mode.Test] })

  it("knows its activation, its roots and what it must import", () => {
    expect(plan).toMatchObject({ activation: [Mode.Test], roots: ["Users"], imports: ["Settings"] })
  })

  it("does not import a reference, which has a default", () => {
    const Verbose = Context.Reference("Verbose", { defaultValue: () => false })
    expect(planOf(Module.make(bind(Db, "db", Verbose))).imports).toEqual([])
  })

  it("has a step for each binding that is reached, linked to the steps that it uses", () => {
    expect(plan.steps.map((step) => step.key)).toEqual(["Db", "Cache", "Users"])
    const step = plan.steps[2]
    expect({ ...step, position: marked(step.position) }).toEqual({
      id: 2,
      key: "Users",
      name: "Users",
      kind: "function",
      phase: "main",
      dependencies: ["Db", "Cache", "Mailer", "Settings"],
      links: [
        { key: "Db", kind: "need", step: 0 },
        { key: "Cache", kind: "lazy", step: 1 },
        { key: "Mailer", kind: "optional", step: undefined },
        { key: "Settings", kind: "need", step: undefined },
      ],
      tags: ["core"],
      root: true,
      private: false,
      within: undefined,
      position: "@users",
    })
  })

  it("runs no user code until its layer is built", async () => {
    plan.render()
    const layer = plan.toLayer()
    expect(construct).not.toHaveBeenCalled()
    const program: any = Effect.provide(Users, Layer.provide(layer, Layer.succeed(Settings, "settings")))
    expect(await Effect.runPromise(program)).toBe("users")
  })
})

describe("render", () => {
  it("shows the imports, and each phase's steps with what they use", () => {
    const module = withoutPositions(() =>
      Module.make(
        bind(Server, "server", setOf(Route), lazy(services.Session)).addDependency(Db),
        many(Route).add([Users], String).weak(Db),
        Module.make(bind(Client, "client"), bind(Users, "users", Client, optional(Mailer))).expose(Users),
        bind(Db, "db", Settings).tagged(Mode.Test, "slow").integrationCheck(Effect.void),
        modify(Db).by([Cache], String),
        sessionOf(bind(Client, "client", Request, Db)),
        make(Settings).fromConfig(Config.String("URL")),
        bootstrap(Layer.empty),
      ),
    )
    expect(planOf(module, { activation: [Mode.Test], roots: [Server] }).render()).toMatchInlineSnapshot(`
      "Plan under Mode.Test: 14 steps
      Imports: Cache

      Bootstrap:
         1. bootstrap  [bootstrap]

      Configs:
         2. Settings  [config]

      Integration checks:
         3. Db (check)  [check, Mode.Test, "slow"]

      Services:
         4. Client  [function, private]
         5. Users <- Client, optional Mailer  [function]
         6. Set<Route> (element) <- Users  [function]
         7. Db <- after #3, Settings  [function, Mode.Test, "slow"]
         8. Db (mutator) <- #7, Cache  [mutator]
         9. Set<Route> (element) <- weak Db  [weak]
        10. Set<Route> <- #6, #9  [set]

      On each call of Session:
        11. Request  [local]
        12. Client <- Request, Db  [function]

      Services:
        13. Session <- Client  [subcontext]
        14. Server <- Set<Route>, lazy Session, after Db  [function]"
    `)
  })

  it("ends each line with the position", () => {
    const db = make(Db).fromValue(1) // @one
    expect(marked(planOf(Module.make(db)).render())).toBe("Plan: 1 step\n\nServices:\n  1. Db  [value]  @one")
  })

  it("marks a declaration that is built more than once", () => {
    const client = bind(Client, "client")
    const using = (target: any) => Module.make(client, bind(target, "user", Client)).expose(target)
    const lines = planOf(Module.make(using(Users), using(Mailer)))
      .render()
      .split("\n")
    expect(lines.filter((line) => line.includes("built 2 times"))).toEqual(
      lines.filter((it) => it.includes(". Client")),
    )
    expect(lines.join()).toContain("built 2 times")
  })

  it("shows no bound value, and lets no key or label forge a line", () => {
    const text = planOf(Module.make(make(key("a\nb\u001B")).fromValue("secret").tagged("c\nd"))).render()
    expect(text).not.toContain("secret")
    expect(text.split("\n").slice(3)).toEqual([expect.stringContaining(String.raw`a\nb\u001b  [value, "c\nd"]`)])
  })
})

describe("why and dependents", () => {
  const module = Module.make(
    bind(Server, "server", setOf(Route), Cache),
    many(Route).add([Users], String).weak(Settings),
    bind(Users, "users", Db).modify(String),
    bind(Cache, "cache", Db, Mailer),
    bind(Db, "db", Settings),
    modify(Db).by(String),
    bind(Settings, "settings"),
    bind(Client, "unused", Db),
  )
  const plan = planOf(module, { roots: [Server] })

  it("why gives each path from a root in keys, shortest first", () => {
    expect(plan.why(Db)).toEqual([
      ["Server", "Cache", "Db"],
      ["Server", "Set<Route>", "Users", "Db"],
    ])
  })

  it("why works for a root, an import and a key's string, and is empty for a key that is not reached", () => {
    expect(plan.why(Server)).toEqual([["Server"]])
    expect(plan.why("Mailer")).toEqual([["Server", "Cache", "Mailer"]])
    expect(plan.why(Client)).toEqual([])
  })

  it("why starts from every root, and never gives a weak element as the reason", () => {
    const paths = planOf(module, { roots: [Users, Db, Client] }).why(Db)
    expect(new Set(paths)).toEqual(new Set([["Db"], ["Users", "Db"], ["Client", "Db"]]))
    expect(plan.why(Settings).map((path) => path.at(-2))).toEqual(["Db", "Db"])
  })

  it("dependents gives all that need a key, directly or not, in build order", () => {
    expect(plan.dependents(Db)).toEqual(["Users", "Set<Route>", "Cache", "Server"])
    expect(plan.dependents("Mailer")).toEqual(["Cache", "Server"])
    expect([plan.dependents(Server), plan.dependents(Client)]).toEqual([[], []])
  })

  it("neither takes one key of a makeAll for a dependency of another", () => {
    const both = makeAll([Users, Cache]).fromLayer([Db], () => Layer.empty as any)
    const plan = planOf(Module.make(both, bind(Db, "db"), bind(Server, "server", Cache)), { roots: [Server, Users] })
    expect(plan.why(Db)).toEqual([
      ["Users", "Db"],
      ["Server", "Cache", "Db"],
    ])
    expect(plan.why(Users)).toEqual([["Users"]])
    expect(plan.dependents(Users)).toEqual([])
    expect(plan.render()).toContain("Cache <- #2")
  })

  it("neither goes round a loop that lazy closes", () => {
    const loop = Module.make(bind(Server, "server", Users), bind(Users, "users", Db, lazy(Server)), bind(Db, "db"))
    expect(planOf(loop, { roots: [Server] }).why(Db)).toEqual([["Server", "Users", "Db"]])
    expect(planOf(loop).dependents(Users)).toEqual(["Server"])
  })
})
