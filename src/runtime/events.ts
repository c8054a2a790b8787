/** Tells an observer what a build does. Without an observer, none of this runs. */
import type * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Predicate from "effect/Predicate"
import type { Step } from "../model/views.ts"
import { stepsOf } from "../plan/explain/index.ts"
import type { Stage, Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import type { Services } from "./services.ts"

/** A restart by `Host`, by the names of its steps. */
export interface Restart {
  /** The steps that it is for. The others depend on these. */
  readonly changed: ReadonlyArray<string>
  readonly stopped: ReadonlyArray<string>
  readonly started: ReadonlyArray<string>
  /** Whether it brings the old steps back, because the new ones could not start. */
  readonly goesBack: boolean
}

interface Timed {
  readonly step: Step
  /** How long the step took to build, or to release. It is zero at the start. */
  readonly duration: Duration.Duration
  /** The time since the build began, or its release, or a restart. */
  readonly elapsed: Duration.Duration
  /** How many steps outside the bootstrap have yet to end, or to be released. In a restart, all of its steps count. */
  readonly remaining: number
  /** Present for the steps of a restart. */
  readonly restart?: Restart | undefined
}

interface End extends Timed {
  readonly _tag: "End"
  /** Of the steps that this one waited for, in its list or in an earlier phase, the one with the slowest chain. */
  readonly after: End | undefined
  /** The last step of the slowest chain so far, unless that is this step. */
  readonly slowest?: End | undefined
}

/** What an observer is told. Each step that starts either ends or fails, and each that ends is released. */
export type StepEvent =
  | (Timed & { readonly _tag: "Start" })
  | End
  | (Timed & { readonly _tag: "Fail"; readonly cause: Cause.Cause<unknown> })
  | (Timed & { readonly _tag: "Release"; readonly exit: Exit.Exit<void> })

/** An effect that it returns starts at once. Neither that nor a promise is waited for. Its errors are logged, and stop nothing. */
export type Observer = (event: StepEvent) => unknown

/** The bootstrap is left out of `remaining`, so that an observer can log a summary while the logger is still there. */
const counts = (task: Task): boolean => task.stage?.phase !== "bootstrap"

/** A step that has ended, and how long the chain that ends with it took. */
interface Chain {
  readonly end: End
  readonly nanos: bigint
}

const slower = (a: Chain | undefined, b: Chain | undefined): Chain | undefined =>
  a === undefined || (b !== undefined && b.nanos >= a.nanos) ? b : a

export class Reporter {
  readonly #observer: Observer
  readonly #steps: ReadonlyMap<Task, Step>
  readonly #clock: Clock.Clock
  readonly #fork: (effect: Effect.Effect<void>) => void
  /** These three are by task index. */
  readonly #began: Array<bigint> = []
  readonly #blockedBefore: Array<bigint | undefined> = []
  #chains: Array<Chain | undefined> = []
  /** How long constructors have kept the thread before they first yielded, in all. */
  #blocked = 0n
  #origin = 0n
  #remaining = 0
  #restart: Restart | undefined
  #slowest: Chain | undefined
  #stage: Stage | undefined
  #slowestOfEarlierStages: Chain | undefined

  constructor(observer: Observer, graph: Graph, around: Services, fork: (effect: Effect.Effect<void>) => void) {
    this.#observer = observer
    this.#steps = stepsOf(graph)
    this.#clock = Context.get(around, Clock.Clock)
    this.#fork = fork
  }

  /** Begins the build, the release or a restart of these tasks. With `earlier`, `elapsed` goes on from that reporter's. */
  expect(tasks: ReadonlyArray<Task>, restart?: Restart, earlier?: Reporter): void {
    this.#origin = earlier ? earlier.#origin : this.#clock.monotonicTimeNanosUnsafe()
    this.#restart = restart
    this.#remaining = restart ? tasks.length : tasks.filter(counts).length
    this.#chains = []
    this.#slowest = this.#slowestOfEarlierStages = undefined
  }

  starting(task: Task): void {
    if (task.stage !== this.#stage) this.#slowestOfEarlierStages = this.#slowest
    this.#stage = task.stage
    this.releasing(task)
    this.#emit({ _tag: "Start", ...this.#timed(task), duration: Duration.zero })
  }

  /** The task has given the thread back for the first time. */
  yielded(task: Task): void {
    this.#blocked += this.#clock.monotonicTimeNanosUnsafe() - this.#began[task.index]
    this.#blockedBefore[task.index] = this.#blocked
  }

  ended(task: Task): void {
    if (this.#restart || counts(task)) this.#remaining--
    const timed = this.#timed(task)
    const took = Duration.toNanosUnsafe(timed.duration)
    const blocked = this.#blocked - (this.#blockedBefore[task.index] ?? this.#blocked)
    // A step that ends as soon as others let go of the thread was only waiting for them, and that time is theirs.
    const own = (took - blocked) * 4n < blocked ? took - blocked : took
    const after = task.waits.reduce((it, { index }) => slower(it, this.#chains[index]), this.#slowestOfEarlierStages)
    const nanos = own + (after?.nanos ?? 0n)
    const slowest = this.#slowest && this.#slowest.nanos > nanos ? this.#slowest.end : undefined
    const end: End = { _tag: "End", ...timed, after: after?.end, slowest }
    this.#slowest = slower(this.#slowest, (this.#chains[task.index] = { end, nanos }))
    this.#emit(end)
  }

  failed(task: Task, cause: Cause.Cause<unknown>): void {
    this.#emit({ _tag: "Fail", ...this.#timed(task), cause })
  }

  releasing(task: Task): void {
    this.#began[task.index] = this.#clock.monotonicTimeNanosUnsafe()
  }

  released(task: Task, exit: Exit.Exit<void>): void {
    if (this.#restart || counts(task)) this.#remaining--
    this.#emit({ _tag: "Release", ...this.#timed(task), exit })
  }

  #timed(task: Task): Timed {
    const now = this.#clock.monotonicTimeNanosUnsafe()
    return {
      step: this.#steps.get(task) as Step,
      duration: Duration.nanos(now - this.#began[task.index]),
      elapsed: Duration.nanos(now - this.#origin),
      remaining: this.#remaining,
      ...(this.#restart && { restart: this.#restart }),
    }
  }

  #emit(event: StepEvent): void {
    const told = Effect.suspend(() => {
      const result = this.#observer(event)
      if (Predicate.isPromiseLike(result)) return Effect.promise(() => result)
      return Effect.isEffect(result) ? (result as Effect.Effect<unknown, unknown>) : Effect.void
    })
    this.#fork(Effect.catchCause(told, (cause) => Effect.logError("The observer failed", cause)))
  }
}
