/** The warning of routes that no server will see. Each case is also run, to show what the server really answers. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger } from "effect"
import { HttpRouter, HttpServer } from "effect/http"
import { make, Mode, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { marked } from "../support/marks.ts"
import { answers, listener, quiet, text, webAnswers } from "./support.ts"

const Router = HttpRouter.HttpRouter
class Hello extends Context.Service<Hello, void>()("Hello") {}
class Admin extends Context.Service<Admin, void>()("Admin") {}
class Handler extends Context.Service<Handler, any>()("Handler") {}

const page = text("/hello", Effect.succeed("hi"))
const router = make(Router).fromLayer(HttpRouter.layer)
const hello = make(Hello).fromLayerDiscard([Router], page) // @hello
const server = Http.serve(quiet) // @server

const warningsOf = (module: Module.Any & { warnings: ReadonlyArray<any> }) =>
  module.warnings.map(({ kind, key, message }) => [kind, key, marked(message)])

const ask = (module: any, outside: Layer.Layer<any> = Layer.empty as any) =>
  answers(module.toLayer().pipe(Layer.provide([outside, Logger.layer([])]), Layer.provideMerge(listener())), "/hello")

const cure = "Add the layer with Http.route, and neither list nor bind HttpRouter."
const rest = `but Http.serve (@server) makes a router of its own, so routes on this one answer 404.\n${cure}`

describe("it warns", () => {
  it("of a layer that lists the router, whether that is bound or comes from outside", async () => {
    const [bound, imported] = [Module.make(router, hello, server), Module.make(hello, server.addDependency(Hello))]
    expect([await ask(bound), await ask(imported, HttpRouter.layer)]).toEqual([[404], [404]])
    for (const module of [bound, imported, Module.make(Module.make(router, hello).expose(Hello), server)])
      expect(warningsOf(module)).toEqual([["UnservedRoutes", "Hello", `Hello (@hello) lists HttpRouter, ${rest}`]])
  })

  it("of a router that is bound with its routes", async () => {
    const filled = make(Router).fromLayer(Layer.provideMerge(page, HttpRouter.layer)) // @filled
    const module = Module.make(filled, server)
    expect(await ask(module)).toEqual([404])
    expect(warningsOf(module)).toEqual([["UnservedRoutes", Router.key, `HttpRouter is bound (@filled), ${rest}`]])
  })
})

describe("it is silent", () => {
  const handler = Layer.effect(
    Handler,
    Router.useSync((router) => router.asHttpEffect()),
  )

  it("where a hand-wired server builds the module", async () => {
    const module = Module.make(hello)
    expect([await webAnswers(module.toLayer(), "/hello"), module.warnings]).toEqual([["hi"], []])
  })

  it("where a binding serves the module's router", async () => {
    const admin = make(Admin)
      .fromLayerDiscard([Router, HttpServer.HttpServer], (router) => HttpServer.serve(router.asHttpEffect()))
      .addDependency(Hello)
    const module = Module.make(router, hello, admin, server)
    expect(module.warnings).toEqual([])
    expect(await ask(module.without(Http.Server))).toEqual(["hi"])
  })

  it("where the router is mounted on the server, through another binding", async () => {
    const module = Module.make(
      router,
      hello,
      make(Handler).fromLayer([Router], handler).addDependency(Hello),
      Http.route([Handler], (handler) => HttpRouter.add("*", "/*", handler as Effect.Effect<never>)),
      server,
    )
    expect([await ask(module), module.warnings]).toEqual([["hi"], []])
  })

  it("where a function takes the router, and may make a web handler of it", () => {
    const web = make(Handler).from([Router], (router) => router.asHttpEffect())
    expect(Module.make(router, hello, web, server).warnings).toEqual([])
  })

  it("where no activation has both, or the layer is overridden", () => {
    expect(Module.make(hello.tagged(Mode.Test), server.tagged(Mode.Prod)).warnings).toEqual([])
    expect(Module.make(hello.tagged(Mode.Prod), server).warnings).toHaveLength(1)
    expect(Module.make(hello, server).overriddenBy(make(Hello).fromValue(undefined)).warnings).toEqual([])
  })
})
