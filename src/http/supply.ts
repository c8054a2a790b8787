/**
 * Gives a part's services to its requests. Wired by hand, they would be in the server's context, where middleware can
 * replace them. Here two routes may have different services under one key, so a request gets them when it reaches its
 * route. A service that middleware has provided on the way still wins.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpBody from "effect/http/HttpBody"
import type { HttpServerResponse } from "effect/http/HttpServerResponse"
import * as Stream from "effect/Stream"
import type { Key } from "../model/keys.ts"
import type { Services } from "../runtime/index.ts"
import type { RoutePart } from "./part.ts"

type Entries = Iterable<readonly [string, unknown]>

export type Handler = Effect.Effect<HttpServerResponse, unknown, unknown>

type Body = HttpBody.Stream["stream"]

/** Changes the stream of a response that has one. `setBody` would overwrite the headers that the handler has set. */
export const mapStream = (response: HttpServerResponse, f: (body: Body) => Body): HttpServerResponse => {
  const { contentLength, contentType, stream } = response.body as HttpBody.Stream
  const copy = Object.create(Object.getPrototypeOf(response) as object) as HttpServerResponse
  return Object.assign(copy, response, { body: HttpBody.stream(f(stream), contentType, contentLength) })
}

interface Supplied {
  readonly key: Key
  readonly service: unknown
}

/**
 * The services that a request can hold although no middleware has provided them: the server's, and the lists of
 * middleware that is shared by several parts. A route's own services replace these.
 */
export class Defaults {
  readonly #byKey = new Map<string, Set<unknown>>()

  add(services: Entries): void {
    for (const [key, service] of services) this.#byKey.set(key, (this.#byKey.get(key) ?? new Set()).add(service))
  }

  has(key: string, service: unknown): boolean {
    return this.#byKey.get(key)?.has(service) === true
  }
}

/** The services that one part gives to requests. `bench/http.ts` measures what `around` costs each request. */
export class Supply {
  readonly #defaults: Defaults
  /** Whether its services are defaults too. Those can stay in a request, as they hide no other part's service. */
  readonly #areDefaults: boolean
  #entries: Array<Supplied> = []

  constructor(defaults: Defaults, services: Entries, areDefaults: boolean = false) {
    this.#defaults = defaults
    this.#areDefaults = areDefaults
    this.add(services)
  }

  /** Of two services under one key, the later is given. */
  add(services: Entries): void {
    const all = new Map([...this.#entries.map(({ key, service }) => [key.key, service] as const), ...services])
    this.#entries = Array.from(all, ([key, service]) => ({ key: Context.Service<unknown>(key) as Key, service }))
  }

  get keys(): Array<Key> {
    return this.#entries.map(({ key }) => key)
  }

  get(key: Key): unknown {
    return this.#entries.find((it) => it.key.key === key.key)?.service
  }

  /** Whether a request may hold `service` without any middleware having provided it. */
  isUnprovided(key: Key, service: unknown): boolean {
    return service === this.get(key) || this.#defaults.has(key.key, service)
  }

  readonly #complete = (request: Services): Services => {
    let context = request
    for (const { key, service } of this.#entries) {
      const held = Context.getOrUndefined(request, key)
      if (held === undefined || (held !== service && this.#defaults.has(key.key, held)))
        context = Context.addUnsafe(context, key.key, service)
    }
    return context
  }

  /** Takes this supply out of the context `now`, and leaves all that the handler has added since `before`. */
  #withdraw(before: Services, now: Services): Services {
    let context = now
    const added: Array<Key> = []
    for (const { key, service } of this.#entries) {
      const held = Context.getOrUndefined(before, key)
      if (held === service || Context.getOrUndefined(now, key) !== service) continue
      if (held !== undefined) context = Context.addUnsafe(context, key.key, held)
      else if (!this.#areDefaults) added.push(key)
    }
    return added.length === 0 ? context : Context.omit(...added)(context)
  }

  readonly #withBody = (response: HttpServerResponse): HttpServerResponse =>
    response.body._tag === "Stream" ? mapStream(response, Stream.updateContext(this.#complete)) : response

  /** Gives the services to a streamed body, which runs after the handler has ended. */
  readonly aroundBody = (handler: Handler): Handler => Effect.map(handler, this.#withBody)

  /**
   * Gives the services to a handler and its body. `Effect.provide` would restore the whole context afterwards, and outer
   * middleware would then miss the route and the handler's log annotations.
   */
  readonly around = (handler: Handler): Handler => {
    const inner = this.aroundBody(handler)
    return Effect.withFiber((fiber) => {
      if (this.#entries.length === 0) return handler
      const before = fiber.context
      const during = this.#complete(before)
      if (during === before) return inner
      fiber.setContext(during)
      if (this.#areDefaults && this.#entries.every(({ key }) => Context.getOrUndefined(before, key) === undefined))
        return inner
      return Effect.onExitPrimitive(inner, () => {
        fiber.setContext(fiber.context === during ? before : this.#withdraw(before, fiber.context))
        return undefined
      })
    })
  }
}

/**
 * In the context of a route layer that is being built: the supply of its part. There are several, innermost last, when
 * the layer of one part holds the `Http.layer` of another module.
 */
export const Supplies = Context.Reference<ReadonlyArray<Supply>>("effect-stage/http/Supplies", {
  defaultValue: () => [],
})

/** For a part's routes: its list, and all else that the part sees and `server` does not, such as a private bootstrap. */
export const supplyForRoutes = ({ context, listed }: RoutePart, defaults: Defaults, server: Services): Supply => {
  const inServer = server.mapUnsafe
  defaults.add(inServer)
  return new Supply(
    defaults,
    [...context.mapUnsafe].filter(([key, it]) => listed.has(key) || inServer.get(key) !== it),
  )
}

/** For middleware that also wraps the routes of other parts: only the list of its own part. */
export const supplyForMiddleware = ({ context, listed }: RoutePart, defaults: Defaults): Supply => {
  const services = [...context.mapUnsafe].filter(([key]) => listed.has(key))
  defaults.add(services)
  return new Supply(defaults, services, true)
}
