/** The service of a subcontext's binding: a function that builds the child on each call, until the binding is released. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { AnyEffect, Subcontext } from "../model/declaration.ts"
import type { Program } from "../plan/link/index.ts"
import { Build, type Running } from "./build.ts"
import { Cache, type Child, type Locals } from "./cache.ts"
import { Call, closeCalls } from "./calls.ts"
import { labelOf } from "./failures.ts"
import type { CheckedOptions } from "./options.ts"
import type { AnyExit } from "./taskFiber.ts"

type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

/**
 * Must be called in an `uninterruptibleMask`. Otherwise an interruption could come between a call's being noted and
 * its finalizer, or take the place of the error that a plain function has just thrown.
 */
export type RunBuild = (
  build: Build,
  scope: Scope.Scope | undefined,
  restore: Restore,
  noteCall?: (scope: Scope.Closeable) => Call,
) => Effect.Effect<void, unknown>

export const serveCalls = (opener: Running, child: Program, runBuild: RunBuild): AnyEffect => {
  const { build: parent, fiber, task } = opener
  // A call drops `acquireTimeout`, as its key's type has no `TimeoutError`, and the options that are about start-up.
  const options: CheckedOptions = { ...parent.options, acquireTimeout: undefined, slowAfter: undefined }
  const hooks = { clock: parent.hooks.clock }
  const layerScope = Context.getOrUndefined(parent.contexts.around, Scope.Scope)
  const calls = new Set<Call>()
  let isClosed = false
  const call = (locals: Locals, cached?: Child): AnyEffect =>
    Effect.uninterruptibleMask((restore) =>
      Effect.withFiber(({ context }) => {
        if (isClosed) return Effect.die(new Error(`${labelOf(task)} was called after its services were released.`))
        const build = new Build(parent.graph, child, options, hooks, context, opener, locals)
        if (cached) cached.build = build
        const scope = child.effectful ? Context.getUnsafe(context, Scope.Scope) : undefined
        const isInUse = (): boolean => (cached ? cached.users > 0 : scope !== layerScope)
        const built = runBuild(build, scope, restore, (own) => new Call(calls, build, own, isInUse))
        return Effect.map(built, () => build.values.read(child.outputs[0], child.namespace))
      }),
    )
  return Effect.withFiber(({ context }) => {
    const { arity, cache: policy } = task.recipe.run as Subcontext
    const cache = policy && new Cache(opener, context, policy, layerScope, call)
    // `Effect.forEach(ids, open)` passes an index too, which must not tell two calls apart.
    const declared = (given: Locals): Locals =>
      given.length === arity ? given : Array.from({ length: arity }, (_, index) => given[index])
    const open = (...locals: Locals): AnyEffect => cache?.get(declared(locals)) ?? call(locals)
    const onRelease = (exit: AnyExit): Effect.Effect<void> =>
      Effect.withFiber((closer) => {
        isClosed = true
        cache?.clear()
        return closeCalls(calls, exit, closer.context)
      })
    fiber.hasUsersFinalizers = false
    return Effect.as(Scope.addFinalizerExit(fiber.scope, onRelease), open)
  })
}
