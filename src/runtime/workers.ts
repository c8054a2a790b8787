/** Workers: effects that run in the background for as long as their binding lives, and whose failure is heard. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Schedule from "effect/Schedule"
import * as Scope from "effect/Scope"
import type { AnyEffect, Recipe } from "../model/declaration.ts"
import { withoutFrames } from "../model/errors.ts"
import type { Running } from "./build.ts"
import { blame, failWith, placedLabelOf, type Reasons, reasonsOf, withoutInterrupts } from "./failures.ts"
import { type Services, traceKeys } from "./services.ts"
import { inOwnFiber, OnWorkerError, WorkerError } from "./supervised.ts"

type Policy = Extract<Recipe, { readonly how: "worker" }>["options"]

/** Whether the task is about to be released, by itself or with a subcontext that it is in. */
const isEnding = (running: Running | undefined): boolean =>
  running !== undefined && (running.isEnding || running.fiber.isInterrupted || isEnding(running.build.opener))

/** Makes errors fail the release of the worker's binding. */
const failOnRelease = ({ fiber }: Running, errors: Reasons): Effect.Effect<void> => {
  const defects = errors.map((it) => (Cause.isFailReason(it) ? Cause.makeDieReason(it.error) : it))
  return Scope.addFinalizer(fiber.scope, failWith(defects) as Effect.Effect<void>)
}

const giveUp = (running: Running, reasons: Reasons, onFailure: Policy["onFailure"]): Effect.Effect<void> => {
  const { task } = running
  const cause = (running.workerFailure = Cause.fromReasons(blame(task, reasons, undefined)))
  const message = `The worker ${placedLabelOf(task)} ${Cause.hasInterruptsOnly(cause) ? "interrupted itself" : "failed"}`
  const error = withoutFrames(new WorkerError({ key: task.node.key.key, message, cause: Cause.squash(cause) }))
  return Effect.flatMap(Effect.logError(message, cause), () =>
    Effect.contextWith((context: Services) =>
      Effect.sync(() => onFailure === "stop" && Context.getOrUndefined(context, OnWorkerError)?.(error, task)),
    ),
  )
}

/** Each run has a fiber and a scope of its own. A run that ends well, or with its binding, leaves the scope open. */
const runWorker = (running: Running, work: AnyEffect, { onFailure, resetAfter, restart }: Policy): AnyEffect =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const { build, fiber, task } = running
      const clock = yield* Clock.Clock
      let step: Effect.Success<ReturnType<typeof Schedule.toStep<unknown, unknown, unknown, never>>> | undefined
      for (;;) {
        const scope = Scope.forkUnsafe(fiber.scope)
        const began = clock.monotonicTimeNanosUnsafe()
        const exit = yield* inOwnFiber(Scope.provide(work, scope), restore)
        let reasons = reasonsOf(exit)
        const errors = withoutInterrupts(reasons)
        // When a build is being stopped, a worker may be interrupted by us, or by the closing of a queue that it reads.
        if (Exit.isSuccess(exit) || (errors.length === 0 && isEnding(running))) return
        if (fiber.state === "releasing") return yield* failOnRelease(running, errors)

        // The wait before the next run. Without one, the worker has failed for good.
        let delay: Duration.Duration | undefined
        if (restart !== undefined && errors.length > 0) {
          const lasted = Duration.nanos(clock.monotonicTimeNanosUnsafe() - began)
          if (!step || Duration.isGreaterThanOrEqualTo(lasted, resetAfter)) step = yield* Schedule.toStep(restart)
          const next = yield* Effect.exit(restore(step(clock.currentTimeMillisUnsafe(), Cause.squash(exit.cause))))
          if (Exit.isSuccess(next)) delay = next.value[1]
          // The shut-down may have interrupted the schedule. The worker has not failed for good by that.
          else if (isEnding(running)) delay = Duration.infinity
          else
            reasons = reasons.concat(next.cause.reasons.filter((it) => !(it._tag === "Fail" && Cause.isDone(it.error))))
        }
        const name = `The worker ${placedLabelOf(task)}`
        if (delay === undefined) yield* giveUp(running, reasons, onFailure)
        else yield* Effect.logWarning(`${name} failed${isEnding(running) ? "" : ", and will restart"}`, exit.cause)

        const closed = yield* Effect.exit(Scope.close(scope, exit))
        if (delay === undefined) return yield* failOnRelease(running, reasonsOf(closed))
        if (Exit.isFailure(closed)) yield* Effect.logError(`${name} failed to release`, closed.cause)
        running.isResting = true
        // Even with no delay it yields, so that a worker that fails at once cannot keep the thread.
        yield* restore(Effect.andThen(Effect.yieldNow, Effect.sleep(delay)))
        if (isEnding(running)) return
        running.isResting = false
        build.hooks.onStart?.(task)
      }
    }),
  )

/** The worker is a child of its task's fiber, so it has stopped before its scope is closed. In a lazy loop, it waits for the rest. */
export const startWorker = (running: Running, context: Services, work: () => AnyEffect, policy: Policy): AnyEffect => {
  const { build, task } = running
  const isAwaited = task.loop === undefined && build.hooks.awaits?.(task) === true
  const loopBuilt = Effect.forEach(task.loop ?? [], (member) => build.values.whenSet(member))
  const runs = runWorker(
    running,
    Effect.flatMap(loopBuilt, work),
    isAwaited ? { ...policy, onFailure: "stop" } : policy,
  )
  const isTraced = traceKeys.some((key) => Context.getOrUndefined(context, key) !== undefined)
  const untraced = isTraced ? Effect.updateContext(runs, Context.omit(...traceKeys) as never) : runs
  const forked = Effect.forkChild(untraced, { startImmediately: true })
  return Effect.flatMap(forked, (worker) => (isAwaited ? Effect.asVoid(Fiber.await(worker)) : Effect.void))
}
