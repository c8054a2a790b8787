/** What the operator reads when `run` fails. `Command.run` prints an error's `userMessage`, and drops all other errors. */
import * as Cause from "effect/Cause"
import * as CliError from "effect/cli/CliError"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import type { Unavailable } from "../declare/unavailable.ts"
import { configErrorIn } from "../model/errors.ts"
import { at, numbered, oneLine } from "../plan/explain/index.ts"
import {
  blamedIn,
  describeSetting,
  errorTagged,
  placedLabelOf,
  type Reasons,
  withoutInterrupts,
  type WorkerError,
} from "../runtime/index.ts"
import { refuse } from "./refusal.ts"

type Reason = Reasons[number]

const logAll = (reasons: Reasons): Effect.Effect<void> =>
  reasons.length === 0 ? Effect.void : Effect.logError(Cause.fromReasons(reasons))

/** `text`, and then the message of each error behind it that adds something. The last often says the most. */
const withCauses = (text: string, error: unknown): string => {
  const errors = new Set([error])
  for (const it of errors) {
    const message = Predicate.hasProperty(it, "message") ? it.message : it
    if (typeof message === "string" && !text.includes(message)) text += `: ${message}`
    if (Predicate.hasProperty(it, "cause")) errors.add(it.cause)
  }
  return oneLine(text)
}

const describeBadSetting = (reason: Reason): string | undefined => {
  const error = configErrorIn(reason)
  if (error === undefined) return undefined
  const task = blamedIn(reason)
  if (task !== undefined && error.cause._tag === "SchemaError") return `ConfigError: ${describeSetting([task, error])}`
  return `ConfigError: ${task === undefined ? "" : `${placedLabelOf(task)}: `}${error.message}`
}

const describeFailedCheck = (reason: Reason): string | undefined => {
  const error = errorTagged(reason, "Unavailable")
  const task = blamedIn(reason)
  if (task?.recipe.kind !== "check" || error === undefined) return undefined
  const { key, reason: text, cause } = error as Unavailable
  return withCauses(`Unavailable: ${key}${at(task.entry)}: ${text}`, cause)
}

/** Bad settings and failed checks are no bugs. If they are all that went wrong, they are printed without a stack. */
export const markForOperator = ({ reasons }: Cause.Cause<unknown>): Effect.Effect<void> =>
  Effect.sync(() => {
    const texts = reasons.flatMap((reason) => describeBadSetting(reason) ?? describeFailedCheck(reason) ?? [])
    const [first] = reasons
    if (texts.length < reasons.length || first?._tag !== "Fail") return
    const message =
      texts.length === 1 ? texts[0] : [`${texts.length} bindings could not start`, ...numbered(texts)].join("\n")
    Object.assign(first.error as object, { [CliError.userMessage]: message })
  })

/**
 * A signal skips error handlers, so an interruption that reaches this one is a binding's own. Passed on, it would look
 * like a signal, and the process would exit with 130 and print nothing.
 */
export const refuseIfInterrupted =
  (doing: "starting" | "releasing") =>
  (cause: Cause.Cause<unknown>): Effect.Effect<never, unknown> => {
    const tasks = cause.reasons.filter(Cause.isInterruptReason).flatMap((reason) => blamedIn(reason) ?? [])
    if (tasks.length === 0 || Cause.hasFails(cause)) return Effect.failCause(cause)
    const lines = [...new Set(tasks)].map((task) => `${placedLabelOf(task)} interrupted itself while it was ${doing}.`)
    return Effect.andThen(logAll(withoutInterrupts(cause.reasons)), refuse(lines.join("\n")))
  }

/** Turns a `WorkerError` into the `UserError` that every command's type has, as a module's type does not show workers. */
export const refuseIfWorkerFailed = (cause: Cause.Cause<unknown>): Effect.Effect<never, unknown> => {
  const errors = cause.reasons.flatMap((it) => (errorTagged(it, "WorkerError") as WorkerError | undefined) ?? [])
  if (errors.length === 0) return Effect.failCause(cause)
  const others = withoutInterrupts(cause.reasons).filter((it) => errorTagged(it, "WorkerError") === undefined)
  const lines = errors.map((error) => withCauses(`WorkerError: ${error.message}`, error.cause))
  return Effect.andThen(logAll(others), refuse(lines.join("\n"), errors[0]))
}

/** `runMain` reports nothing once a signal has interrupted it, so a finalizer's error would go unseen. */
export const logIfInterrupted = (cause: Cause.Cause<unknown>): Effect.Effect<void> =>
  Cause.hasInterrupts(cause) ? logAll(withoutInterrupts(cause.reasons)) : Effect.void
