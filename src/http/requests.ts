/**
 * Gives a route's services to its requests. Wired by hand they would be in the server's context, where middleware can
 * replace them. Here two routes may have different services under one key, so each request gets them as it reaches its
 * route, and what middleware has provided on the way still wins.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Key } from "../model/keys.ts"
import type { Origin } from "./origin.ts"

type Services = Context.Context<never>

export type Supply = <A, E, R>(request: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>

export class RequestServices {
  /** By key string: the values that a request can hold without any middleware having provided them. */
  readonly #replaceable = new Map<string, Set<unknown>>()

  /** Notes services that reach every request from the server, and so give way to a route's own. */
  inherit(services: Iterable<readonly [string, unknown]>): void {
    for (const [key, service] of services) {
      this.#replaceable.set(key, (this.#replaceable.get(key) ?? new Set()).add(service))
    }
  }

  /** For a part's routes: its list, and all else that it sees and `server` does not, such as a private bootstrap. */
  forRoutes({ context, listed }: Origin, server: Services): Supply | undefined {
    const inServer = server.mapUnsafe
    this.inherit(inServer)
    return this.#supply([...context.mapUnsafe].filter(([key, it]) => listed.has(key) || inServer.get(key) !== it))
  }

  /** For a part's global middleware: only its list, since every route runs inside it. */
  forMiddleware({ context, listed }: Origin): Supply | undefined {
    const services = [...context.mapUnsafe].filter(([key]) => listed.has(key))
    this.inherit(services)
    return this.#supply(services)
  }

  #supply(services: ReadonlyArray<readonly [string, unknown]>): Supply | undefined {
    if (services.length === 0) return undefined
    const entries = services.map(([key, service]) => ({ key: Context.Service<unknown>(key) as Key, service }))
    // This runs on each request. `bench/http.ts` measures it.
    const add = (request: Services): Services => {
      let context = request
      for (const { key, service } of entries) {
        const held = Context.getOrUndefined(request, key)
        if (held === undefined || (held !== service && this.#replaceable.get(key.key)?.has(held) === true))
          context = Context.addUnsafe(context, key.key, service)
      }
      return context
    }
    return (request) => Effect.updateContext(request, add as never)
  }
}
