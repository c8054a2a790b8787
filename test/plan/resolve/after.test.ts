/** `.after`: order without need. */
import { describe, expect, it } from "@effect/vitest"
import { Config, Effect, Layer, Result } from "effect"
import { bootstrap, Functoid, lazy, make, makeAll, many, Mode, modify, Module, optional, setOf } from "effect-stage"
import { toDot, toHtml, toJson, toMermaid } from "effect-stage/graph"
import { toTree } from "../../../src/model/declaration.ts"
import { warningsFor } from "../../../src/plan/explain/index.ts"
import { flatten } from "../../../src/plan/flatten/index.ts"
import { link } from "../../../src/plan/link/index.ts"
import { type Graph, GraphBuilder } from "../../../src/plan/resolve/index.ts"
import {
  bind,
  Cache,
  Client,
  Db,
  get,
  issuesOf,
  journal,
  key,
  Mailer,
  outputOf,
  planOf,
  Route,
  Server,
  Session,
  sessionOf,
  Settings,
  spell,
  summary,
  Users,
  wiringErrorOf,
} from "../../support/services.ts"

const moduleOf = (...parts: Array<any>): Module.Any => Module.fromIterable(parts)
const builderOf = (...parts: Array<any>) => new GraphBuilder(flatten(toTree("test", moduleOf(...parts))), [])
const namesIn = (module: Module.Any, roots?: Array<any>) => planOf(module, { roots }).steps.map(({ name }) => name)
const worker = (target: any, ...needs: Array<any>): any => make(target).fromWorker(needs, Effect.never)

/** For each task that waits: the keys that it needs, and then those that it only waits for. */
const waitsIn = (graph: Graph) =>
  Object.fromEntries(
    link(graph)
      .program.tasks.filter(({ waits }) => waits.length > 0)
      .map(({ needs, node, waits }) => [
        node.key.key,
        waits.map((it) => (needs.includes(it) ? "" : "after ") + it.node.key.key).join(", "),
      ]),
  )

describe("a key that is built anyway", () => {
  it("starts first and is released last, however slow it is", async () => {
    const { log, resource } = journal()
    const slow = (name: string) => Effect.andThen(Effect.yieldNow, resource(name)())
    const app = moduleOf(make(Server).fromResource(resource("server")).after(Db), make(Db).fromResource(slow("db")))
    await outputOf(app)
    expect(log).toEqual(["+db", "+server", "-server", "-db"])
  })

  it("is neither an argument nor in the context", async () => {
    const sees = Effect.map(Effect.serviceOption(Db), String)
    const app = moduleOf(bind(Db, "db"), bind(Users, "users").after(Db), make(Cache).fromEffect(sees).after(Db))
    expect(await outputOf(app, { onWarning: "ignore" })).toEqual({ Db: "db", Users: "users", Cache: "none()" })
  })

  it("is waited for with its mutators", () => {
    const app = moduleOf(bind(Server, "server").after(Db), bind(Db, "db"), modify(Db).by(spell("traced")))
    expect(namesIn(app)).toEqual(["Db", "Db (mutator)", "Server"])
  })

  it("is waited for when a makeAll builds it for another key", () => {
    const both = makeAll([Db, Cache]).fromLayer(Layer.merge(Layer.succeed(Db, 1), Layer.succeed(Cache, 2)) as any)
    const { steps } = planOf(moduleOf(bind(Server, "server").after(Cache), both), { roots: [Server, Db] })
    expect(steps.map(({ name }) => name)).toEqual(["Db + Cache", "Server", "Db"])
    expect(steps[1].links).toEqual([{ key: "Cache", step: 0, kind: "after", orderOnly: true }])
  })

  it("is waited for when only a private mutator of it is not built", () => {
    const inner = Module.make(bind(Server, "server").after(Db), modify(Db).by(spell("traced")) as any).expose(Server)
    expect(namesIn(moduleOf(inner, bind(Db, "db")), [Server, Db])).toEqual(["Db", "Server"])
  })

  it("makes the binding of a subcontext wait, if something inside comes after it", () => {
    const builder = builderOf(sessionOf(bind(Client, "client").after(Db)), bind(Db, "db"))
    expect(waitsIn(builder.graphOf([Session, Db]))).toEqual({ Session: "after Db" })
    expect(waitsIn(builder.graphOf([Session]))).toEqual({})
  })

  it.each<[string, any, string]>([
    ["a mutator", [bind(Users, "users"), modify(Users).by(spell("m")).after(Db)], "Users (mutator)"],
    ["a bootstrap layer", [bootstrap(Layer.empty).after(Db)], "bootstrap"],
    ["an element", [many(Route).addValue("a").after(Db)], "Set<Route> (element)"],
    ["a set", [many(Route).after(Db)], "Set<Route>"],
    ["a functoid", [make(Users).from(Functoid.pure("users").after(Db))], "Users"],
  ])("comes before %s", (_, parts, name) => {
    const names = namesIn(moduleOf(...parts, bind(Db, "db")))
    expect(names.indexOf("Db")).toBeLessThan(names.indexOf(name))
  })

  it("takes no place among the arguments of joined functoids", async () => {
    const pair = Functoid.make([Db], spell("a"))
      .after(Cache)
      .map2(Functoid.make([Users], spell("b")), spell("pair"))
    const app = moduleOf(make(Server).from(pair), bind(Db, "db"), bind(Users, "users"), bind(Cache, "cache"))
    expect(await get(app, Server)).toBe("pair(a(db), b(users))")
  })

  it("leaves what comes after a set out of that set's collect", async () => {
    const all = many(Route).collect((it): it is string => typeof it === "string")
    const output = await outputOf(moduleOf(all, bind(Db, "db"), bind(Server, "server").after(setOf(Route))))
    expect(output["Set<Route>"]).toBe("[db]")
  })
})

describe("a key that is not built", () => {
  it("stays out of the plan, with its mistakes", () => {
    const app = moduleOf(bind(Server, "server").after(Db, Cache), make(Db).todo())
    const plan = planOf(app, { roots: [Server] })
    expect([plan.steps.map(({ links }) => links), plan.imports]).toEqual([[[]], []])
    expect(app.verify({ roots: [Server] })).toEqual([])
  })

  it("gives a set no further step", () => {
    expect(namesIn(moduleOf(many(Route).after(Db)))).toEqual(["Set<Route>"])
  })

  it("has no link when others import it", () => {
    const plan = planOf(moduleOf(bind(Server, "server").after(Db), bind(Users, "users", optional(Db))))
    expect([plan.steps[0].links, plan.imports]).toEqual([[], []])
  })

  it("does not make a weak element stay", async () => {
    const app = moduleOf(many(Route).weak(Db), bind(Db, "db"), bind(Server, "server", setOf(Route)).after(Db))
    expect(await get(app, Server)).toBe("server([])")
  })

  it("is looked for anew in each graph of one builder", () => {
    const all = many(Route).collect((it): it is number => typeof it === "number")
    const builder = builderOf(bind(Server, "server").after(Db), all.after(Db), bind(Db, "db"))
    const graphs = [[Server], [Server, Db], [Server]].map((roots) => builder.graphOf([...roots, setOf(Route)]))
    expect(graphs.map((it) => waitsIn(it).Server)).toEqual([undefined, "after Db", undefined])
    const other = builderOf(all.after(Db), bind(Db, "db", setOf(Route)))
    expect(other.graphOf([Db]).problems).toHaveLength(1)
    expect(other.graphOf([setOf(Route)]).problems).toEqual([])
  })

  it("does not make an override of it useful", () => {
    const app = Module.make(bind(Server, "server").after(Db)).overriddenBy(bind(Db, "db"))
    expect(app.warnings.map(({ kind }) => kind)).toEqual(["IdleOverride"])
  })
})

describe("a task's needs", () => {
  it("are its waits, the very same array, unless an after adds one", () => {
    const graph = builderOf(bind(Db, "db"), bind(Users, "users", Db).after(Db)).graphOf(undefined)
    for (const { needs, waits } of link(graph).program.tasks) expect(needs).toBe(waits)
  })

  it("leave out what only an after gives, around a lazy loop too", () => {
    const loop = [bind(Users, "users", lazy(Cache), Db).after(Mailer), bind(Cache, "cache", Users)]
    const rest = [bind(Db, "db"), bind(Mailer, "mailer"), bind(Server, "server", Users), bind(Client, "c").after(Users)]
    expect(waitsIn(builderOf(...loop, ...rest).graphOf(undefined))).toEqual({
      Users: "Db, after Mailer",
      Cache: "Users",
      Server: "Cache",
      Client: "after Users",
    })
  })

  it("take in a lazy key that an after puts later", () => {
    const parts = [bind(Users, "users", lazy(Cache)), bind(Cache, "cache").after(Users), bind(Server, "server", Users)]
    expect(waitsIn(builderOf(...parts).graphOf([Server]))).toEqual({ Cache: "after Users", Server: "Users, Cache" })
  })
})

describe("a loop", () => {
  const app = moduleOf(bind(Db, "db").after(Users), bind(Users, "users", Db))

  it("is a Cycle whose cure is to drop the after", async () => {
    const { issues } = await wiringErrorOf(app)
    expect(issues.map(({ message }) => message.replace(/ \(test[^)]*\)/g, ""))).toEqual([
      "Db must start after itself.\n  The loop: Db -> Users -> Db\nDrop .after(Users) from Db.",
    ])
  })

  it("is none unless all of it is built", async () => {
    expect(await get(app, Db)).toBe("db")
    expect([summary(app.verify()), app.verify({ roots: [Db] })]).toEqual([["Cycle Db"], []])
  })

  it("is found by verify under the one activation that builds all of it", () => {
    const server = [bind(Server, "real", Users).tagged(Mode.Prod), bind(Server, "fake", Db).tagged(Mode.Test)]
    expect(moduleOf(app, ...server).verify({ roots: [Server] })).toMatchObject([{ activation: [Mode.Prod] }])
  })

  it("is none through a weak element that is left out", async () => {
    const weak = moduleOf(many(Route).weak(Db).after(Server), bind(Db, "db"), bind(Server, "server", setOf(Route)))
    expect([await get(weak, Server), weak.verify({ roots: [Server] })]).toEqual(["server([])", []])
    expect(await issuesOf(weak)).toEqual(["Cycle Server"])
  })
})

describe("phases", () => {
  const phasesOf = (module: Module.Any) => Object.fromEntries(planOf(module).steps.map((it) => [it.key, it.phase]))
  const early = (module: Module.Any) => module.warnings.map(({ key, kind }) => `${kind} ${key}`)
  const setting = make(Settings).fromConfig(Config.succeed("on"))
  const checked = bind(Mailer, "mailer").integrationCheck([Cache], Effect.void)

  it("a key moves, with what it needs, into the phase of what comes after it", () => {
    const app = moduleOf(bootstrap(Layer.empty).after(Users), bind(Users, "u", Db), bind(Db, "db"), bind(Server, "s"))
    expect(phasesOf(app)).toEqual({ Db: "bootstrap", Users: "bootstrap", bootstrap: "bootstrap", Server: "main" })
    expect(app.warnings).toEqual([])
  })

  it.each<[string, Array<any>]>([
    ["bootstrap", [bootstrap(Layer.empty).after(Users)]],
    ["config", [setting.after(Users)]],
    ["check", [checked, bind(Cache, "cache").after(Users)]],
  ])("a worker that moves into the %s phase is warned of", (phase, parts) => {
    const app = moduleOf(...parts, bind(Users, "users", Server), worker(Server))
    expect(early(app)).toEqual(["EarlyStart Server"])
    expect(app.warnings[0].message).toMatch(
      new RegExp(
        `^The worker Server .* starts in the ${phase} phase, .* comes after Users.\nDrop that .after\\(Users\\)`,
      ),
    )
  })

  it("a worker is not warned of where it is needed early, or does not move", () => {
    expect(early(moduleOf(bootstrap([Server]), setting.after(Server), worker(Server)))).toEqual([])
    expect(early(moduleOf(checked, bind(Cache, "cache", Server).after(Server), worker(Server)))).toEqual([])
    expect(early(moduleOf(setting, bind(Db, "db").after(Server), worker(Server)))).toEqual([])
  })

  it("a module has the warning that one choice has, and a build only its own", () => {
    const parts = [setting.after(Server), bind(Server, "s").tagged(Mode.Prod), worker(Server).tagged(Mode.Test)]
    expect(early(moduleOf(...parts))).toEqual(["EarlyStart Server"])
    const builder = builderOf(setting.after(Server), worker(Server))
    expect([[Settings], [Settings, Server]].map((it) => warningsFor(builder.graphOf(it)).length)).toEqual([0, 1])
  })

  it("a role that moves is warned of, and another root is not", () => {
    const graph = () => builderOf(setting.after(Server), bind(Server, "server")).graphOf([Settings, Server])
    expect(warningsFor(graph())).toEqual([])
    expect(warningsFor({ ...graph(), hasRoles: true })[0].message).toMatch(/^The role Server /)
  })
})

describe("a key that is private elsewhere", () => {
  const users = Module.make(bind(Db, "db"), bind(Users, "users", Db)).expose(Users)
  const server = bind(Server, "server").after(Db)

  it.each([users, sessionOf(bind(Db, "db"), bind(Client, "client", Db))])("is warned of", (other) => {
    expect(moduleOf(other, server).warnings).toMatchObject([
      { kind: "IdleAfter", key: "Db", message: expect.stringContaining("Expose Db, or name a public key") },
    ])
  })

  it("is not, if the key is also bound in sight, or nowhere", () => {
    expect(moduleOf(users, server, bind(Db, "db")).warnings).toEqual([])
    expect(moduleOf(users, bind(Server, "server").after(key("Nowhere"))).warnings).toEqual([])
  })
})

describe("the views of a plan", () => {
  const app = moduleOf(bind(Db, "db"), bind(Users, "users").addDependency(Db), bind(Server, "server").after(Db, Cache))
  const plan = planOf(app)

  it("tell after from addDependency", () => {
    expect(plan.steps.slice(1).map(({ dependencies, links }) => ({ dependencies, links }))).toEqual([
      { dependencies: ["Db"], links: [{ key: "Db", step: 0, kind: "after" }] },
      { dependencies: [], links: [{ key: "Db", step: 0, kind: "after", orderOnly: true }] },
    ])
    expect(app.bindings.slice(1).map(({ after, dependencies }) => [dependencies, after])).toEqual([
      [["Db"], undefined],
      [[], ["Db", "Cache"]],
    ])
    expect(JSON.parse(toJson(plan)).steps.map((it: any) => it.links[0]?.orderOnly)).toEqual([undefined, false, true])
  })

  it("show no need", () => {
    expect(plan.why(Db)).toEqual([["Db"], ["Users", "Db"]])
    expect(plan.dependents(Db)).toEqual(["Users"])
    const chain = planOf(moduleOf(bind(Db, "db"), bind(Users, "users", Db), bind(Server, "server").after(Users)))
    expect([chain.dependents(Db), chain.why(Db)]).toEqual([["Users"], [["Db"], ["Users", "Db"]]])
    expect(plan.render()).toContain("Server <- after Db (order only)")
    expect(toMermaid(plan)).toContain("s2 -. order only .-> s0")
    expect(toDot(plan)).toContain('s2 -> s0 [label="order only", style=dashed]')
  })

  it("draw an arrow of its own kind on the page, and no import", () => {
    const page = toHtml(app)
    expect(page).toContain('{"from":2,"to":0,"kind":"order"}')
    expect(page).not.toContain('"name":"Cache"')
  })
})

describe("mistakes", () => {
  it("a thing that is no key is refused", () => {
    expect(() => bind(Db, "db").after(Users, undefined)).toThrow("make(Db).after: key 2 (index 1) is undefined")
  })

  it("annotateParameter does not find a key that is only in after", () => {
    expect(() => bind(Users, "users").after(Db).annotateParameter(Db, "x")).toThrow("Db is not in the dependency list")
  })
})

describe("forced keys", () => {
  const app = moduleOf(bind(Users, "users"), bind(Server, "server", Db), bind(Db, "db"), bind(Cache, "cache", Mailer))
  const options = { roots: [Users], forced: [Server, Users, Server] }

  it("are built with what they need, and are not in the output unless they are roots", async () => {
    const { log, resource } = journal()
    const real = moduleOf(bind(Users, "users"), make(Server).fromResource([Db], resource("server")), bind(Db, "db"))
    expect(await outputOf(real, options)).toEqual({ Users: "users" })
    expect(log).toEqual(["+server(db)", "-server(db)"])
    expect(await outputOf(real, { roots: [], forced: [Server] })).toEqual({})
  })

  it("show in the plan, which says why they are there", () => {
    const plan = planOf(app, options)
    expect([plan.roots, plan.forced]).toEqual([["Users"], ["Server"]])
    expect(plan.steps.filter((it) => it.forced)).toMatchObject([{ key: "Server", root: false }])
    expect([plan.why(Server), plan.why(Db)]).toEqual([[["Server"]], [["Server", "Db"]]])
    expect(plan.render()).toContain("Server <- Db  [function, forced]")
    expect(toMermaid(plan)).toContain("function, forced")
    expect(JSON.parse(toJson(plan))).toMatchObject({
      forced: ["Server"],
      steps: [{}, { forced: false }, { forced: true }],
    })
  })

  it("bring their issues, in a build and in verify", async () => {
    const broken = { roots: [Users], forced: [Cache, Client] }
    const { issues } = await wiringErrorOf(app, broken)
    expect(summary(issues)).toEqual(["Missing Client", "Missing Mailer"])
    expect(issues[0].message).toContain("Nothing provides Client, which is forced.")
    expect(app.verify(broken).map(({ message }) => message)).toEqual(issues.map(({ message }) => message))
    expect(Result.getOrThrow(app.plan(broken)).imports).toEqual(["Client", "Mailer"])
  })

  it.each(["toLayer", "plan", "verify"] as const)("%s refuses them without roots, and what is no key", (method) => {
    expect(() => app[method]({ forced: [Server] })).toThrow(`Module.${method}: forced needs roots.`)
    expect(() => app[method]({ roots: [], forced: [1 as any] })).toThrow("forced key 1 (index 0) must be a Context key")
  })
})
