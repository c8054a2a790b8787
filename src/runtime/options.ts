/** The options that change how a plan is built, and not what is in it. */
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import { mistake, toDuration, toFunction } from "../model/mistake.ts"
import type { Observer } from "./events.ts"
import { type OnWarning, toAction } from "./warnings.ts"

/** The options of `toLayer` and `plan` that say how to build. */
export interface BuildOptions {
  /** How many effectful bindings may be starting, or releasing, at once. Unbounded by default. */
  readonly concurrency?: number | "unbounded" | undefined
  /** How long each binding may take to start. After that, the build fails with a `TimeoutError`. */
  readonly acquireTimeout?: Duration.Input | undefined
  /** How long each binding may take to release. After that it is left behind, with a defect. */
  readonly releaseTimeout?: Duration.Input | undefined
  /** Is told as each step starts, ends, fails or is released. */
  readonly observer?: Observer | undefined
  /** Logs a warning about each binding that has been starting or releasing for this long, and again as the wait doubles. */
  readonly slowAfter?: Duration.Input | undefined
  /** What a `WiringWarning` does: `"log"` by default, `"fail"` or `"ignore"`, or a function that picks one of those. */
  readonly onWarning?: OnWarning | undefined
  /** For an app that is half moved: a layer that hand-wired code uses too is built once, by whichever comes first. */
  readonly shareLayers?: boolean | undefined
}

export const buildOptions = [
  "concurrency",
  "acquireTimeout",
  "releaseTimeout",
  "observer",
  "slowAfter",
  "onWarning",
  "shareLayers",
] as const

/** The options, checked. */
export interface CheckedOptions {
  readonly limit: number
  readonly acquireTimeout: Duration.Duration | undefined
  readonly releaseTimeout: Duration.Duration | undefined
  readonly observer: Observer | undefined
  readonly slowAfter: Duration.Duration | undefined
  readonly onWarning: OnWarning
  readonly shareLayers: boolean
}

export const checkOptions = (owner: string, options: BuildOptions): CheckedOptions => {
  const { concurrency = "unbounded", observer, onWarning = "log", shareLayers = false } = options
  const limit = concurrency === "unbounded" ? Infinity : concurrency
  if (!(limit >= 1 && Math.floor(limit) === limit)) {
    throw new TypeError(`${owner}: concurrency must be "unbounded" or a whole number from 1, but is ${concurrency}.`)
  }
  const timeout = (name: "acquireTimeout" | "releaseTimeout" | "slowAfter"): Duration.Duration | undefined => {
    const input = options[name]
    if (input === undefined) return undefined
    // An object with other fields beside its units, such as a date library's duration, is good if Effect can read it.
    const read = Option.getOrUndefined(Duration.fromInput(input))
    return read !== undefined && Duration.isPositive(read) ? read : toDuration(owner, name, input)
  }
  if (observer !== undefined) toFunction(owner, "the observer", observer)
  if (typeof onWarning !== "function") toAction(owner, "onWarning", onWarning)
  if (typeof shareLayers !== "boolean") throw mistake(owner, "shareLayers", "true or false", shareLayers)
  return {
    limit,
    acquireTimeout: timeout("acquireTimeout"),
    releaseTimeout: timeout("releaseTimeout"),
    slowAfter: timeout("slowAfter"),
    observer,
    onWarning,
    shareLayers,
  }
}
