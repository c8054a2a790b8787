/** Makes one error of several bad settings, since `catchTag` and `runMain` look at one error only. */
import * as Cause from "effect/Cause"
import type * as Config from "effect/Config"
import type * as SchemaIssue from "effect/SchemaIssue"
import { configError, configErrorIn, notFound, withoutFrames } from "../model/errors.ts"
import { numbered } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import { placedLabelOf, type Reasons } from "./failures.ts"

export type BadSetting = readonly [Task, Config.ConfigError]

/** The `ConfigError` among the reasons, if it is all that went wrong. */
export const soleConfigError = (reasons: Reasons): Config.ConfigError | undefined =>
  reasons.length === 1 ? configErrorIn(reasons[0]) : undefined

/**
 * Effect's message says only what it expected, and its issue does not hold the input. But a setting that is there is
 * always a string, so a missing one shows. A choice of words, a list or a record has one issue for missing and invalid.
 */
const absenceIn = (issue: SchemaIssue.Issue): string => {
  if (issue._tag === "Pointer" || issue._tag === "Encoding") return absenceIn(issue.issue)
  if (issue._tag !== "InvalidType" && (issue._tag !== "AnyOf" || issue.issues.length > 0)) return ""
  return `, but it is missing${issue.ast._tag === "String" ? "" : " or invalid"}`
}

/** `Port (src/app.ts:9): ` and what is wrong, on one line. */
export const describeSetting = ([task, error]: BadSetting): string => {
  const { cause } = error
  const absence = cause._tag === "SchemaError" ? absenceIn(cause.issue) : ""
  return `${placedLabelOf(task)}: ${cause.message.replace(/\n\s*/g, " ")}${absence}${notFound.get(error) ?? ""}`
}

export const reportSettings = (build: Build, settings: ReadonlyArray<BadSetting>): Reasons => {
  if (settings.length < 2) return settings.flatMap(([task, error]) => build.blame(task, [Cause.makeFailReason(error)]))
  const sorted = settings.toSorted(([a], [b]) => a.index - b.index)
  const errors = sorted.map(([, error]) => error)
  const summary = `${sorted.length} settings are missing or invalid`
  const message = [summary, ...numbered(sorted.map(describeSetting))].join("\n")
  const each = withoutFrames(new AggregateError(errors, "one for each setting"))
  return [Cause.makeFailReason(configError(errors[0].constructor as never, summary, message, each))]
}
