/** Builds a program's tasks, stage by stage. After the first failure nothing more starts. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Tracer from "effect/Tracer"
import type { AnyEffect } from "../model/declaration.ts"
import type { Construct } from "../model/mistake.ts"
import { nameOf } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import {
  asBadSetting,
  type BadSetting,
  blame,
  type Reasons,
  reportSettings,
  tooSlow,
  withoutInterrupts,
} from "./failures.ts"
import { absent } from "./frame.ts"
import { deadline, logLate, type Run } from "./run.ts"
import { Schedule } from "./schedule.ts"
import { type AnyExit, TaskFiber } from "./taskFiber.ts"

/** Gives the value of a task that is no effect. */
type Compute = (task: Task, services: ReadonlyArray<unknown>) => unknown

const traced = (task: Task, construct: Construct<AnyEffect>, services: ReadonlyArray<unknown>): AnyEffect => {
  const attributes = { "binding.key": task.node.key.key, "binding.kind": task.recipe.kind }
  return Effect.withSpan(
    Effect.suspend(() => construct(services)),
    nameOf(task),
    { attributes, captureStackTrace: false },
  )
}

export class Acquisition {
  readonly #run: Run
  readonly #compute: Compute
  readonly #schedule: Schedule
  /** By task index: whether the build is waiting for its constructor. */
  readonly #running: Array<boolean>
  readonly #reasons: Array<Cause.Reason<unknown>> = []
  readonly #badSettings: Array<BadSetting> = []
  /** After a bad setting, the other configs of the stage are still read, so that one report has them all. */
  #allowed: "all" | "configs" | "none" = "all"

  constructor(run: Run, compute: Compute) {
    this.#run = run
    this.#compute = compute
    const { tasks } = run.frame.program
    this.#running = tasks.map(() => false)
    this.#schedule = new Schedule(
      tasks,
      run.settings.limit,
      (task) => task.waits,
      (task) => this.#start(task),
    )
  }

  /** However it ends, no constructor is still running, but for one that has timed out. */
  run(): Effect.Effect<void, unknown> {
    const { frame, reporter } = this.#run
    const { stages, tasks } = frame.program
    const from = (index: number): Effect.Effect<void> =>
      index === stages.length || this.#allowed !== "all"
        ? Effect.void
        : Effect.flatMap(this.#schedule.run(stages[index].tasks), () => {
            const { install } = stages[index]
            if (install !== undefined && this.#allowed === "all") frame.install(install)
            return from(index + 1)
          })
    const outcome = Effect.suspend(() => {
      const reasons = [...reportSettings(this.#badSettings), ...this.#reasons]
      return reasons.length === 0 ? Effect.void : Effect.failCause(Cause.fromReasons(reasons))
    })
    reporter?.expect(tasks)
    return Effect.onExit(from(0), (exit) => {
      if (Exit.isSuccess(exit)) return outcome
      this.stop([])
      return Effect.andThen(this.#schedule.drain, outcome)
    })
  }

  stop(reasons: Reasons, allowed: "configs" | "none" = "none"): void {
    for (const reason of reasons) this.#reasons.push(reason)
    if (this.#allowed === "none" || this.#allowed === allowed) return
    this.#allowed = allowed
    for (const task of this.#run.frame.program.tasks) {
      if (this.#running[task.index] && !this.#mayRun(task)) this.#run.fibers[task.index]?.interrupt()
    }
  }

  #mayRun(task: Task): boolean {
    return this.#allowed === "all" || (this.#allowed === "configs" && task.recipe.kind === "config")
  }

  #start(task: Task): boolean {
    if (!this.#mayRun(task)) return false
    this.#run.reporter?.starting(task)
    const { recipe } = task
    try {
      const services = this.#run.frame.argumentsOf(task)
      if (services !== undefined && recipe.how === "effect") return this.#fork(task, recipe.run, services)
      this.#succeed(task, services === undefined ? absent : this.#compute(task, services))
    } catch (defect) {
      this.#fail(task, [Cause.makeDieReason(defect)])
    }
    return false
  }

  #fork(task: Task, construct: Construct<AnyEffect>, services: ReadonlyArray<unknown>): true {
    const run = this.#run
    const taskFiber = new TaskFiber()
    const context = run.frame.contextFor(task, services, taskFiber.scope)
    const hasSpan = Context.getOrUndefined(run.frame.contextOf(task.entry.namespace), Tracer.ParentSpan) !== undefined
    const effect = (): AnyEffect => (hasSpan ? traced(task, construct, services) : construct(services))
    let cancel: (() => void) | undefined
    let isLate = false
    const onExit = (exit: AnyExit): void => {
      const reasons = Exit.isSuccess(exit) ? [] : exit.cause.reasons
      if (!this.#running[task.index]) return logLate(run, task, reasons)
      this.#running[task.index] = false
      cancel?.()
      if (isLate) this.stop(blame(task, withoutInterrupts(reasons)))
      else if (Exit.isSuccess(exit)) this.#succeed(task, exit.value)
      else this.#fail(task, reasons)
      this.#schedule.end(task)
    }
    run.fibers[task.index] = taskFiber
    this.#running[task.index] = true
    taskFiber.start(context, effect, onExit)

    const limit = run.settings.acquireTimeout
    if (limit !== undefined && this.#running[task.index]) {
      cancel = deadline(run, limit, () => {
        isLate = true
        this.#fail(task, [Cause.makeFailReason(tooSlow(task, "start", limit))])
        if (!this.#running[task.index]) return
        const leaveBehind = (): void => {
          this.#running[task.index] = false
          this.#schedule.end(task)
        }
        // Its clean-up may still use its dependencies, so it gets time of its own. Code that cannot stop gets none.
        if (taskFiber.isStopping) cancel = deadline(run, run.settings.releaseTimeout ?? limit, leaveBehind)
        else leaveBehind()
      })
    }
    return true
  }

  #succeed(task: Task, value: unknown): void {
    this.#run.frame.values[task.index] = value
    this.#run.reporter?.ended(task)
  }

  #fail(task: Task, reasons: Reasons): void {
    const blamed = blame(task, reasons)
    this.#run.reporter?.failed(task, Cause.fromReasons(blamed))
    const badSetting = asBadSetting(task, reasons)
    if (badSetting !== undefined) {
      this.#badSettings.push(badSetting)
      this.stop([], "configs")
    } else if (this.#mayRun(task)) {
      this.stop(blamed)
    } else {
      // The interruptions that the build itself caused are no news.
      this.stop(withoutInterrupts(blamed), "configs")
    }
  }
}
