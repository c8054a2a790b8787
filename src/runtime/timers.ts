/** The timers that watch a task while it starts or is released. They use the clock around the layer. */
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { withoutFrames } from "../model/errors.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import { labelOf, placedLabelOf, reasonsOf, withoutInterrupts } from "./failures.ts"
import type { AnyExit } from "./taskFiber.ts"

export type Cancel = () => void

const startTimer = (build: Build, timer: Effect.Effect<void>): Cancel => {
  let root = build
  while (root.opener !== undefined) root = root.opener.build
  const fiber = Effect.runForkWith(root.contexts.around)(timer)
  return () => fiber.interruptUnsafe()
}

export const deadline = (build: Build, limit: Duration.Duration, onTime: () => void): Cancel =>
  startTimer(build, Effect.map(build.hooks.clock?.sleep(limit) ?? Effect.sleep(limit), onTime))

/** Names the task in the log after `slowAfter`, and again each time that the wait has doubled. */
export const watchSlow = (build: Build, task: Task, doing: "starting" | "releasing"): Cancel | undefined => {
  const { slowAfter } = build.options
  const after = (waited: number, total: number): Effect.Effect<void> =>
    Effect.flatMap(Effect.sleep(total - waited), () => {
      const line = `${placedLabelOf(task)} has been ${doing} for ${Duration.format(Duration.millis(total))}`
      build.fork(Effect.logWarning(line), task.entry.namespace)
      return after(total, Math.max(total * 2, 1))
    })
  return slowAfter && startTimer(build, after(0, Duration.toMillis(slowAfter)))
}

export const tooSlow = (task: Task, verb: "start" | "release", limit: Duration.Duration): Cause.TimeoutError =>
  withoutFrames(new Cause.TimeoutError(`${placedLabelOf(task)} did not ${verb} within ${Duration.format(limit)}`))

/** No caller waits for a task that has timed out, so its errors go to the log. */
export const logLate = (build: Build, task: Task, exit: AnyExit): void => {
  const errors = withoutInterrupts(reasonsOf(exit))
  if (errors.length === 0) return
  const cause = Cause.fromReasons(build.blame(task, errors))
  build.fork(Effect.logError(`${labelOf(task)} failed after its timeout`, cause), task.entry.namespace)
}
