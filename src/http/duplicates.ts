/** Remembers which part added each route, so that a route which the router refuses is reported with its twin. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as FindMyWay from "effect/http/FindMyWay"
import type * as HttpRouter from "effect/http/HttpRouter"
import { withoutFrames } from "../model/errors.ts"
import { atPosition } from "../model/position.ts"
import { oneLine } from "../plan/explain/index.ts"
import type { Origin } from "./origin.ts"

export interface Added {
  readonly method: HttpRouter.Route["method"]
  /** With its prefix. */
  readonly path: string
  readonly origin: Origin
}

/** Asks a new router, which alone knows that `/users/:id` and `/Users/:name/` are one path. */
const fitTogether = (...routes: ReadonlyArray<Added>): boolean => {
  const router = FindMyWay.make<undefined>()
  try {
    for (const { method, path } of routes) {
      if (method === "*") router.all(path as FindMyWay.PathInput, undefined)
      else router.on(method, path as FindMyWay.PathInput, undefined)
    }
    return true
  } catch {
    return false
  }
}

const describe = ({ method, origin, path }: Added): string =>
  oneLine(`${method} ${path} from ${origin.name}${atPosition(origin.position)}`)

export class AddedRoutes {
  readonly #routes: Array<Added> = []

  /** Runs `add`, which adds `route` to the real router. */
  track<R>(route: Added, add: Effect.Effect<void, never, R>): Effect.Effect<void, never, R> {
    return Effect.matchCauseEffect(add, {
      onSuccess: () => Effect.sync(() => void this.#routes.push(route)),
      // A route that no router takes is malformed, and the router's own error says how.
      onFailure: (cause) =>
        Cause.hasDies(cause) && fitTogether(route) ? Effect.die(this.#duplicate(route)) : Effect.failCause(cause),
    })
  }

  #duplicate(route: Added): Error {
    const clashing = this.#routes.filter((other) => !fitTogether(other, route))
    // A router that tells upper from lower case may hold several of these.
    const twin = clashing.find(({ path }) => path === route.path) ?? clashing[0]
    const first = twin === undefined ? "a route that was added to the router by hand" : describe(twin)
    const lines = [
      "Two routes have the same method and path:",
      `  ${first}`,
      `  ${describe(route)}`,
      "Change one, or take it out with module.without(part). Routes add up, also in overriddenBy.",
    ]
    return withoutFrames(new Error(lines.join("\n")))
  }
}
