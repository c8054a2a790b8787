/** The way out of a `TestClock`, for work that no test could advance it for. */
import * as Clock from "effect/Clock"
import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { TestClock } from "effect/testing/TestClock"
import type { Task } from "../plan/link/index.ts"

/** Any other clock stays, since the module must have asked for it. */
const onLiveClock = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Clock.clockWith((clock) => ("withLive" in clock ? (clock as TestClock).withLive(effect) : effect))

/** Changes a task of a program that is linked for this fixture alone. */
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
