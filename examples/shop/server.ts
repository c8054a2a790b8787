/** The ports. This file imports no other of the shop, so under `npm run dev` only an edit of its own closes them. */
import { createServer } from "node:http"
import { NodeHttpServer } from "@effect/platform-node"
import { Config, Context, Schema } from "effect"
import { Etag, HttpPlatform, HttpServer } from "effect/http"
import { make, makeAll, Module } from "effect-stage"
import { Http } from "effect-stage/http"

/** With 0, the system picks a free port. */
export class Port extends Context.Service<Port, number>()("shop/Port") {}

class ProbesPort extends Context.Service<ProbesPort, number>()("shop/ProbesPort") {}

const PortNumber = Schema.Int.check(Schema.isBetween({ minimum: 0, maximum: 65535 }))

const listen = (port: number) =>
  NodeHttpServer.layerServer(createServer, { host: "127.0.0.1", port, gracefulShutdownTimeout: "8 seconds" })

export const server = Module.make(
  make(Port).fromConfig(Config.schema(PortNumber, "SHOP_PORT").pipe(Config.withDefault(3000))),
  // The port opens when the services behind the routes are ready, and stays open when they restart.
  make(HttpServer.HttpServer).fromLayer([Port], listen).after(Http.Routes),
  makeAll([Etag.Generator, HttpPlatform.HttpPlatform]).fromLayer(NodeHttpServer.layerHttpServices),

  make(ProbesPort).fromConfig(Config.schema(PortNumber, "SHOP_PROBES_PORT").pipe(Config.withDefault(3001))),
  // At a shut-down, `/readyz` fails for this long before anything stops, so that a load balancer can turn away.
  Http.probes([ProbesPort], listen, { drain: "3 seconds" }),
)
