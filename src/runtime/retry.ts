/** `.retry`: runs a constructor under `Effect.retry`, each try in a fiber and a scope of its own. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { Schedule } from "effect/Schedule"
import * as Scope from "effect/Scope"
import type { AnyEffect } from "../model/declaration.ts"
import type { Running } from "./build.ts"
import { placedLabelOf, reasonsOf } from "./failures.ts"
import { handOver } from "./nesting.ts"
import type { Services } from "./services.ts"
import { releaseTask } from "./stop.ts"
import { type AnyExit, TaskFiber } from "./taskFiber.ts"

/**
 * One fiber runs the policy. It only ever sees failures: a try that succeeds keeps its own fiber, as any constructor
 * does, and interrupts the policy's. `onExit` is called once, and no try is running by then.
 */
export const startWithRetry = (
  running: Running,
  context: Services,
  construct: (context: Services) => AnyEffect,
  mayRetry: () => boolean,
  onExit: (exit: AnyExit) => void,
): void => {
  const { build, task } = running
  let failed: Exit.Failure<unknown, unknown> | undefined
  const retrying = Effect.withFiber((policyFiber) => {
    const finish = (exit: AnyExit): void => {
      running.endWait = undefined
      onExit(exit)
      policyFiber.interruptUnsafe()
    }
    const isHalted = (): boolean => running.fiber.isInterrupted || !mayRetry()
    const halt = (): void => finish(running.fiber.isInterrupted || failed === undefined ? Exit.interrupt() : failed)

    const once = Effect.callback<never, unknown>((resume) => {
      running.endWait = undefined
      if (running.fiber.isInterrupted) return halt()
      const fiber = failed === undefined ? running.fiber : (running.fiber = new TaskFiber())
      // The try gets the context of the policy's fiber, which has `Schedule.CurrentMetadata`.
      fiber.start(Context.add(policyFiber.context, Scope.Scope, fiber.scope), construct, (exit) => {
        if (Exit.isSuccess(exit) || isHalted() || !Exit.hasFails(exit) || Exit.hasDies(exit)) return finish(exit)
        const line = Effect.logWarning(`${placedLabelOf(task)} failed to start`, exit.cause)
        build.fork(line, task.entry.namespace)
        running.lastError = Cause.squash(exit.cause)
        // So that `acquireTimeout` gives this try's finalizers time to end.
        fiber.isStopping = true
        releaseTask(running, exit, (released) => {
          failed = Exit.failCause(Cause.fromReasons([...exit.cause.reasons, ...reasonsOf(released)])) as typeof exit
          if (Exit.isFailure(released)) return finish(failed)
          if (isHalted()) return halt()
          running.endWait = halt
          resume(Effect.failCause(failed.cause))
        })
      })
    })
    // When the policy gives up, Effect passes on the bare error. The try's own cause has its stack too.
    const tries = Effect.suspend(() => Effect.retry(once, task.entry.declaration.retry as Schedule<unknown>))
    return Effect.catchCause(tries, (cause) =>
      Effect.sync(() => finish(failed && Cause.squash(cause) === running.lastError ? failed : Exit.failCause(cause))),
    )
  })
  handOver(retrying, Effect.runForkWith(context))
}
