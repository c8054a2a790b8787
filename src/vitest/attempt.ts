/** One run of one test: builds its graph, runs its body, and releases. A worker that fails ends the run. */
import type { TestContext } from "@effect/vitest"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { AnyEffect } from "../model/declaration.ts"
import { withoutFrames } from "../model/errors.ts"
import type { Key } from "../model/keys.ts"
import type { Construct } from "../model/mistake.ts"
import {
  type Build,
  buildIn,
  checkWiring,
  failWith,
  inOwnFiber,
  makeBuild,
  OnWorkerError,
  type Running,
  supervised,
} from "../runtime/index.ts"
import { waitAtMost } from "./clock.ts"
import { optionsOfTest } from "./limits.ts"
import { Report } from "./report.ts"
import type { SharedTask } from "./sharedTask.ts"
import type { Suite } from "./suite.ts"

type Test = Effect.Effect<unknown, unknown>

/**
 * Runs the body in a fiber of its own, so that the fibers that it forks end before the services are released. A body
 * that is interrupted and does not stop within the limit is left behind.
 */
const runBody = (body: Test, limit: Duration.Duration | undefined): Test =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(Effect.forkDetach(body, { startImmediately: true }), (fiber) =>
      Effect.flatMap(Effect.exit(restore(Fiber.await(fiber))), (waited) => {
        if (Exit.isSuccess(waited)) return waited.value
        return Effect.flatMap(waitAtMost(limit, Fiber.interrupt(fiber)), () => {
          const message = `The test's body did not stop within ${Duration.format(limit ?? Duration.infinity)}`
          return fiber.pollUnsafe() ?? Effect.die(withoutFrames(new Cause.TimeoutError(message)))
        })
      }),
    ),
  )

/**
 * Fails the test if a worker of these shared tasks has failed, or fails while it runs. It needs a `supervised` around
 * it.
 */
const usingShared = (shared: ReadonlyArray<SharedTask>, test: Test): Test =>
  Effect.withFiber(({ context }) => {
    const earlier = shared.flatMap((it) => it.reportWorkers())
    if (earlier.length > 0) return failWith(earlier.map((error) => Cause.makeFailReason(error)))
    const listener = Context.getUnsafe(context, OnWorkerError)
    return Effect.acquireUseRelease(
      Effect.sync(() => shared.forEach(({ listeners }) => listeners.add(listener))),
      () => test,
      () => Effect.sync(() => shared.forEach(({ listeners }) => listeners.delete(listener))),
    )
  })

/** The effectful tasks that the test has started or waits for. A borrowed task is listed as its pool runs it. */
const startedTasks = (build: Build | undefined, shared: ReadonlyArray<SharedTask>): Array<Running> =>
  [...shared.map(({ running }) => running), ...(build?.running ?? [])].flatMap((it) =>
    it === undefined || (it.build === build && build.hooks.borrow?.(it.task)) ? [] : it,
  )

export const attempt = (
  suite: Suite,
  roots: ReadonlyArray<Key>,
  body: Construct<AnyEffect>,
  context: TestContext,
): Test =>
  Effect.uninterruptibleMask((restore) => {
    const options = optionsOfTest(suite.setup.options, context.task.timeout)
    const report = Report.of(suite, context, !!options.acquireTimeout && !!options.releaseTimeout)
    if (report.isStopped) return Effect.void
    const { beforeBody = Effect.void, graph, hooks, shared, warnings } = suite.graphOf(roots)
    const keeps = ({ key }: Key): boolean => roots.some((root) => root.key === key)
    let build: Build | undefined
    const run = Effect.withFiber(({ context: around }) => {
      const error = checkWiring(graph, around)
      if (error !== undefined) return Effect.die(error)
      const own = (build = makeBuild(graph, options, { ...hooks, keeps }, around))
      const fatal = warnings.flatMap((warning) => own.warnings.judge(warning))
      if (fatal.length > 0) return failWith(fatal)
      return Effect.scopedWith((scope) =>
        Effect.flatMap(Effect.tap(buildIn(own, scope), beforeBody), (services) => {
          const test = Effect.suspend(() => body(roots.map((key) => Context.getUnsafe(services, key))))
          return runBody(Effect.provideContext(Effect.scoped(test as Test), services), options.releaseTimeout)
        }),
      )
    })
    // This runs before the interruption is passed on to the test, which changes the state of its tasks.
    const noteUnfinished = (): Effect.Effect<void> => Effect.sync(() => report.interrupted(startedTasks(build, shared)))
    const test = supervised(shared.length === 0 ? run : usingShared(shared, run))
    report.begin()
    return Effect.flatMap(
      inOwnFiber(test, (waiting) => Effect.onInterrupt(restore(waiting), noteUnfinished)),
      (exit) => report.end(exit),
    )
  })
