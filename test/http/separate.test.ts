/** Several servers in one app: `Http.separate`, and the warning for a private server that only looks separate. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger } from "effect"
import { HttpServer } from "effect/http"
import { bootstrap, make, Mode, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { marked } from "../support/marks.ts"
import { Db, failureOf, listener, port, quiet, text } from "./support.ts"

class Admin extends Context.Service<Admin, void>()("Admin") {}
class Metrics extends Context.Service<Metrics, void>()("Metrics") {}

const page = (path: `/${string}`) => Http.route([Db], text(path, Db))
const db = make(Db).fromValue("postgres")
const paths = ["/orders", "/secrets"]

/** What each port answers to the two paths. */
const answersOf = (module: any, ports: Array<ReturnType<typeof port>>, options = {}) =>
  Effect.forEach(ports, ({ get }) => Effect.forEach(paths, get)).pipe(
    Effect.provide(module.toLayer({ onWarning: "fail", ...options }) as Layer.Layer<never>),
    Effect.provide(Logger.layer([])),
    Effect.runPromise,
  )

describe("Http.separate", () => {
  const apart = [
    ["postgres", 404],
    [404, "postgres"],
  ]
  const setUp = (...parts: Array<any>) => {
    const [main, admin] = [port(), port()]
    const separate = Http.separate(Admin, admin.binding, page("/secrets"), ...parts)
    return { app: Module.make(db, main.binding, page("/orders"), Http.serve(quiet), separate), ports: [main, admin] }
  }

  it("serves just its own routes, and no other server gets them", async () => {
    const { app, ports } = setUp()
    expect([await answersOf(app, ports), app.warnings]).toEqual([apart, []])
  })

  it("starts without the main server, and needs nothing of that server's routes", async () => {
    const admin = port()
    const missing = Http.route([Metrics], Layer.empty)
    const app = Module.make(db, missing, Http.serve(), Http.separate(Admin, admin.binding, page("/secrets")))
    expect(await answersOf(app, [admin], { roots: [Admin] })).toEqual([[404, "postgres"]])
  })

  it.each([
    ["a part", (serve: any) => serve],
    ["in a module", (serve: any) => Module.make(serve)],
  ])("takes its options from an Http.serve that is %s", async (_, place) => {
    let requests = 0
    const { app, ports } = setUp(place(Http.serve([Db], { middleware: (next) => Db.use(() => (requests++, next)) })))
    expect([await answersOf(app, ports), requests]).toEqual([apart, 2])
  })

  it("keeps the routes of private modules and of other separate servers where they are", async () => {
    const [outer, inner] = [port(), port()]
    const metrics = Http.separate(Metrics, inner.binding, Module.make(page("/secrets")).expose())
    const app = Http.separate(Admin, db, outer.binding, page("/orders"), metrics, Http.serve().addDependency(Metrics))
    expect(await answersOf(app, [outer, inner])).toEqual(apart)
  })

  it("is what its parts mean by Http.Server", async () => {
    const admin = port()
    const announce = make(Metrics).fromEffect([Http.Server], Effect.asVoid(admin.get("/secrets")))
    const app = Http.separate(Admin, db, admin.binding, page("/secrets"), announce, bootstrap([Metrics]))
    expect(await answersOf(app, [admin])).toEqual([[404, "postgres"]])
  })

  it("goes on when the main server's options are overridden", async () => {
    for (const { app, ports } of [setUp(), setUp(Http.serve(quiet))]) {
      expect(await answersOf(app.overriddenBy(Http.serve(quiet)), ports)).toEqual(apart)
    }
  })

  it("refuses to share a port with another server", async () => {
    const module = setUp(Http.serve(quiet)).app.overriddenBy(make(HttpServer.HttpServer).fromLayer(listener()))
    const { printed } = await failureOf(module.toLayer() as Layer.Layer<never>)
    expect(printed).toContain("Http.separate(Admin) has the same HttpServer as another server.")
  })

  it("says what is wrong with its arguments", () => {
    const { binding } = port()
    expect(() => Http.separate(Admin, page("/secrets"))).toThrow(
      /Http.separate\(Admin\): the parts must bind HttpServer/,
    )
    expect(() => Http.separate(Http.Server, binding)).toThrow(/a key of its own/)
    expect(() => Http.separate(binding as any)).toThrow(/Http.separate: the key must be a Context key/)
    expect(() => Http.separate(Admin, binding, Layer.empty as any)).toThrow(/part 2 .* but is a Layer/)
  })
})

describe("SharedRoutes", () => {
  const main = Http.serve(quiet) // @main
  const inner = Http.serve(quiet) // @inner
  const secrets = Http.route([Db], text("/secrets", Db)) // @secrets
  const hidden = (...parts: Array<any>) => Module.fromIterable([make(Admin).using(Http.Server), ...parts]).expose(Admin)

  it("warns of a private server whose routes the public one serves too", async () => {
    const ports = [port(), port()]
    const app = Module.make(db, ports[0].binding, page("/orders"), main, hidden(ports[1].binding, inner, secrets))
    expect(app.warnings.map(({ kind, message }) => [kind, marked(message)])).toEqual([
      [
        "SharedRoutes",
        "Http.serve (@inner) is in a private module, but routes are not private: Http.serve (@main) also serves the route (@secrets).\n" +
          "For a server with routes of its own, use Http.separate(Key, ...parts).",
      ],
    ])
    expect((await answersOf(app, ports, { onWarning: "ignore" }))[0]).toEqual(["postgres", "postgres"])
  })

  it("warns when the server is further in than the routes, or the other server is private too", () => {
    const nested = Module.make(hidden(inner), secrets).expose(Admin)
    expect(Module.make(main, nested).warnings).toMatchObject([{ kind: "SharedRoutes" }])
    expect(Module.make(Module.make(main).expose(), hidden(inner, secrets)).warnings).toHaveLength(1)
  })

  it.each<[string, any]>([
    ["the private module has no routes", Module.make(main, secrets, hidden(inner))],
    ["there is no other server", Module.make(page("/orders"), hidden(inner, secrets))],
    ["no activation has both servers", Module.make(main.tagged(Mode.Prod), hidden(inner.tagged(Mode.Test), secrets))],
    ["the other server replaces the private one", hidden(inner, secrets).overriddenBy(main)],
    ["both servers and the routes are in one private module", Module.make(main, secrets, hidden(inner)).expose(Admin)],
  ])("is silent when %s", (_, module) => {
    expect(module.warnings).toEqual([])
  })
})
