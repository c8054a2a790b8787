/** Serves the groups that the other modules bind, and knows none of those modules. */
import { HttpRouter, HttpServerResponse } from "effect/http"
import { HttpApiSwagger } from "effect/http-api"
import { Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { api } from "./api.ts"

export const http = Module.make(
  Http.api(api, { openapiPath: "/openapi.json" }),
  Http.route(HttpApiSwagger.layer(api, { path: "/docs" })),
  Http.route(HttpRouter.add("GET", "/health", HttpServerResponse.text("ok"))),
  Http.serve(),
)
