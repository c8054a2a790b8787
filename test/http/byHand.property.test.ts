/**
 * Random routes and middleware, served by hand and as a module. Each of them reports what it sees, and the reports and the
 * answers must agree. In the module, each part may be private with a `Db` of its own, where by hand there is only one.
 */
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger, Option, References, Schema, Stream } from "effect"
import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder } from "effect/http-api"
import { Rpc, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"
import { make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { type Random, seeded, seeds } from "../support/random.ts"
import { Db, listener, listing, request, routesOf } from "./support.ts"

const Other = Context.Service<string>("Other")

/** What the code of `part` sees. That part's own `Db` reads the same in both wirings. */
const sight = (part: string) =>
  Effect.map(Effect.context<never>(), (context) => {
    const db = Context.getOrUndefined(context, Db)
    return JSON.stringify({
      db: db === `of ${part}` || db === "shared" ? "listed" : db,
      other: Context.getOrUndefined(context, Other),
      route: Option.getOrUndefined(Context.getOption(context, HttpRouter.RouteContext))?.route.path,
      annotations: Context.get(context, References.CurrentLogAnnotations),
    })
  })

const streamOf = (part: string) =>
  HttpServerResponse.stream(Stream.encodeText(Stream.fromEffect(sight(part)))).pipe(
    HttpServerResponse.setHeader("content-type", "text/streamed"),
  )

const rpcs = RpcGroup.make(Rpc.make("Look", { success: Schema.String }))
const call = {
  method: "POST",
  body: JSON.stringify([{ _tag: "Request", id: "1", tag: "Look", payload: null, headers: [] }]),
}

/** The same seed gives the same app, with new layers and a new log each time. */
const randomApp = (random: Random) => {
  const log: Array<string> = []
  let count = 0
  const report = (part: string, name: string) => Effect.map(sight(part), (seen) => void log.push(`${name} ${seen}`))

  const middleware = (part: string, mayAnswer = true): any => {
    const name = `m${count++}`
    const act = random.pick<(next: Effect.Effect<any, any>) => Effect.Effect<any, any, any>>([
      (next) => next,
      (next) => Effect.provideService(next, Db, `from ${name}`),
      (next) => Effect.provideService(next, Other, `from ${name}`),
      (next) => Effect.andThen(Effect.annotateLogsScoped(name, true), next),
      ...(mayAnswer
        ? [
            (next: Effect.Effect<any, any>) => Effect.catch(next, () => Effect.succeed(streamOf(part))),
            (next: Effect.Effect<any, any>) => Effect.as(next, streamOf(part)),
            (next: Effect.Effect<any, any>) => Effect.retry(next, { times: 1 }),
          ]
        : []),
    ])
    return (next: any) =>
      Effect.ensuring(Effect.andThen(report(part, `before ${name}`), act(next)), report(part, `after ${name}`))
  }
  const stack = (part: string): any => {
    const own: any = HttpRouter.middleware(middleware(part))
    return random.chance(0.4) ? own.combine(stack(part)) : own
  }
  const wrapped = (part: string, layer: any): any =>
    random.chance(0.5) ? wrapped(part, Layer.provide(layer, stack(part).layer)) : layer
  const handler = (part: string): any =>
    Effect.andThen(
      Effect.andThen(random.chance(0.5) ? Effect.annotateLogsScoped(part, true) : Effect.void, report(part, part)),
      random.pick<Effect.Effect<unknown, unknown>>([
        Effect.map(sight(part), HttpServerResponse.text),
        Effect.succeed(streamOf(part)),
        Effect.fail("refused"),
      ]),
    )

  const names = ["g0", "g1"].slice(0, random.int(3))
  const api: any = names.reduce((api: any, name) => api.add(listing(name)), HttpApi.make("api"))
  const groups = names.map((name) => {
    const answer = handler(name)
    const layer: any = HttpApiBuilder.group(api, name, (group: any) =>
      group.handleRaw("list", () => Effect.orDie(answer)),
    )
    return { name, layer: random.chance(0.4) ? Layer.provideMerge(layer, stack(name).layer) : layer }
  })
  const routes = Array.from({ length: 1 + random.int(5) }, (_, index) => {
    const name = `p${index}`
    if (random.chance(0.35)) return { name, layer: HttpRouter.middleware(middleware(name), { global: true }) }
    return { name, layer: wrapped(name, HttpRouter.add("GET", `/${name}`, handler(name))) }
  })
  const handlers: any = rpcs.toLayer({ Look: () => sight("rpc") })
  const rpc = { group: rpcs, path: "/rpc", protocol: "http" } as const
  const options = { disableListenLog: true, middleware: random.chance(0.3) ? middleware("server", false) : undefined }

  // One after the other, as a module builds its parts.
  const byHand = [
    ...routes.map(({ layer }) => layer),
    Layer.provide(HttpApiBuilder.layer(api), [Layer.empty, ...groups.map(({ layer }) => layer)]),
    Layer.provide(RpcServer.layerHttp(rpc), [handlers, RpcSerialization.layerJson]),
  ].reduce((before: any, layer: any) => Layer.provideMerge(layer, before))

  const placed = (name: string, part: any, ...exposed: Array<any>): any =>
    random.chance(0.5) ? part : Module.make(make(Db).fromValue(`of ${name}`), part).expose(...exposed)
  const module: any = Module.fromIterable([
    make(Db).fromValue("shared"),
    make(RpcSerialization.RpcSerialization).fromLayer(RpcSerialization.layerJson),
    ...routes.map(({ layer, name }) => placed(name, Http.route([Db], layer as any))),
    ...groups.map(({ layer, name }) =>
      placed(name, (Http.group as any)(api, name, [Db], layer), Http.groupKey(api, name)),
    ),
    Http.api(api),
    placed("rpc", Http.rpc(rpc, [Db], handlers)),
  ])
  const logger = Logger.layer([
    Logger.make(({ fiber }) => void log.push(`log ${JSON.stringify(fiber.getRef(References.CurrentLogAnnotations))}`)),
  ])
  const paths = [...routes, ...groups, { name: "rpc" }].map(({ name }) => `/${name}`)
  return { byHand, log, logger, module, options, paths }
}

type App = ReturnType<typeof randomApp>

const read = async (response: Response) => [
  response.status,
  response.headers.get("content-type"),
  await response.text(),
]

const onPort = async ({ log, logger, paths }: App, server: any) => {
  const ask = (path: string) =>
    Effect.flatMap(request(path, path === "/rpc" ? call : {}), (response) => Effect.promise(() => read(response)))
  const layer: any = server.pipe(Layer.provideMerge(listener()), Layer.provide(logger))
  const answers = await Effect.runPromise(Effect.provide(Effect.forEach(paths, ask), layer) as Effect.Effect<unknown>)
  // A response can reach the client before its own request has been logged.
  return { answers, log: log.toSorted() }
}

const shared = Layer.succeed(Db, "shared")

it("a server of parts answers, logs and shows its middleware what the hand-wired one does", async () => {
  for (const seed of seeds(100)) {
    const [hand, ours] = [randomApp(seeded(seed)), randomApp(seeded(seed))]
    const expected = await onPort(hand, Layer.provide(HttpRouter.serve(hand.byHand, hand.options), shared))
    const server = ours.options.middleware ? Http.serve([Db], ours.options) : Http.serve(ours.options)
    const module = Module.make(ours.module, server) as any
    expect(await onPort(ours, module.toLayer({ roots: [Http.Server] })), `PROPERTY_SEED=${seed}`).toEqual(expected)
  }
})

it("so does a web handler, which runs a streamed body outside the request's fiber", async () => {
  const inHandler = async ({ log, logger, paths }: App, routes: any) => {
    const web = HttpRouter.toWebHandler(
      Layer.provideMerge(routes, [logger, HttpServer.layerServices]) as Layer.Layer<never>,
    )
    const answers = []
    for (const path of paths) {
      answers.push(await read(await web.handler(new Request(`http://127.0.0.1${path}`, path === "/rpc" ? call : {}))))
    }
    await web.dispose()
    return { answers, log: log.toSorted() }
  }
  for (const seed of seeds(200)) {
    const [hand, ours] = [randomApp(seeded(seed)), randomApp(seeded(seed))]
    const expected = await inHandler(hand, Layer.provideMerge(hand.byHand, shared))
    expect(await inHandler(ours, routesOf(ours.module)), `PROPERTY_SEED=${seed}`).toEqual(expected)
  }
})
