/** What the server knows of the part of `Http` that a route came from. */
import type * as Layer from "effect/Layer"
import type { Position } from "../model/position.ts"
import type { Services } from "../runtime/index.ts"

export type AnyLayer = Layer.Layer<never, unknown, unknown>

export interface RoutePart {
  /** How errors name the part, as in `Http.group(shop, users)`. */
  readonly name: string
  readonly position: Position | undefined
  /** The context that a constructor would get in the part's place: the program's, the bootstrap and the part's list. */
  readonly context: Services
  /** The key strings of the part's list. */
  readonly listed: ReadonlySet<string>
  /** Is given the keys that the part's layer did not find while it was built, and warns of those that are bound. */
  readonly onMissed: (keys: Iterable<string>) => void
}
