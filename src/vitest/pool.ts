/** The shared services of one suite. Each is built when a test first asks for it, and kept until the suite ends. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Mutable } from "effect/Types"
import { isEffectful } from "../model/declaration.ts"
import { withoutFrames } from "../model/errors.ts"
import type { Install, Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import { type Build, CurrentTask, type Running } from "../runtime/build.ts"
import { blame, labelOf, placedLabelOf, type Reasons, reasonsOf } from "../runtime/failures.ts"
import { makeBuild } from "../runtime/layer.ts"
import type { CheckedOptions } from "../runtime/options.ts"
import { releaseTask } from "../runtime/release.ts"
import { OnWorkerError, type WorkerError } from "../runtime/workers.ts"
import { runOnLiveClock, waitAtMost } from "./clock.ts"
import { releaseTimeoutOfSuite } from "./limits.ts"
import { installsBefore, nameTasks, twinsOf } from "./reuse.ts"
import { SharedTask } from "./sharedTask.ts"

type Attempt<A = unknown> = Effect.Effect<A, unknown>

const naming = <A>(task: Task, attempt: Attempt<A>): Attempt<A> =>
  Effect.catchCause(attempt, ({ reasons }) => Effect.failCause(Cause.fromReasons(blame(task, reasons, undefined))))

const release = (running: Running): Effect.Effect<Reasons> =>
  Effect.callback((resume) =>
    releaseTask(running, Exit.void, (task, result) =>
      resume(Effect.succeed(blame(task, reasonsOf(result), undefined))),
    ),
  )

/** The tasks that must be built before a part of the bootstrap is put in place. */
const sourcesOf = ({ input: { from } }: Install): ReadonlyArray<Task> =>
  from === undefined ? [] : (from.loop ?? [from])

export class Pool {
  readonly #options: Mutable<CheckedOptions>
  readonly #build: Build
  readonly #names: ReadonlyMap<Task, string>
  /** By task index. For a borrowed task, it is that of the pool that builds it. */
  readonly #shared: Array<SharedTask>
  /** The tasks that an earlier pool builds in just the same way, each with the effect that gets it from there. */
  readonly #borrowed = new Map<Task, Attempt>()
  readonly #installed = new Set<Install>()
  /** Each comes after all that it waits for, so the reverse is the order of release. */
  readonly #acquired: Array<Running> = []
  /** The failures of workers that belong to none of our tasks, such as one in a call from a detached runtime. */
  readonly #ownerless: Array<WorkerError> = []

  /** `lenders` outlast this pool. */
  constructor(graph: Graph, options: CheckedOptions, lenders: ReadonlyArray<Pool>) {
    const around = Context.make(OnWorkerError, (error) => this.#workerFailed(error))
    const build = (this.#build = makeBuild(graph, (this.#options = { ...options }), around))
    this.#names = nameTasks(graph.resolver.table, build.program)
    this.#shared = build.program.tasks.map((task) => new SharedTask(build, task))
    for (const task of build.program.tasks) runOnLiveClock(task)
    for (const lender of lenders) {
      for (const [task, twin] of twinsOf(this.#names, lender.#names)) {
        if (task.program !== build.program) continue
        this.#borrowed.set(task, lender.get(twin))
        this.#shared[task.index] = lender.#shared[twin.index]
      }
    }
  }

  get(task: Task): Attempt {
    return Effect.suspend(() => {
      const build = this.#build
      if (build.isBuilt(task)) return Effect.succeed(build.values[task.index])
      const value = Effect.flatMap(this.#prepare(task), () => this.#borrowed.get(task) ?? this.#join(task))
      return Effect.map(value, (it) => (build.setValue(task, it), it))
    })
  }

  /** The effectful ones among these tasks, all that they need, and the bootstrap that they see. */
  usedBy(tasks: ReadonlyArray<Task>): Array<SharedTask> {
    const used = new Set(tasks)
    for (const task of used) for (const it of [...task.waits, ...installsBefore(task).flatMap(sourcesOf)]) used.add(it)
    return [...used].filter(({ recipe }) => isEffectful(recipe)).map(({ index }) => this.#shared[index])
  }

  /** Stops what is still starting, and then releases the rest, last first. It gives every error that no test has. */
  readonly close: Effect.Effect<Reasons> = Effect.gen({ self: this }, function* () {
    const own = this.#build.program.tasks.flatMap((task) => (this.#borrowed.has(task) ? [] : this.#shared[task.index]))
    this.#options.releaseTimeout = releaseTimeoutOfSuite(this.#options)
    this.#build.state = "releasing"
    const reasons = yield* this.#stop(own.filter(({ isPending }) => isPending))
    for (const { task, unreportedStart } of own) {
      const errors = blame(task, unreportedStart?.reasons ?? [], undefined)
      // The tests that needed it have failed already, so its error is only logged. A defect may be a finalizer's.
      const failures = Cause.fromReasons(errors.filter(Cause.isFailReason))
      if (failures.reasons.length > 0) yield* Effect.logError(`${labelOf(task)} failed with no test waiting`, failures)
      reasons.push(...errors.filter(Cause.isDieReason))
    }
    for (const running of this.#acquired.splice(0).reverse()) reasons.push(...(yield* release(running)))
    const workers = [...own.flatMap((it) => it.unreportedWorkers), ...this.#ownerless]
    return [...workers.map((error) => Cause.makeFailReason(error)), ...reasons]
  })

  /** Interrupts these constructors. One that does not stop in time is named and left behind. */
  #stop(pending: ReadonlyArray<SharedTask>): Effect.Effect<Array<Reasons[number]>> {
    const limit = this.#options.releaseTimeout
    for (const { running } of pending) if (running?.fiber.state === "starting") running.fiber.interrupt()
    const ended = Effect.forEach(pending, (it) => it.ended)
    return Effect.gen(function* () {
      yield* waitAtMost(limit, ended)
      const reasons: Array<Reasons[number]> = []
      for (const { isPending, running, task } of pending) {
        if (!isPending || limit === undefined) continue
        const message = `${placedLabelOf(task)} did not stop within ${Duration.format(limit)}`
        reasons.push(Cause.makeDieReason(withoutFrames(new Cause.TimeoutError(message))))
        if (running?.fiber.state === "starting") reasons.push(...(yield* release(running)))
      }
      return reasons
    })
  }

  /** Gets what the task waits for, and puts this pool's copy of the bootstrap in place. */
  #prepare(task: Task): Attempt<void> {
    const need = (other: Task): Attempt => naming(other, this.get(other))
    const install = (it: Install): Attempt<void> =>
      Effect.map(Effect.forEach(sourcesOf(it), need), () => {
        if (!this.#installed.has(it)) this.#build.install(it)
        this.#installed.add(it)
      })
    return Effect.all([...installsBefore(task).map(install), ...task.waits.map(need)], { discard: true })
  }

  #join(task: Task): Attempt {
    const shared = this.#shared[task.index]
    return this.#build.state === "releasing" && !shared.hasStarted
      ? Effect.die(new Error(`${labelOf(task)} is shared by a suite that has ended.`))
      : shared.join((running) => this.#acquired.push(running))
  }

  /** Runs on the worker's fiber. The worker may be in a module or a call that one of our constructors has built. */
  #workerFailed(error: WorkerError): void {
    let running = Context.getOrUndefined(Fiber.getCurrent()?.context ?? Context.empty(), CurrentTask)
    while (running !== undefined && running.build !== this.#build) {
      running = Context.getOrUndefined(running.build.contexts.around, CurrentTask)
    }
    if (running !== undefined) this.#shared[running.task.index].workerFailed(error)
    else this.#ownerless.push(error)
  }
}
