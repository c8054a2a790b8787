/** The calls of one subcontext that have something to release, and how they end with the subcontext's binding. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Latch from "effect/Latch"
import * as Scope from "effect/Scope"
import { withoutFrames } from "../model/errors.ts"
import { type Build, type Running, tasksAround } from "./build.ts"
import { failWith, placedLabelOf, type Reasons, reasonsOf } from "./failures.ts"
import type { Services } from "./services.ts"
import { type AnyExit, isFinalizing } from "./taskFiber.ts"
import { deadline, logLate, tooSlow } from "./timers.ts"

export class Call {
  readonly build: Build
  readonly scope: Scope.Closeable
  /** Whether something that outlives the subcontext's binding is still using the child. */
  readonly isInUse: () => boolean
  readonly released: Latch.Latch = Latch.makeUnsafe()
  isStarting: boolean = true
  readonly #calls: Set<Call>

  constructor(calls: Set<Call>, build: Build, scope: Scope.Closeable, isInUse: () => boolean) {
    this.build = build
    this.scope = scope
    this.isInUse = isInUse
    this.#calls = calls.add(this)
  }

  onStarted(): void {
    this.isStarting = false
    if (this.#calls.delete(this)) this.#calls.add(this)
  }

  onReleased(): void {
    this.#calls.delete(this)
    this.released.openUnsafe()
  }

  /** Waits for an aborted start to end. Constructors that outlast `releaseTimeout` are left behind, which ends it. */
  whenStopped(ended: Effect.Effect<void>): Effect.Effect<void> {
    const { build } = this
    const limit = build.options.releaseTimeout
    if (limit === undefined) return ended
    let result: Exit.Exit<void> = Exit.void
    const cancel = deadline(build, limit, () => {
      const stuck = build.running.filter((it): it is Running => it?.fiber.state === "starting")
      if (stuck.length === 0) return
      const error = tooSlow((build.opener as Running).task, "release", limit)
      error.message += `, as a call is still starting ${stuck.map(({ task }) => placedLabelOf(task)).join(", ")}`
      result = Exit.die(withoutFrames(error))
      for (const { fiber, task } of stuck) fiber.leaveBehind((late) => logLate(build, task, late))
    })
    return Effect.flatMap(ended, () => (cancel(), result))
  }
}

/**
 * Stops the calls that are starting, and then closes the others, last first, as one may use an earlier one. `calls` is
 * in the order in which they finished starting, and `closer` is the context of the fiber that runs this.
 */
export const closeCalls = (calls: ReadonlySet<Call>, exit: AnyExit, closer: Services): Effect.Effect<void> => {
  const inside = new Set([...tasksAround(closer)].map((it) => it?.build))
  const reasons: Array<Reasons[number]> = []
  // The caller may have begun to close a call first. That is waited for, unless the call in turn waits for us: it does
  // if we are its finalizer, or one of its fibers that it interrupts. A detached fiber is neither.
  const whenReleased = ({ build, released }: Call): Effect.Effect<unknown> => {
    if (!inside.has(build)) return released.await
    return isFinalizing(closer) ? Effect.void : Effect.exit(Effect.interruptible(released.await))
  }
  const close = (call: Call): Effect.Effect<unknown> => {
    // A child that is cut short must not commit as if it had ended well.
    const isCutShort = Exit.isSuccess(exit) && call.isInUse()
    return Effect.flatMap(Effect.exit(Scope.close(call.scope, isCutShort ? Exit.interrupt() : exit)), (result) => {
      reasons.push(...reasonsOf(result))
      return whenReleased(call)
    })
  }
  // A call that we are inside is closed on our own fiber, since it can only interrupt that one.
  const together = [...calls].filter((call) => call.isStarting && !inside.has(call.build))
  return Effect.forEach(together, close, { concurrency: "unbounded" }).pipe(
    Effect.flatMap(() => Effect.forEach([...calls].reverse(), close)),
    Effect.flatMap(() => failWith(reasons) as Effect.Effect<void>),
  )
}
