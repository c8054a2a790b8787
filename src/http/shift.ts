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
  /** The context that the platform made for the request. */
  readonly context: Services
  readonly fiber: AnyFiber
  /** The fiber that runs its streamed body. On Bun that is another one. */
  body: AnyFiber | undefined
  /** Its place among the shift's requests. */
  index: number
}

/** In the context of a request that goes through the server's middleware: the handler that the platform must run. */
export const Admitted = Context.Service<Handler>("effect-stage/http/Admitted")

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

const isWebSocket = ({ context }: InFlight): boolean =>
  Context.getUnsafe(context, HttpServerRequest).headers["upgrade"]?.toLowerCase() === "websocket"

export class Shift {
  readonly #handler: Handler
  readonly #middleware: Middleware | undefined
  readonly #task: unknown
  readonly #intoOwn: (context: Services) => Services
  /** In no order. A request is here until its scope closes, which is after a streamed body has ended. */
  readonly #requests: Array<InFlight> = []
  #onIdle: Deferred.Deferred<void> | undefined

  /** The port makes each request's context from `base`, and `context` is what the requests of this shift must see. */
  constructor(handler: Handler, middleware: Middleware | undefined, base: Services, context: Services) {
    this.#handler = handler
    this.#middleware = middleware
    this.#task = Context.getUnsafe(context, CurrentTask)
    this.#intoOwn = rebase(base, context)
  }

  /**
   * Takes the request that `fiber` runs. `send` is given where the platform applies middleware: it runs `Admitted` and
   * sends the response. `bench/http.ts` measures what this costs.
   */
  admit(fiber: AnyFiber, send: Handler | undefined): Handler {
    const { context } = fiber
    const request: InFlight = { context, fiber, body: undefined, index: this.#requests.length }
    this.#requests.push(request)
    const handler = Effect.map(this.#handler, (response) =>
      response.body._tag === "Stream" ? this.#watchBody(request, response) : response,
    )
    const own = this.#intoOwn(context)
    // The platform restores the context when the request ends.
    fiber.setContext(send === undefined ? own : Context.addUnsafe(own, Admitted.key, handler))
    const counted = Scope.addFinalizerExit(Context.getUnsafe(context, Scope.Scope), () => this.#remove(request))
    const next = send ?? handler
    return Effect.flatMap(counted, () => this.#middleware?.(next) ?? next)
  }

  /** Closes the WebSockets, waits up to `grace` for the other requests, and then interrupts them. */
  drain(grace: Duration.Duration): Effect.Effect<void> {
    return Effect.gen({ self: this }, function* () {
      if (this.#requests.length === 0) return
      const idle = (this.#onIdle = Deferred.makeUnsafe())
      for (const { fiber } of this.#requests.filter(isWebSocket)) fiber.interruptUnsafe()
      yield* Effect.timeoutOption(Deferred.await(idle), grace)
      const late = [...this.#requests]
      if (late.length === 0) return
      const requests = late.length === 1 ? "a request that was" : `${late.length} requests that were`
      yield* Effect.logWarning(`The restart interrupts ${requests} still running after ${Duration.format(grace)}`)
      yield* Fiber.interruptAll(late.flatMap(({ body, fiber }) => [fiber, body ?? fiber]))
    })
  }

  /** The last request takes the place of this one, which is cheaper than a `Set`. */
  #remove({ index }: InFlight): Effect.Effect<void> {
    const last = this.#requests.pop() as InFlight
    if (index < this.#requests.length) this.#requests[(last.index = index)] = last
    if (this.#requests.length === 0 && this.#onIdle !== undefined) Deferred.doneUnsafe(this.#onIdle, Effect.void)
    return Effect.void
  }

  /** Bun runs a streamed body in a new fiber and in the port's context. Both must become this shift's. */
  #watchBody(request: InFlight, response: HttpServerResponse): HttpServerResponse {
    return mapStream(response, (body) =>
      Stream.unwrap(
        Effect.withFiber((fiber) => {
          request.body = fiber
          const isOwn = Context.getOrUndefined(fiber.context, CurrentTask) === this.#task
          return Effect.succeed(isOwn ? body : Stream.updateContext(body, this.#intoOwn))
        }),
      ),
    )
  }
}
