/** The shared services of one suite. Each is built when a test first asks for it, and kept until the suite ends. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { isEffectful } from "../model/declaration.ts"
import type { Install, Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import type { Build, Running } from "../runtime/build.ts"
import { blame, labelOf, type Reasons, reasonsOf } from "../runtime/failures.ts"
import { makeBuild } from "../runtime/layer.ts"
import { type Settings, toSettings } from "../runtime/options.ts"
import { releaseTask } from "../runtime/release.ts"
import { openSubcontext } from "../runtime/run.ts"
import { startTask } from "../runtime/startTask.ts"
import type { AnyExit } from "../runtime/taskFiber.ts"
import { runOnLiveClock } from "./clock.ts"
import { installsBefore, nameTasks, twinsOf } from "./reuse.ts"

export const settings: Settings = /* @__PURE__ */ toSettings("fixture", {})

type Attempt<A = unknown> = Effect.Effect<A, unknown>

const naming = <A>(task: Task, attempt: Attempt<A>): Attempt<A> =>
  Effect.catchCause(attempt, ({ reasons }) => Effect.failCause(Cause.fromReasons(blame(task, reasons, undefined))))

const release = (running: Running, exit: AnyExit): Effect.Effect<void> =>
  Effect.callback((resume) => releaseTask(running, exit, (_, result) => resume(result)))

export class Pool {
  readonly #build: Build
  readonly #names: ReadonlyMap<Task, string>
  /** The tasks that a suite further out builds in just the same way, and so owns. */
  readonly #borrowed = new Map<Task, Attempt>()
  readonly #installed = new Set<Install>()
  /** A failure is kept too, so that nothing is started twice. */
  readonly #results = new Map<Task, Deferred.Deferred<unknown, unknown>>()

  /** Each comes after all that it needs. */
  readonly #acquired: Array<Running> = []
  /** The failures that no test has been given. */
  readonly #unheard = new Map<Task, Cause.Cause<unknown>>()
  #isClosed = false

  constructor(graph: Graph, around: ReadonlyArray<Pool>) {
    this.#build = makeBuild(graph, settings, Context.empty())
    this.#names = nameTasks(graph.resolver.table, this.#build.program)
    for (const task of this.#build.program.tasks) runOnLiveClock(task)
    for (const outer of around) {
      for (const [task, twin] of twinsOf(this.#names, outer.#names)) this.#borrowed.set(task, outer.get(twin))
    }
  }

  /** The constructor has a fiber of its own, so a test that is interrupted only stops waiting for it. */
  get(task: Task): Attempt {
    return Effect.suspend(() => {
      const build = this.#build
      if (build.isBuilt(task)) return Effect.succeed(build.values[task.index])
      const value = this.#borrowed.get(task) ?? Effect.flatMap(this.#prepare(task), () => this.#join(task))
      return Effect.map(value, (it) => (build.values[task.index] = it))
    })
  }

  /** Stops what is still starting, and then releases the rest, last first. It gives every error. */
  readonly close: Effect.Effect<Reasons> = Effect.gen({ self: this }, function* () {
    this.#isClosed = true
    this.#build.state = "releasing"
    for (const it of this.#build.running) if (it?.fiber.state === "starting") it.fiber.interrupt()
    for (const result of this.#results.values()) yield* Effect.exit(Deferred.await(result))
    const reasons: Array<Cause.Reason<unknown>> = []
    for (const [task, cause] of this.#unheard) {
      const errors = blame(task, cause.reasons, undefined)
      // A failure to start belongs to the tests that needed it, and they have ended. A defect may be a finalizer's.
      const failures = Cause.fromReasons(errors.filter(Cause.isFailReason))
      if (failures.reasons.length > 0) yield* Effect.logError(`${labelOf(task)} failed with no test waiting`, failures)
      reasons.push(...errors.filter(Cause.isDieReason))
    }
    for (const running of this.#acquired.splice(0).reverse()) {
      const exit = yield* Effect.exit(release(running, Exit.void))
      if (Exit.isFailure(exit)) reasons.push(...blame(running.task, exit.cause.reasons, undefined))
    }
    return reasons
  })

  /** The test has asked for the shared dependencies already. That leaves the suite's own copy of the bootstrap. */
  #prepare(task: Task): Attempt<void> {
    const need = (other: Task | undefined): Attempt => (other ? naming(other, this.get(other)) : Effect.void)
    const install = (it: Install): Attempt<void> =>
      Effect.map(Effect.forEach(it.input.from?.loop ?? [it.input.from], need), () => {
        if (!this.#installed.has(it)) this.#build.install(it)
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
    const build = this.#build
    const services = build.argumentsOf(task)
    const fail = (cause: Cause.Cause<unknown>): void => {
      this.#unheard.set(task, cause)
      Deferred.doneUnsafe(result, Exit.failCause(cause))
    }
    if (services === undefined || !isEffectful(task.recipe)) {
      try {
        Deferred.doneUnsafe(result, Exit.succeed(build.compute(task, services)))
      } catch (defect) {
        fail(Cause.die(defect))
      }
      return
    }
    let exit: AnyExit = Exit.void
    const ended = (_: Task, late: Reasons): void => {
      const running = build.running[task.index] as Running
      if (Exit.isSuccess(exit)) {
        this.#acquired.push(running)
        Deferred.doneUnsafe(result, exit)
        return
      }
      releaseTask(running, exit, (_, released) =>
        fail(Cause.fromReasons([...reasonsOf(exit), ...late, ...reasonsOf(released)])),
      )
    }
    startTask(build, task, services, { settled: (_, it) => void (exit = it), ended }, openSubcontext)
  }
}
