/** `fromWorker`: an effect that runs in the background, and what to do when it fails. */
import * as Duration from "effect/Duration"
import type { Schedule } from "effect/Schedule"
import type { Recipe } from "../model/declaration.ts"
import { mistake, toDuration, toOptions } from "../model/mistake.ts"
import { type Arguments, parseThing } from "./arguments.ts"
import { toSchedule } from "./retry.ts"
import { asEffect } from "./sources.ts"

/** The options of `fromWorker`. */
export interface WorkerOptions {
  /** Runs the worker again after a failure or a defect. When the schedule ends, the worker has failed. */
  readonly restart?: Schedule<unknown, unknown, unknown> | undefined
  /** A run that lasts this long starts the schedule afresh. One minute by default. */
  readonly resetAfter?: Duration.Input | undefined
  /** When the worker has failed, `"stop"` (the default) tells `supervised`, and `"log"` only logs it. */
  readonly onFailure?: "stop" | "log" | undefined
}

export const workerSource = (owner: string, args: Arguments): Recipe => {
  // A list that is no array is still a list if an effect follows it, and gets the error of one.
  const hasList = Array.isArray(args[0]) || args.length > 2 || typeof args[1] === "function" || asEffect(args[1])
  const end = hasList ? 2 : 1
  const { dependencies, made, run } = parseThing(owner, args.slice(0, end), "an effect", asEffect)
  const call = `${owner}.fromWorker`
  const given = toOptions(call, args[end], ["restart", "resetAfter", "onFailure"])
  const { resetAfter: period = 60_000, onFailure = "stop" } = given
  const restart = given.restart === undefined ? undefined : toSchedule(call, "restart", given.restart)
  const resetAfter = toDuration(call, "resetAfter", period)
  if (onFailure !== "stop" && onFailure !== "log") throw mistake(call, "onFailure", '"stop" or "log"', onFailure)
  return {
    kind: "resource",
    dependencies,
    made: [...made, restart, Duration.toMillis(resetAfter), onFailure],
    how: "worker",
    run,
    options: { restart, resetAfter, onFailure },
  }
}
