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

type Entries = Iterable<readonly [string, unknown]>

/** The services that one part gives to requests. */
export class Supply {
  readonly #inherited: Inherited
  #entries: Array<{ readonly key: Key; readonly service: unknown }> = []

  constructor(inherited: Inherited, services: Entries) {
    this.#inherited = inherited
    this.add(services)
  }

  /** Of two services under one key, the later is given. */
  add(services: Entries): void {
    const all = new Map([...this.#entries.map(({ key, service }) => [key.key, service] as const), ...services])
    this.#entries = Array.from(all, ([key, service]) => ({ key: Context.Service<unknown>(key) as Key, service }))
  }

  /** This runs on each request. `bench/http.ts` measures it. */
  readonly #complete = (request: Services): Services => {
    let context = request
    for (const { key, service } of this.#entries) {
      const held = Context.getOrUndefined(request, key)
      if (held === undefined || (held !== service && this.#inherited.has(key.key, held)))
        context = Context.addUnsafe(context, key.key, service)
    }
    return context
  }

  readonly middleware = <A, E, R>(request: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.updateContext(request, this.#complete as never)
}

/** The services that a request can hold without any middleware having provided them. They give way to a route's own. */
export class Inherited {
  readonly #byKey = new Map<string, Set<unknown>>()

  add(services: Entries): void {
    for (const [key, service] of services) this.#byKey.set(key, (this.#byKey.get(key) ?? new Set()).add(service))
  }

  has(key: string, service: unknown): boolean {
    return this.#byKey.get(key)?.has(service) === true
  }
}

/** For a part's routes: its list, and all else that it sees and `server` does not, such as a private bootstrap. */
export const supplyForRoutes = ({ context, listed }: Origin, inherited: Inherited, server: Services): Supply => {
  const inServer = server.mapUnsafe
  inherited.add(inServer)
  return new Supply(
    inherited,
    [...context.mapUnsafe].filter(([key, it]) => listed.has(key) || inServer.get(key) !== it),
  )
}

/** For a part's global middleware: only its list, since every route runs inside it. */
export const supplyForMiddleware = ({ context, listed }: Origin, inherited: Inherited): Supply => {
  const services = [...context.mapUnsafe].filter(([key]) => listed.has(key))
  inherited.add(services)
  return new Supply(inherited, services)
}
