/** Ways to run a layer under the test clock, and to read how it ended. */
import { assert } from "@effect/vitest"
import { Cause, Effect, Exit, type Fiber, type Layer } from "effect"
import { TestClock } from "effect/testing"

/** Builds the layer and releases it. */
export const startAndStop = <A, E, R>(layer: Layer.Layer<A, E, R>) => Effect.provide(Effect.void, layer)

/** Starts the effect, and lets the given seconds pass. */
export const runFor = <A, E, R>(seconds: number, effect: Effect.Effect<A, E, R>) =>
  Effect.tap(Effect.forkDetach(effect, { startImmediately: true }), () => TestClock.adjust(seconds * 1000))

/** Lets time pass, and fails at once if the fiber hangs. */
export const exitOf = Effect.fnUntraced(function* <A, E>(fiber: Fiber.Fiber<A, E>) {
  for (let turn = 0; turn < 100 && fiber.pollUnsafe() === undefined; turn++) {
    yield* Effect.yieldNow
    yield* TestClock.adjust("1 minute")
  }
  return fiber.pollUnsafe() ?? assert.fail("The fiber hangs.")
})

export const runToExit = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.flatMap(runFor(0, effect), exitOf)

export const runToEnd = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.flatten(runToExit(effect))

export const causeOf = <A, E>(exit: Exit.Exit<A, E>) =>
  Exit.isFailure(exit) ? exit.cause : assert.fail("It succeeded.")

/** The typed errors and the defects, in order. */
export const errorsOf = (exit: Exit.Exit<unknown, unknown>) =>
  causeOf(exit).reasons.flatMap((reason) =>
    Cause.isFailReason(reason) ? [reason.error] : Cause.isDieReason(reason) ? [reason.defect] : [],
  )

/** The text of the exit's only error, which is a defect. */
export const defectOf = (exit: Exit.Exit<unknown, unknown>) => {
  assert.isTrue(Exit.hasDies(exit))
  assert.lengthOf(errorsOf(exit), 1)
  return String(errorsOf(exit)[0])
}
