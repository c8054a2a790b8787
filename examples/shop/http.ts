/** The HTTP server. It serves the groups that the other modules bind, and knows none of those modules. */
import { createServer } from "node:http"
import { NodeHttpServer } from "@effect/platform-node"
import { Config, Context, Schema } from "effect"
import { Etag, HttpPlatform, HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
import { HttpApiSwagger } from "effect/http-api"
import { make, makeAll, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { api } from "./api.ts"

/** With 0, the system picks a free port. */
export class Port extends Context.Service<Port, number>()("shop/Port") {}

const PortNumber = Schema.Int.check(Schema.isBetween({ minimum: 0, maximum: 65535 }))

export const http = Module.make(
  make(Port).fromConfig(Config.schema(PortNumber, "SHOP_PORT").pipe(Config.withDefault(3000))),

  make(HttpServer.HttpServer)
    .fromLayer([Port], (port) =>
      NodeHttpServer.layerServer(createServer, { host: "127.0.0.1", port, gracefulShutdownTimeout: "8 seconds" }),
    )
    // The port stays closed until the services behind the routes are ready.
    .addDependency(Http.Routes),
  makeAll([Etag.Generator, HttpPlatform.HttpPlatform]).fromLayer(NodeHttpServer.layerHttpServices),

  Http.api(api, { openapiPath: "/openapi.json" }),
  Http.route(HttpApiSwagger.layer(api, { path: "/docs" })),
  Http.route(HttpRouter.add("GET", "/health", HttpServerResponse.text("ok"))),
  Http.serve(),
)
