/** The real server on a free port, started once for the suite, and called through the typed client. */
import { NodeServices } from "@effect/platform-node"
import { expect } from "@effect/vitest"
import { Effect, FileSystem, Logger, Path } from "effect"
import { HttpServer } from "effect/http"
import { bootstrap, make, makeAll, Mode, Repo } from "effect-stage"
import { Http } from "effect-stage/http"
import { fixture } from "effect-stage/vitest"
import { clientWith } from "../client.ts"
import { Database, DatabaseFile } from "../database.ts"
import { Port } from "../server.ts"
import { shop } from "../shop.ts"

const app = shop.overriddenBy(
  make(Port).fromValue(0),
  make(DatabaseFile).fromValue(":memory:"),
  makeAll([FileSystem.FileSystem, Path.Path]).fromLayer(NodeServices.layer),
  bootstrap(Logger.layer([])),
)

/** For what the typed client would refuse to send. */
const send = (path: string, body?: string) =>
  HttpServer.addressFormattedWith((address) =>
    Effect.promise(async () => {
      const headers = { authorization: "Bearer token-1", "content-type": "application/json" }
      const response = await fetch(address + path, body === undefined ? { headers } : { method: "POST", headers, body })
      return { status: response.status, body: await response.text() }
    }),
  )

const server = [HttpServer.HttpServer] as const

fixture(app, { activation: [Mode.Test, Repo.Prod, Database.Sqlite], shared: [Http.Server], forced: [Http.Server] })(
  "http",
  (it) => {
    it.live("serves the catalog to anyone", server, () =>
      Effect.gen(function* () {
        const { catalog } = yield* clientWith("")
        expect((yield* catalog.list()).map(({ name }) => name)).toEqual(["Green tea", "Teapot"])
      }),
    )

    it.live("serves its health, its OpenAPI document and a page of that", server, () =>
      Effect.gen(function* () {
        expect(yield* send("/health")).toEqual({ status: 200, body: "ok" })
        expect((yield* send("/openapi.json")).body).toContain('"/orders/{id}"')
        expect((yield* send("/docs")).body).toContain("<title>The shop Documentation</title>")
      }),
    )

    it.live("shows an order to its customer only", server, () =>
      Effect.gen(function* () {
        const { orders } = yield* clientWith("token-1")
        const placed = yield* orders.place({ payload: { sku: "tea", quantity: 2 } })
        const findWith = (token: string) =>
          Effect.flatMap(clientWith(token), ({ orders }) => orders.find({ params: { id: placed.id } }))
        expect(yield* findWith("token-1")).toEqual(placed)
        expect((yield* Effect.flip(findWith("token-2")))._tag).toBe("NotFound")
        expect((yield* Effect.flip(findWith("guess")))._tag).toBe("Unauthorized")
      }),
    )

    it.live("sells no more than it has, to requests that come at once", server, () =>
      Effect.gen(function* () {
        const { orders } = yield* clientWith("token-1")
        const order = orders.place({ payload: { sku: "pot", quantity: 1 } })
        const outcome = Effect.match(order, { onSuccess: () => "sold", onFailure: ({ _tag }) => _tag })
        const outcomes = yield* Effect.replicateEffect(outcome, 5, { concurrency: "unbounded" })
        expect(outcomes.toSorted()).toEqual(["SoldOut", "SoldOut", "sold", "sold", "sold"])
      }),
    )

    it.live("refuses bad requests", server, () =>
      Effect.gen(function* () {
        const replies = yield* Effect.all([
          send("/orders", '{ "sku": "tea", "quantity": 0 }'),
          send("/orders", "not JSON"),
          send("/orders/first"),
          send("/orders", '{ "sku": "coffee", "quantity": 1 }'),
          send("/nothing"),
        ])
        expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 404, 404])
      }),
    )
  },
)
