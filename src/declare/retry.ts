/** What `.retry` takes: the policies of `Effect.retry`, so long as they need no service. */
import type * as Effect from "effect/Effect"
import { hasProperty, isObject } from "effect/Predicate"
import type { Schedule } from "effect/Schedule"
import { mistake, toCount, toFunction, toOptions } from "../model/mistake.ts"

/** A policy for the errors `E`. Its schedule may fail with `Own`, and its two predicates with `While` and `Until`. */
export type RetryPolicy<E, Own, While, Until> =
  | Schedule<unknown, E, Own>
  | (($: <O, SE, R>(schedule: Schedule<O, E, SE, R>) => Schedule<O, E, SE, R>) => Schedule<unknown, E, Own>)
  | {
      readonly schedule?: Schedule<unknown, E, Own> | undefined
      readonly times?: number | undefined
      readonly while?: ((error: E) => boolean | Effect.Effect<boolean, While>) | undefined
      readonly until?: ((error: E) => boolean | Effect.Effect<boolean, Until>) | undefined
    }

/** The same test as `Schedule.isSchedule`, whose module a program without schedules need not load. */
const isSchedule = (value: unknown): value is Schedule<unknown, unknown, unknown> =>
  hasProperty(value, "~effect/Schedule")

export const toSchedule = (owner: string, name: string, value: unknown): Schedule<unknown, unknown, unknown> => {
  if (!isSchedule(value)) throw mistake(owner, name, "a Schedule", value)
  return value
}

export const checkPolicy = (owner: string, policy: unknown): void => {
  if (isSchedule(policy) || typeof policy === "function") return
  if (!isObject(policy)) throw mistake(owner, "the policy", "a Schedule or { schedule, times, while, until }", policy)
  const options = toOptions(owner, policy, ["schedule", "times", "while", "until"])
  if (options.schedule !== undefined) toSchedule(owner, "schedule", options.schedule)
  if (options.times !== undefined) toCount(owner, "times", options.times, 0)
  for (const name of ["while", "until"] as const)
    if (options[name] !== undefined) toFunction(owner, name, options[name])
}
