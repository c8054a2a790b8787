/** What stands behind `Host`: the app's state, the queue of restarts, and the shut-down. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { withoutFrames } from "../model/errors.ts"
import { stepsOf } from "../plan/explain/index.ts"
import { type AnyExit, OnWorkerError, type Running, WorkerError } from "../runtime/index.ts"
import { type Caller, callerOf, dismiss, starterOf, Waiters, wouldHang } from "./callers.ts"
import type { PlanChange } from "./change.ts"
import { logFailure, refuse, type RestartError } from "./errors.ts"
import { failuresIn, HealthChecks } from "./health.ts"
import { controls } from "./registry.ts"
import { namesOf, Restarts, stopping } from "./restarts.ts"
import type { Health, HostState, Restarted, Status, StepStatus } from "./views.ts"

export type Limits = Readonly<Record<"checkTimeout" | "restartTimeout" | "grace", Duration.Duration>>

interface Queued {
  readonly planChange: PlanChange
  readonly caller: Caller
  readonly answer: Deferred.Deferred<Restarted, RestartError>
}

/** The control of the app that a constructor runs in, if its plan has `Host`. */
export const controlOf = ({ build }: Running): Control | undefined => controls.get(build.hooks) as Control | undefined

export class Control {
  state: HostState = "starting"
  readonly limits: Limits
  /** Effects to run, side by side, once the shut-down has begun and before any release. */
  readonly beforeShutDown: Set<Effect.Effect<void>> = new Set()
  readonly #host: Running
  readonly #restarts: Restarts
  readonly #checks: HealthChecks
  readonly #waiters = new Waiters()
  #queue: Array<Queued> = []
  #isBusy = false
  /** Whether the shut-down came in the middle of a start or a restart. */
  #isCutShort = false
  /** The health when a restart began, which is given until it is over. */
  #standing: Omit<Health, "state"> = { up: false, checks: [] }

  constructor(host: Running, limits: Limits) {
    const { hooks } = host.build
    this.limits = limits
    this.#host = host
    this.#checks = new HealthChecks(limits.checkTimeout)
    const beforeStop = Effect.suspend(() => (this.#tellCallers(), this.#checks.cancel))
    this.#restarts = new Restarts(host, limits.restartTimeout, beforeStop)
    controls.set(hooks, this)
    hooks.shutDown = (exit) => this.#shutDown(exit)
    hooks.onAborted = () => {
      if (this.state === "starting") this.#beginToStop()
    }
    hooks.onStarted = () => {
      if (this.state !== "starting" || hooks.isDryRun) return
      this.#restarts.begin()
      this.state = "running"
      this.#waiters.notify()
      this.#next()
    }
  }

  readonly status: Effect.Effect<Status> = Effect.sync(() => {
    const { build, histories } = this.#restarts.current
    const steps = [...stepsOf(build.graph)].flatMap(([{ index }, step]): Array<StepStatus> => {
      if (step.within !== undefined) return []
      const state = build.states[index] ?? "waiting"
      const worker = state === "running" ? build.running[index] : undefined
      const own = worker?.workerFailure ? "failed" : worker?.isResting ? "waiting" : state
      return [{ ...step, state: own, starts: histories[index].starts }]
    })
    return { state: this.state, activation: [...build.graph.activation], steps }
  })

  readonly health: Effect.Effect<Health> = Effect.suspend(() =>
    Effect.map(this.state === "running" ? this.#checks.refresh(this.#restarts.current) : Effect.void, () => {
      const { state } = this
      if (state === "starting" || state === "stopping") return { up: false, state, checks: [] }
      return { state, ...(state === "running" ? this.#lastHealth() : this.#standing) }
    }),
  )

  readonly whenRunning: Effect.Effect<void> = Effect.withFiber((fiber) => {
    const { hooks } = this.#host.build
    const starter = starterOf(fiber, hooks)
    // Nothing else starts while an App's task runs, so for a worker that is one, the start is as good as over.
    if (starter?.task.recipe.how === "worker") return Effect.void
    if (starter !== undefined && this.state !== "running") return wouldHang(starter, "host.whenRunning")
    const caller = callerOf(fiber)
    return this.#waiters.until(() => {
      if (this.state === "running") return Effect.void
      if (this.state === "stopping") return this.#isCutShort ? dismiss(caller, hooks) : Effect.void
      // A restart waits for the bindings that it stops, so those must not wait for the restart.
      return this.#isStopped(caller) ? dismiss(caller, hooks) : undefined
    })
  })

  readonly whenStopping: Effect.Effect<void> = Effect.withFiber((fiber) => {
    const caller = callerOf(fiber)
    return this.#waiters.until(() =>
      this.state === "stopping" || caller.some((it) => it.isEnding) ? Effect.void : undefined,
    )
  })

  /** Waits until no restart is under way, however it has ended. */
  readonly whenSettled: Effect.Effect<void> = this.#waiters.until(() =>
    this.state === "restarting" ? undefined : Effect.void,
  )

  /** The restart runs in a fiber of its own, so a caller that is interrupted only stops waiting. */
  restart(member: string, planChange: PlanChange): Effect.Effect<Restarted, RestartError> {
    return Effect.withFiber((fiber) => {
      const starter = starterOf(fiber, this.#host.build.hooks)
      if (starter !== undefined) return wouldHang(starter, member)
      const answer = Deferred.makeUnsafe<Restarted, RestartError>()
      this.#queue.push({ planChange, caller: callerOf(fiber), answer })
      this.#refuseStopped()
      this.#next()
      return Deferred.await(answer)
    })
  }

  #lastHealth(): Omit<Health, "state"> {
    const checks = [...this.#checks.last, ...failuresIn(this.#restarts.current, this.#restarts.downBy)]
    return { up: checks.every(({ critical, up }) => up || !critical), checks }
  }

  #isStopped(caller: Caller): boolean {
    return caller.some((it) => this.#restarts.ending.has(it))
  }

  #tellCallers(): void {
    this.#refuseStopped()
    this.#waiters.notify()
  }

  /** Refuses the queued restarts of callers that are being stopped. The stop would wait for them, and they for it. */
  #refuseStopped(): void {
    const refused = this.#queue.filter(({ caller }) => this.state === "stopping" || this.#isStopped(caller))
    this.#queue = this.#queue.filter((it) => !refused.includes(it))
    for (const { answer } of refused) {
      const error =
        this.state === "stopping" ? stopping() : refuse("stopping", "an earlier restart is stopping the caller.")
      this.#restarts.current.build.fork(logFailure(Cause.fail(error)))
      Deferred.doneUnsafe(answer, Exit.fail(error))
    }
  }

  #next(): void {
    const queued = this.#isBusy || this.state !== "running" ? undefined : this.#queue.shift()
    if (queued === undefined) return
    this.#isBusy = true
    // The yield lets the caller begin to wait. Otherwise it could be stopped before it has its answer.
    const run = Effect.andThen(Effect.yieldNow, Effect.tapCause(this.#run(queued), logFailure))
    this.#restarts.current.build.fork(Effect.map(Effect.exit(run), (exit) => this.#end(queued, exit)))
  }

  #run({ answer, caller, planChange }: Queued): Effect.Effect<Restarted, RestartError> {
    const restarts = this.#restarts
    return Effect.gen({ self: this }, function* () {
      if (this.#host.build.hooks.skips)
        return yield* refuse("held", "this Host is among the services that tests share.")
      const change = yield* planChange(restarts)
      if (this.state === "stopping") return yield* stopping()
      const names = namesOf(change)
      if (change.stop.length + change.start.length > 0) {
        this.#standing = this.#lastHealth()
        this.state = "restarting"
      }
      restarts.mark(change.stop)
      if (this.#isStopped(caller)) Deferred.doneUnsafe(answer, Exit.succeed(names))
      yield* restarts.apply(change)
      return names
    })
  }

  #end({ answer }: Queued, exit: Exit.Exit<Restarted, RestartError>): void {
    const hasRestarted = this.state === "restarting"
    if (hasRestarted) this.state = "running"
    this.#isBusy = false
    this.#waiters.notify()
    Deferred.doneUnsafe(answer, exit)
    if (hasRestarted && this.#restarts.downBy !== undefined) {
      const { build, task } = this.#host
      const message = "The app is down: after a restart, neither the new services nor the old could start"
      const cause = Exit.isFailure(exit) ? Cause.squash(exit.cause) : undefined
      const error = withoutFrames(new WorkerError({ key: task.node.key.key, message, cause }))
      Context.getOrUndefined(build.contexts.around, OnWorkerError)?.(error, task)
    }
    this.#next()
  }

  #beginToStop(): void {
    const restarts = this.#restarts
    this.#isCutShort = this.state !== "running"
    this.state = "stopping"
    for (const running of restarts.current.build.running) if (running !== undefined) running.isEnding = true
    restarts.halt()
    this.#tellCallers()
  }

  #shutDown(exit: AnyExit): Effect.Effect<void> {
    const restartIsOver = this.#waiters.until(() => (this.#isBusy ? undefined : Effect.void))
    const release = Effect.gen({ self: this }, function* () {
      yield* restartIsOver
      yield* Effect.forEach(this.beforeShutDown, Effect.exit, { concurrency: "unbounded" })
      yield* this.#checks.cancel
      yield* this.#restarts.shutDown(exit)
    })
    return Effect.withFiber((closer) => {
      this.#beginToStop()
      if (!this.#isStopped(callerOf(closer))) return release
      // The restart may interrupt the fiber that closes the app, and wait for it. Another fiber then does the release.
      return Effect.flatMap(Effect.exit(Effect.interruptible(restartIsOver)), (waited) => {
        if (Exit.isSuccess(waited)) return release
        const logged = Effect.catchCause(release, (cause) => Effect.logError("The app failed to release", cause))
        return Effect.sync(() => this.#restarts.current.build.fork(logged))
      })
    })
  }
}
