/** Real time, for what must go on although a test has a `TestClock` or vitest's fake timers. */
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { TestClock } from "effect/testing/TestClock"
import type { Services } from "../runtime/index.ts"

/** Taken now, before a test can replace them. */
const { clearTimeout, setTimeout } = globalThis

/** `setTimeout` fires at once when it is given more. */
const longestDelay = 2 ** 31 - 1

export const realClock: Pick<Clock.Clock, "sleep"> = {
  sleep: (limit) =>
    Effect.callback((resume) => {
      const timer = setTimeout(() => resume(Effect.void), Math.min(Duration.toMillis(limit), longestDelay))
      return Effect.sync(() => clearTimeout(timer))
    }),
}

/** Waits for `effect` to end, or for the limit to pass on the real clock. */
export const waitAtMost = (limit: Duration.Duration | undefined, effect: Effect.Effect<unknown>): Effect.Effect<void> =>
  Effect.callback((resume) => {
    const end = (): void => {
      timer?.interruptUnsafe()
      resume(Effect.void)
    }
    const timer = limit && Effect.runFork(Effect.map(realClock.sleep(limit), () => resume(Effect.void)))
    Effect.runFork(effect).addObserver(end)
  })

/** Replaces only a `TestClock`. Any other clock is one that the module has bound on purpose. */
export const withLiveClock = (context: Services): Services => {
  const clock = Context.get(context, Clock.Clock)
  if (!("withLive" in clock)) return context
  return Context.add(context, Clock.Clock, Effect.runSync((clock as TestClock).withLive(Clock.Clock)))
}
