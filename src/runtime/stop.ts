/** Releases some tasks of a build: each after all that wait for it, and the bootstrap last. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { oncePer } from "../model/maps.ts"
import type { Program, Task } from "../plan/link/index.ts"
import { type Build, type Running, tasksAround } from "./build.ts"
import { failWith } from "./failures.ts"
import { Schedule } from "./schedule.ts"
import type { AnyExit } from "./taskFiber.ts"
import { type Cancel, deadline, logLate, tooSlow, watchSlow } from "./timers.ts"

/** By task index: the tasks that wait for it. A subcontext's program is released on each call, so this is kept. */
const waitersIn = oncePer(({ tasks }: Program): ReadonlyArray<ReadonlyArray<Task>> => {
  const waiters = tasks.map((): Array<Task> => [])
  for (const task of tasks) for (const { index } of task.waits) waiters[index].push(task)
  return waiters
})

/** Releases one task under its timers. `onEnd` is called once, also if the finalizer is left behind. */
export const releaseTask = (
  { build, fiber, task }: Running,
  exit: AnyExit,
  onEnd: (result: Exit.Exit<void>) => void,
): void => {
  let stopTimer: Cancel | undefined
  let stopWatching: Cancel | undefined
  let isOver = false
  const end = (result: Exit.Exit<void>): void => {
    if (isOver) return logLate(build, task, result)
    isOver = true
    stopTimer?.()
    stopWatching?.()
    onEnd(result)
  }
  fiber.release(exit, end)
  if (isOver) return
  // The bindings of a subcontext's open calls each have a deadline of their own.
  const limit = task.child === undefined ? build.options.releaseTimeout : undefined
  stopWatching = watchSlow(build, task, "releasing")
  if (limit !== undefined) stopTimer = deadline(build, limit, () => end(Exit.die(tooSlow(task, "release", limit))))
}

/**
 * `tasks` are in the program's order, and all that depends on them is among them. None may be starting. Every
 * finalizer runs, and every error is kept. The values stay, since a finalizer may still read one through `lazy`.
 */
export const stop = (build: Build, tasks: ReadonlyArray<Task>, exit: AnyExit): Effect.Effect<void> =>
  Effect.withFiber(({ context }) => {
    const { contexts, program, reporter, states } = build
    const waiters = waitersIn(program)
    const reasons: Array<Cause.Reason<unknown>> = []
    const around = tasksAround(context)

    const released = (task: Task, result: Exit.Exit<void>): void => {
      if (Exit.isFailure(result)) for (const reason of build.blame(task, result.cause.reasons)) reasons.push(reason)
      if (states[task.index] !== "stopping") return
      states[task.index] = "stopped"
      reporter?.released(task, result)
    }
    const schedule: Schedule = new Schedule(
      build,
      (task) => waiters[task.index],
      (task) => {
        const running = build.running[task.index]
        if (states[task.index] === "running") states[task.index] = "stopping"
        reporter?.releasing(task)
        if (running === undefined || running.fiber.state === "released") return (released(task, Exit.void), false)
        const onEnd = (result: Exit.Exit<void>): void => (released(task, result), schedule.end(task))
        if (around.has(running)) return Effect.map(running.fiber.releaseFromInside(exit), onEnd)
        releaseTask(running, exit, onEnd)
        return true
      },
    )

    // Any task may use the bootstrap without listing it, so each stage of the bootstrap waits for all later ones.
    const rest = program.stages.findLastIndex(({ phase }) => phase === "bootstrap") + 1
    let end = tasks.length
    const from = (index: number): Effect.Effect<void> => {
      if (index < 0) return failWith(reasons) as Effect.Effect<void>
      const source = program.stages.at(index)?.install?.input.from
      if (source !== undefined && (tasks === program.tasks || tasks.includes(source))) contexts.bootstrap.remove(index)
      const round: Array<Task> = []
      while (end > 0 && (tasks[end - 1].stage?.index ?? 0) >= index) round.push(tasks[--end])
      return Effect.flatMap(schedule.run(round), () => from(index - 1))
    }
    for (const { index } of tasks) if (build.running[index] !== undefined) build.running[index].isEnding = true
    return from(rest)
  })
