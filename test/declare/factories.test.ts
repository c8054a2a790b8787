import { describe, expect, it, vi } from "@effect/vitest"
import { Context, Effect } from "effect"
import { make, Module, named } from "effect-stage"
import { bind, Client, Db, journal, Request, run, spell } from "../support/services.ts"

/** Runs `use` on the factory that `binding` gives. */
const withFactory = (binding: any, use: (factory: any) => any) =>
  run(Module.make(binding, bind(Db, "db"), bind(named(Db, "replica"), "replica")), Effect.flatMap(Client, use), {
    roots: [Client],
  })

const connect = (host: string) => Effect.map(Db, (db) => spell("client")(host, db))

describe("a factory from a function", () => {
  const factory: any = make(Client).fromFactory([Db], connect)

  it("takes the caller's arguments, with its list supplied", async () => {
    const both = await withFactory(factory, (open) => Effect.all([open("a"), open("b")]))
    expect(both).toEqual(["client(a, db)", "client(b, db)"])
  })

  it("uses its listed service even where the caller has another", async () => {
    expect(await withFactory(factory, (open) => Effect.provideService(open("a"), Db, "other"))).toBe("client(a, db)")
  })

  it("follows annotateParameter", async () => {
    expect(await withFactory(factory.annotateParameter(Db, "replica"), (open) => open("a"))).toBe("client(a, replica)")
  })

  it("takes Scope and all else from the caller", async () => {
    const { log, resource } = journal()
    const scoped = make(Client).fromFactory([Db], () => Effect.flatMap(Request, resource("client")))
    const logAfterCall = await withFactory(scoped, (open) =>
      open().pipe(
        Effect.scoped,
        Effect.provideContext(Context.make(Request, "request")),
        Effect.map(() => [...log]),
      ),
    )
    expect(logAfterCall).toEqual(["+client(request)", "-client(request)"])
  })

  it("leaves nothing of its list in the caller's context", async () => {
    const left = await withFactory(factory, (open) => Effect.andThen(open("a"), Effect.serviceOption(Db)))
    expect(left._tag).toBe("None")
  })
})

it("a factory from a record supplies the list to each function", async () => {
  const factory = make(Client).fromFactory([Db], { connect, local: () => connect("localhost") })
  const both = await withFactory(factory, (client) => Effect.all([client.connect("a"), client.local()]))
  expect(both).toEqual(["client(a, db)", "client(localhost, db)"])
})

it("a factory from a class passes the list first, and gives a new instance on each call", async () => {
  class Connection {
    readonly text: string
    constructor(db: string, host: string) {
      this.text = `${host} on ${db}`
    }
  }
  const factory = make(Client).fromFactory([Db], Connection)
  const [first, second] = await withFactory(factory, (open) => Effect.succeed([open("a"), open("a")]))
  expect(first).toStrictEqual(new Connection("db", "a"))
  expect(second).not.toBe(first)
})

describe("a class that does not look like one", () => {
  class Connection {
    readonly text: string
    constructor(db: string, host: string) {
      this.text = `${host} on ${db}`
    }
  }
  function fields(this: any, db: string, host: string) {
    this.text = `${host} on ${db}`
  }
  function methods(this: any, db: string, host: string) {
    this.init(db, host)
  }
  methods.prototype.init = fields
  function derived(this: any, ...args: [string, string]) {
    methods.apply(this, args)
  }
  derived.prototype = Object.create(methods.prototype)

  const open = (maker: any) => withFactory(make(Client).fromFactory([Db], maker), (it) => Effect.sync(() => it("a")))

  it.each<[string, unknown]>([
    ["bound", Connection.bind(undefined)],
    ["a proxy", new Proxy(Connection, {})],
    ["mocked with a class", vi.fn(Connection)],
    ["mocked with a function", vi.fn(fields)],
    ["compiled to a function that sets fields", fields],
    ["compiled to a function with methods", methods],
    ["compiled to a function that inherits", derived],
  ])("gives its instance when it is %s", async (_, maker) => {
    expect(await open(maker)).toMatchObject({ text: "a on db" })
  })

  it("is constructed once when it is a mock, whose implementation may come later", async () => {
    const Mock = vi.fn()
    await withFactory(make(Client).fromFactory([Db], Mock), (it) =>
      Effect.sync(() => Mock.mockImplementation(Connection as any) && it("a")),
    )
    expect(Mock.mock.calls).toEqual([["db", "a"]])
  })

  it.each<[string, unknown]>([
    ["an empty mock", vi.fn()],
    ["compiled and then bound", fields.bind(undefined)],
  ])("fails at the call, with the cure, when it is %s", async (_, maker) => {
    await expect(open(maker)).rejects.toThrow(/^make\(Client\): .*write from\(deps, .*new Class/)
  })
})

describe("a function that could be taken for a class", () => {
  function Connect(host: string) {
    return connect(host)
  }

  it.each<[string, any]>([
    ["has a capital", Connect],
    ["is bound", Connect.bind(undefined)],
    ["is a mock", vi.fn(connect)],
    ["is made by Effect.fn", Effect.fn("Connect")(connect)],
  ])("is still a function when it %s", async (_, maker) => {
    expect(await withFactory(make(Client).fromFactory([Db], maker), (open) => open("a"))).toBe("client(a, db)")
  })

  it("is called once for each run of its effect", async () => {
    const mock = vi.fn(connect)
    await withFactory(make(Client).fromFactory([Db], mock), (open) => Effect.replicateEffect(open("a"), 3))
    expect(mock).toHaveBeenCalledTimes(3)
  })
})

it("a factory from an instance has its own and inherited methods, which see its fields", async () => {
  class Base {
    readonly port = 443
    readonly local = () => connect("localhost")
    connect(host: string) {
      return connect(`${host}:${this.port}`)
    }
    get broken() {
      throw new Error("A getter was run.")
    }
  }
  class Clients extends Base {
    readonly #host = "backup"
    backup() {
      return this.connect(this.#host)
    }
  }
  const factory = make(Client).fromFactory([Db], new Clients())
  expect(await withFactory(factory, (it) => Effect.all([it.connect("a"), it.local(), it.backup()]))).toEqual([
    "client(a:443, db)",
    "client(localhost, db)",
    "client(backup:443, db)",
  ])
})
