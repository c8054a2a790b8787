/** Names the binding in each error of a build, without changing the error. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Predicate from "effect/Predicate"
import type * as References from "effect/References"
import { ErrorId } from "../model/errors.ts"
import { at, nameOf, oneLine, positionOf } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"

export type Reasons = ReadonlyArray<Cause.Reason<unknown>>

export const noReasons: Reasons = []

export const reasonsOf = (exit: Exit.Exit<unknown, unknown>): Reasons =>
  exit._tag === "Success" ? noReasons : exit.cause.reasons

/** Succeeds if there is no reason. */
export const failWith = (reasons: Reasons): Effect.Effect<void, unknown> =>
  reasons.length === 0 ? Effect.void : Effect.failCause(Cause.fromReasons(reasons))

export const withoutInterrupts = (reasons: Reasons): Reasons => reasons.filter((it) => !Cause.isInterruptReason(it))

/** The typed error of a reason, if it is the error of this library that has this tag. */
export const errorTagged = (reason: Reasons[number] | undefined, tag: "Unavailable" | "WorkerError"): unknown =>
  reason?._tag === "Fail" && Predicate.isTagged(reason.error, tag) && ErrorId in reason.error ? reason.error : undefined

/** A name for an error or a log, where a line break in it would forge a line. */
export const labelOf = (task: Task): string => oneLine(nameOf(task))

/** `Db (src/db.ts:12)`. */
export const placedLabelOf = (task: Task): string => labelOf(task) + at(task.entry)

/** A frame of the stack that `Cause.pretty` prints. `task` is a function so that Effect, which hashes frames, does not hash the plan. */
type Frame = References.StackFrame & { readonly task?: () => Task }

const framesOf = (reason: Reasons[number], until?: Frame): Array<Frame> => {
  const frames: Array<Frame> = []
  let frame: Frame | undefined = Context.getOrUndefined(Cause.reasonAnnotations(reason), Cause.StackTrace)
  for (; frame !== undefined && frame !== until; frame = frame.parent) frames.push(frame)
  return frames
}

/** The innermost binding that a reason names. */
export const blamedIn = (reason: Reasons[number]): Task | undefined =>
  framesOf(reason)
    .find((it) => it.task)
    ?.task?.()

/** Adds the binding to the stack, once: outside the functions that it called, and inside `outer`. */
export const blame = (task: Task, reasons: Reasons, outer: Frame | undefined): Reasons =>
  reasons.map((reason) => {
    const own: Frame = { name: labelOf(task), stack: () => positionOf(task.entry), parent: outer, task: () => task }
    const stack = framesOf(reason, outer)
      .filter((it) => it.task?.().entry.declaration !== task.entry.declaration || it.name !== own.name)
      .reduceRight((parent, frame) => ({ ...frame, parent }), own)
    return reason.annotate(Context.make(Cause.StackTrace, stack), { overwrite: true })
  })
