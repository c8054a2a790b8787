/** The keys that the parts of `Http` bind and need. */
import * as Context from "effect/Context"
import { setOf } from "../declare/keys.ts"
import type { SetOf } from "../types/keys.ts"

/** One element of `Http.Routes`: a layer that is not built yet, with the services that its part lists. */
export interface Route {
  readonly "~route": unknown
}

/** The identifier of `Http.Routes`. */
export type Routes = SetOf<Route>

/**
 * The key of all the routes. As a root it builds their services and no server, for `Http.layer`.
 *
 * @stability unstable
 */
export const Routes: Context.Key<Routes, ReadonlySet<Route>> = setOf(Context.Service<Route>("effect-stage/http/Route"))

/**
 * The running server, which `Http.serve` binds. Make it a root, or a service role.
 *
 * @stability unstable
 */
export class Server extends Context.Service<Server, void>()("effect-stage/http/Server") {}

/**
 * The running server of `Http.probes`. Make it a root, or a service role.
 *
 * @stability unstable
 */
export class Probes extends Context.Service<Probes, void>()("effect-stage/http/Probes") {}

/** The handlers of the group `Name` in the API `Api`. Where a layer still needs this, add an `Http.group` for it. */
export interface GroupHandlers<in out Api extends string, in out Name extends string> {
  readonly "~group": (api: Api, name: Name) => [Api, Name]
}

/** Effect's own key for a group leaves out the API, so two APIs that both have a group "users" would share it. */
export const keyOfGroup = (api: string, name: string): Context.Key<unknown, unknown> =>
  Context.Service<unknown>(`Http.group/${api}/${name}`)
