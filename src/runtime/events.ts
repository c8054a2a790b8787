/** Tells an observer what a build does. Without an observer, none of this runs. */
import type * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import type * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Predicate from "effect/Predicate"
import type { Step } from "../model/views.ts"
import type { Task } from "../plan/link/index.ts"

interface Timed {
  readonly step: Step
  /** How long the step took to build, or to release. It is zero at the start. */
  readonly duration: Duration.Duration
  /** The time since the build began, or its release. */
  readonly elapsed: Duration.Duration
  /** How many steps outside the bootstrap have yet to end, or to be released. */
  readonly remaining: number
}

interface End extends Timed {
  readonly _tag: "End"
  /** The step that ended last before this one started. From the final step, these give the slowest chain. */
  readonly after: End | undefined
}

/** What an observer is told. Each step that starts either ends or fails, and each that ends is released. */
export type StepEvent =
  | (Timed & { readonly _tag: "Start" })
  | End
  | (Timed & { readonly _tag: "Fail"; readonly cause: Cause.Cause<unknown> })
  | (Timed & { readonly _tag: "Release"; readonly exit: Exit.Exit<void> })

/** An effect that it returns starts at once. Neither that nor a promise is waited for. Its errors are logged, and stop nothing. */
export type Observer = (event: StepEvent) => unknown

/** The bootstrap's logger is gone by the time that the bootstrap is, so an observer must know the last step before. */
const counts = (task: Task): boolean => task.stage?.phase !== "bootstrap"

export class Reporter {
  readonly #observer: Observer
  readonly #stepOf: (task: Task) => Step
  readonly #clock: Clock.Clock
  readonly #context: () => Context.Context<never>
  readonly #began: Array<bigint> = []
  readonly #after: Array<End | undefined> = []
  #origin = 0n
  #remaining = 0
  #last: End | undefined

  constructor(
    observer: Observer,
    stepOf: (task: Task) => Step,
    clock: Clock.Clock,
    context: () => Context.Context<never>,
  ) {
    this.#observer = observer
    this.#stepOf = stepOf
    this.#clock = clock
    this.#context = context
  }

  /** Begins the build, or the release, of these tasks. */
  expect(tasks: ReadonlyArray<Task>): void {
    this.#origin = this.#clock.monotonicTimeNanosUnsafe()
    this.#remaining = tasks.filter(counts).length
  }

  starting(task: Task): void {
    this.releasing(task)
    this.#after[task.index] = this.#last
    this.#emit({ _tag: "Start", ...this.#timed(task), duration: Duration.zero })
  }

  ended(task: Task): void {
    if (counts(task)) this.#remaining--
    this.#emit((this.#last = { _tag: "End", ...this.#timed(task), after: this.#after[task.index] }))
  }

  failed(task: Task, cause: Cause.Cause<unknown>): void {
    this.#emit({ _tag: "Fail", ...this.#timed(task), cause })
  }

  releasing(task: Task): void {
    this.#began[task.index] = this.#clock.monotonicTimeNanosUnsafe()
  }

  released(task: Task, exit: Exit.Exit<void>): void {
    if (counts(task)) this.#remaining--
    this.#emit({ _tag: "Release", ...this.#timed(task), exit })
  }

  #timed(task: Task): Timed {
    const now = this.#clock.monotonicTimeNanosUnsafe()
    return {
      step: this.#stepOf(task),
      duration: Duration.nanos(now - this.#began[task.index]),
      elapsed: Duration.nanos(now - this.#origin),
      remaining: this.#remaining,
    }
  }

  #emit(event: StepEvent): void {
    const told = Effect.suspend(() => {
      const result = this.#observer(event)
      if (Predicate.isPromiseLike(result)) return Effect.promise(() => result)
      return Effect.isEffect(result) ? (result as Effect.Effect<unknown, unknown>) : Effect.void
    })
    Effect.runForkWith(this.#context())(
      Effect.catchCause(told, (cause) => Effect.logError("The observer failed", cause)),
    )
  }
}
