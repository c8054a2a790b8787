/** Keeps nested builds from overflowing the stack: past 64 levels, the next fiber yields before it runs. */
import * as Effect from "effect/Effect"

const maxDepth = 64

let depth = 0

/** `run` starts or wakes a fiber with `next`, which Effect does on the current stack. */
export const handOver = <A, E, B>(
  next: Effect.Effect<A, E>,
  run: (next: Effect.Effect<A, E>, options?: Effect.RunOptions) => B,
  options?: Effect.RunOptions,
): B => {
  try {
    return run(++depth > maxDepth ? Effect.andThen(Effect.yieldNow, next) : next, options)
  } finally {
    depth--
  }
}
