/** What the server knows of the part that a route came from. */
import type * as Context from "effect/Context"
import type * as Layer from "effect/Layer"
import type { Position } from "../model/position.ts"

export type AnyLayer = Layer.Layer<never, unknown, unknown>

export interface Origin {
  /** How errors name the part, as in `Http.group(shop, users)`. */
  readonly name: string
  readonly position: Position | undefined
  /** What a constructor would see in its place: the surroundings, the bootstrap of its module and its list. */
  readonly context: Context.Context<never>
  /** The key strings of its list. */
  readonly listed: ReadonlySet<string>
  /** Takes the keys that its layer looked for in vain while it was built, to warn of those that the module binds. */
  readonly onMissed: (keys: Iterable<string>) => void
}
