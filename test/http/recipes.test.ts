/** The mistakes that docs/recipes.md warns of. The page's own programs show the right way. */
import { createServer } from "node:http"
import { NodeHttpServer, NodeServices } from "@effect/platform-node"
import { expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Context, Effect, FileSystem, Layer, Path, Stdio, Terminal, Tracer } from "effect"
import { HttpClient, HttpClientResponse, HttpRouter, HttpServer } from "effect/http"
import { Otlp, OtlpSerialization } from "effect/observability"
import { ChildProcessSpawner } from "effect/process"
import { bootstrap, make, makeAll, modify, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { answers, listener, quiet, text } from "./support.ts"

it("an exporter that comes before its settings exports nothing", async () => {
  const settings = {
    OTEL_EXPORTER_OTLP_ENDPOINT: "http://127.0.0.1",
    OTEL_SERVICE_NAME: "shop",
    OTEL_TRACES_EXPORTER: "otlp",
  }
  const provider = bootstrap(ConfigProvider.layer(ConfigProvider.fromUnknown(settings)))
  let exports = 0
  const client = HttpClient.make((request) =>
    Effect.sync(() => (exports++, HttpClientResponse.fromWeb(request, new Response()))),
  )
  const exporter = bootstrap(
    Layer.provide(Otlp.layerFromConfig(), [Layer.succeed(HttpClient.HttpClient, client), OtlpSerialization.layerJson]),
  )
  const work = Effect.withSpan(Effect.void, "work")
  const run = (layer: Layer.Layer<never>) =>
    Effect.runPromise(
      work.pipe(Effect.provide(layer), Effect.provide(ConfigProvider.layer(ConfigProvider.fromUnknown({})))),
    )
  await run(Module.make(exporter, provider).toLayer())
  expect(exports).toBe(0)
  await run(Module.make(provider, exporter).toLayer())
  expect(exports).toBe(1)
})

it("a server that is bound by hand puts its requests in the trace of the start-up", async () => {
  const page = text(
    "/",
    Effect.map(Effect.currentSpan, ({ traceId }) => traceId),
  )
  const tracer = bootstrap(
    Layer.succeed(Tracer.Tracer, Tracer.make({ span: (options) => new Tracer.NativeSpan(options) })),
  )
  const server = make(Http.Server).fromLayerDiscard([HttpServer.HttpServer], HttpRouter.serve(page, quiet))
  const layer = Module.make(tracer, server).toLayer().pipe(Layer.withSpan("start-up"), Layer.provideMerge(listener()))
  const [first, second] = await answers(layer, "/", "/")
  expect([first, second]).toEqual([expect.stringMatching(/^\w{32}$/), first])
})

it("the platform's two layers, each bound whole, are five conflicts", () => {
  const five = [
    FileSystem.FileSystem,
    Path.Path,
    Stdio.Stdio,
    Terminal.Terminal,
    ChildProcessSpawner.ChildProcessSpawner,
  ] as const
  const module = Module.make(
    makeAll(five).fromLayer(NodeServices.layer),
    makeAll([HttpServer.HttpServer, ...five]).fromLayer(
      NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }),
    ),
  )
  expect(module.verify().map(({ _tag }) => _tag)).toEqual(Array(5).fill("Conflict"))
})

it.effect("a migration in the bootstrap runs in a build that has a bad setting, and one in a mutator does not", () =>
  Effect.gen(function* () {
    const [Sql, Migrations, Port] = ["Sql", "Migrations", "Port"].map((name) => Context.Service(name))
    const migrated = []
    const migrate = (how) => (sql) => Effect.sync(() => (migrated.push(`${how} on ${sql}`), sql))
    const app = Module.make(
      make(Sql).fromValue("real"),
      make(Port).fromConfig(Config.Int("PORT")),
      modify(Sql).byEffect(migrate("mutator")),
    )
    const build = (module, roots) =>
      Layer.build(module.toLayer({ roots })).pipe(
        Effect.provide(ConfigProvider.layer(ConfigProvider.fromUnknown({}))),
        Effect.ignore,
        Effect.map(() => migrated.splice(0)),
      )

    expect(yield* build(app, [Sql, Port])).toEqual([])
    expect(yield* build(app, [])).toEqual([])
    expect(yield* build(app.overriddenBy(make(Sql).fromValue("fake")), [Sql])).toEqual(["mutator on fake"])
    const early = Module.make(app, make(Migrations).fromEffect([Sql], migrate("bootstrap")), bootstrap([Migrations]))
    expect(yield* build(early, [Port])).toContain("bootstrap on real")
  }),
)
