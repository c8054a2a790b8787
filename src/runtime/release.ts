/** Releases what a build acquired: each task after all that depend on it, and the bootstrap last. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { Install, Program, Task } from "../plan/link/index.ts"
import { blame, tooSlow } from "./failures.ts"
import type { Services } from "./frame.ts"
import { deadline, logLate, type Run } from "./run.ts"
import { Schedule } from "./schedule.ts"
import type { AnyExit, TaskFiber } from "./taskFiber.ts"

interface Teardown {
  /** By task index. */
  readonly dependents: ReadonlyArray<ReadonlyArray<Task>>
  /** Any task may use the bootstrap without listing it, so each of its stages waits for all later ones. */
  readonly rounds: ReadonlyArray<{ readonly tasks: ReadonlyArray<Task>; readonly install: Install | undefined }>
}

const teardowns = new WeakMap<Program, Teardown>()

const teardownOf = (program: Program): Teardown => {
  let teardown = teardowns.get(program)
  if (teardown === undefined) {
    const { stages, tasks } = program
    const dependents = tasks.map((): Array<Task> => [])
    for (const task of tasks) for (const { index } of task.waits) dependents[index].push(task)
    const early = stages.slice(0, stages.findLastIndex((stage) => stage.install !== undefined) + 1)
    const rest = { tasks: tasks.slice(early.reduce((sum, stage) => sum + stage.tasks.length, 0)), install: undefined }
    const rounds = [...early, rest].map(({ tasks, install }) => ({ tasks: tasks.toReversed(), install })).reverse()
    teardowns.set(program, (teardown = { dependents, rounds }))
  }
  return teardown
}

/** A fiber that a constructor forked has that constructor's scope, or one forked from it. */
const scopesAround = (context: Services): Array<Scope.Scope> => {
  const scopes: Array<Scope.Scope> = []
  for (let at = Context.getOrUndefined(context, Scope.Scope); at !== undefined; at = at.parent) scopes.push(at)
  return scopes
}

/** Every finalizer runs, and every error is kept. `closer` is the context of the fiber that runs this. */
export const release = (run: Run, exit: AnyExit, closer: Services): Effect.Effect<void> => {
  const { frame, reporter, settings, fibers } = run
  const { dependents, rounds } = teardownOf(frame.program)
  const reasons: Array<Cause.Reason<unknown>> = []
  const around = scopesAround(closer)

  const close = (task: Task, taskFiber: TaskFiber): true | Effect.Effect<void> => {
    let cancel: (() => void) | undefined
    let isOver = false
    const end = (result: Exit.Exit<void>): void => {
      if (isOver) return logLate(run, task, Exit.isSuccess(result) ? [] : result.cause.reasons)
      isOver = true
      cancel?.()
      if (Exit.isFailure(result)) for (const reason of blame(task, result.cause.reasons)) reasons.push(reason)
      if (frame.isBuilt(task)) reporter?.released(task, result)
      schedule.end(task)
    }
    if (around.includes(taskFiber.scope)) return Effect.map(taskFiber.releaseFromInside(exit), end)
    taskFiber.release(exit, end)
    const limit = settings.releaseTimeout
    if (limit !== undefined && !isOver)
      cancel = deadline(run, limit, () => end(Exit.die(tooSlow(task, "release", limit))))
    return true
  }
  const schedule: Schedule = new Schedule(
    frame.program.tasks,
    settings.limit,
    (task) => dependents[task.index],
    (task) => {
      const taskFiber = fibers[task.index]
      reporter?.releasing(task)
      if (taskFiber !== undefined) return close(task, taskFiber)
      if (frame.isBuilt(task)) reporter?.released(task, Exit.void)
      return false
    },
  )

  const from = (index: number): Effect.Effect<void> => {
    if (index === rounds.length) {
      frame.isReleased = true
      return reasons.length === 0 ? Effect.void : Effect.failCause(Cause.fromReasons(reasons) as Cause.Cause<never>)
    }
    const { tasks, install } = rounds[index]
    if (install !== undefined) frame.uninstall(install)
    return Effect.flatMap(schedule.run(tasks), () => from(index + 1))
  }
  reporter?.expect(frame.program.tasks.filter((task) => frame.isBuilt(task)))
  return from(0)
}
