/** Runs a program in a scope: the whole module once, or a subcontext on each call. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Latch from "effect/Latch"
import * as Scope from "effect/Scope"
import type { Program, Task } from "../plan/link/index.ts"
import { Acquisition } from "./acquire.ts"
import { baseOfCall } from "./caller.ts"
import type { Reporter } from "./events.ts"
import { blame, labelOf } from "./failures.ts"
import { absent, Frame } from "./frame.ts"
import type { Settings } from "./options.ts"
import { release } from "./release.ts"
import type { Run } from "./run.ts"

/** The value of a task that is no effect. */
export const compute = (frame: Frame, settings: Settings, task: Task, services: ReadonlyArray<unknown>): unknown => {
  const { recipe, child } = task
  if (child !== undefined) return opener(frame, settings, task, child)
  return recipe.how === "local" ? frame.locals[recipe.run] : recipe.how === "call" ? recipe.run(services) : undefined
}

/** The hot path of plain functions, which need no fiber, scope or schedule. See `bench/`. */
const callAll = (frame: Frame, settings: Settings): Effect.Effect<void, unknown> => {
  for (const { tasks, install } of frame.program.stages) {
    for (const task of tasks) {
      try {
        const services = frame.argumentsOf(task)
        frame.values[task.index] = services === undefined ? absent : compute(frame, settings, task, services)
      } catch (defect) {
        return Effect.failCause(Cause.fromReasons(blame(task, [Cause.makeDieReason(defect)])))
      }
    }
    if (install !== undefined) frame.install(install)
  }
  return Effect.void
}

/** Uninterruptible, or an interruption that arrives just as a function throws would take the place of its error. */
const buildPlain = (frame: Frame, settings: Settings): Effect.Effect<void, unknown> =>
  Effect.uninterruptibleMask(() => callAll(frame, settings))

const closedEarly = (): Error => new Error("The scope was closed before the services in it were built.")

/** Fills the frame. Closing the scope releases it all, and a failure does so at once. */
export const build = (
  frame: Frame,
  settings: Settings,
  scope: Scope.Scope,
  reporter?: Reporter,
): Effect.Effect<void, unknown> => {
  if (!frame.program.effectful && reporter === undefined) return buildPlain(frame, settings)
  return Effect.uninterruptibleMask((restore) => {
    const run: Run = { frame, settings, reporter, fibers: frame.program.tasks.map(() => undefined) }
    const acquisition = new Acquisition(run, (task, services) => compute(frame, settings, task, services))
    const own = Scope.forkUnsafe(scope)
    let acquiring: Latch.Latch | undefined
    const registered = Scope.addFinalizerExit(own, (exit) => {
      const released = Effect.withFiber(({ context }) => release(run, exit, context))
      if (acquiring === undefined) return released
      // Another fiber is closing the scope in the middle of the build.
      const ended = acquiring.await
      acquisition.stop([Cause.makeDieReason(closedEarly())])
      return Effect.andThen(ended, released)
    })
    return Effect.flatMap(registered, () => {
      if (own.state._tag === "Closed") return Effect.die(closedEarly())
      const latch = (acquiring = Latch.makeUnsafe())
      return Effect.onExit(restore(acquisition.run()), (exit) => {
        acquiring = undefined
        latch.openUnsafe()
        return exit._tag === "Failure" ? Scope.close(own, exit) : Effect.void
      })
    })
  })
}

/** The service of a subcontext's binding. A call has the type that its key declares, so it has no timeout to add. */
const opener = (parent: Frame, outer: Settings, task: Task, child: Program): unknown => {
  const settings: Settings = { ...outer, acquireTimeout: undefined, observer: undefined }
  return (...locals: Array<unknown>) =>
    Effect.withFiber(({ context }) => {
      if (parent.isReleased)
        return Effect.die(new Error(`${labelOf(task)} was called after its services were released.`))
      const frame = new Frame(child, () => baseOfCall(parent, task.entry.namespace, context), parent, locals)
      const built = child.effectful
        ? build(frame, settings, Context.getUnsafe(context, Scope.Scope))
        : buildPlain(frame, settings)
      return Effect.map(built, () => frame.read(child.outputs[0], child.namespace))
    })
}
