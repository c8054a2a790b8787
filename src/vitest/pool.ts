/** The shared services of one suite: a build whose tasks start when a test first needs them, and stop with the suite. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import { isEffectful } from "../model/declaration.ts"
import { withoutFrames } from "../model/errors.ts"
import { diff, installsBefore, installsSeenBy } from "../plan/diff/index.ts"
import type { Install, Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import {
  type Build,
  type CheckedOptions,
  failWith,
  type Hooks,
  labelOf,
  makeBuild,
  OnWorkerError,
  placedLabelOf,
  type Reasons,
  reasonsOf,
  shutDown,
  startOf,
  stop,
  tasksAround,
  type WorkerError,
} from "../runtime/index.ts"
import { realClock, waitAtMost, withLiveClock } from "./clock.ts"
import { releaseTimeoutOfSuite } from "./limits.ts"
import { SharedTask } from "./sharedTask.ts"

/**
 * The suites of one fixture are made from the same declarations, so two tasks are the same only if they have the very
 * same declaration.
 */
const isSameDeclaration = (a: Task, b: Task): boolean =>
  a.entry.declaration === b.entry.declaration && a.recipe.kind === b.recipe.kind

const sourcesOf = ({ input: { from } }: Install): ReadonlyArray<Task> => from?.loop ?? (from ? [from] : [])

/** The tasks that must be built before this one: the bootstrap that it sees, and its needs. */
const before = (task: Task): Array<Task> => [...installsBefore(task).flatMap(sourcesOf), ...task.needs]

export class Pool {
  readonly #build: Build
  /** By task index. */
  readonly #own: ReadonlyArray<SharedTask>
  /** The tasks that an earlier pool builds in just the same way, each with that pool and its task. */
  readonly #borrowed = new Map<Task, readonly [Pool, Task]>()
  /** The failures of workers that belong to none of our tasks, such as one in a call from a detached runtime. */
  readonly #ownerless: Array<WorkerError> = []
  #isClosed = false

  /** `lenders` are the pools whose services this one may reuse. They are closed after it. */
  constructor(graph: Graph, options: CheckedOptions, lenders: ReadonlyArray<Pool>) {
    const hooks: Hooks = {
      borrow: (task) => this.#borrow(task),
      adapt: (_, context) => withLiveClock(context),
      clock: realClock,
      skips: () => true,
    }
    const around = Context.make(OnWorkerError, (error) => this.#workerFailed(error))
    const build = (this.#build = makeBuild(graph, options, hooks, around))
    this.#own = build.program.tasks.map((task) => new SharedTask(build, task))
    for (const lender of lenders) {
      for (const [task, twin] of diff(lender.#build.graph, graph, isSameDeclaration).kept) {
        if (task.program === build.program) this.#borrowed.set(task, [lender, twin])
      }
    }
  }

  /**
   * Gives a task's value, and starts the task if no test has. The start has a fiber of its own, so a test that is
   * interrupted only stops waiting. All that the start needs is got first, on the test's fiber: an outcome then counts
   * as reported only if a test is still there to receive it.
   */
  get(task: Task): Effect.Effect<unknown, unknown> {
    const shared = this.#own[task.index]
    const join = Effect.suspend(() => {
      if (this.#isClosed && shared.start === undefined) {
        return Effect.die(new Error(`${labelOf(task)} is shared by a suite that has ended.`))
      }
      return Effect.flatMap(Fiber.await((shared.start ??= Effect.runFork(this.#start(task)))), (exit) => {
        shared.isReported = true
        return Effect.map(exit, () => this.#build.values.get(task))
      })
    })
    return Effect.suspend(() => {
      if (shared.start !== undefined) return join
      const needs = Effect.forEach(before(task), (it) => this.get(it))
      return needs.pipe(Effect.andThen(this.#borrow(task) ?? Effect.void), Effect.andThen(join))
    })
  }

  /** Gives a test a task's value. For a subcontext, it also builds the rest of the bootstrap, which the calls will see. */
  lend(task: Task): Effect.Effect<unknown, unknown> {
    if (task.child === undefined) return this.get(task)
    const loan = this.#borrowed.get(task)
    const rest =
      loan?.[0].lend(loan[1]) ?? Effect.forEach(installsSeenBy(task).flatMap(sourcesOf), (it) => this.get(it))
    return Effect.tap(this.get(task), rest)
  }

  /**
   * A worker in a lazy loop waits for every member. An `.after` can put a task in the loop that the test does not need,
   * so this gets the whole loop of each worker among `tasks`.
   */
  completeLoops(tasks: ReadonlyArray<Task>): Effect.Effect<unknown, unknown> {
    const workers = tasks.filter(({ recipe }) => recipe.how === "worker")
    return Effect.forEach(workers, (task) => {
      const loan = this.#borrowed.get(task)
      return loan?.[0].completeLoops([loan[1]]) ?? Effect.forEach(task.loop ?? [], (member) => this.get(member))
    })
  }

  /** The effectful tasks among `tasks`, their needs and the bootstrap that they see. */
  usedBy(tasks: ReadonlyArray<Task>): Array<SharedTask> {
    const used = new Set(tasks)
    for (const task of used) for (const it of before(task)) used.add(it)
    return [...used].filter(({ recipe }) => isEffectful(recipe)).map((task) => this.#sharedOf(task))
  }

  /**
   * Interrupts the constructors that still run, and releases all. Returns the errors that have not been reported to any
   * test.
   */
  readonly close: Effect.Effect<Reasons> = Effect.gen({ self: this }, function* () {
    const build = this.#build
    const limit = releaseTimeoutOfSuite(build.options)
    build.options = { ...build.options, releaseTimeout: limit }
    this.#isClosed = true
    yield* waitAtMost(limit, Fiber.interruptAll(this.#own.flatMap(({ start }) => start ?? [])))
    const reasons: Array<Reasons[number]> = []
    for (const { isPending, isReported, start, task } of this.#own) {
      if (this.#borrowed.has(task) || isReported) continue
      if (isPending && limit !== undefined) {
        const message = `${placedLabelOf(task)} did not stop within ${Duration.format(limit)}`
        reasons.push(Cause.makeDieReason(withoutFrames(new Cause.TimeoutError(message))))
      }
      const errors = reasonsOf(start?.pollUnsafe() ?? Exit.void)
      // The tests that needed the task have failed already, so its error is only logged. A defect may be a finalizer's.
      const failures = Cause.fromReasons(errors.filter(Cause.isFailReason))
      if (failures.reasons.length > 0) yield* Effect.logError(`${labelOf(task)} failed with no test waiting`, failures)
      reasons.push(...errors.filter(Cause.isDieReason))
    }
    reasons.push(...reasonsOf(yield* Effect.exit(build.hooks.shutDown?.(Exit.void) ?? shutDown(build, Exit.void))))
    const workers = [...this.#own.flatMap((it) => it.unreportedWorkers), ...this.#ownerless]
    return [...workers.map((error) => Cause.makeFailReason(error)), ...reasons]
  })

  /** If the start fails, only this task is released at once, since other tests may use the rest. */
  #start(task: Task): Effect.Effect<void, unknown> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.catchCause(
        Effect.map(restore(startOf(this.#build, [task]).run()), () => this.#build.hooks.onStarted?.()),
        (cause) =>
          Effect.flatMap(Effect.exit(stop(this.#build, [task], Exit.failCause(cause))), (released) =>
            failWith([...cause.reasons, ...reasonsOf(released)]),
          ),
      ),
    )
  }

  /** Gets a borrowed task's value from the pool that builds it. Returns `undefined` for any other task. */
  #borrow(task: Task): Effect.Effect<unknown, unknown> | undefined {
    const loan = this.#borrowed.get(task)
    return loan?.[0].get(loan[1])
  }

  /** For a borrowed task, this is the record in the pool that builds it. */
  #sharedOf(task: Task): SharedTask {
    const loan = this.#borrowed.get(task)
    return loan === undefined ? this.#own[task.index] : loan[0].#sharedOf(loan[1])
  }

  /** Runs on the worker's fiber. The worker may be in a module or a call that one of our constructors has built. */
  #workerFailed(error: WorkerError): void {
    const around = tasksAround(Fiber.getCurrent()?.context ?? Context.empty())
    const running = [...around].find((it) => it?.build === this.#build)
    if (running !== undefined) this.#own[running.task.index].workerFailed(error)
    else this.#ownerless.push(error)
  }
}
