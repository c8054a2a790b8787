/** The way out of a `TestClock`, for work that no test could advance it for. */
import * as Clock from "effect/Clock"
import type { TestClock } from "effect/testing/TestClock"
import type { AnyEffect } from "../model/declaration.ts"

/** Any other clock stays, since the module must have asked for it. */
export const onLiveClock = (effect: AnyEffect): AnyEffect =>
  Clock.clockWith((clock) => ("withLive" in clock ? (clock as TestClock).withLive(effect) : effect))
