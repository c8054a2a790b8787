/** One run of one test: builds its graph, runs its body, releases, and tells vitest all that went wrong. */
import type { TestContext } from "@effect/vitest"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { Unavailable } from "../declare/unavailable.ts"
import type { AnyEffect } from "../model/declaration.ts"
import type { Key } from "../model/keys.ts"
import type { Construct } from "../model/mistake.ts"
import { type Reasons, withoutInterrupts } from "../runtime/failures.ts"
import { inOwnFiber } from "../runtime/workers.ts"
import type { Suite } from "./suite.ts"

type Attempt = Effect.Effect<unknown, unknown>

/** vitest reports each member of an `AggregateError` by itself. */
export const throwAll = (reasons: Reasons): void => {
  if (reasons.length > 0) throw new AggregateError(Cause.prettyErrors(Cause.fromReasons(reasons)))
}

/** In a fiber of its own, so that what the body forks has ended before the services are released. */
const apart = (body: Attempt): Attempt =>
  Effect.uninterruptibleMask((restore) => Effect.flatten(inOwnFiber(body, restore)))

const unavailableIn = (reason: Cause.Reason<unknown>): Array<Unavailable> =>
  Cause.isFailReason(reason) && reason.error instanceof Unavailable ? [reason.error] : []

/**
 * `@effect/vitest` gives vitest one error of a test, and none after a timeout or a cancellation. The others go through
 * a hook. Hooks run last first, so this one follows the hook with which `@effect/vitest` waits for the release.
 */
const reported = (suite: Suite, context: TestContext, attempt: Attempt): Attempt =>
  Effect.uninterruptibleMask((restore) => {
    const { signal } = context
    let report: (() => void) | undefined
    context.onTestFinished(() => report?.())
    return Effect.flatMap(Effect.exit(restore(attempt)), (exit) => {
      if (Exit.isSuccess(exit)) return exit
      const errors = withoutInterrupts(exit.cause.reasons)
      const absent = errors.flatMap(unavailableIn)
      if (suite.setup.onUnavailable === "skip" && !signal.aborted && absent.length === Math.max(errors.length, 1)) {
        report = () => context.skip(absent.map(({ message }) => message).join("; "))
        return Effect.void
      }
      const told = signal.aborted ? undefined : (errors.find(Cause.isFailReason) ?? errors[0])
      const untold = errors.filter((reason) => reason !== told)
      // A skipped test has no errors. And under `--bail`, failing a cancelled one makes vitest kill the worker.
      report = () => (context.task.result?.state === "skip" ? suite.failLater(untold) : throwAll(untold))
      return exit
    })
  })

export const attempt = (
  suite: Suite,
  roots: ReadonlyArray<Key>,
  body: Construct<AnyEffect>,
  context: TestContext,
): Attempt => {
  const run = Effect.scopedWith((scope) =>
    Effect.flatMap(suite.build(roots, scope), (services) => {
      const test = Effect.suspend(() => body(roots.map((key) => Context.getUnsafe(services, key))))
      return apart(Effect.provideContext(Effect.scoped(test as Attempt), services))
    }),
  )
  return reported(suite, context, run)
}
