/** Starting or waking a fiber runs it on the current stack, and builds can be nested in builds without end. */
import * as Effect from "effect/Effect"

const maxDepth = 64

let depth = 0

/** Hands `next` to the function that runs it in another fiber. Too deep down, that fiber first unwinds the stack. */
export const handOver = (next: Effect.Effect<void>, run: (next: Effect.Effect<void>) => void): void => {
  try {
    run(++depth > maxDepth ? Effect.andThen(Effect.yieldNow, next) : next)
  } finally {
    depth--
  }
}
