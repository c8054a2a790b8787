/** One API as source text, wired by hand and as modules. Each group has four endpoints and a service of its own. */

const each = (count: number, line: (index: number) => string, separator = "\n") =>
  Array.from({ length: count }, (_, index) => line(index)).join(separator)

const shared = (groups: number) => `
import { Context, Effect, Layer, Schema } from "effect"
import { HttpRouter, HttpServer } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiError, HttpApiGroup, HttpApiMiddleware } from "effect/http-api"

class Db extends Context.Service<Db, { readonly rows: number }>()("Db") {}
class Caller extends Context.Service<Caller, string>()("Caller") {}
class Auth extends HttpApiMiddleware.Service<Auth, { provides: Caller }>()("Auth", { error: HttpApiError.Unauthorized }) {}
declare const dbLayer: Layer.Layer<Db>
declare const authLayer: Layer.Layer<Auth, never, Db>
declare const listener: Layer.Layer<HttpServer.HttpServer>
const platform = Layer.merge(listener, HttpServer.layerServices)
${each(
  groups,
  (n) => `
const Item${n} = Schema.Struct({ id: Schema.String, size${n}: Schema.Number })
type Item${n} = typeof Item${n}.Type
class Store${n} extends Context.Service<Store${n}, { find(id: string): Effect.Effect<Item${n}> }>()("Store${n}") {}
declare const store${n}: Layer.Layer<Store${n}, never, Db>
class Group${n} extends HttpApiGroup.make("group${n}").add(
  HttpApiEndpoint.get("list", "/${n}", { success: Schema.Array(Item${n}) }),
  HttpApiEndpoint.get("find", "/${n}/:id", { params: { id: Schema.String }, success: Item${n}, error: HttpApiError.NotFound }),
  HttpApiEndpoint.post("add", "/${n}", { payload: Item${n}, success: Item${n} }),
  HttpApiEndpoint.delete("remove", "/${n}/:id", { params: { id: Schema.String } }),
).middleware(Auth) {}`,
)}
class Api extends HttpApi.make("api").add(${each(groups, (n) => `Group${n}`, ", ")}) {}
${each(
  groups,
  (n) => `
const handlers${n} = HttpApiBuilder.group(Api, "group${n}", (handlers) => handlers
  .handle("list", () => Effect.as(Caller, []))
  .handle("find", ({ params }) => Store${n}.use((store) => store.find(params.id)))
  .handle("add", ({ payload }) => Effect.succeed(payload))
  .handle("remove", () => Effect.asVoid(Db)))`,
)}
`

export const programs = (groups: number): Record<string, string> => ({
  "by hand": `${shared(groups)}
export const server: Layer.Layer<never> = HttpApiBuilder.layer(Api).pipe(
  Layer.provide([${each(groups, (n) => `handlers${n}`, ", ")}]),
  HttpRouter.serve,
  Layer.provide([authLayer, ${each(groups, (n) => `store${n}`, ", ")}]),
  Layer.provide([dbLayer, platform]),
)`,
  modules: `${shared(groups)}
import { make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
${each(
  groups,
  (n) => `
const feature${n} = Module.make(
  make(Store${n}).fromLayer([Db], store${n}),
  Http.group(Api, "group${n}", [Store${n}, Db, Auth], handlers${n}),
)`,
)}
const app = Module.make(
  make(Db).fromLayer(dbLayer),
  make(Auth).fromLayer([Db], authLayer),
  Http.api(Api),
  Http.serve(),
  ${each(groups, (n) => `feature${n}`, ", ")},
)
export const server: Layer.Layer<never> = Layer.provide(app.toLayer({ roots: [Http.Server] }), platform)`,
})
