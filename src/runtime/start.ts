/** Starts some tasks of a build, stage by stage. After a failure, only the settings or checks that complete its report go on. */
import * as Cause from "effect/Cause"
import type { Duration } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { isEffectful } from "../model/declaration.ts"
import { neededBy, type Task } from "../plan/link/index.ts"
import { type BadSetting, reportSettings, soleConfigError } from "./badSettings.ts"
import type { Build, Running } from "./build.ts"
import { errorTagged, failWith, noReasons, type Reasons, withoutInterrupts } from "./failures.ts"
import { install } from "./installs.ts"
import { Schedule } from "./schedule.ts"
import { type ServeCalls, type StartListener, startTask } from "./startTask.ts"
import type { AnyExit } from "./taskFiber.ts"

const nothingMore: ReadonlySet<Task> = new Set()

export class Start implements StartListener {
  readonly #build: Build
  readonly #tasks: ReadonlyArray<Task>
  readonly #serveCalls: ServeCalls
  readonly #schedule: Schedule
  readonly #reasons: Array<Cause.Reason<unknown>> = []
  readonly #badSettings: Array<BadSetting> = []
  /** Bindings that share an inner layer all get its failure, which is reported once. */
  #fromLayers: Set<Cause.Reason<unknown>> | undefined
  /** After a failure: the tasks that may still run, so that one report has all bad settings, or all failed checks. */
  #allowed: ReadonlySet<Task> | undefined

  /** `tasks` are in the program's order. All that they need is among them, or is built already. */
  constructor(build: Build, tasks: ReadonlyArray<Task>, serveCalls: ServeCalls) {
    this.#build = build
    this.#tasks = tasks
    this.#serveCalls = serveCalls
    this.#schedule = new Schedule(
      build,
      (task) => task.waits,
      (task) => this.#start(task),
    )
  }

  /** However it ends, no constructor is still running, but for one that has timed out. It releases nothing. */
  run(): Effect.Effect<void, unknown> {
    const build = this.#build
    const tasks = this.#tasks
    const { stages } = build.program
    const isWhole = tasks === build.program.tasks
    const lastLayer = stages.findLastIndex(({ install }) => install !== undefined && install.of !== "keys")
    const isPlaced = (index: number): boolean => build.contexts.bootstrap.placed?.has(index) === true
    let next = 0
    const from = (index: number): Effect.Effect<void> => {
      const stage = stages.at(index)
      const isPastLayers = index === lastLayer + 1 && (next < tasks.length || index === 0 || isPlaced(lastLayer))
      if (isPastLayers && this.#allowed === undefined) {
        build.warnings.isBootstrapped = true
        this.#tellWarnings()
      }
      if (stage === undefined || this.#allowed === nothingMore) return Effect.void
      const first = next
      while (next < tasks.length && tasks[next].stage === stage) next++
      return Effect.flatMap(this.#schedule.run(isWhole ? stage.tasks : tasks.slice(first, next)), () => {
        if (this.#allowed === undefined) install(build, stage)
        // Later settings and checks can complete a report without the bootstrap's keys, but not without its layers.
        else if (stage.install !== undefined && stage.install.of !== "keys") return Effect.void
        return from(index + 1)
      })
    }
    const outcome = Effect.suspend(() =>
      failWith([...reportSettings(build, this.#badSettings), ...this.#reasons, ...build.tellWarnings()]),
    )
    return Effect.onExit(from(0), (exit) => {
      if (Exit.isSuccess(exit)) return outcome
      this.abort(noReasons)
      return Effect.andThen(this.#schedule.drain, outcome)
    })
  }

  /** Interrupts the constructors that are not `allowed`. A later call can allow fewer, and never more. */
  abort(reasons: Reasons, allowed: () => ReadonlySet<Task> = () => nothingMore): void {
    for (const reason of reasons) this.#reasons.push(reason)
    if (this.#allowed === nothingMore) return
    const next = allowed()
    if (next === this.#allowed) return
    this.#allowed = next
    const { hooks, program, running } = this.#build
    // The whole build will be released, and an interrupted constructor may already close a queue that a worker reads.
    if (this.#tasks === program.tasks) for (const it of running) if (it !== undefined) it.isEnding = true
    for (const it of this.#starting()) {
      if (!next.has(it.task)) it.fiber.interrupt()
      it.endWait?.()
    }
    if (next === nothingMore) hooks.onAborted?.()
  }

  /** Fails each constructor that is still running, as its `acquireTimeout` would. */
  expire(limit: Duration): void {
    for (const running of this.#starting()) running.expire?.(limit)
  }

  /** Stopping one constructor can end this start, and begin the next start of the same tasks. So all are listed first. */
  *#starting(): Iterable<Running> {
    const { running, states } = this.#build
    for (const it of this.#tasks.map(({ index }) => running[index])) {
      if (it !== undefined && it === running[it.task.index] && states[it.task.index] === "starting") yield it
    }
  }

  get hasFailed(): boolean {
    return this.#allowed !== undefined
  }

  settled(task: Task, exit: AnyExit): void {
    const build = this.#build
    if (Exit.isSuccess(exit)) {
      build.states[task.index] = "running"
      build.values.set(task, exit.value)
      build.reporter?.ended(task)
    } else {
      this.#fail(task, exit.cause.reasons)
    }
    if (build.warnings.isDue) this.#tellWarnings()
  }

  ended(task: Task, late: Reasons): void {
    if (late.length > 0) this.abort(this.#build.blame(task, late))
    this.#schedule.end(task)
  }

  #tellWarnings(): void {
    const fatal = this.#build.tellWarnings()
    if (fatal.length > 0) this.abort(fatal)
  }

  #start(task: Task): boolean {
    const build = this.#build
    const { states, values } = build
    if (this.#allowed && !(this.#allowed.has(task) && task.waits.every((it) => values.has(it)))) return false
    build.hooks.onStart?.(task)
    build.reporter?.starting(task)
    let isRunning = false
    try {
      const services = values.argumentsOf(task)
      const borrowed = build.hooks.borrow?.(task)
      if (services !== undefined && (borrowed !== undefined || isEffectful(task.recipe))) {
        isRunning = true
        states[task.index] = "starting"
        startTask(build, task, services, borrowed, this, this.#serveCalls)
      } else {
        values.compute(task, services)
        states[task.index] = "running"
        build.reporter?.ended(task)
      }
    } catch (defect) {
      this.#fail(task, [Cause.makeDieReason(defect)])
    }
    build.reporter?.yielded(task)
    return isRunning
  }

  #fail(task: Task, reasons: Reasons): void {
    const build = this.#build
    build.states[task.index] = "failed"
    build.reporter?.failed(task, Cause.fromReasons(build.blame(task, reasons)))
    const { how, kind } = task.recipe
    const known = how === "layer" ? (this.#fromLayers ??= new Set()) : undefined
    const fresh = build.blame(
      task,
      reasons.filter((it) => known?.has(it) !== true),
    )
    for (const reason of reasons) known?.add(reason)
    const allowed = this.#allowed
    const ofSameKind = (): Array<Task> => this.#tasks.filter((it) => it.recipe.kind === kind)
    const badSetting = kind === "config" ? soleConfigError(reasons) : undefined
    if (badSetting !== undefined) {
      this.#badSettings.push([task, badSetting])
      this.abort(noReasons, () => allowed ?? new Set(ofSameKind()))
    } else if (allowed?.has(task) === false) {
      // We interrupted this constructor ourselves, so report only its other errors.
      this.abort(withoutInterrupts(fresh), () => allowed)
    } else if (kind === "check" && reasons.every((it) => errorTagged(it, "Unavailable"))) {
      this.abort(fresh, () => allowed ?? neededBy(ofSameKind()))
    } else {
      this.abort(fresh)
    }
  }
}
