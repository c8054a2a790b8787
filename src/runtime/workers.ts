/** Workers: effects that run in the background for as long as their binding lives, and whose failure is heard. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as References from "effect/References"
import * as Scope from "effect/Scope"
import type { AnyEffect } from "../model/declaration.ts"
import { withoutFrames } from "../model/errors.ts"
import type { Task } from "../plan/link/index.ts"
import type { Running } from "./build.ts"
import { type Services, traceKeys } from "./services.ts"
import { blame, failWith, placedLabelOf, type Reasons, reasonsOf, withoutInterrupts } from "./failures.ts"
import { syncSchedulerFor } from "./syncScheduler.ts"

/** A worker failed under `supervised`. `key` is its binding's, and `cause` is its own error. */
export class WorkerError extends Data.TaggedError("WorkerError")<{
  readonly key: string
  readonly message: string
  readonly cause: unknown
}> {}

/** Is told when a worker fails. The nearest `supervised` provides it. */
export const OnWorkerError =
  /* @__PURE__ */ Context.Service<(error: WorkerError, task: Task) => void>("effect-stage/OnWorkerError")

/** Whether the task is about to be released, by itself or with a subcontext that it is in. */
const isEnding = (running: Running | undefined): boolean =>
  running !== undefined && (running.isEnding || running.fiber.isInterrupted || isEnding(running.build.opener))

const onFailure = (running: Running, reasons: Reasons, context: Services): Effect.Effect<void> => {
  const { fiber, task } = running
  const errors = withoutInterrupts(reasons)
  // When a build is being stopped, a worker may be interrupted by us, or by the closing of a queue that it reads.
  if (errors.length === 0 && isEnding(running)) return Effect.void
  if (fiber.state === "releasing") {
    const defects = errors.map((it) => (Cause.isFailReason(it) ? Cause.makeDieReason(it.error) : it))
    return Scope.addFinalizer(fiber.scope, failWith(defects) as Effect.Effect<void>)
  }
  const cause = Cause.fromReasons(blame(task, reasons, undefined))
  const message = `The worker ${placedLabelOf(task)} ${errors.length > 0 ? "failed" : "interrupted itself"}`
  const error = withoutFrames(new WorkerError({ key: task.node.key.key, message, cause: Cause.squash(cause) }))
  return Effect.map(Effect.logError(message, cause), () =>
    Context.getOrUndefined(context, OnWorkerError)?.(error, task),
  )
}

/** The worker is a child of its task's fiber, so it has stopped before its scope is closed. In a lazy loop, it waits for the rest. */
export const startWorker = (running: Running, context: Services, work: () => AnyEffect): AnyEffect => {
  const { build, task } = running
  const loopBuilt = Effect.forEach(task.loop ?? [], (member) => build.values.whenSet(member))
  const watched = Effect.onError(Effect.flatMap(loopBuilt, work), ({ reasons }) => onFailure(running, reasons, context))
  const isTraced = traceKeys.some((key) => Context.getOrUndefined(context, key) !== undefined)
  const untraced = isTraced ? Effect.updateContext(watched, Context.omit(...traceKeys) as never) : watched
  return Effect.asVoid(Effect.forkChild(untraced, { startImmediately: true }))
}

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
