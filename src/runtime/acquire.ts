/** Builds a program's tasks, stage by stage. After the first failure nothing more starts, but to complete a report. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { isEffectful } from "../model/declaration.ts"
import { neededBy, type Task } from "../plan/link/index.ts"
import { type BadSetting, reportSettings, soleConfigError } from "./badSettings.ts"
import type { Build } from "./build.ts"
import { errorTagged, failWith, noReasons, type Reasons, withoutInterrupts } from "./failures.ts"
import { Schedule } from "./schedule.ts"
import { type Open, type StartListener, startTask } from "./startTask.ts"
import type { AnyExit } from "./taskFiber.ts"

const nothingMore: ReadonlySet<Task> = new Set()

export class Acquisition implements StartListener {
  readonly #build: Build
  readonly #open: Open
  readonly #schedule: Schedule
  /** By task index: whether the build is waiting for its constructor. */
  readonly #awaited: Array<boolean>
  readonly #reasons: Array<Cause.Reason<unknown>> = []
  readonly #badSettings: Array<BadSetting> = []
  /** Bindings that share an inner layer all get its failure. */
  #fromLayers: Set<Cause.Reason<unknown>> | undefined
  /** After a failure: the tasks that may still run. One report is to have all bad settings, or all failed checks. */
  #allowed: ReadonlySet<Task> | undefined

  constructor(build: Build, open: Open) {
    this.#build = build
    this.#open = open
    this.#awaited = build.program.tasks.map(() => false)
    this.#schedule = new Schedule(
      build,
      (task) => task.waits,
      (task) => this.#start(task),
    )
  }

  /** However it ends, no constructor is still running, but for one that has timed out. */
  run(): Effect.Effect<void, unknown> {
    const build = this.#build
    const { stages, tasks } = build.program
    const bootstrapped = stages.findLastIndex((stage) => stage.install !== undefined) + 1
    const from = (index: number): Effect.Effect<void> => {
      if (index === bootstrapped && this.#allowed === undefined) {
        build.warnings.isBootstrapped = true
        this.#tellWarnings()
      }
      const stage = stages.at(index)
      if (stage === undefined || this.#allowed === nothingMore) return Effect.void
      if (build.options.dryRun && stage.phase === "main") return Effect.void
      return Effect.flatMap(this.#schedule.run(stage.tasks), () => {
        const { install } = stage
        if (install === undefined) return from(index + 1)
        if (this.#allowed === undefined) build.install(install)
        // Later settings and checks can complete a report without the bootstrap's keys, but not without its layers.
        return this.#allowed === undefined || install.of === "keys" ? from(index + 1) : Effect.void
      })
    }
    const outcome = Effect.suspend(() =>
      failWith([...reportSettings(build, this.#badSettings), ...this.#reasons, ...build.tellWarnings()]),
    )
    build.reporter?.expect(tasks)
    return Effect.onExit(from(0), (exit) => {
      if (Exit.isSuccess(exit)) return outcome
      this.stop(noReasons)
      return Effect.andThen(this.#schedule.drain, outcome)
    })
  }

  /** Interrupts the constructors that are not `allowed`. A later call can allow fewer, and never more. */
  stop(reasons: Reasons, allowed: () => ReadonlySet<Task> = () => nothingMore): void {
    for (const reason of reasons) this.#reasons.push(reason)
    if (this.#allowed === nothingMore) return
    const next = allowed()
    if (next === this.#allowed) return
    this.#allowed = next
    const { program, running } = this.#build
    for (const task of program.tasks) {
      if (this.#awaited[task.index] && !next.has(task)) running[task.index]?.fiber.interrupt()
    }
  }

  settled(task: Task, exit: AnyExit): void {
    const build = this.#build
    this.#awaited[task.index] = false
    if (Exit.isSuccess(exit)) {
      build.setValue(task, exit.value)
      build.reporter?.ended(task)
    } else {
      this.#fail(task, exit.cause.reasons)
    }
    if (build.warnings.isDue) this.#tellWarnings()
  }

  ended(task: Task, late: Reasons): void {
    if (late.length > 0) this.stop(this.#build.blame(task, late))
    this.#schedule.end(task)
  }

  #tellWarnings(): void {
    const fatal = this.#build.tellWarnings()
    if (fatal.length > 0) this.stop(fatal)
  }

  #start(task: Task): boolean {
    const build = this.#build
    if (this.#allowed && !(this.#allowed.has(task) && task.waits.every((it) => build.isBuilt(it)))) return false
    build.reporter?.starting(task)
    let isRunning = false
    try {
      const services = build.argumentsOf(task)
      if (services !== undefined && isEffectful(task.recipe)) {
        isRunning = this.#awaited[task.index] = true
        startTask(build, task, services, this, this.#open)
      } else {
        build.setValue(task, build.compute(task, services))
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
    build.reporter?.failed(task, Cause.fromReasons(build.blame(task, reasons)))
    const { how, kind } = task.recipe
    const known = how === "layer" ? (this.#fromLayers ??= new Set()) : undefined
    const fresh = build.blame(
      task,
      reasons.filter((it) => known?.has(it) !== true),
    )
    for (const reason of reasons) known?.add(reason)
    const allowed = this.#allowed
    const badSetting = kind === "config" ? soleConfigError(reasons) : undefined
    if (badSetting !== undefined) {
      this.#badSettings.push([task, badSetting])
      this.stop(noReasons, () => allowed ?? new Set(build.program.tasks.filter((it) => it.recipe.kind === kind)))
    } else if (allowed?.has(task) === false) {
      // We interrupted this constructor ourselves, so report only its other errors.
      this.stop(withoutInterrupts(fresh), () => allowed)
    } else if (kind === "check" && reasons.every((it) => errorTagged(it, "Unavailable"))) {
      this.stop(fresh, () => allowed ?? neededBy(build.program.tasks.filter((it) => it.recipe.kind === kind)))
    } else {
      this.stop(fresh)
    }
  }
}
