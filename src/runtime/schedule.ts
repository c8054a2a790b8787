/** Starts each task as soon as its blockers have ended. A start and a stop both run on this. */
import * as Effect from "effect/Effect"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import { handOver } from "./nesting.ts"
import type { SyncScheduler } from "./syncScheduler.ts"

/** Gives `false` if the task is over already, `true` if it will call `end` from its own fiber, or an effect that will. */
type Begin = (task: Task) => boolean | Effect.Effect<void>

/**
 * Invariant: each task is not reached yet, or is waiting for one blocker, or is ready, or has started. Each of its
 * blockers is looked at once, so the whole run is linear. With a limit of 1, tasks start in exactly the order given.
 */
export class Schedule {
  readonly #limit: number
  readonly #scheduler: SyncScheduler | undefined
  readonly #blockersOf: (task: Task) => ReadonlyArray<Task>
  readonly #begin: Begin
  /** By task index: how many of its blockers it is past. A task that has ended, or was never given, has -1. */
  readonly #passed: Array<number>
  readonly #watchers = new Map<Task, Array<Task>>()
  readonly #ready: Array<Task> = []
  #readyAt = 0
  #tasks: ReadonlyArray<Task> = []
  #cursor = 0
  #busy = 0
  #changed = false
  #wake: ((next: Effect.Effect<void>) => void) | undefined

  constructor({ contexts, program, options }: Build, blockersOf: (task: Task) => ReadonlyArray<Task>, begin: Begin) {
    this.#passed = program.tasks.map(() => -1)
    this.#limit = options.limit
    this.#scheduler = contexts.scheduler
    this.#blockersOf = blockersOf
    this.#begin = begin
  }

  /** Ends when all the tasks given so far have. After an interruption it can be run again, and goes on. */
  readonly drain: Effect.Effect<void> = Effect.suspend(() => this.#advance())

  /** Each task's blockers come before it, here or in an earlier call. A blocker that is in no call is passed over. */
  run(tasks: ReadonlyArray<Task>): Effect.Effect<void> {
    for (const { index } of tasks) this.#passed[index] = 0
    this.#tasks = tasks
    this.#cursor = 0
    return this.drain
  }

  end(task: Task): void {
    this.#passed[task.index] = -1
    this.#busy--
    this.#changed = true
    if (this.#watchers.size > 0) {
      for (const watcher of this.#watchers.get(task) ?? []) this.#ready.push(watcher)
      this.#watchers.delete(task)
    }
    const wake = this.#wake
    this.#wake = undefined
    if (wake !== undefined) handOver(this.drain, wake)
  }

  #advance(): Effect.Effect<void> {
    while (this.#busy < this.#limit) {
      let task: Task
      if (this.#readyAt < this.#ready.length) task = this.#ready[this.#readyAt++]
      else if (this.#cursor < this.#tasks.length) task = this.#tasks[this.#cursor++]
      else break
      if (this.#isBlocked(task)) continue
      this.#busy++
      const started = this.#begin(task)
      // Back to the fiber's own loop after each fork, where it can yield or be interrupted.
      if (started !== false) return started === true ? this.drain : Effect.andThen(started, this.drain)
      this.end(task)
    }
    if (this.#busy === 0) return Effect.void
    this.#changed = false
    this.#scheduler?.runUntil(() => this.#changed)
    return Effect.callback((resume) => {
      // The fiber may have yielded on its way here.
      if (this.#changed) resume(this.drain)
      else this.#wake = resume
    })
  }

  #isBlocked(task: Task): boolean {
    const blockers = this.#blockersOf(task)
    for (let at = this.#passed[task.index]; at < blockers.length; at++) {
      if (this.#passed[blockers[at].index] < 0) continue
      this.#passed[task.index] = at + 1
      const watchers = this.#watchers.get(blockers[at])
      if (watchers === undefined) this.#watchers.set(blockers[at], [task])
      else watchers.push(task)
      return true
    }
    return false
  }
}
