/** One task of a pool: its single start, which any number of tests wait for, and the failures of its workers. */
import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { isEffectful } from "../model/declaration.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build, Running } from "../runtime/build.ts"
import { type Reasons, reasonsOf } from "../runtime/failures.ts"
import { releaseTask } from "../runtime/release.ts"
import { openSubcontext } from "../runtime/run.ts"
import { startTask } from "../runtime/startTask.ts"
import type { AnyExit } from "../runtime/taskFiber.ts"
import type { WorkerError } from "../runtime/workers.ts"

type Listener = (error: WorkerError, task: Task) => void

/** Whether all that could still set a reference comes before the task. Only then is a dropped one known to be lost. */
const followsReferences = ({ program: { stages }, stage }: Task): boolean =>
  stages
    .slice(stages.findIndex((it) => it === stage))
    .every(({ install }) => install === undefined || install.of === "keys")

export class SharedTask {
  readonly task: Task
  readonly #build: Build
  /** Set when it starts. A failure is kept too, so that nothing is started twice. */
  #result: Deferred.Deferred<unknown, unknown> | undefined
  /** The failure to start, until a test has been given it. */
  unreportedStart: Cause.Cause<unknown> | undefined

  /** Each test that is running and uses this task. */
  readonly listeners: Set<Listener> = new Set()
  readonly #workerErrors: Array<WorkerError> = []
  /** The failures of workers that no test has been given. */
  unreportedWorkers: Array<WorkerError> = []

  constructor(build: Build, task: Task) {
    this.#build = build
    this.task = task
  }

  get running(): Running | undefined {
    return this.#build.running[this.task.index]
  }

  get hasStarted(): boolean {
    return this.#result !== undefined
  }

  get isPending(): boolean {
    return this.#result !== undefined && !Deferred.isDoneUnsafe(this.#result)
  }

  /** Waits for the outcome of the start, without counting as a test that was given it. */
  get ended(): Effect.Effect<unknown> {
    return this.#result === undefined ? Effect.void : Effect.exit(Deferred.await(this.#result))
  }

  /** The first call starts it, in a fiber of its own, so a test that is interrupted only stops waiting. */
  join(onAcquired: (running: Running) => void): Effect.Effect<unknown, unknown> {
    if (this.#result === undefined) this.#start((this.#result = Deferred.makeUnsafe()), onAcquired)
    return Effect.flatMap(Effect.exit(Deferred.await(this.#result)), (exit) => {
      this.unreportedStart = undefined
      return exit
    })
  }

  workerFailed(error: WorkerError): void {
    this.#workerErrors.push(error)
    if (this.listeners.size === 0) this.unreportedWorkers.push(error)
    for (const listener of Array.from(this.listeners)) listener(error, this.task)
  }

  /** The failures of its workers so far, for a test to fail with. */
  reportWorkers(): ReadonlyArray<WorkerError> {
    this.unreportedWorkers = []
    return this.#workerErrors
  }

  #start(result: Deferred.Deferred<unknown, unknown>, onAcquired: (running: Running) => void): void {
    const build = this.#build
    const { task } = this
    const services = build.argumentsOf(task)
    const fail = (reasons: Reasons): void => {
      this.unreportedStart = Cause.fromReasons(reasons)
      Deferred.doneUnsafe(result, Exit.failCause(this.unreportedStart))
    }
    if (services === undefined || !isEffectful(task.recipe)) {
      try {
        Deferred.doneUnsafe(result, Exit.succeed(build.compute(task, services)))
      } catch (defect) {
        fail([Cause.makeDieReason(defect)])
      }
      return
    }
    let exit: AnyExit = Exit.void
    const ended = (_: Task, late: Reasons): void => {
      const running = this.running as Running
      build.warnings.isBootstrapped = followsReferences(task)
      const reasons = [...reasonsOf(exit), ...late, ...build.tellWarnings()]
      if (reasons.length > 0) {
        const failure = Exit.failCause(Cause.fromReasons(reasons))
        return releaseTask(running, failure, (_, released) => fail([...reasons, ...reasonsOf(released)]))
      }
      onAcquired(running)
      Deferred.doneUnsafe(result, exit)
    }
    startTask(build, task, services, { settled: (_, it) => void (exit = it), ended }, openSubcontext)
  }
}
