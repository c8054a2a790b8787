/** What a request costs on a module's server, against the same layers wired by hand. */
import { once } from "node:events"
import { createServer } from "node:http"
import { connect } from "node:net"
import { NodeHttpServer } from "@effect/platform-node"
import { Context, Effect, Layer, Logger, ManagedRuntime, Schema } from "effect"
import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { make, Module } from "../../dist/index.js"
import { Host } from "../../dist/host/index.js"
import { Http } from "../../dist/http/index.js"
import { type Contestant, median, race } from "../measure.ts"

export interface RequestCost {
  readonly request: string
  /** Microseconds of CPU time. */
  readonly byHand: number
  readonly module: number
  readonly ratio: number
  /** The module in an app with `Host`, and the ratio of that to the module without. */
  readonly withHost: number
  readonly hostRatio: number
  /** The ratio of a second hand-wired server to the first, which shows the noise. */
  readonly control: number
}

class Db extends Context.Service<Db, string>()("Db") {}
class Users extends Context.Service<Users, string>()("Users") {}
class Cache extends Context.Service<Cache, string>()("Cache") {}

const answer = Effect.gen(function* () {
  return `${yield* Db}-${yield* Users}-${yield* Cache}`
})
const expected = "db-users-cache"

const api = HttpApi.make("bench").add(
  HttpApiGroup.make("users").add(HttpApiEndpoint.get("list", "/group", { success: Schema.String })),
)
const group = HttpApiBuilder.group(api, "users", (handlers) => handlers.handle("list", () => answer))
const route = HttpRouter.add("GET", "/route", Effect.map(answer, HttpServerResponse.text))

const quiet = { disableLogger: true, disableListenLog: true }
const listener = () => NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 })

const global = HttpRouter.middleware((next) => Effect.andThen(Db, next), { global: true })

interface Case {
  readonly path: string
  readonly options: { readonly disableLogger: boolean; readonly disableListenLog: boolean }
  readonly hasMiddleware?: boolean
}

const cases: Record<string, Case> = {
  route: { path: "/route", options: quiet },
  group: { path: "/group", options: quiet },
  "route, global middleware": { path: "/route", options: quiet, hasMiddleware: true },
  "route, access log": { path: "/route", options: { ...quiet, disableLogger: false } },
}

const byHand = ({ hasMiddleware, options }: Case) =>
  HttpRouter.serve(
    Layer.mergeAll(route, Layer.provide(HttpApiBuilder.layer(api), group), hasMiddleware ? global : Layer.empty),
    options,
  ).pipe(Layer.provide([Layer.succeed(Db, "db"), Layer.succeed(Users, "users"), Layer.succeed(Cache, "cache")]))

const moduleFor = ({ hasMiddleware, options }: Case) =>
  Module.make(
    make(Db).fromValue("db"),
    make(Users).fromValue("users"),
    make(Cache).fromValue("cache"),
    Http.route([Db, Users, Cache], route),
    Http.route([Db], hasMiddleware ? global : (Layer.empty as typeof global)),
    Http.group(api, "users", [Db, Users, Cache], group),
    Http.api(api),
    Http.serve(options),
  )

/** It is measured after a restart, when a request costs the most. */
const withHost = (it: Case) =>
  Module.make(Host.bind(), moduleFor(it))
    .toLayer({ roots: [Host], forced: [Http.Server] })
    .pipe(Layer.tap((context) => Context.get(context, Host).restart(Db)))

type Platform = Layer.Success<ReturnType<typeof listener>>

const batch = 100

/** Microseconds that this process has run for. Unlike the time of day, it leaves out what other processes take. */
const cpuTime = (): number => {
  const { system, user } = process.cpuUsage()
  return system + user
}

/** The client writes a batch of requests at once on a bare socket, so that nearly all of the time is the server's. */
const contestant = async (name: string, path: string, layer: Layer.Layer<never, unknown, Platform>) => {
  // The access log is made, and goes nowhere.
  const runtime = ManagedRuntime.make(Layer.provideMerge(layer, [listener(), Logger.layer([])]))
  const { port } = new URL(await runtime.runPromise(HttpServer.addressFormattedWith(Effect.succeed)))
  const socket = connect(Number(port), "127.0.0.1").setEncoding("latin1").setNoDelay()
  await once(socket, "connect")
  const requests = `GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`.repeat(batch)
  const samples: Array<number> = []
  let right = 0
  const count = (text: string, part: string) => text.split(part).length - 1
  const run = async () => {
    const start = cpuTime()
    let received = ""
    socket.write(requests)
    while (count(received, "HTTP/1.1 ") < batch) received += (await once(socket, "data"))[0]
    samples.push((cpuTime() - start) / batch)
    right += count(received, expected)
  }
  const check = (runs: number) => {
    if (right !== runs * batch) throw new Error(`${name} gave ${right} right answers of ${runs * batch}`)
    right = 0
  }
  const close = () => (socket.destroy(), runtime.dispose())
  return { name, run, check, close, samples } satisfies Contestant & Record<string, unknown>
}

export const measureRequests = async (rounds = 600): Promise<Array<RequestCost>> => {
  const costs: Array<RequestCost> = []
  for (const [request, it] of Object.entries(cases)) {
    const contestants = [
      await contestant("byHand", it.path, byHand(it)),
      await contestant("module", it.path, moduleFor(it).toLayer({ roots: [Http.Server] })),
      await contestant("withHost", it.path, withHost(it)),
      await contestant("control", it.path, byHand(it)),
    ]
    try {
      await race(contestants, rounds, 1)
      const [hand, module, host, control] = contestants.map(({ samples }) => median(samples.slice(-rounds)))
      costs.push({
        request,
        byHand: hand,
        module,
        ratio: module / hand,
        withHost: host,
        hostRatio: host / module,
        control: control / hand,
      })
    } finally {
      await Promise.all(contestants.map(({ close }) => close()))
    }
  }
  return costs
}
