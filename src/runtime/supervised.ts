/** How a worker's failure ends the program around it. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as References from "effect/References"
import { ErrorId } from "../model/errors.ts"
import type { Task } from "../plan/link/index.ts"
import { failWith, type Reasons, reasonsOf, withoutInterrupts } from "./failures.ts"
import { syncSchedulerFor } from "./syncScheduler.ts"

/** A worker failed under `supervised`. `key` is its binding's, and `cause` is its own error. */
export class WorkerError extends Data.TaggedError("WorkerError")<{
  readonly key: string
  readonly message: string
  readonly cause: unknown
}> {
  get [ErrorId](): typeof ErrorId {
    return ErrorId
  }
}

/** Is told when a worker fails. The nearest `supervised` provides it. */
export const OnWorkerError =
  /* @__PURE__ */ Context.Service<(error: WorkerError, task: Task) => void>("effect-stage/OnWorkerError")

/**
 * Ends `effect` when a worker that was started inside it fails: it is interrupted, all is released in order, and it
 * fails with a `WorkerError`. Without this, a worker's failure is only logged.
 *
 * @example
 * program.pipe(Effect.provide(app.toLayer()), supervised)
 */
export const supervised = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | WorkerError, R> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.withFiber(({ context }) => {
      const failures: Array<Reasons[number]> = []
      const outer = Context.getOrUndefined(context, OnWorkerError)
      const watched = Effect.withFiber<A, E, R>((fiber) =>
        Effect.provideService(effect, OnWorkerError, (error, task) => {
          // The worker lives in a scope that is wider than `effect`.
          if (fiber.pollUnsafe() !== undefined) return outer?.(error, task)
          failures.push(Cause.makeFailReason(error))
          fiber.interruptUnsafe()
        }),
      )
      return Effect.flatMap(inOwnFiber(watched, restore), (exit) =>
        failures.length === 0 ? exit : (failWith([...failures, ...withoutInterrupts(reasonsOf(exit))]) as never),
      )
    }),
  )

/** Runs the effect to its end in a child fiber, to which it passes on an interruption. */
export const inOwnFiber = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  restore: <B>(effect: Effect.Effect<B>) => Effect.Effect<B>,
): Effect.Effect<Exit.Exit<A, E>, never, R> =>
  Effect.withFiber(({ context }) => {
    const scheduler = syncSchedulerFor(context)
    const scheduled = scheduler ? Effect.provideService(effect, References.Scheduler, scheduler) : effect
    return Effect.flatMap(Effect.forkChild(scheduled, { startImmediately: true }), (fiber) => {
      scheduler?.runUntil(() => fiber.pollUnsafe() !== undefined)
      return Effect.exit(restore(Fiber.await(fiber))).pipe(
        Effect.andThen(Fiber.interrupt(fiber)),
        Effect.andThen(Fiber.await(fiber)),
      )
    })
  })
