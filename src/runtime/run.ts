/** Runs a build in a scope: the whole module once, or a subcontext on each call. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Latch from "effect/Latch"
import * as Scope from "effect/Scope"
import { Acquisition } from "./acquire.ts"
import type { Build } from "./build.ts"
import { failWith } from "./failures.ts"
import { release } from "./release.ts"
import type { Open } from "./startTask.ts"
import { type RunBuild, serveCalls } from "./subcontext.ts"
import { syncSchedulerFor } from "./syncScheduler.ts"

/** The hot path of plain functions, which need no fiber, scope or schedule. See `bench/`. */
const callAll = (build: Build): Effect.Effect<void, unknown> => {
  for (const { install, phase, tasks } of build.program.stages) {
    if (build.options.dryRun && phase === "main") break
    for (const task of tasks) {
      try {
        build.values[task.index] = build.compute(task, build.argumentsOf(task))
      } catch (defect) {
        return failWith([...build.blame(task, [Cause.makeDieReason(defect)]), ...build.tellWarnings()])
      }
    }
    if (install !== undefined) build.install(install)
  }
  build.warnings.isBootstrapped = true
  return build.warnings.isDue ? failWith(build.tellWarnings()) : Effect.void
}

const closedEarly = (): Error => new Error("The scope was closed before the services in it were built.")

/** Gives every task its value. Closing the scope releases it all, and a failure does so at once. */
export const runBuild: RunBuild = (build, outer, restore, calls) => {
  if (outer === undefined || (!build.program.effectful && build.reporter === undefined)) return callAll(build)
  build.contexts.scheduler = syncSchedulerFor(build.contexts.around)
  const acquisition = new Acquisition(build, openSubcontext)
  const scope = Scope.forkUnsafe(outer)
  const call = calls?.add(build, scope)
  let acquiring: Latch.Latch | undefined
  const registered = Scope.addFinalizerExit(scope, (exit) => {
    const releasing = Effect.withFiber(({ context }) => release(build, exit, context))
    const released = call === undefined ? releasing : Effect.onExit(releasing, call.onReleased)
    if (acquiring === undefined) return released
    // Another fiber is closing the scope in the middle of the build.
    const ended = acquiring.await
    acquisition.stop([Cause.makeDieReason(closedEarly())])
    return Effect.andThen(ended, released)
  })
  return Effect.flatMap(registered, () => {
    if (scope.state._tag === "Closed") return Effect.die(closedEarly())
    const latch = (acquiring = Latch.makeUnsafe())
    return Effect.onExit(restore(acquisition.run()), (exit) => {
      acquiring = undefined
      build.state = "started"
      call?.onStarted()
      latch.openUnsafe()
      return exit._tag === "Failure" ? Scope.close(scope, exit) : Effect.void
    })
  })
}

export const openSubcontext: Open = (running, child) => serveCalls(running, child, runBuild)
