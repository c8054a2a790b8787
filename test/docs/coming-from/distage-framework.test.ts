/** The counterparts of distage's launcher, config, plan checks and testkit. */
import { afterAll, describe, expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Context, Effect } from "effect"
import { make, Module, Repo } from "effect-stage"
import { App } from "effect-stage/app"
import { fixture } from "effect-stage/vitest"
import { invoke, unchecked } from "../../app/support.ts"
import { connect, Db, Host, noted, Plugin, read, Users, usersIn } from "./support.ts"

const users = make(Users).from([Db], usersIn)

describe("distage: the framework", () => {
  it.effect("produceRun builds what the function needs, runs it and releases", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const module = Module.make(
        make(Db).fromResource(noted(log, "db", connect("main"))),
        make(Plugin).fromResource(noted(log, "plugin", "idle")),
      )
      const f = (db: Db["Service"]) => Effect.sync(() => log.push(db.host))
      yield* Effect.provide(Db.use(f), module.toLayer({ roots: [Db] }))
      expect(log).toEqual(["+db", "main", "-db"])
    }),
  )

  it.effect("roles, with a choice on the command line", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const module = Module.make(
        make(Host).fromValue("real").tagged(Repo.Prod),
        make(Host).fromValue("dummy").tagged(Repo.Dummy),
        make(Db).fromResource([Host], (host) => noted(log, host, connect(host))),
        make(Plugin).fromResource(noted(log, "api", "api")),
      )
      const command = App.command({ name: "app", module, services: { api: Plugin }, tasks: { migrate: Db } })
      expect((yield* invoke(command, "run migrate --use repo:dummy")).code).toBe(0)
      expect(log).toEqual(["+dummy", "-dummy"])
    }),
  )

  it.effect("makeConfig", () =>
    Effect.gen(function* () {
      class Port extends Context.Service<Port, number>()("Port") {}
      const port = read(Module.make(make(Port).fromConfig(Config.Int("port"))).toLayer(), Port)
      expect(yield* Effect.provide(port, ConfigProvider.layer(ConfigProvider.fromUnknown({ port: "80" })))).toBe(80)
    }),
  )

  it.effect("PlanCheck", () =>
    Effect.gen(function* () {
      const module = Module.make(users, make(Db).fromValue(connect("dummy")).tagged(Repo.Dummy))
      expect(module.verify()).toMatchObject([{ _tag: "Missing", key: "Db", activation: [Repo.Prod] }])

      const { code, stdout, stderr } = yield* invoke(
        unchecked(App.command({ name: "app", module, services: { api: Users } })),
        "check",
      )
      expect(code).toBe(1)
      expect(stdout + stderr).toContain("Nothing provides Db")
    }),
  )

  it.effect("IntegrationCheck", () =>
    Effect.gen(function* () {
      const module = Module.make(make(Db).fromValue(connect("main")).integrationCheck(Effect.fail("down")))
      expect(yield* Effect.flip(read(module.toLayer(), Db))).toMatchObject({ _tag: "Unavailable", key: "Db" })
    }),
  )
})

describe("distage: the testkit", () => {
  const log: Array<string> = []
  const module = Module.make(
    users,
    make(Db).fromResource(noted(log, "db", connect("main"))),
    make(Plugin).fromResource(noted(log, "forced", "forced")),
  )
  const count = (event: string) => log.filter((each) => each === event).length
  let tests = 0

  fixture(module, { shared: [Db], forced: [Plugin] })("memoizationRoots and forcedRoots", (it) => {
    it.effect.each([1, 2])("test %i gets its parameters, one database and its own forced root", [Users], (_, users) =>
      Effect.sync(() => {
        expect(users.db.host).toBe("main")
        expect([count("+db"), count("+forced")]).toEqual([1, ++tests])
      }),
    )
  })

  fixture(module)("a spec", (it) => {
    it.overriddenBy(make(Db).fromValue(connect("fake")))("with moduleOverrides", (it) => {
      it.effect("gets the override", [Users], (users) => Effect.sync(() => expect(users.db.host).toBe("fake")))
    })
  })

  afterAll(() => expect([count("-db"), count("-forced")]).toEqual([count("+db"), count("+forced")]))
})
