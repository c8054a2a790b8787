/** The recipe of `Http.probes`: two paths for an orchestrator, on a server of their own. */
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { HttpServer } from "effect/http/HttpServer"
import { HttpServerRequest } from "effect/http/HttpServerRequest"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Layer from "effect/Layer"
import type { Control } from "../host/control.ts"
import { dependency, effect, type Recipe } from "../model/declaration.ts"
import { CurrentTask, type Services } from "../runtime/index.ts"
import type { Parsed } from "./arguments.ts"
import { controlOf, Host } from "./host.ts"
import type { AnyLayer } from "./part.ts"
import { outsideStartUp } from "./unbuilt.ts"

/** The apps that may be getting traffic, as `/readyz` has said 200. A restart of the probes does not forget that. */
const wereReady = new WeakSet<Control>()

const headers = { "cache-control": "no-store" }

/** An error's text may hold a password or an address, so a check's cause is left out. */
const readiness = (control: Control): Effect.Effect<HttpServerResponse.HttpServerResponse> =>
  Effect.map(control.health, ({ checks, state, up }) => {
    if (up) wereReady.add(control)
    const body = { up, state, checks: checks.map(({ critical, key, up }) => ({ key, up, critical })) }
    return HttpServerResponse.jsonUnsafe(body, { status: up ? 200 : 503, headers })
  })

const answer = (control: Control): Effect.Effect<HttpServerResponse.HttpServerResponse, never, HttpServerRequest> =>
  Effect.flatMap(HttpServerRequest, ({ url }) => {
    const [path] = url.split("?")
    if (path === "/readyz") return readiness(control)
    return Effect.succeed(
      path === "/livez" ? HttpServerResponse.text("ok", { headers }) : HttpServerResponse.empty({ status: 404 }),
    )
  })

const serveProbes = Effect.fnUntraced(function* (layer: AnyLayer, drain: Duration.Duration) {
  const context: Services = yield* Effect.context()
  const control = controlOf(Context.getUnsafe(context, CurrentTask))
  if (control === undefined) {
    return yield* Effect.die(new Error("Http.probes needs Host.bind() in its own module, and outside any subcontext."))
  }
  // Fresh, or a layer that is also bound as the app's `HttpServer` would give both servers one port.
  const listener = Context.getOrUndefined(yield* Layer.build(Layer.fresh(layer)), HttpServer)
  if (listener === undefined) return yield* Effect.die(new Error("Http.probes: the layer does not provide HttpServer."))
  yield* Effect.withTracerEnabled(listener.serve(answer(control)), false)

  const wait = Effect.suspend(() => (wereReady.has(control) ? Effect.sleep(drain) : Effect.void))
  const beforeShutDown = Effect.setContext(wait, context)
  control.beforeShutDown.add(beforeShutDown)
  yield* Effect.addFinalizer(() => Effect.sync(() => control.beforeShutDown.delete(beforeShutDown)))
}, outsideStartUp)

export const probesSource = ({ dependencies, made, run }: Parsed<AnyLayer>, drain: Duration.Duration): Recipe => ({
  ...effect("layer", [dependency(Host), ...dependencies], ([, ...services]) => serveProbes(run(services), drain), [
    probesSource,
    ...made,
    Duration.toMillis(drain),
  ]),
  aheadOf: "keys",
})
