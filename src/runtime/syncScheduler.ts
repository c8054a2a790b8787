/**
 * `runSync` resumes only its own fiber after a yield, so a build that runs under it must resume the fibers of its
 * constructors itself. They take turns, since one of them may be waiting for another.
 */
import * as Context from "effect/Context"
import type * as Fiber from "effect/Fiber"
import * as References from "effect/References"
import type * as Scheduler from "effect/Scheduler"

export class SyncScheduler implements Scheduler.Scheduler {
  readonly executionMode = "sync"
  readonly #outer: Scheduler.Scheduler
  readonly #waiting = new Set<() => void>()

  constructor(outer: Scheduler.Scheduler) {
    this.#outer = outer
  }

  shouldYield(fiber: Fiber.Fiber<unknown, unknown>): boolean {
    return this.#outer.shouldYield(fiber)
  }

  /** Whatever the build does not get round to is still run by Effect's own dispatcher. */
  makeDispatcher(): Scheduler.SchedulerDispatcher {
    const dispatcher = this.#outer.makeDispatcher()
    return {
      flush: () => dispatcher.flush(),
      scheduleTask: (resume, priority) => {
        const once = (): void => {
          if (this.#waiting.delete(once)) resume()
        }
        this.#waiting.add(once)
        dispatcher.scheduleTask(once, priority)
      },
    }
  }

  runUntil(isDone: () => boolean): void {
    for (const resume of this.#waiting) {
      if (isDone()) return
      resume()
    }
  }
}

/** A build inside another leaves the turns to the outer one, whose constructors must get theirs too. */
export const syncSchedulerFor = (around: Context.Context<never>): SyncScheduler | undefined => {
  const outer = Context.getOrUndefined(around, References.Scheduler)
  return outer?.executionMode === "sync" && !(outer instanceof SyncScheduler) ? new SyncScheduler(outer) : undefined
}
