/** Releases what a build acquired: each task after all that depend on it, and the bootstrap last. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { oncePer } from "../model/maps.ts"
import type { Install, Program, Task } from "../plan/link/index.ts"
import { type Build, type Running, tasksAround } from "./build.ts"
import type { Services } from "./contexts.ts"
import { failWith } from "./failures.ts"
import { Schedule } from "./schedule.ts"
import type { AnyExit } from "./taskFiber.ts"
import { type Cancel, deadline, logLate, tooSlow, watchSlow } from "./timers.ts"

interface ReleaseOrder {
  /** By task index. */
  readonly dependents: ReadonlyArray<ReadonlyArray<Task>>
  /** Any task may use the bootstrap without listing it, so each of its stages waits for all later ones. */
  readonly rounds: ReadonlyArray<{ readonly tasks: ReadonlyArray<Task>; readonly install: Install | undefined }>
}

/** A subcontext's program is released on each call, so its order is worked out once. */
const orderOf = oncePer(({ stages, tasks }: Program): ReleaseOrder => {
  const dependents = tasks.map((): Array<Task> => [])
  for (const task of tasks) for (const { index } of task.waits) dependents[index].push(task)
  const early = stages.slice(0, stages.findLastIndex((stage) => stage.install !== undefined) + 1)
  const rest = { tasks: tasks.slice(early.reduce((sum, stage) => sum + stage.tasks.length, 0)), install: undefined }
  const rounds = [...early, rest].map(({ tasks, install }) => ({ tasks: tasks.toReversed(), install })).reverse()
  return { dependents, rounds }
})

/** Releases one task under its timers. `onEnd` is called once, also if the finalizer is left behind. */
export const releaseTask = (
  { build, fiber, task }: Running,
  exit: AnyExit,
  onEnd: (task: Task, result: Exit.Exit<void>) => void,
): void => {
  let stopTimer: Cancel | undefined
  let stopWatching: Cancel | undefined
  let isOver = false
  const end = (result: Exit.Exit<void>): void => {
    if (isOver) return logLate(build, task, result)
    isOver = true
    stopTimer?.()
    stopWatching?.()
    onEnd(task, result)
  }
  fiber.release(exit, end)
  if (isOver) return
  // The bindings of a subcontext's open calls each have a deadline of their own.
  const limit = task.child === undefined ? build.options.releaseTimeout : undefined
  stopWatching = watchSlow(build, task, "releasing")
  if (limit !== undefined) stopTimer = deadline(build, limit, () => end(Exit.die(tooSlow(task, "release", limit))))
}

/** Every finalizer runs, and every error is kept. `closer` is the context of the fiber that runs this. */
export const release = (build: Build, exit: AnyExit, closer: Services): Effect.Effect<void> => {
  const { program, reporter } = build
  const { dependents, rounds } = orderOf(program)
  const reasons: Array<Cause.Reason<unknown>> = []
  const around = tasksAround(closer)

  const onEnd = (task: Task, result: Exit.Exit<void>): void => {
    if (Exit.isFailure(result)) for (const reason of build.blame(task, result.cause.reasons)) reasons.push(reason)
    if (build.isBuilt(task)) reporter?.released(task, result)
    schedule.end(task)
  }
  const schedule: Schedule = new Schedule(
    build,
    (task) => dependents[task.index],
    (task) => {
      const running = build.running[task.index]
      reporter?.releasing(task)
      if (running === undefined) {
        if (build.isBuilt(task)) reporter?.released(task, Exit.void)
        return false
      }
      if (around.has(running)) return Effect.map(running.fiber.releaseFromInside(exit), (it) => onEnd(task, it))
      releaseTask(running, exit, onEnd)
      return true
    },
  )

  const from = (index: number): Effect.Effect<void> => {
    if (index === rounds.length) {
      build.state = "released"
      return failWith(reasons) as Effect.Effect<void>
    }
    const { tasks, install } = rounds[index]
    if (install !== undefined) build.uninstall(install)
    return Effect.flatMap(schedule.run(tasks), () => from(index + 1))
  }
  build.state = "releasing"
  reporter?.expect(program.tasks.filter((task) => build.isBuilt(task)))
  return from(0)
}
