import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger } from "effect"
import { bootstrap, make, many, Mode, Module, named, Repo, setOf } from "effect-stage"
import { connect, Db, Host, noted, outputOf, Plugin, read, Users, usersIn } from "./support.ts"

const host = make(Host).fromValue("main")
const db = make(Db).from([Host], connect)
const users = make(Users).from([Db], usersIn)
const plugins = setOf(Plugin).useSync((set) => [...set])

describe("distage: sets", () => {
  it.effect("many with add and ref", () =>
    Effect.gen(function* () {
      const first = many(Plugin).add([Db], (db) => `db at ${db.host}`)
      const module = Module.make(Module.make(first, db), Module.make(many(Plugin).addValue("cache").ref(Host), host))
      expect(yield* read(module.toLayer(), plugins)).toEqual(["db at main", "cache", "main"])
    }),
  )

  it.effect("weak", () =>
    Effect.gen(function* () {
      const module = Module.make(many(Plugin).weak(Host), host, db)
      expect(yield* read(module.toLayer({ roots: [setOf(Plugin)] }), plugins)).toEqual([])
      expect(yield* read(module.toLayer({ roots: [setOf(Plugin), Db] }), plugins)).toEqual(["main"])
    }),
  )

  it.effect("a named set", () =>
    Effect.gen(function* () {
      const module = Module.make(many(Plugin).addValue("public"), many(Plugin).named("admin").addValue("audit"))
      const sets = yield* read(module.toLayer(), Effect.all([setOf(Plugin), named(setOf(Plugin), "admin")]))
      expect(sets).toEqual([new Set(["public"]), new Set(["audit"])])
    }),
  )

  it.effect("a helper that binds a key and registers it weakly", () =>
    Effect.gen(function* () {
      const plugin = <I>(key: Context.Key<I, string>, value: string) =>
        Module.make(make(key).fromValue(value), many(Plugin).weak(key))
      const module = Module.make(plugin(Host, "used"), plugin(named(Host, "idle"), "unused"), db)
      expect(yield* read(module.toLayer({ roots: [setOf(Plugin), Db] }), plugins)).toEqual(["used"])
    }),
  )
})

describe("distage: tags", () => {
  const inTest = { activation: [Mode.Test] } as const
  const inProd = { activation: [Mode.Prod] } as const
  const fake = make(Host).fromValue("fake").tagged(Mode.Test)

  it.effect("on a binding", () =>
    Effect.gen(function* () {
      const module = Module.make(host.tagged(Mode.Prod), fake)
      expect(yield* read(module.toLayer(inProd), Host)).toBe("main")
      expect(yield* read(module.toLayer(inTest), Host)).toBe("fake")
    }),
  )

  it.effect.each([
    { on: "an element", part: many(Plugin).addValue("a").addValue("b").tagged(Mode.Test), prod: ["always", "a"] },
    { on: "a set", part: many(Plugin).tagged(Mode.Test).addValue("a").addValue("b"), prod: ["always"] },
    { on: "a module", part: Module.make(many(Plugin).addValue("a").addValue("b")).tagged(Mode.Test), prod: ["always"] },
  ])("on $on", ({ part, prod }) =>
    Effect.gen(function* () {
      const module = Module.make(many(Plugin).addValue("always"), Module.fromIterable([part]))
      expect(yield* read(module.toLayer(inProd), plugins)).toEqual(prod)
      expect(yield* read(module.toLayer(inTest), plugins)).toEqual(["always", "a", "b"])
    }),
  )

  it.effect("include, where the inner tag wins", () =>
    Effect.gen(function* () {
      const module = Module.make(Module.make(fake), host).tagged(Mode.Prod)
      expect(yield* read(module.toLayer(inTest), Host)).toBe("fake")
      expect(yield* read(module.toLayer(inProd), Host)).toBe("main")
    }),
  )

  it.effect("include, where the outer tag wins", () =>
    Effect.gen(function* () {
      const module = Module.make(Module.make(fake).untagged(Mode)).tagged(Mode.Prod)
      expect(yield* read(module.toLayer(inProd), Host)).toBe("fake")
      expect(yield* outputOf(module.toLayer(inTest))).toEqual([])
    }),
  )

  it.effect("one program with two sets of interpreters", () =>
    Effect.gen(function* () {
      class Input extends Context.Service<Input, Effect.Effect<string>>()("Input") {}
      class Output extends Context.Service<Output, (line: string) => Effect.Effect<unknown>>()("Output") {}
      class Echo extends Context.Service<Echo, Effect.Effect<unknown>>()("Echo") {}
      const interpreters = (input: string, written: Array<string>) =>
        Module.make(
          make(Input).fromValue(Effect.succeed(input)),
          make(Output).fromValue((line) => Effect.sync(() => written.push(line))),
        )
      const disk: Array<string> = []
      const memory: Array<string> = []
      const module = Module.make(
        make(Echo).from([Input, Output], (input, output) => Effect.flatMap(input, output)),
        interpreters("stored", disk).tagged(Repo.Prod),
        interpreters("made up", memory).tagged(Repo.Dummy),
      )
      yield* read(module.toLayer({ activation: [Repo.Prod] }), Effect.flatten(Echo))
      yield* read(module.toLayer({ activation: [Repo.Dummy] }), Effect.flatten(Echo))
      expect({ disk, memory }).toEqual({ disk: ["stored"], memory: ["made up"] })
    }),
  )
})

describe("distage: operations on modules", () => {
  const storage = Module.make(db, host)
  const app = Module.make(Module.make(users), storage)

  it.effect("++", () =>
    Effect.gen(function* () {
      expect(yield* read(app.toLayer(), Users)).toEqual({ db: { host: "main" } })
    }),
  )

  it("--, of keys or of a module", () => {
    expect(app.without(Host).keys).toEqual(["Users", "Db"])
    expect(app.without(storage).keys).toEqual(["Users"])
  })

  it.effect("overriddenBy", () =>
    Effect.gen(function* () {
      const module = app.overriddenBy(Module.make(make(Host).fromValue("other")))
      expect(yield* read(module.toLayer(), Users)).toEqual({ db: { host: "other" } })
    }),
  )
})

describe("distage: locators", () => {
  const app = Module.make(users, db, host)

  it.effect("a hand-made locator", () =>
    Effect.gen(function* () {
      const found = read(app.without(Host).toLayer(), Db).pipe(Effect.provideContext(Context.make(Host, "by hand")))
      expect(yield* found).toEqual({ host: "by hand" })
    }),
  )

  it.effect("a parent injector", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const parent = yield* Layer.build(Module.make(make(Db).fromResource(noted(log, "db", connect("x")))).toLayer())
      const child = read(Module.make(users).toLayer(), Users).pipe(Effect.provideContext(parent))
      for (const { db } of [yield* child, yield* child]) expect(db).toBe(Context.get(parent, Db))
      expect(log).toEqual(["+db"])
    }),
  )

  it.effect("public by default, with confined", () =>
    Effect.gen(function* () {
      expect(yield* outputOf(Module.make(users, db.confined(), host).toLayer())).toEqual(["Host", "Users"])
    }),
  )

  it.effect("public roots", () =>
    Effect.gen(function* () {
      expect(yield* outputOf(app.toLayer({ roots: [Db] }))).toEqual(["Db"])
    }),
  )

  it.effect("private by default, with exposed", () =>
    Effect.gen(function* () {
      expect(yield* outputOf(app.expose(Users).toLayer())).toEqual(["Users"])
    }),
  )

  it.effect("a bootstrap module", () =>
    Effect.gen(function* () {
      const lines: Array<string> = []
      const module = Module.make(
        make(Db).fromEffect(Effect.as(Effect.log("connecting"), connect("x"))),
        bootstrap(Logger.layer([Logger.make(({ message }) => lines.push(String(message)))])),
      )
      yield* read(module.toLayer({ roots: [Db] }), Effect.log("running"))
      expect(lines).toEqual(["connecting", "running"])
    }),
  )
})
