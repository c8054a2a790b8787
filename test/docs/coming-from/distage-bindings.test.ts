import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Result, type Scope } from "effect"
import { Functoid, make, modify, Module, named } from "effect-stage"
import { connect, Db, Host, noted, read, Users, usersIn } from "./support.ts"

const host = make(Host).fromValue("main")
const db = make(Db).from([Host], connect)

class Postgres {
  readonly host: string
  constructor(host: string) {
    this.host = host
  }
}

describe("distage: sources", () => {
  it.effect("make, and from a class", () =>
    Effect.gen(function* () {
      const made = yield* read(Module.make(make(Db).fromClass([Host], Postgres), host).toLayer(), Db)
      expect(made).toStrictEqual(new Postgres("main"))
    }),
  )

  it.effect("from a value", () =>
    Effect.gen(function* () {
      const value = connect("given")
      expect(yield* read(Module.make(make(Db).fromValue(value)).toLayer(), Db)).toBe(value)
    }),
  )

  it.effect("from a function", () =>
    Effect.gen(function* () {
      expect(yield* read(Module.make(db, host).toLayer(), Db)).toEqual({ host: "main" })
    }),
  )

  it.effect("addImplicit", () =>
    Effect.gen(function* () {
      class Ordering extends Context.Service<Ordering, (a: number, b: number) => number>()("Ordering") {}
      class Ranking extends Context.Service<Ranking, Array<number>>()("Ranking") {}
      const module = Module.make(
        make(Ordering).fromValue((a, b) => b - a),
        make(Ranking).from([Ordering], (ordering) => [1, 3, 2].toSorted(ordering)),
      )
      expect(yield* read(module.toLayer(), Ranking)).toEqual([3, 2, 1])
    }),
  )

  it.effect("named and @Id, with a string or a number", () =>
    Effect.gen(function* () {
      const module = Module.make(
        make(Host).named("3").fromValue("string"),
        make(Host).named(3).fromValue("number"),
        make(Db).from([named(Host, "3"), named(Host, 3)], (a, b) => connect(`${a} ${b}`)),
      )
      expect(yield* read(module.toLayer(), Db)).toEqual({ host: "string number" })
    }),
  )

  it.effect("annotateParameter", () =>
    Effect.gen(function* () {
      const module = Module.make(
        db.annotateParameter(Host, "spare"),
        host,
        make(Host).named("spare").fromValue("spare"),
      )
      expect(yield* read(module.toLayer(), Db)).toEqual({ host: "spare" })
    }),
  )

  it.effect("addDependency", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const module = Module.make(
        make(Db)
          .fromResource((...args) => noted(log, `db(${args.length})`, connect("x")))
          .addDependency(Host),
        make(Host).fromResource(Effect.andThen(Effect.yieldNow, noted(log, "host", "main"))),
      )
      yield* read(module.toLayer({ roots: [Db] }), Db)
      expect(log).toEqual(["+host", "+db(0)", "-db(0)", "-host"])
    }),
  )

  it.effect("using", () =>
    Effect.gen(function* () {
      const module = Module.make(db, host, make(Db).named("reads").using(Db))
      const [main, reads] = yield* read(module.toLayer(), Effect.all([Db, named(Db, "reads")]))
      expect(reads).toBe(main)
    }),
  )

  it.effect("fromEffect", () =>
    Effect.gen(function* () {
      const open = make(Db).fromEffect([Host], (host) => (host ? Effect.succeed({ host }) : Effect.fail("no host")))
      expect(yield* read(Module.make(open, host).toLayer(), Db)).toEqual({ host: "main" })
      expect(yield* Effect.flip(read(Module.make(open, make(Host).fromValue("")).toLayer(), Db))).toBe("no host")
    }),
  )

  it.effect("fromResource, scoped or as a Lifecycle", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const module = Module.make(
        make(Host).fromResource(noted(log, "host", "main")),
        make(Db).fromResource([Host], (host) => ({
          acquire: Effect.succeed({ host }),
          release: (db) => Effect.sync(() => log.push(`-db at ${db.host}`)),
        })),
      )
      yield* read(
        module.toLayer(),
        Effect.sync(() => log.push("use")),
      )
      expect(log).toEqual(["+host", "use", "-db at main", "-host"])
    }),
  )

  it.effect("refEffect", () =>
    Effect.gen(function* () {
      class NextHost extends Context.Service<NextHost, Effect.Effect<string>>()("NextHost") {}
      let count = 0
      const module = Module.make(
        make(NextHost).fromValue(Effect.sync(() => `host ${++count}`)),
        make(Host).refEffect(NextHost),
        make(Host).named(2).refEffect(NextHost),
      )
      expect(yield* read(module.toLayer(), Effect.all([Host, named(Host, 2)]))).toEqual(["host 1", "host 2"])
    }),
  )

  it.effect("refResource", () =>
    Effect.gen(function* () {
      class Lease extends Context.Service<Lease, Effect.Effect<string, never, Scope.Scope>>()("Lease") {}
      const log: Array<string> = []
      const module = Module.make(
        make(Lease).fromValue(noted(log, "lease", "leased")),
        make(Host).refResource(Lease),
        make(Host).named(2).refResource(Lease),
      )
      expect(yield* read(module.toLayer(), Host)).toBe("leased")
      expect(log).toEqual(["+lease", "+lease", "-lease", "-lease"])
    }),
  )

  it("todo", () => {
    const module = Module.make(host, make(Db).todo(), make(Users).from([Db], usersIn))
    expect(Result.isSuccess(module.plan({ roots: [Host] }))).toBe(true)
    expect(module.plan({ roots: [Users] })).toMatchObject({ failure: { issues: [{ _tag: "Todo", key: "Db" }] } })
  })

  it.effect("environment bindings: the requirements of an effect or a layer", () =>
    Effect.gen(function* () {
      const module = Module.make(
        make(Users).fromLayer([Db], Layer.effect(Users, Effect.map(Db, usersIn))),
        make(Db).fromEffect([Host], Effect.map(Host, connect)),
        host,
      )
      expect(yield* read(module.toLayer(), Users)).toEqual({ db: { host: "main" } })
    }),
  )
})

describe("distage: generated implementations", () => {
  it.effect("makeTrait", () =>
    Effect.gen(function* () {
      class Status extends Context.Service<Status, { db: Db["Service"]; line(): string }>()("Status") {}
      const status = make(Status).fromTrait({ db: Db }, (self) => ({ line: () => `up at ${self.db.host}` }))
      const [made, shared] = yield* read(Module.make(status, db, host).toLayer(), Effect.all([Status, Db]))
      expect(made.db).toBe(shared)
      expect(made.line()).toBe("up at main")
    }),
  )

  it.effect("makeFactory, and @With for the implementation", () =>
    Effect.gen(function* () {
      class Shard extends Postgres {
        constructor(host: string, index: number) {
          super(`${host}/${index}`)
        }
      }
      class NewDb extends Context.Service<NewDb, (index: number) => Db["Service"]>()("NewDb") {}
      class Dbs extends Context.Service<Dbs, { open(index: number): Effect.Effect<Db["Service"]> }>()("Dbs") {}
      const module = Module.make(
        make(NewDb).fromFactory([Host], Shard),
        make(Dbs).fromFactory([Host], { open: (index) => Host.useSync((host) => new Shard(host, index)) }),
        host,
      )
      const [newDb, dbs] = yield* read(module.toLayer(), Effect.all([NewDb, Dbs]))
      expect(newDb(1)).toStrictEqual(new Shard("main", 1))
      expect(yield* dbs.open(2)).toStrictEqual(new Shard("main", 2))
    }),
  )

  it.effect("makeSubcontext", () =>
    Effect.gen(function* () {
      type Open = (tenant: string) => Effect.Effect<Users["Service"], never, Scope.Scope>
      class Tenant extends Context.Service<Tenant, string>()("Tenant") {}
      class PerTenant extends Context.Service<PerTenant, Open>()("PerTenant") {}
      const log: Array<string> = []
      const child = Module.make(
        make(Db).fromResource([Host, Tenant], (host, tenant) => noted(log, tenant, connect(`${host}/${tenant}`))),
        make(Users).from([Db], usersIn),
      )
      const module = Module.make(
        make(PerTenant).fromSubcontext({ module: child, locals: [Tenant], root: Users }),
        make(Host).fromResource(noted(log, "host", "main")),
      )
      const both = PerTenant.use((open) => Effect.forEach(["a", "b"], (tenant) => Effect.scoped(open(tenant))))
      expect(yield* read(module.toLayer(), both)).toEqual([{ db: { host: "main/a" } }, { db: { host: "main/b" } }])
      expect(log).toEqual(["+host", "+a", "-a", "+b", "-b", "-host"])
    }),
  )
})

describe("distage: mutators and functoids", () => {
  it.effect("modify", () =>
    Effect.gen(function* () {
      const module = Module.make(
        modify(Host).by((host) => `${host}:5432`),
        host.modify((host) => host.toUpperCase()),
        db,
      )
      expect(yield* read(module.toLayer(), Db)).toEqual({ host: "MAIN:5432" })
    }),
  )

  it.effect("modifyBy", () =>
    Effect.gen(function* () {
      const module = Module.make(
        modify(Db).by([Host], (db, host) => connect(`${db.host}, then ${host}`)),
        make(Db)
          .fromValue(connect("proxy"))
          .modifyBy([Host], (db, host) => connect(`${db.host} for ${host}`)),
        host,
      )
      expect(yield* read(module.toLayer(), Db)).toEqual({ host: "proxy for main, then main" })
    }),
  )

  const listed = Functoid.make([Host], (host) => host)
  const shout = Functoid.pure((text: string) => `${text}!`)
  const bind = make(Host).named("result")

  it.effect.each([
    { operator: "pure", binding: bind.from(Functoid.pure("a")), result: "a" },
    { operator: "map", binding: bind.from(listed.map((host) => host.slice(1))), result: "ain" },
    { operator: "map2", binding: bind.from(listed.map2(Functoid.pure(2), (a, n) => a + n)), result: "main2" },
    { operator: "zip", binding: bind.from(listed.zip(Functoid.pure(2)).map(String)), result: "main,2" },
    { operator: "ap", binding: bind.from(shout.ap(listed)), result: "main!" },
    { operator: "flatAp", binding: bind.from(listed.flatAp(shout)), result: "main!" },
    { operator: "annotateParameter", binding: bind.from(listed.annotateParameter(Host, 2)), result: "second" },
  ])("Functoid's $operator", ({ binding, result }) =>
    Effect.gen(function* () {
      const module = Module.make(Module.fromIterable([binding]), host, make(Host).named(2).fromValue("second"))
      expect(yield* read(module.toLayer(), named(Host, "result"))).toBe(result)
    }),
  )

  it("Functoid's addDependency", () => {
    const module = Module.make(bind.from(listed.addDependency(Db)), host)
    expect(Result.getOrThrow(module.plan()).imports).toEqual(["Db"])
  })
})
