/** Runs a build in a scope: the whole module once, or a subcontext on each call. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Latch from "effect/Latch"
import * as Scope from "effect/Scope"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import { forgetEndedCallers } from "./callers.ts"
import { failWith } from "./failures.ts"
import { install } from "./installs.ts"
import { Start } from "./start.ts"
import { stop } from "./stop.ts"
import { type RunBuild, serveCalls } from "./subcontext.ts"
import { syncSchedulerFor } from "./syncScheduler.ts"
import type { AnyExit } from "./taskFiber.ts"

/** The hot path of plain functions, which need no fiber, scope or schedule. See `bench/`. */
const callAll = (build: Build): Effect.Effect<void, unknown> => {
  const { values } = build
  for (const stage of build.program.stages) {
    for (const task of stage.tasks) {
      try {
        values.compute(task, values.argumentsOf(task))
      } catch (defect) {
        return failWith([...build.blame(task, [Cause.makeDieReason(defect)]), ...build.tellWarnings()])
      }
    }
    install(build, stage)
  }
  build.warnings.isBootstrapped = true
  return build.warnings.isDue ? failWith(build.tellWarnings()) : Effect.void
}

/** Prepares the start of some tasks, given in the program's order. */
export const startOf = (build: Build, tasks: ReadonlyArray<Task>): Start =>
  new Start(build, tasks, (running, child) => serveCalls(running, child, runBuild))

/** Releases every task. */
export const shutDown = (build: Build, exit: AnyExit): Effect.Effect<void> => {
  const { tasks } = build.program
  build.reporter?.expect(tasks.filter((task) => build.states[task.index] === "running"))
  return stop(build, tasks, exit)
}

const closedEarly = (): Error => new Error("The scope was closed before the services in it were built.")

/** Gives every task its value. Closing the scope releases it all, and a failure does so at once. */
export const runBuild: RunBuild = (build, outer, restore, noteCall) => {
  const { hooks, program, reporter } = build
  const { borrow, skips } = hooks
  if (outer === undefined || !(program.effectful || reporter || borrow || skips)) return callAll(build)
  build.contexts.scheduler = syncSchedulerFor(build.contexts.around)
  const start = startOf(build, skips ? program.tasks.filter((task) => !skips(task)) : program.tasks)
  const scope = Scope.forkUnsafe(outer)
  const call = noteCall?.(scope)
  let starting: Latch.Latch | undefined
  const registered = Scope.addFinalizerExit(scope, (exit) => {
    const released = Effect.onExitPrimitive(
      Effect.suspend(() => hooks.shutDown?.(exit) ?? shutDown(build, exit)),
      (): undefined => {
        forgetEndedCallers(build)
        call?.onReleased()
      },
    )
    if (starting === undefined) return released
    // Another fiber is closing the scope in the middle of the build.
    const ended = starting.await
    start.abort([Cause.makeDieReason(closedEarly())])
    return Effect.ensuring(call?.whenStopped(ended) ?? ended, released)
  })
  return Effect.flatMap(registered, () => {
    if (scope.state._tag === "Closed") return Effect.die(closedEarly())
    const latch = (starting = Latch.makeUnsafe())
    reporter?.expect(program.tasks)
    return Effect.onExit(restore(start.run()), (exit) => {
      starting = undefined
      call?.onStarted()
      if (exit._tag === "Success") hooks.onStarted?.()
      latch.openUnsafe()
      return exit._tag === "Failure" ? Scope.close(scope, exit) : Effect.void
    })
  })
}
