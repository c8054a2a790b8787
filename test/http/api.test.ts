/** `Http.group` and `Http.api`, and what the operations on modules make of these parts. */
import { describe, expect, it } from "@effect/vitest"
import { Effect, FileSystem, Layer, Option, Path, Result } from "effect"
import { Etag, HttpPlatform, HttpRouter, HttpServer } from "effect/http"
import { HttpApi, HttpApiBuilder, OpenApi } from "effect/http-api"
import { bootstrap, make, Mode, Module, named, optional, WiringError } from "effect-stage"
import { toDot, toHtml, toJson, toMermaid } from "effect-stage/graph"
import { Http } from "effect-stage/http"
import { marked } from "../support/marks.ts"
import { answering, answers, api, Db, failureOf, listing, served, text, Users } from "./support.ts"

const says = (answer: string) => Effect.succeed(answer)
const userHandlers = HttpApiBuilder.group(api, "users", (handlers) =>
  Users.useSync((users) => handlers.handle("list", () => says(users))),
)
const users = Module.make(
  make(Users).from([Db], (db) => `users in ${db}`),
  Http.group(api, "users", [Users], userHandlers), // @users
)
const orders = Http.group(api, "orders", [Db], answering("orders", Db)) // @orders
const routes = Http.api(api, { openapiPath: "/openapi.json" }) // @api
const base = Module.make(make(Db).fromValue("postgres"), routes)
const app = Module.make(base, users, orders)
const ask = (module: unknown, options = {}) => answers(served(module, options), "/users", "/orders")

it("serves each group with its services, and the OpenAPI document", async () => {
  expect(await ask(app)).toEqual(['"users in postgres"', '"postgres"'])
  const [document] = await answers(served(app), "/openapi.json")
  expect(JSON.parse(String(document))).toEqual(OpenApi.fromApi(api))
})

it("an override reaches every handler, or replaces a group and all that only it needed", async () => {
  expect(await ask(app.overriddenBy(make(Db).fromValue("memory")))).toEqual(['"users in memory"', '"memory"'])
  const faked = app.overriddenBy(Http.group(api, "users", answering("users", says("fake"))), make(Users).todo())
  expect(await ask(faked)).toEqual(['"fake"', '"postgres"'])
})

it("tags choose among groups, routes and whole APIs", async () => {
  const module = Module.make(
    base,
    users,
    orders.tagged(Mode.Prod),
    Http.group(api, "orders", answering("orders", says("none"))).tagged(Mode.Test),
    Http.route(text("/debug", says("debug"))).tagged(Mode.Test),
  )
  const under = (mode: unknown, from: unknown = module) =>
    answers(served(from, { activation: [mode] }), "/orders", "/debug")
  expect(await under(Mode.Prod)).toEqual(['"postgres"', 404])
  expect(await under(Mode.Test)).toEqual(['"none"', "debug"])
  expect(await under(Mode.Test, app.tagged(Mode.Prod))).toEqual([404, 404])
})

it("without takes out a route, or a group by its key", async () => {
  const page = Http.route(text("/page", says("old")))
  const replaced = Module.make(Module.make(app, page).without(page), Http.route(text("/page", says("new"))))
  expect(await answers(served(replaced), "/page")).toEqual(["new"])
  expect(app.without(Http.groupKey(api, "orders")).keys).not.toContain("Http.group/shop/orders")
})

it("a private module exposes its group by groupKey, and keeps its services", async () => {
  const own = Module.make(users, make(Db).fromValue("private"))
  const module = Module.make(base, orders, own.expose(Http.groupKey(api, "users")))
  expect(await ask(module)).toEqual(['"users in private"', '"postgres"'])
  const { printed } = await failureOf(served(Module.make(base, orders, own.expose())))
  expect(printed).toContain("Http.group/shop/users is private to a module (@users)")
})

it("a group's listed key can be pointed at a name", async () => {
  const module = Module.make(
    base,
    users,
    orders.annotateParameter(Db, "replica"),
    make(named(Db, "replica")).fromValue("replica"),
  )
  expect(await ask(module)).toEqual(['"users in postgres"', '"replica"'])
})

it("a route that is merged into a group's layer has the group's services", async () => {
  const both = Http.group(api, "orders", [Db], Layer.merge(answering("orders", Db), text("/orders.csv", Db)))
  expect(await answers(served(app.overriddenBy(both)), "/orders", "/orders.csv")).toEqual(['"postgres"', "postgres"])
})

it("two APIs may each have a group of one name", async () => {
  const v2 = HttpApi.make("v2").add(listing("users", "/v2/users"))
  const handlers = HttpApiBuilder.group(v2, "users", (handlers) => handlers.handle("list", () => says("v2")))
  const module = Module.make(app, Http.api(v2), Http.group(v2, "users", handlers))
  expect(await answers(served(module), "/users", "/v2/users")).toEqual(['"users in postgres"', '"v2"'])
})

describe("at start-up", () => {
  it("a forgotten group is missing, and a second one is a conflict", async () => {
    const forgotten = await failureOf(served(Module.make(base, users)))
    expect((forgotten.error as WiringError).issues).toMatchObject([{ _tag: "Missing", key: "Http.group/shop/orders" }])
    expect(forgotten.printed).toContain("@api")
    const again = Http.group(api, "orders", answering("orders", says("again"))) // @again
    const twice = await failureOf(served(Module.make(app, again)))
    expect(twice.error).toBeInstanceOf(WiringError)
    expect(twice.printed).toMatch(/@orders[^]*@again/)
  })

  it("a group or a route that looks for a service that it does not list is warned of", async () => {
    const looking = Layer.effectDiscard(Effect.serviceOption(Users))
    const handlers = HttpApiBuilder.group(api, "orders", (group) =>
      Effect.as(
        Effect.serviceOption(Db),
        group.handle("list", () => says("none")),
      ),
    )
    const module = app.overriddenBy(
      Http.group(api, "orders", handlers), // @group
      Http.route(looking), // @route
      Http.route([optional(Users)], Layer.fresh(looking)),
    )
    const warnings: Array<string> = []
    await ask(module, { onWarning: (warning: Error) => (warnings.push(marked(warning.message)), "ignore") })
    expect(warnings).toEqual([
      expect.stringMatching(/\(@group\) looked for Db and found none/),
      expect.stringMatching(/\(@route\) looked for Users and found none/),
    ])
    expect((await failureOf(served(module, { onWarning: "fail" }))).error).toMatchObject({ kind: "UnlistedService" })
  })

  it("a handler finds a bound service with serviceOption only if it is listed, or in the bootstrap", async () => {
    const look = Effect.map(
      Effect.serviceOption(Users),
      Option.getOrElse(() => "none"),
    )
    const seen = (list: any, ...parts: Array<any>) => {
      const looking = [
        Http.group(api, "orders", list, answering("orders", look)),
        Http.route(list, text("/look", look)),
      ]
      return answers(served(Module.make(base, users, ...looking, ...parts)), "/orders", "/look")
    }
    const found = ['"users in postgres"', "users in postgres"]
    expect(await seen([])).toEqual(['"none"', "none"])
    expect(await seen([optional(Users)])).toEqual(found)
    expect(await seen([], bootstrap([Users]))).toEqual(found)
  })

  it("a group's error names the group", async () => {
    const layer = Layer.provide(answering("orders", says("never")), Layer.effectDiscard(Effect.fail("no prices")))
    const failing = Http.group(api, "orders", layer) // @failing
    const { error, printed } = await failureOf(served(app.overriddenBy(failing)))
    expect(error).toBe("no prices")
    expect(printed).toMatch(/at Http.group\(shop, orders\) \(?@failing[^]*at Http.api\(shop\) \(?@api/)
  })

  it("an endpoint that a route or another group has too gives both positions", async () => {
    const page = Http.route(text("/orders", says("page"))) // @page
    expect((await failureOf(served(Module.make(app, page)))).printed).toMatch(
      /GET \/orders from Http.group\(shop, orders\) \(@orders\)\n.*GET \/orders from Http.route \(@page\)/,
    )
    const twins = HttpApi.make("twins").add(listing("a", "/same"), listing("b", "/same"))
    const a = HttpApiBuilder.group(twins, "a", (handlers) => handlers.handle("list", () => says("a")))
    const b = HttpApiBuilder.group(twins, "b", (handlers) => handlers.handle("list", () => says("b")))
    const module = Module.make(
      Http.api(twins),
      Http.group(twins, "a", a), // @a
      Http.group(twins, "b", b), // @b
    )
    expect((await failureOf(served(module))).printed).toMatch(/\(twins, a\) \(@a\)\n.*\(twins, b\) \(@b\)/)
  })
})

describe("without a build", () => {
  const provided = [HttpServer.HttpServer, Etag.Generator, FileSystem.FileSystem, HttpPlatform.HttpPlatform, Path.Path]
  const server = Module.make(app, Http.serve())
  const plan = Result.getOrThrow(server.plan({ roots: [Http.Server] }))

  it("verify finds the activation under which a group is missing", () => {
    expect(server.verify({ provided })).toEqual([])
    const partial = Module.make(base, users, orders.tagged(Mode.Prod), Http.serve())
    expect(partial.verify({ provided })).toMatchObject([
      { _tag: "Missing", key: "Http.group/shop/orders", message: expect.stringContaining("Mode.Prod") },
    ])
  })

  it("why leads from the server through the group to its service", () => {
    expect(plan.why(Users)[0]).toEqual([
      "effect-stage/http/Server",
      "Set<effect-stage/http/Route>",
      "Http.group/shop/users",
      "Users",
    ])
  })

  it("the plan has the user's positions, and every picture shows the groups", () => {
    expect(plan.steps.map(({ position }) => marked(position))).toEqual(
      expect.arrayContaining(["@users", "@orders", "@api"]),
    )
    for (const picture of [toDot(plan), toMermaid(plan), JSON.stringify(toJson(plan)), toHtml(server)])
      expect(picture).toMatch(/Http.group.{1,8}shop.{1,8}orders/)
  })
})

it.each<[() => unknown, string]>([
  [() => Http.route(undefined as never), "Http.route: the source is undefined, where a layer is needed."],
  [() => Http.route([Db] as never), "Http.route: the source is undefined"],
  [() => Http.route([1] as never, Layer.empty), "Http.route: dependency 1 (index 0) must be a Context key"],
  [() => Http.route([HttpRouter.HttpRouter], Layer.empty), "Http.route: take HttpRouter out of the list."],
  [() => Http.group(api, "user" as never, Layer.empty as never), 'has no group "user". It has "users", "orders".'],
  [() => Http.group(api, "toString" as never, Layer.empty as never), 'has no group "toString"'],
  [() => Http.group(api, [Db] as never, Layer.empty as never), "the second argument must be the name of a group"],
  [() => Http.api(listing("users") as never), "Http.api: the first argument must be an HttpApi"],
  [() => Http.api(api, { openApiPath: "/" } as never), "Http.api(shop): openApiPath is no option."],
  [() => Http.serve({ port: 80 } as never), "Http.serve: port is no option."],
  [() => Http.serve([Db], { port: 80 } as never), "Http.serve: port is no option."],
  [() => Http.rpc({ path: "/" } as never, Layer.empty), "Http.rpc: the group is undefined"],
])("a malformed part throws at once (%#)", (declare, message) => {
  expect(declare).toThrow(TypeError)
  expect(declare).toThrow(message)
})
