/** The service of a subcontext's binding: a function that builds the child on each call, until the binding is released. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Latch from "effect/Latch"
import * as Scope from "effect/Scope"
import type { AnyEffect } from "../model/declaration.ts"
import type { Program } from "../plan/link/index.ts"
import { Build, type Running, tasksAround } from "./build.ts"
import type { Services } from "./services.ts"
import { failWith, labelOf, type Reasons, reasonsOf } from "./failures.ts"
import type { CheckedOptions } from "./options.ts"
import type { AnyExit } from "./taskFiber.ts"
import { deadline, tooSlow } from "./timers.ts"

type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

/**
 * Must be called in an `uninterruptibleMask`. Otherwise an interruption could come between a call's being noted and
 * its finalizer, or take the place of the error that a plain function has just thrown.
 */
export type RunBuild = (
  build: Build,
  scope: Scope.Scope | undefined,
  restore: Restore,
  calls?: OpenCalls,
) => Effect.Effect<void, unknown>

interface Call {
  readonly build: Build
  readonly scope: Scope.Closeable
  readonly released: Latch.Latch
  isStarting: boolean
}

/** The calls that have something to release, in the order in which they finished starting. */
export class OpenCalls {
  isClosed: boolean = false
  readonly #calls = new Set<Call>()

  add(build: Build, scope: Scope.Closeable): { onStarted: () => void; onReleased: () => Effect.Effect<void> } {
    const call: Call = { build, scope, released: Latch.makeUnsafe(), isStarting: true }
    const calls = this.#calls.add(call)
    return {
      onStarted: () => {
        call.isStarting = false
        if (calls.delete(call)) calls.add(call)
      },
      onReleased: () => {
        calls.delete(call)
        call.released.openUnsafe()
        return Effect.void
      },
    }
  }

  /** Stops the calls that are starting, and then closes the others, last first, as one may use an earlier one. */
  close({ build: parent, task }: Running, exit: AnyExit, closer: Services): Effect.Effect<void> {
    this.isClosed = true
    const inside = new Set([...tasksAround(closer)].map((it) => it?.build))
    const outerScope = Context.getOrUndefined(parent.contexts.around, Scope.Scope)
    const reasons: Array<Reasons[number]> = []
    const close = ({ build, released, scope }: Call): Effect.Effect<void> => {
      // A call in a scope of its own is cut short, and must not commit as if it had ended well.
      const isCutShort = Exit.isSuccess(exit) && scope.parent !== outerScope
      return Effect.flatMap(Effect.exit(Scope.close(scope, isCutShort ? Exit.interrupt() : exit)), (result) => {
        reasons.push(...reasonsOf(result))
        // The caller may have begun to close it first. That is waited for, unless it is what closes the parent.
        return inside.has(build) ? Effect.void : released.await
      })
    }
    const all = [...this.#calls].reverse()
    const stop = Effect.forEach(
      all.filter((call) => call.isStarting),
      close,
      { concurrency: "unbounded", discard: true },
    )
    const limit = parent.options.releaseTimeout
    const stopped = Effect.callback<void>((resume) => {
      const cancel =
        limit &&
        deadline(parent, limit, () => {
          reasons.push(Cause.makeDieReason(tooSlow(task, "release", limit)))
          resume(Effect.void)
        })
      Effect.runForkWith(closer)(stop).addObserver(() => (cancel?.(), resume(Effect.void)))
    })
    const open = all.filter((call) => !call.isStarting)
    return (open.length === all.length ? Effect.void : stopped).pipe(
      Effect.andThen(Effect.forEach(open, close)),
      Effect.flatMap(() => failWith(reasons) as Effect.Effect<void>),
    )
  }
}

export const serveCalls = (opener: Running, child: Program, runBuild: RunBuild): AnyEffect => {
  const { build: parent, fiber, task } = opener
  // A call drops `acquireTimeout`, as its key's type has no `TimeoutError`, and the options that are about start-up.
  const options: CheckedOptions = { ...parent.options, acquireTimeout: undefined, slowAfter: undefined }
  const hooks = { clock: parent.hooks.clock }
  const calls = new OpenCalls()
  const open = (...locals: Array<unknown>): AnyEffect =>
    Effect.withFiber(({ context }) =>
      Effect.uninterruptibleMask((restore) => {
        if (calls.isClosed)
          return Effect.die(new Error(`${labelOf(task)} was called after its services were released.`))
        const build = new Build(parent.graph, child, options, hooks, context, opener, locals)
        const scope = child.effectful ? Context.getUnsafe(context, Scope.Scope) : undefined
        return Effect.map(runBuild(build, scope, restore, calls), () =>
          build.values.read(child.outputs[0], child.namespace),
        )
      }),
    )
  const onRelease = (exit: AnyExit): Effect.Effect<void> =>
    Effect.withFiber(({ context }) => calls.close(opener, exit, context))
  return Effect.as(Scope.addFinalizerExit(fiber.scope, onRelease), open)
}
