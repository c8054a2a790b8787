/** Who is calling the host, and the waits that depend on it. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { CurrentTask, type Hooks, placedLabelOf, type Running, tasksAround } from "../runtime/index.ts"

type AnyFiber = Fiber.Fiber<unknown, unknown>

/** The bindings that a fiber runs on behalf of, the innermost first. A request has that of its server. */
export type Caller = ReadonlyArray<Running>

export const callerOf = ({ context }: AnyFiber): Caller => [...tasksAround(context)].flatMap((it) => it ?? [])

/** The binding of this app whose start is waiting for the fiber: a constructor's own fiber, or a worker that is a task. */
export const starterOf = (fiber: AnyFiber, hooks: Hooks): Running | undefined => {
  const running = Context.getOrUndefined(fiber.context, CurrentTask)
  if (running?.build.hooks !== hooks || running.fiber.state !== "starting") return undefined
  const isAwaited = running.task.recipe.how === "worker" && hooks.awaits?.(running.task) === true
  return isAwaited || running.fiber.isConstructing(fiber) ? running : undefined
}

export const wouldHang = ({ task }: Running, member: string): Effect.Effect<never> =>
  Effect.die(
    new Error(
      `${placedLabelOf(task)} called ${member} while it was starting. That waits for the start to end, so it would wait for ever. Call it from a worker, or from a fiber that the constructor forks.`,
    ),
  )

/** Interrupts a caller. A worker in a call or an inner app of a binding that is stopping has not failed by that. */
export const dismiss = (caller: Caller, hooks: Hooks): Effect.Effect<never> => {
  if (caller.some((it) => it.build.hooks === hooks && it.isEnding)) caller[0].isEnding = true
  return Effect.interrupt
}

/** Fibers that each wait for a condition of their own. */
export class Waiters {
  readonly #checks = new Set<() => void>()

  /** Waits until `outcome` gives an effect, and goes on with that. */
  until(outcome: () => Effect.Effect<void> | undefined): Effect.Effect<void> {
    return Effect.callback((resume) => {
      const check = (): void => {
        const next = outcome()
        if (next !== undefined && this.#checks.delete(check)) resume(next)
      }
      this.#checks.add(check)
      check()
      return Effect.sync(() => this.#checks.delete(check))
    })
  }

  /** Call this whenever a condition may have changed. */
  notify(): void {
    for (const check of Array.from(this.#checks)) check()
  }
}
