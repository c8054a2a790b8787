/** Gathers what goes wrong in a build, and names the binding in each error without changing the error. */
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import { configError, withoutFrames } from "../model/errors.ts"
import { at, nameOf, oneLine, positionOf } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"

export type Reasons = ReadonlyArray<Cause.Reason<unknown>>

/** A name for an error or a log, where a line break in it would forge a line. */
export const labelOf = (task: Task): string => oneLine(nameOf(task))

/** Adds the binding as a frame of the stack that `Cause.pretty` prints. */
export const blame = (task: Task, reasons: Reasons): Reasons =>
  reasons.map((reason) => {
    const name = labelOf(task)
    const inner = Context.getOrUndefined(Cause.reasonAnnotations(reason), Cause.StackTrace)
    // The binding's span has added a frame of the same name, with no position.
    const frame = { name, stack: () => positionOf(task.entry), parent: inner?.name === name ? inner.parent : inner }
    return reason.annotate(Context.make(Cause.StackTrace, frame), { overwrite: true })
  })

export const withoutInterrupts = (reasons: Reasons): Reasons => reasons.filter((it) => !Cause.isInterruptReason(it))

export const tooSlow = (task: Task, verb: "start" | "release", limit: Duration.Duration): Cause.TimeoutError =>
  withoutFrames(
    new Cause.TimeoutError(`${labelOf(task)}${at(task.entry)} did not ${verb} within ${Duration.format(limit)}`),
  )

export type BadSetting = readonly [Task, Config.ConfigError]

/** The `ConfigError` among the reasons, if it is all that went wrong. */
export const soleConfigError = (reasons: Reasons): Config.ConfigError | undefined => {
  const error = reasons.length === 1 && Cause.isFailReason(reasons[0]) ? reasons[0].error : undefined
  return error instanceof Config.ConfigError ? error : undefined
}

export const asBadSetting = (task: Task, reasons: Reasons): BadSetting | undefined => {
  const error = soleConfigError(reasons)
  return task.recipe.kind === "config" && error !== undefined ? [task, error] : undefined
}

/** `catchTag` and `runMain` look at one error only, so several bad settings become one. */
export const reportSettings = (settings: ReadonlyArray<BadSetting>): Reasons => {
  if (settings.length < 2) return settings.flatMap(([task, error]) => blame(task, [Cause.makeFailReason(error)]))
  const sorted = settings.toSorted(([a], [b]) => a.index - b.index)
  const lines = sorted.map(
    ([task, { cause }], index) =>
      `${index + 1}. ${labelOf(task)}${at(task.entry)}: ${cause.message.replace(/\n\s*/g, " ")}`,
  )
  const summary = `${sorted.length} settings are missing or invalid`
  const each = withoutFrames(
    new AggregateError(
      sorted.map(([, error]) => error),
      "one for each setting",
    ),
  )
  return [Cause.makeFailReason(configError(summary, [summary, ...lines].join("\n"), each))]
}
