/** `Http.groupLayer`: a module's group under `HttpApiTest`, and in an API that is wired by hand. */
import { expect, it } from "@effect/vitest"
import { Clock, type Context, Effect, Layer } from "effect"
import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiMiddleware, HttpApiTest } from "effect/http-api"
import { TestClock } from "effect/testing"
import { make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { fixture } from "effect-stage/vitest"
import { answering, api, Db, failureOf, listing, Users, webAnswers } from "./support.ts"

const key = Http.groupKey(api, "users")
const layer = Http.groupLayer(api, "users")
const handlers = HttpApiBuilder.group(api, "users", (group) => group.handle("list", () => Users))
const app = Module.make(
  make(Db).fromValue("postgres"),
  make(Users).from([Db], (db) => `users in ${db}`),
  Http.group(api, "users", [Users], handlers),
)

const list = HttpApiTest.groups(api, ["users"]).pipe(
  Effect.flatMap((client) => client.users.list()),
  Effect.provide([layer, HttpServer.layerServices]),
)
const expectList = (answer: string) => Effect.map(list, (found) => expect(found).toBe(answer))

fixture(app, { onWarning: "fail" })("HttpApiTest", (it) => {
  it.effect("calls the module's handlers, with their services", [key], () => expectList("users in postgres"))

  it.overriddenBy(make(Db).fromValue("memory"))("with a service overridden", (it) => {
    it.effect("sees the override", [key], () => expectList("users in memory"))
  })

  const clock = HttpApiBuilder.group(api, "users", (group) =>
    group.handle("list", () => Effect.map(Clock.currentTimeMillis, String)),
  )
  it.overriddenBy(Http.group(api, "users", clock), make(Users).todo())("with the group overridden", (it) => {
    it.effect("calls the new one, on the test's clock", [key], () =>
      Effect.andThen(TestClock.adjust(42), expectList("42")),
    )
  })
})

class Guard extends HttpApiMiddleware.Service<Guard, { provides: Users }>()("Guard") {}
const guarded = HttpApi.make("guarded").add(listing("users").middleware(Guard))
const guardedHandlers = HttpApiBuilder.group(guarded, "users", (group) => group.handle("list", () => Users))

fixture(
  Module.make(
    make(Guard).fromValue((request) => Effect.provideService(request, Users, "ann")),
    Http.group(guarded, "users", [Guard], guardedHandlers),
  ),
)("HttpApiTest with middleware", (it) => {
  it.effect("applies it", [Http.groupKey(guarded, "users"), Guard], () =>
    Effect.gen(function* () {
      const client = yield* HttpApiTest.groups(guarded, ["users"])
      expect(yield* client.users.list()).toBe("ann")
    }).pipe(Effect.provide([Http.groupLayer(guarded, "users"), HttpServer.layerServices])),
  )
})

it("gives a group to a hand-wired API, on that API's router", async () => {
  const teapot = HttpRouter.middleware(Effect.map(HttpServerResponse.setStatus(418)), { global: true })
  const byHand = (module: any) =>
    HttpApiBuilder.layer(api).pipe(
      Layer.provide([layer, answering("orders", Effect.succeed("by hand"))]),
      Layer.provide(module.toLayer({ roots: [key] }) as Layer.Layer<Context.Service.Identifier<typeof key>>),
    )
  expect(await webAnswers(byHand(app), "/users", "/orders")).toEqual(['"users in postgres"', '"by hand"'])
  const wrapped = app.overriddenBy(Http.group(api, "users", [Users], Layer.provide(handlers, teapot)))
  expect(await webAnswers(byHand(wrapped), "/users", "/orders")).toEqual([418, 418])
})

it("a group's error names the group", async () => {
  const failing = Layer.provide(handlers, Layer.effect(Users, Effect.fail("no users")))
  const module = Module.make(Http.group(api, "users", failing)) // @failing
  const { error, printed } = await failureOf(Layer.provide(layer, module.toLayer()))
  expect(error).toBe("no users")
  expect(printed).toMatch(/Http\.group\(shop, users\).*@failing/)
})

it("takes only a group of the API", () => {
  expect(() => Http.groupLayer(api, "user" as never)).toThrow('Http.groupLayer: the API "shop" has no group "user".')
})
