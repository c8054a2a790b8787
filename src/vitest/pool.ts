/** The shared services of one suite. Each is built when a test first asks for it, and kept until the suite ends. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { AnyEffect } from "../model/declaration.ts"
import type { Table } from "../plan/flatten/index.ts"
import type { Install, Program, Task } from "../plan/link/index.ts"
import { compute } from "../runtime/build.ts"
import { blame, labelOf, type Reasons } from "../runtime/failures.ts"
import { absent, Frame } from "../runtime/frame.ts"
import { baseOfBuild } from "../runtime/layer.ts"
import { type Settings, toSettings } from "../runtime/options.ts"
import { type AnyExit, TaskFiber } from "../runtime/taskFiber.ts"
import { onLiveClock } from "./clock.ts"
import { installsBefore, nameTasks, twinsOf } from "./reuse.ts"

export const settings: Settings = /* @__PURE__ */ toSettings("fixture", {})

type Attempt<A = unknown> = Effect.Effect<A, unknown>

const naming = <A>(task: Task, attempt: Attempt<A>): Attempt<A> =>
  Effect.catchCause(attempt, ({ reasons }) => Effect.failCause(Cause.fromReasons(blame(task, reasons))))

const release = (taskFiber: TaskFiber, exit: AnyExit): Effect.Effect<void> =>
  Effect.callback((resume) => taskFiber.release(exit, resume))

export class Pool {
  readonly #frame: Frame
  readonly #names: ReadonlyMap<Task, string>
  /** The tasks that a suite further out builds in just the same way, and so owns. */
  readonly #borrowed = new Map<Task, Attempt>()
  readonly #installed = new Set<Install>()
  /** A failure is kept too, so that nothing is started twice. */
  readonly #results = new Map<Task, Deferred.Deferred<unknown, unknown>>()
  readonly #starting = new Map<Task, TaskFiber>()
  /** Each comes after all that it needs. */
  readonly #acquired: Array<readonly [Task, TaskFiber]> = []
  /** The failures that no test has been given. */
  readonly #unheard = new Map<Task, Cause.Cause<unknown>>()
  #isClosed = false

  constructor(table: Table, program: Program, around: ReadonlyArray<Pool>) {
    this.#frame = new Frame(program, () => baseOfBuild(Context.empty()))
    this.#names = nameTasks(table, program)
    for (const outer of around) {
      for (const [task, twin] of twinsOf(this.#names, outer.#names)) this.#borrowed.set(task, outer.get(twin))
    }
  }

  /** The constructor has a fiber of its own, so a test that is interrupted only stops waiting for it. */
  get(task: Task): Attempt {
    return Effect.suspend(() => {
      const frame = this.#frame
      if (frame.isBuilt(task)) return Effect.succeed(frame.values[task.index])
      const value = this.#borrowed.get(task) ?? Effect.flatMap(this.#prepare(task), () => this.#join(task))
      return Effect.map(value, (it) => (frame.values[task.index] = it))
    })
  }

  /** Stops what is still starting, and then releases the rest, last first. It gives every error. */
  readonly close: Effect.Effect<Reasons> = Effect.gen({ self: this }, function* () {
    this.#isClosed = true
    for (const taskFiber of this.#starting.values()) taskFiber.interrupt()
    for (const result of this.#results.values()) yield* Effect.exit(Deferred.await(result))
    const reasons: Array<Cause.Reason<unknown>> = []
    for (const [task, cause] of this.#unheard) {
      const errors = blame(task, cause.reasons)
      // A failure to start belongs to the tests that needed it, and they have ended. A defect may be a finalizer's.
      const failures = Cause.fromReasons(errors.filter(Cause.isFailReason))
      if (failures.reasons.length > 0) yield* Effect.logError(`${labelOf(task)} failed with no test waiting`, failures)
      reasons.push(...errors.filter(Cause.isDieReason))
    }
    for (const [task, taskFiber] of this.#acquired.splice(0).reverse()) {
      const exit = yield* Effect.exit(release(taskFiber, Exit.void))
      if (Exit.isFailure(exit)) reasons.push(...blame(task, exit.cause.reasons))
    }
    return reasons
  })

  /** The test has asked for the shared dependencies already. That leaves the suite's own copy of the bootstrap. */
  #prepare(task: Task): Attempt<void> {
    const need = (other: Task | undefined): Attempt => (other ? naming(other, this.get(other)) : Effect.void)
    const install = (it: Install): Attempt<void> =>
      Effect.map(need(it.input.from), () => {
        if (!this.#installed.has(it)) this.#frame.install(it)
        this.#installed.add(it)
      })
    return Effect.all([...installsBefore(task).map(install), ...task.waits.map(need)], { discard: true })
  }

  #join(task: Task): Attempt {
    let result = this.#results.get(task)
    if (result === undefined) {
      if (this.#isClosed) return Effect.die(new Error(`${labelOf(task)} is shared by a suite that has ended.`))
      this.#results.set(task, (result = Deferred.makeUnsafe()))
      this.#start(task, result)
    }
    return Effect.flatMap(Effect.exit(Deferred.await(result)), (exit) => {
      this.#unheard.delete(task)
      return exit
    })
  }

  #start(task: Task, result: Deferred.Deferred<unknown, unknown>): void {
    const frame = this.#frame
    const { recipe } = task
    const services = frame.argumentsOf(task)
    const construct = Effect.suspend((): AnyEffect => {
      if (services === undefined) return Effect.succeed(absent)
      return recipe.how === "effect" ? recipe.run(services) : Effect.succeed(compute(frame, settings, task, services))
    })
    const taskFiber = new TaskFiber()
    this.#starting.set(task, taskFiber)
    taskFiber.start(
      frame.contextFor(task, services ?? [], taskFiber.scope),
      () => onLiveClock(construct),
      (exit) => {
        this.#starting.delete(task)
        if (Exit.isSuccess(exit)) {
          this.#acquired.push([task, taskFiber])
          Deferred.doneUnsafe(result, exit)
          return
        }
        taskFiber.release(exit, (released) => {
          const cause = Exit.isFailure(released) ? Cause.combine(exit.cause, released.cause) : exit.cause
          this.#unheard.set(task, cause)
          Deferred.doneUnsafe(result, Exit.failCause(cause))
        })
      },
    )
  }
}
