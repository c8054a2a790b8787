/** What acquiring and releasing share: the state of one build that has effects in it. */
import * as Cause from "effect/Cause"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Task } from "../plan/link/index.ts"
import type { Reporter } from "./events.ts"
import { blame, labelOf, type Reasons, withoutInterrupts } from "./failures.ts"
import type { Frame } from "./frame.ts"
import type { Settings } from "./options.ts"
import type { TaskFiber } from "./taskFiber.ts"

export interface Run {
  readonly frame: Frame
  readonly settings: Settings
  readonly reporter: Reporter | undefined
  /** By task index, for each effectful task that was started. */
  readonly fibers: Array<TaskFiber | undefined>
}

/** Gives the function that cancels it. The clock is the surrounding one, whatever the bootstrap installs. */
export const deadline = ({ frame }: Run, limit: Duration.Duration, onTime: () => void): (() => void) => {
  const timer = Effect.runForkWith(frame.base)(Effect.map(Effect.sleep(limit), onTime))
  return () => timer.interruptUnsafe()
}

/** No caller waits for a task that has timed out, so its errors go to the log. */
export const logLate = ({ frame }: Run, task: Task, reasons: Reasons): void => {
  const errors = withoutInterrupts(reasons)
  if (errors.length === 0) return
  const log = Effect.logError(`${labelOf(task)} failed after its timeout`, Cause.fromReasons(blame(task, errors)))
  Effect.runForkWith(frame.contextOf(task.entry.namespace))(log)
}
