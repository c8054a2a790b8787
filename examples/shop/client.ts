/** A typed client of the running shop, for the tour and the tests. */
import { Effect } from "effect"
import { FetchHttpClient, HttpClient, HttpClientRequest, HttpServer } from "effect/http"
import { HttpApiClient } from "effect/http-api"
import { api } from "./api.ts"

export const clientWith = (token: string) =>
  HttpServer.addressFormattedWith((baseUrl) =>
    HttpApiClient.make(api, { baseUrl, transformClient: HttpClient.mapRequest(HttpClientRequest.bearerToken(token)) }),
  ).pipe(Effect.provide(FetchHttpClient.layer))
