/** Real time, for the timers that must run although a test has a `TestClock` or vitest's fake timers. */
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { TestClock } from "effect/testing/TestClock"
import type { Services } from "../runtime/index.ts"

/** Taken now, before a test can replace them. */
const { clearTimeout, setTimeout } = globalThis

/** A timer fires at once when it is given more. */
const longestDelay = 2 ** 31 - 1

/** Returns a function that cancels the timer. */
const startTimer = (millis: number, onTime: () => void): (() => void) => {
  // A fake has a `clock`. A setup file can install one before this file loads.
  if (!("clock" in setTimeout)) {
    const timer = setTimeout(onTime, millis)
    return () => clearTimeout(timer)
  }
  // vitest never fakes this timer. It is the second choice because it cannot be stopped.
  const signal = AbortSignal.timeout(Math.ceil(millis))
  signal.addEventListener("abort", onTime)
  return () => signal.removeEventListener("abort", onTime)
}

export const realClock: Pick<Clock.Clock, "sleep"> = {
  sleep: (limit) =>
    Effect.callback((resume) =>
      Effect.sync(startTimer(Math.min(Duration.toMillis(limit), longestDelay), () => resume(Effect.void))),
    ),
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
