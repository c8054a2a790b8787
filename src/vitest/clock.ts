/** Real time, for what must go on although a test has a `TestClock` or vitest's fake timers. */
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { TestClock } from "effect/testing/TestClock"
import type { Task } from "../plan/link/index.ts"
import type { Cancel } from "../runtime/timers.ts"

/** Taken now, before a test can replace them. */
const { clearTimeout, setTimeout } = globalThis

/** `setTimeout` fires at once when it is given more. */
const longestDelay = 2 ** 31 - 1

export const setRealTimer = (limit: Duration.Duration, onTime: () => void): Cancel => {
  const timer = setTimeout(onTime, Math.min(Duration.toMillis(limit), longestDelay))
  return () => clearTimeout(timer)
}

/** Waits for `effect` to end, or for the limit to pass on the real clock. */
export const waitAtMost = (limit: Duration.Duration | undefined, effect: Effect.Effect<unknown>): Effect.Effect<void> =>
  Effect.callback((resume) => {
    const end = (): void => {
      stopTimer?.()
      resume(Effect.void)
    }
    const stopTimer = limit && setRealTimer(limit, end)
    Effect.runFork(effect).addObserver(end)
  })

/** Leaves only a `TestClock`. Any other clock is one that the module has bound on purpose. */
const onLiveClock = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Clock.clockWith((clock) => ("withLive" in clock ? (clock as TestClock).withLive(effect) : effect))

/** Replaces the task's recipe, which is safe because a fixture links its own programs. */
export const runOnLiveClock = (task: Task): void => {
  const { recipe } = task
  if (recipe.how === "effect" || recipe.how === "worker") {
    task.recipe = { ...recipe, run: (services) => onLiveClock(recipe.run(services)) }
  } else if (recipe.how === "layer") {
    const live = (services: ReadonlyArray<unknown>): Layer.Layer<never, unknown, unknown> =>
      Layer.fromBuild((memoMap, scope) => onLiveClock(Layer.buildWithMemoMap(recipe.run(services), memoMap, scope)))
    task.recipe = { ...recipe, run: live }
  }
}
