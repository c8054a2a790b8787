/** The time in which one start of `Http.serve` answers the requests of a port, and the requests that it has in flight. */
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { HttpServerRequest } from "effect/http/HttpServerRequest"
import type { HttpServerResponse } from "effect/http/HttpServerResponse"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Key } from "../model/keys.ts"
import { CurrentTask, type Services } from "../runtime/index.ts"
import type { Middleware } from "./stacks.ts"
import { type Handler, mapStream } from "./supply.ts"

type AnyFiber = Fiber.Fiber<unknown, unknown>

interface InFlight {
  readonly request: HttpServerRequest
  /** Bun runs a streamed body in a fiber of its own, which takes this place when the handler's has ended. */
  fibers: ReadonlyArray<AnyFiber>
}

/** Up to this many services are added to a context one by one. For more, one copy of the context is cheaper. */
const fewServices = 6

/** Gives the function that turns a context which was made from `base` into one made from `own`. */
const rebase = (base: Services, own: Services): ((context: Services) => Services) => {
  const [from, to] = [base.mapUnsafe, own.mapUnsafe]
  const gone = [...from.keys()].flatMap((key) => (to.has(key) ? [] : (Context.Service<unknown>(key) as Key)))
  const changed = [...to].filter(([key, service]) => !from.has(key) || from.get(key) !== service)
  const all = Context.makeUnsafe(new Map(changed))
  return (request) => {
    let context = gone.length === 0 ? request : Context.omit(...gone)(request)
    if (changed.length > fewServices) return Context.merge(context, all)
    for (const [key, service] of changed) context = Context.addUnsafe(context, key, service)
    return context
  }
}

const isWebSocket = ({ request }: InFlight): boolean => request.headers["upgrade"]?.toLowerCase() === "websocket"

export class Shift {
  readonly handler: Handler
  readonly middleware: Middleware | undefined
  readonly #task: unknown
  readonly #intoOwn: (context: Services) => Services
  /** By the request's scope, which stays open until a streamed body has ended. */
  readonly #requests = new Map<Scope.Scope, InFlight>()
  #onIdle: Deferred.Deferred<void> | undefined

  /** The port makes each request's context from `base`, and `context` is what the requests of this shift must see. */
  constructor(handler: Handler, middleware: Middleware | undefined, base: Services, context: Services) {
    this.handler = Effect.flatMap(handler, this.#watchBody)
    this.middleware = middleware
    this.#task = Context.getUnsafe(context, CurrentTask)
    this.#intoOwn = rebase(base, context)
  }

  /** Takes the request that `fiber` runs, and goes on with `next`. `bench/http.ts` measures what this costs. */
  admit(fiber: AnyFiber, next: Handler): Handler {
    const { context } = fiber
    const scope = Context.getUnsafe(context, Scope.Scope)
    this.#requests.set(scope, { request: Context.getUnsafe(context, HttpServerRequest), fibers: [fiber] })
    // The platform restores the context when the request ends.
    fiber.setContext(this.#intoOwn(context))
    const leave = (): Effect.Effect<void> => {
      this.#requests.delete(scope)
      if (this.#requests.size === 0 && this.#onIdle !== undefined) Deferred.doneUnsafe(this.#onIdle, Effect.void)
      return Effect.void
    }
    return Effect.andThen(Scope.addFinalizerExit(scope, leave), next)
  }

  /** Closes the WebSockets, waits up to `grace` for the other requests, and then interrupts them. */
  drain(grace: Duration.Duration): Effect.Effect<void> {
    return Effect.gen({ self: this }, function* () {
      if (this.#requests.size === 0) return
      const idle = (this.#onIdle = Deferred.makeUnsafe())
      for (const { fibers } of [...this.#requests.values()].filter(isWebSocket)) fibers[0].interruptUnsafe()
      yield* Effect.timeoutOption(Deferred.await(idle), grace)
      const late = [...this.#requests.values()]
      if (late.length === 0) return
      const requests = late.length === 1 ? "a request that was" : `${late.length} requests that were`
      yield* Effect.logWarning(`The restart interrupts ${requests} still running after ${Duration.format(grace)}`)
      yield* Fiber.interruptAll(late.flatMap(({ fibers }) => fibers))
    })
  }

  /** Bun runs a streamed body in a new fiber and in the port's context. Both must become this shift's. */
  readonly #watchBody = (response: HttpServerResponse): Handler =>
    response.body._tag !== "Stream"
      ? Effect.succeed(response)
      : Effect.map(Effect.scope, (scope) =>
          mapStream(response, (body) =>
            Stream.unwrap(
              Effect.withFiber((fiber) => {
                const request = this.#requests.get(scope)
                if (request !== undefined) request.fibers = [...request.fibers, fiber]
                const isOwn = Context.getOrUndefined(fiber.context, CurrentTask) === this.#task
                return Effect.succeed(isOwn ? body : Stream.updateContext(body, this.#intoOwn))
              }),
            ),
          ),
        )
}
