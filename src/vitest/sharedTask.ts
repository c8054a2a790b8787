/** One task of a pool: its single start, its workers' failures, and which of those have been reported to a test. */
import type * as Fiber from "effect/Fiber"
import type { Task } from "../plan/link/index.ts"
import type { Build, Running, WorkerError } from "../runtime/index.ts"

type Listener = (error: WorkerError, task: Task) => void

export class SharedTask {
  readonly task: Task
  readonly #build: Build
  /** Set by the first test that needs the task. A failure is kept too, so that nothing is started twice. */
  start: Fiber.Fiber<void, unknown> | undefined
  /** Whether a test has been given the outcome of `start`. */
  isReported: boolean = false
  /** Each running test that uses this task has a listener for failed workers. */
  readonly listeners: Set<Listener> = new Set()
  readonly #workerErrors: Array<WorkerError> = []
  /** The failures of workers that have not been reported to any test. */
  unreportedWorkers: Array<WorkerError> = []

  constructor(build: Build, task: Task) {
    this.#build = build
    this.task = task
  }

  get running(): Running | undefined {
    return this.#build.running[this.task.index]
  }

  get isPending(): boolean {
    return this.start !== undefined && this.start.pollUnsafe() === undefined
  }

  workerFailed(error: WorkerError): void {
    this.#workerErrors.push(error)
    if (this.listeners.size === 0) this.unreportedWorkers.push(error)
    for (const listener of Array.from(this.listeners)) listener(error, this.task)
  }

  /** Returns the failures of its workers so far, for a test to fail with. */
  reportWorkers(): ReadonlyArray<WorkerError> {
    this.unreportedWorkers = []
    return this.#workerErrors
  }
}
