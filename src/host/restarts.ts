/** Carries out a change: it stops, starts, and goes back if the new cannot start. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import { nameOf } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import {
  type AnyExit,
  type Build,
  deadline,
  failWith,
  makeBuild,
  OnWorkerError,
  reasonsOf,
  type Restart,
  type Running,
  shutDown,
  type Start,
  startOf,
  stop,
  tooSlow,
  withoutInterrupts,
} from "../runtime/index.ts"
import { type Hosted, type Change, isSetting, markTasks, type Settings } from "./change.ts"
import { refuse, type RestartError, restartError } from "./errors.ts"
import { Generation } from "./generation.ts"
import { LayerHolds } from "./layers.ts"
import { RetiredBuilds } from "./retired.ts"
import type { Restarted } from "./views.ts"

export const namesOf = ({ start, stop }: Pick<Change, "start" | "stop">): Restarted => ({
  stopped: stop.map(nameOf).reverse(),
  started: start.map(nameOf),
})

/** `exit` is that of a start which the shut-down has interrupted. It may have errors too. */
export const stopping = (exit: AnyExit = Exit.void): RestartError => {
  const errors = withoutInterrupts(reasonsOf(exit))
  const cause = errors.length === 0 ? undefined : Cause.fromReasons(errors)
  return restartError("stopping", "The restart did not happen: the app is stopping.", cause)
}

export class Restarts implements Hosted {
  readonly first: Generation
  current: Generation
  readonly layers: LayerHolds
  /** While the app is down after a restart: why the old services could not start again. */
  downBy: Cause.Cause<unknown> | undefined
  /** The constructors that the restart under way is stopping, or has stopped. */
  readonly ending: Set<Running> = new Set()
  readonly #timeout: Duration.Duration
  readonly #beforeStop: Effect.Effect<unknown>
  readonly #retired = new RetiredBuilds()
  #settings: Settings | undefined
  #start: Start | undefined
  #isHalted = false

  /** `host` is the first task that has started. `beforeStop` runs before each stop, once its tasks are in `ending`. */
  constructor(host: Running, timeout: Duration.Duration, beforeStop: Effect.Effect<unknown>) {
    const { build } = host
    const { hooks } = build
    const { adapt, borrow } = hooks
    this.first = this.current = new Generation(build)
    this.layers = new LayerHolds(Context.getUnsafe(build.contexts.around, Layer.CurrentMemoMap))
    this.#timeout = timeout
    this.#beforeStop = beforeStop
    hooks.adapt = (running, context) => {
      let adapted = adapt?.(running, context) ?? context
      const start = this.#start
      // A worker that a restart waits for fails that restart, which then goes back, and does not end the app.
      if (start !== undefined && running.task.recipe.how === "worker" && hooks.awaits?.(running.task)) {
        adapted = Context.add(adapted, OnWorkerError, (error) => start.abort([Cause.makeFailReason(error)]))
      }
      return running.task.isolated
        ? adapted
        : Context.add(adapted, Layer.CurrentMemoMap, this.layers.memoMapOf(running))
    }
    hooks.borrow = (task) => {
      if (this.#settings?.has(task)) return Effect.succeed(this.#settings.get(task))
      return task.program === build.program ? borrow?.(task) : undefined
    }
    hooks.onStart = (task) => {
      const { build: now, histories } = this.current
      // A worker that restarts may be of an earlier generation.
      const history =
        task.program === now.program ? histories[task.index] : histories.find((it) => it.startedAs === task)
      if (history === undefined) return
      history.starts++
      history.startedAs = task
    }
    for (const task of build.program.tasks) if (build.states[task.index] !== undefined) hooks.onStart(task)
  }

  /** Call this once, when the first start is over. */
  begin(): void {
    markTasks(this)
  }

  /** Reads settings in a build of their own, which sees the generation's bootstrap. */
  readSettings({ build }: Generation, tasks: ReadonlyArray<Task>): Effect.Effect<Settings, RestartError> {
    if (tasks.length === 0) return Effect.succeed(new Map())
    return Effect.gen({ self: this }, function* () {
      const options = { ...build.options, observer: undefined, onWarning: "ignore" } as const
      const reader = makeBuild(build.graph, options, { clock: build.hooks.clock }, build.contexts.around)
      for (const part of build.contexts.bootstrap.placed?.values() ?? []) reader.contexts.bootstrap.place(part)
      const exit = yield* this.#startIn(reader, tasks)
      yield* Effect.exit(stop(reader, tasks, exit))
      if (this.#isHalted) return yield* stopping()
      if (Exit.isFailure(exit)) return yield* refuse("settings", "the new settings are missing or invalid.", exit.cause)
      return new Map(tasks.map((task) => [task, reader.values.get(task)]))
    })
  }

  /** Marks the tasks that a change will stop. */
  mark(tasks: ReadonlyArray<Task>): void {
    for (const { index } of tasks) {
      const running = this.current.build.running[index]
      if (running === undefined) continue
      running.isEnding = true
      this.ending.add(running)
    }
  }

  apply(change: Change): Effect.Effect<void, RestartError> {
    const old = this.current
    const applied = Effect.gen({ self: this }, function* () {
      const settings = new Map(change.stop.filter(isSetting).map((task) => [task, old.build.values.get(task)]))
      const started = yield* this.#swap(change, false, Exit.void)
      if (this.#isHalted) return yield* stopping(started)
      if (Exit.isFailure(started)) {
        const goals = new Set(old.goals)
        const start = change.stop.filter((task) => goals.has(task))
        const outcome = yield* this.#goBack({ next: old, changed: [], stop: change.start, start, settings }, started)
        return yield* restartError("start", `The restart failed, ${outcome}.`, started.cause)
      }
      this.downBy = undefined
      if (change.next !== old) this.#retired.retire(old.build, change.next, this.first)
    })
    return Effect.ensuring(
      applied,
      Effect.sync(() => this.ending.clear()),
    )
  }

  /** Starts nothing more. A restart under way still ends its stop, and interrupts its start. */
  halt(): void {
    this.#isHalted = true
    this.#start?.abort([])
  }

  /** After an `update`, the bootstrap is still the first generation's, which releases it last. */
  shutDown(exit: AnyExit): Effect.Effect<void> {
    const { current, first } = this
    if (current === first) return shutDown(first.build, exit)
    const returned = current.returnTo(first)
    const own = current.build.program.tasks.filter((task) => !returned.has(task))
    const returnedAs = new Set(returned.values())
    const last = first.build.program.tasks.filter((task) => first.fixed.has(task) || returnedAs.has(task))
    const { reporter } = current.build
    reporter?.expect([...own.filter((task) => current.isRunning(task)), ...last])
    first.build.reporter?.expect(last, undefined, reporter)
    for (const { index } of last) if (first.build.running[index]) first.build.running[index].isEnding = true
    return Effect.gen(function* () {
      const ownExit = yield* Effect.exit(stop(current.build, own, exit))
      const lastExit = yield* Effect.exit(stop(first.build, last, exit))
      for (const { index } of returned.keys()) current.build.states[index] = "stopped"
      yield* failWith([...reasonsOf(ownExit), ...reasonsOf(lastExit)]) as Effect.Effect<void>
    })
  }

  /** Brings the old services back after a failed start, and says how that went. */
  #goBack(change: Change, failure: AnyExit): Effect.Effect<string> {
    const { next: old } = change
    return Effect.gen({ self: this }, function* () {
      const back = yield* this.#swap(change, true, failure)
      if (Exit.isFailure(back) && !(this.#isHalted && Cause.hasInterruptsOnly(back.cause))) {
        yield* Effect.logError("The old services could not start again", back.cause)
      }
      if (this.#isHalted) return "and the app is stopping"
      if (Exit.isFailure(back)) {
        yield* this.#stop(change.start, back)
        this.downBy = back.cause
      }
      const isUp = Exit.isSuccess(back) && old.goals.every((task) => old.isRunning(task))
      return isUp ? "so the old services have started again" : "and the app is down"
    })
  }

  /** Stops tasks of the current generation, and starts tasks of the next. Returns the outcome of the start. */
  #swap(change: Change, goesBack: boolean, exit: AnyExit): Effect.Effect<AnyExit> {
    return Effect.gen({ self: this }, function* () {
      const { next, start } = change
      const { reporter } = this.current.build
      const built = change.stop.filter((task) => this.current.isRunning(task))
      const restart: Restart | undefined = reporter && {
        changed: change.changed,
        ...namesOf({ start, stop: built }),
        goesBack,
      }
      reporter?.expect([...built, ...start], restart)
      yield* this.#stop(change.stop, exit)
      if (this.#isHalted) return Exit.void
      this.current = next
      this.#settings = change.settings
      for (const { index } of start) next.build.states[index] = "waiting"
      next.build.reporter?.expect(start, restart, reporter)
      const started = yield* this.#startIn(next.build, start)
      this.#settings = undefined
      return started
    })
  }

  /** A finalizer's error does not end a restart: the services are gone either way. */
  #stop(tasks: ReadonlyArray<Task>, exit: AnyExit): Effect.Effect<void> {
    if (tasks.length === 0) return Effect.void
    const { current } = this
    const unchanged = current.unchangedParts(tasks)
    this.mark(tasks)
    return this.#beforeStop.pipe(
      Effect.andThen(stop(current.build, tasks, exit)),
      Effect.catchCause((cause) => Effect.logError("A service failed to release in a restart", cause)),
      Effect.map(() => {
        current.forget(tasks)
        for (const part of unchanged) current.build.contexts.bootstrap.place(part)
      }),
    )
  }

  /** When the time is up, each constructor that still runs fails as it would by `acquireTimeout`. */
  #startIn(build: Build, tasks: ReadonlyArray<Task>): Effect.Effect<AnyExit> {
    return Effect.suspend(() => {
      if (this.#isHalted) return Effect.succeed(Exit.void)
      const start = (this.#start = startOf(build, tasks))
      const cancel = deadline(build, this.#timeout, () => {
        start.expire(this.#timeout)
        // That does not reach a worker which the start is waiting for.
        const late = start.hasFailed ? undefined : tasks.find(({ index }) => build.states[index] !== "running")
        if (late !== undefined) start.abort([Cause.makeFailReason(tooSlow(late, "start", this.#timeout))])
      })
      return Effect.map(Effect.exit(start.run()), (exit) => {
        this.#start = undefined
        cancel()
        return exit
      })
    })
  }
}
