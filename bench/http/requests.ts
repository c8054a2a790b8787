/** What a request costs on a module's server, against the same layers wired by hand. */
import { once } from "node:events"
import { createServer } from "node:http"
import { connect } from "node:net"
import { NodeHttpServer } from "@effect/platform-node"
import { Context, Effect, Layer, ManagedRuntime, Schema } from "effect"
import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { make, Module } from "../../dist/index.js"
import { Http } from "../../dist/http/index.js"
import { type Contestant, race } from "../measure.ts"

export interface RequestCost {
  readonly request: string
  /** Microseconds. */
  readonly byHand: number
  readonly module: number
  readonly ratio: number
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

const byHand = () =>
  HttpRouter.serve(Layer.merge(route, Layer.provide(HttpApiBuilder.layer(api), group)), quiet).pipe(
    Layer.provide([Layer.succeed(Db, "db"), Layer.succeed(Users, "users"), Layer.succeed(Cache, "cache")]),
    Layer.provideMerge(listener()),
  )

const asModule = () =>
  Module.make(
    make(Db).fromValue("db"),
    make(Users).fromValue("users"),
    make(Cache).fromValue("cache"),
    Http.route([Db, Users, Cache], route),
    Http.group(api, "users", [Db, Users, Cache], group),
    Http.api(api),
    Http.serve(quiet),
  )
    .toLayer({ roots: [Http.Server] })
    .pipe(Layer.provideMerge(listener()))

const batch = 100

/** The client writes a batch of requests at once on a bare socket, so that nearly all of the time is the server's. */
const contestant = async (name: string, path: string, layer: Layer.Layer<HttpServer.HttpServer, unknown>) => {
  const runtime = ManagedRuntime.make(layer)
  const { port } = new URL(await runtime.runPromise(HttpServer.addressFormattedWith(Effect.succeed)))
  const socket = connect(Number(port), "127.0.0.1").setEncoding("latin1").setNoDelay()
  await once(socket, "connect")
  const requests = `GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`.repeat(batch)
  let right = 0
  const count = (text: string, part: string) => text.split(part).length - 1
  const run = async () => {
    let received = ""
    socket.write(requests)
    while (count(received, "HTTP/1.1 ") < batch) received += (await once(socket, "data"))[0]
    right += count(received, expected)
  }
  const check = (runs: number) => {
    if (right !== runs * batch) throw new Error(`${name} gave ${right} right answers of ${runs * batch}`)
    right = 0
  }
  const close = () => (socket.destroy(), runtime.dispose())
  return { name, run, check, close } satisfies Contestant & { close: unknown }
}

export const measureRequests = async (rounds = 600): Promise<Array<RequestCost>> => {
  const costs: Array<RequestCost> = []
  for (const request of ["route", "group"]) {
    const contestants = [
      await contestant("byHand", `/${request}`, byHand()),
      await contestant("module", `/${request}`, asModule()),
      await contestant("control", `/${request}`, byHand()),
    ]
    try {
      const times = await race(contestants, rounds, 1)
      const [hand, module, control] = contestants.map(({ name }) => (times.get(name)! * 1000) / batch)
      costs.push({ request, byHand: hand, module, ratio: module / hand, control: control / hand })
    } finally {
      await Promise.all(contestants.map(({ close }) => close()))
    }
  }
  return costs
}
