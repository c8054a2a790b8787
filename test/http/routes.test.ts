/** `Http.route`: which services a route layer gets, what it shares, and how it fails. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Data, Effect, Layer, Option } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { bootstrap, lazy, make, Module, optional } from "effect-stage"
import { Http } from "effect-stage/http"
import { answers, Db, failureOf, listener, quiet, routesOf, served, text, Users, webAnswers } from "./support.ts"

const db = make(Db).fromValue("postgres")
const ok = Effect.succeed("ok")
const maybeDb = Effect.map(
  Effect.serviceOption(Db),
  Option.getOrElse(() => "none"),
)

describe.each([
  ["on a server", (module: unknown, ...paths: Array<string>) => answers(served(module), ...paths)],
  ["in a web handler", (module: unknown, ...paths: Array<string>) => webAnswers(routesOf(module), ...paths)],
])("%s", (_, ask) => {
  it("a listed service serves the construction, each request and a function's argument", async () => {
    const module = Module.make(
      db,
      Http.route([Db], Layer.unwrap(Db.useSync((db) => text("/built", Effect.succeed(db))))),
      Http.route([Db], text("/asked", Db)),
      Http.route([Db], (db) => text("/passed", Effect.succeed(db))),
    )
    expect(await ask(module, "/built", "/asked", "/passed", "/other")).toEqual([
      "postgres",
      "postgres",
      "postgres",
      404,
    ])
  })

  it("a route sees an optional service, and none that is lazy or that only another route lists", async () => {
    const module = Module.make(
      db,
      Http.route([optional(Db), optional(Users)], text("/optional", maybeDb)),
      Http.route([lazy(Db)], (db) =>
        text(
          "/lazy",
          Effect.zipWith(maybeDb, db, (seen, got) => `${seen} ${got}`),
        ),
      ),
      Http.route(text("/unlisted", maybeDb)),
    )
    expect(await ask(module, "/optional", "/lazy", "/unlisted")).toEqual(["postgres", "none postgres", "none"])
  })

  it("routes keep different services of one key apart", async () => {
    const tower = (name: string) => Layer.provideMerge(text(`/${name}`, Db), Layer.succeed(Db, name))
    const module = Module.make(
      db,
      make(Db).named("replica").fromValue("replica"),
      Http.route([Db], text("/public", Db)),
      Http.route([Db], text("/named", Db)).annotateParameter(Db, "replica"),
      Module.make(make(Db).fromValue("private"), Http.route([Db], text("/private", Db))).expose(),
      Http.route(tower("one")),
      Http.route(tower("two")),
    )
    const found = await ask(module, "/public", "/named", "/private", "/one", "/two")
    expect(found).toEqual(["postgres", "replica", "private", "one", "two"])
  })

  it("a private module's bootstrap reaches its routes alone", async () => {
    const Region = Context.Reference("Region", { defaultValue: () => "default" })
    const built = Layer.unwrap(Effect.map(Region, (region) => text("/built", Effect.succeed(region))))
    const module = Module.make(
      bootstrap(Layer.succeed(Region, "app")),
      Module.make(bootstrap(Layer.succeed(Region, "own")), Http.route(text("/in", Region)), Http.route(built)).expose(),
      Http.route(text("/out", Region)),
    )
    expect(await ask(module, "/in", "/built", "/out")).toEqual(["own", "own", "app"])
  })

  it("a handler's own error is answered as by hand", async () => {
    expect(await ask(Module.make(Http.route(text("/", Effect.fail("no")))), "/")).toEqual([500])
  })
})

it("a server without routes answers 404", async () => {
  expect(await answers(served(Module.make()), "/")).toEqual([404])
})

it("a route's service beats the one that the server got from outside", async () => {
  const module = Module.make(db, Http.route([Db], text("/listed", Db)), Http.route(text("/unlisted", maybeDb)))
  const server = Layer.provide(served(module), Layer.succeed(Db, "outside"))
  expect(await answers(server, "/listed", "/unlisted")).toEqual(["postgres", "outside"])
})

it("a web handler's requests have the listed services, even those from outside, though it is given none", async () => {
  const routes = Module.make(Http.route([Db], text("/", Db))).toLayer()
  const layer = Http.layer.pipe(Layer.provide(routes), Layer.provide(Layer.succeed(Db, "outside")))
  expect(await webAnswers(layer, "/")).toEqual(["outside"])
})

it("Http.layer stands beside hand-wired routes, once for each module", async () => {
  const first = Module.make(db, Http.route([Db], text("/first", Db)))
  const second = Module.make(make(Db).fromValue("memory"), Http.route([Db], text("/second", Db)))
  const all = Layer.mergeAll(routesOf(first), text("/hand", ok), routesOf(second))
  const server = Layer.provideMerge(HttpRouter.serve(all, quiet), listener())
  expect(await answers(server, "/first", "/hand", "/second")).toEqual(["postgres", "ok", "memory"])
})

it("serve takes its options from a function of its list", async () => {
  const module = Module.make(
    db,
    Http.route(text("/Page", ok)),
    Http.serve([Db], (db) => ({ ...quiet, routerConfig: { caseSensitive: db === "postgres" } })),
  )
  const server = Layer.provideMerge(module.toLayer({ roots: [Http.Server] }), listener())
  expect(await answers(server, "/Page", "/page")).toEqual(["ok", 404])
})

describe("an inner layer", () => {
  it("is built once for the routes of all modules, and for a binding before them", async () => {
    let builds = 0
    const inner = Layer.sync(Users, () => `build ${++builds}`)
    const page = (path: `/${string}`) =>
      Layer.unwrap(Users.useSync((users) => text(path, Effect.succeed(users)))).pipe(Layer.provide(inner))
    const module = Module.make(
      make(Db).fromLayer(Layer.provide(Layer.effect(Db, Users), inner)),
      Http.route([Db], page("/a")),
      Module.make(Http.route(page("/b"))).expose(),
    )
    expect(await answers(served(module), "/a", "/b")).toEqual(["build 1", "build 1"])
  })
})

it("a route layer's error stays as it is, names the route, and what was acquired is released", async () => {
  class BadTemplate extends Data.TaggedError("BadTemplate") {}
  const log: Array<string> = []
  const holding = (name: string) => Effect.addFinalizer(() => Effect.sync(() => log.push(name)))
  const compile = Effect.fn("compile")(() => Effect.fail(new BadTemplate()))
  const module = Module.make(
    make(Db).fromResource(Effect.as(holding("db"), "postgres")),
    Http.route([Db], Layer.effectDiscard(holding("route"))),
    Http.route(Layer.effectDiscard(compile())), // @failing
  )
  const { error, printed } = await failureOf(served(module))
  expect(error).toBeInstanceOf(BadTemplate)
  expect(printed).toMatch(/at compile [^]*at Http.route \(?@failing/)
  expect(log).toEqual(["route", "db"])
})

describe("two routes with one method and path", () => {
  const twins = async (...parts: Array<unknown>) => {
    const { printed } = await failureOf(served(Module.fromIterable(parts as [])))
    return printed
      .split("\n")
      .slice(0, 3)
      .map((line) => line.trim())
  }
  const heading = "Error: Two routes have the same method and path:"

  it("give both positions, however the path is spelt", async () => {
    const first = Http.route(text("/users/:id", ok)) // @first
    const second = Http.route(text("/Users/:name/", ok)) // @second
    expect(await twins(Http.route(text("/users", ok)), first, second)).toEqual([
      heading,
      "GET /users/:id from Http.route (@first)",
      "GET /Users/:name/ from Http.route (@second)",
    ])
  })

  it("are found under nested prefixes, and under any method", async () => {
    const any = HttpRouter.route("*", "/c", HttpServerResponse.empty())
    const nested = Http.route(HttpRouter.use((router) => router.prefixed("/a").prefixed("/b/").addAll([any]))) // @nested
    const plain = Http.route(text("/a/b/c", ok)) // @plain
    expect(await answers(served(nested), "/a/b/c")).toEqual([""])
    expect(await twins(nested, plain)).toEqual([
      heading,
      "* /a/b/c from Http.route (@nested)",
      "GET /a/b/c from Http.route (@plain)",
    ])
  })

  it("are told from a route that only a lenient router would confuse with them", async () => {
    const module = Module.make(
      Http.route(text("/Page", ok)),
      Http.route(text("/page", ok)), // @lower
      Http.route(text("/page", ok)), // @again
      Http.serve({ ...quiet, routerConfig: { caseSensitive: true } }),
    )
    const { printed } = await failureOf(Layer.provide(module.toLayer(), listener()))
    expect(printed).toMatch(/path:\n.*@lower\)\n.*@again\)/)
  })

  it("say so when the first was added by hand", async () => {
    const routes = Layer.provide(routesOf(Module.make(Http.route(text("/", ok)))), text("/", ok))
    const { printed } = await failureOf(Layer.provide(HttpRouter.serve(routes, quiet), listener()))
    expect(printed).toMatch(/added to the router by hand\n.*GET \/ from Http.route/)
  })

  it("are not what a malformed path is called", async () => {
    const malformed = Http.route(text("/*/end", ok)) // @malformed
    const { printed } = await failureOf(served(malformed))
    expect(printed).toMatch(/Wildcard must be the last[^]*@malformed/)
  })

  it("are not one layer that is added twice", async () => {
    const page = text("/", ok)
    expect(await answers(served(Module.make(Http.route(page), Http.route(page))), "/")).toEqual(["ok"])
  })
})
