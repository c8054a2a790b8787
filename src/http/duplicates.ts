/** Remembers which part added each route, so that a route which the router refuses is reported with its twin. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import { withoutFrames } from "../model/errors.ts"
import { atPosition } from "../model/position.ts"
import { oneLine } from "../plan/explain/index.ts"
import type { RoutePart } from "./part.ts"

export interface Added {
  readonly method: HttpRouter.Route["method"]
  /** With its prefix. */
  readonly path: string
  readonly part: RoutePart
}

/** Asks a new router, which alone knows that `/users/:id` and `/Users/:name/` are one path. */
const fitTogether = (...routes: ReadonlyArray<Added>): Effect.Effect<boolean> => {
  const stubs = routes.map(({ method, path }) =>
    HttpRouter.route(method, path as HttpRouter.PathInput, HttpServerResponse.empty()),
  )
  const added = Effect.flatMap(HttpRouter.make, (router) => router.addAll(stubs))
  return Effect.map(Effect.exit(added), Exit.isSuccess)
}

const describe = ({ method, part, path }: Added): string =>
  oneLine(`${method} ${path} from ${part.name}${atPosition(part.position)}`)

const duplicate = (route: Added, clashing: ReadonlyArray<Added>): Error => {
  // A router that tells upper from lower case may hold several routes that clash on a new one.
  const twin = clashing.find(({ path }) => path === route.path) ?? clashing.at(0)
  const lines = [
    "Two routes have the same method and path:",
    `  ${twin === undefined ? "a route that was added to the router by hand" : describe(twin)}`,
    `  ${describe(route)}`,
    "Change one, or take it out with module.without(part). Routes add up, also in overriddenBy.",
  ]
  return withoutFrames(new Error(lines.join("\n")))
}

const explain = Effect.fnUntraced(function* (route: Added, earlier: ReadonlyArray<Added>, cause: Cause.Cause<never>) {
  // A route that no router takes is malformed, and the router's own error says how.
  if (!Cause.hasDies(cause) || !(yield* fitTogether(route))) return yield* Effect.failCause(cause)
  const clashing = yield* Effect.filter(earlier, (other) => Effect.map(fitTogether(other, route), (fit) => !fit))
  return yield* Effect.die(duplicate(route, clashing))
})

export class AddedRoutes {
  readonly #routes: Array<Added> = []

  /** Runs `add`, which adds `route` to the real router. */
  track<R>(route: Added, add: Effect.Effect<void, never, R>): Effect.Effect<void, never, R> {
    return Effect.matchCauseEffect(add, {
      onSuccess: () => Effect.sync(() => void this.#routes.push(route)),
      onFailure: (cause) => explain(route, this.#routes, cause),
    })
  }
}
