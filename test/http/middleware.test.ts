/** Middleware of each kind. Where the same layers can be wired by hand, the two must answer alike. */
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { HttpRouter, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiMiddleware } from "effect/http-api"
import { make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { answers, Db, listener, listing, quiet, request, routesOf, served, text, Users, webAnswers } from "./support.ts"

/** The middleware that a request has passed, outermost first. */
const Trail = Context.Reference("Trail", { defaultValue: () => "" })

const passing =
  (name: string) =>
  <A, E, R>(next: Effect.Effect<A, E, R>) =>
    Effect.updateService(next, Trail, (trail) => `${trail}>${name}`)

const global = (name: string) => HttpRouter.middleware(passing(name), { global: true })

const byHand = (routes: any) => Layer.provideMerge(HttpRouter.serve(routes as Layer.Layer<never>, quiet), listener())

class First extends HttpApiMiddleware.Service<First>()("First") {}
class Second extends HttpApiMiddleware.Service<Second>()("Second") {}

const api = HttpApi.make("shop").add(listing("users").middleware(First).middleware(Second), listing("orders"))
const users = HttpApiBuilder.group(api, "users", (handlers) => handlers.handle("list", () => Trail))
const orders = HttpApiBuilder.group(api, "orders", (handlers) => handlers.handle("list", () => Trail))
const first = Layer.succeed(First, passing("first"))
const second = Layer.succeed(Second, passing("second"))
const guards = Module.make(make(First).fromLayer(first), make(Second).fromLayer(second))

it("all three kinds apply as they do by hand", async () => {
  const [outer, inner] = [global("outer"), global("inner")]
  const [a, b, c] = ["a", "b", "c"].map((name) => HttpRouter.middleware(passing(name)))
  const some = text("/some", Trail).pipe(Layer.provide(a.combine(b).layer), Layer.provide(c.layer))
  const other = text("/other", Trail)
  const paths = ["/some", "/other", "/users", "/orders"]
  const apiRoutes = HttpApiBuilder.layer(api).pipe(Layer.provide([users, orders]), Layer.provide([first, second]))
  const expected = await answers(byHand(Layer.mergeAll(outer, some, other, apiRoutes, inner)), ...paths)
  expect(expected).toEqual([">outer>inner>b>c>a", ">outer>inner", '">outer>inner>second>first"', '">outer>inner"'])

  const module = Module.make(
    guards,
    make(Db).fromValue("postgres"),
    Http.route([Db], outer),
    Http.route([Db], some),
    Http.route(other),
    Http.group(api, "users", [First, Second], users),
    Http.group(api, "orders", orders),
    Http.api(api),
    Http.route(inner),
  )
  expect(await answers(served(module), ...paths)).toEqual(expected)
  expect(await webAnswers(routesOf(module), ...paths)).toEqual(expected)
})

it("global middleware keeps the order of declaration, however long it or its services take to build", async () => {
  const later = Effect.promise(() => new Promise((resolve) => setImmediate(resolve)))
  const module = Module.make(
    Http.route([Db], global("slow service")),
    Module.make(Http.route(HttpRouter.middleware(Effect.as(later, passing("slow")), { global: true }))).expose(),
    Http.route(text("/", Trail)),
    Http.route(global("quick")),
    make(Db).fromEffect(Effect.as(later, "postgres")),
  ).overriddenBy(Http.route(global("added")))
  expect(await answers(served(module), "/")).toEqual([">slow service>slow>quick>added"])
})

it("global middleware that several parts hold applies once", async () => {
  const wrap = passing("function")
  const shared = global("layer")
  const module = Module.make(
    make(Db).fromValue("postgres"),
    Http.route(Layer.provide(text("/", Trail), shared)),
    Http.route(shared),
    Http.route([Db], HttpRouter.middleware(wrap, { global: true })),
    Http.route([Db], HttpRouter.middleware(wrap, { global: true })),
  )
  expect(await answers(served(module), "/")).toEqual([">layer>function"])
})

it("global middleware has its listed service on each request, and the routes inside it keep their own", async () => {
  const naming = HttpRouter.middleware((next) => Db.use((db) => passing(db)(next)), { global: true })
  const page = text(
    "/",
    Effect.zipWith(Trail, Db, (trail, db) => `${trail} ${db}`),
  )
  const module = Module.make(
    Module.make(make(Db).fromValue("audit"), Http.route([Db], naming)).expose(),
    make(Db).fromValue("postgres"),
    Http.route([Db], page),
  )
  expect(await answers(served(module), "/")).toEqual([">audit postgres"])
})

it.each([true, false])(
  "middleware replaces a listed service for a request, as by hand (global: %s)",
  async (global) => {
    const replace = <A, E, R>(next: Effect.Effect<A, E, R>) => Effect.provideService(next, Db, "the tenant's")
    const middleware = global ? HttpRouter.middleware(replace, { global }) : HttpRouter.middleware(replace).layer
    const page = Layer.provide(text("/", Db), middleware)
    expect(await answers(Layer.provide(byHand(page), Layer.succeed(Db, "postgres")), "/")).toEqual(["the tenant's"])
    const module = Module.make(make(Db).fromValue("postgres"), Http.route([Db], page))
    expect(await answers(served(module), "/")).toEqual(["the tenant's"])
  },
)

it("global middleware provides a service to a group's handlers", async () => {
  const identify = HttpRouter.middleware<{ provides: Users }>()(
    Db.useSync((db) => (next) => Effect.provideService(next, Users, `a user of ${db}`)),
    { global: true },
  )
  const small = HttpApi.make("small").add(listing("me"))
  const me = HttpApiBuilder.group(small, "me", (handlers) => handlers.handle("list", () => Users))
  const module = Module.make(
    make(Db).fromValue("postgres"),
    Http.group(small, "me", [Db], Layer.provide(me, identify)),
    Http.api(small),
  )
  expect(await answers(served(module), "/me")).toEqual(['"a user of postgres"'])
})

it("route middleware that is merged into a group covers that API, as by hand", async () => {
  const merged = Layer.provideMerge(orders, HttpRouter.middleware(passing("api")).layer)
  const page = text("/page", Trail)
  const apiRoutes = HttpApiBuilder.layer(api).pipe(Layer.provide([users, merged]), Layer.provide([first, second]))
  const expected = await answers(byHand(Layer.merge(apiRoutes, page)), "/users", "/orders", "/page")
  expect(expected).toEqual(['">api>second>first"', '">api"', ""])
  const module = Module.make(
    guards,
    Http.group(api, "users", [First, Second], users),
    Http.group(api, "orders", merged),
    Http.api(api),
    Http.route(page),
  )
  expect(await answers(served(module), "/users", "/orders", "/page")).toEqual(expected)
})

it("the server's own middleware has its listed services, and wraps even a 404", async () => {
  const seen: Array<string> = []
  const module = Module.make(
    make(Db).fromValue("postgres"),
    Http.serve([Db], {
      ...quiet,
      middleware: (next) => Db.use((db) => (seen.push(db), next)),
    }),
  )
  expect(await answers(Layer.provideMerge(module.toLayer(), listener()), "/nothing")).toEqual([404])
  expect(seen).toEqual(["postgres"])
})

it("a reference in a route layer's output reaches every request, as by hand", async () => {
  const [setting, page] = [Layer.succeed(Trail, "set"), text("/", Trail)]
  const module = Module.make(Http.route(page), Http.route(setting))
  expect(await webAnswers(Layer.merge(page, setting), "/")).toEqual(["set"])
  expect(await webAnswers(routesOf(module), "/")).toEqual(["set"])
  expect(await answers(served(module), "/")).toEqual(await answers(byHand(Layer.merge(page, setting)), "/"))
})

it("CORS answers a preflight", async () => {
  const module = Module.make(
    Http.route(HttpRouter.cors({ allowedOrigins: ["https://shop.test"] })),
    Http.route(HttpRouter.add("POST", "/orders", HttpServerResponse.empty())),
  )
  const headers = { origin: "https://shop.test", "access-control-request-method": "POST", connection: "close" }
  const preflight = request("/orders", { method: "OPTIONS", headers })
  const response = await Effect.runPromise(Effect.provide(preflight, served(module)))
  expect(response.headers.get("access-control-allow-origin")).toBe("https://shop.test")
})
