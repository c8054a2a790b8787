/** The options that change how a plan is built, and not what is in it. */
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import { mistake, toFunction } from "../model/mistake.ts"
import type { Observer } from "./events.ts"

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
}

export const buildOptions = ["concurrency", "acquireTimeout", "releaseTimeout", "observer"] as const

/** The options, checked. */
export interface Settings {
  readonly limit: number
  readonly acquireTimeout: Duration.Duration | undefined
  readonly releaseTimeout: Duration.Duration | undefined
  readonly observer: Observer | undefined
}

export const toSettings = (owner: string, options: BuildOptions): Settings => {
  const { concurrency = "unbounded", observer } = options
  const limit = concurrency === "unbounded" ? Infinity : concurrency
  if (!(limit >= 1 && Math.floor(limit) === limit)) {
    throw new TypeError(`${owner}: concurrency must be "unbounded" or a whole number from 1, but is ${concurrency}.`)
  }
  const timeout = (name: "acquireTimeout" | "releaseTimeout"): Duration.Duration | undefined => {
    const input = options[name]
    if (input === undefined) return undefined
    const duration = Option.getOrUndefined(Duration.fromInput(input))
    if (duration !== undefined && !Duration.isNegative(duration) && !Number.isNaN(input)) return duration
    throw mistake(owner, name, 'a duration, such as "5 seconds"', input)
  }
  if (observer !== undefined) toFunction(owner, "the observer", observer)
  return { limit, acquireTimeout: timeout("acquireTimeout"), releaseTimeout: timeout("releaseTimeout"), observer }
}
