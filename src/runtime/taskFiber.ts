/** The fiber of one effectful task. It outlives the constructor, so that what that forks lives until the release. */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import type { AnyEffect } from "../model/declaration.ts"
import type { Services } from "./frame.ts"
import { handOver } from "./nesting.ts"

export type AnyExit = Exit.Exit<unknown, unknown>

const uninterruptible = { uninterruptible: true }

/** `runSync` runs what its own fiber has put off, and no other's. */
const flushIfSync = (fiber: Fiber.Fiber<void> | undefined): void => {
  if (fiber?.cache.scheduler.executionMode === "sync") fiber.currentDispatcher.flush()
}

export class TaskFiber {
  readonly scope: Scope.Closeable = Scope.makeUnsafe()
  /** Whether the constructor has taken an interruption, and so has only its clean-up left to do. */
  isStopping: boolean = false
  #fiber: Fiber.Fiber<void> | undefined
  #context: Services | undefined
  /** Present while the fiber is parked between the constructor and the release. */
  #resume: ((next: Effect.Effect<void>) => void) | undefined
  #released = false

  start(context: Services, construct: () => AnyEffect, onExit: (exit: AnyExit) => void): void {
    let hasParked = false
    const park = (exit: AnyExit): Effect.Effect<void> =>
      Effect.callback((resume) => {
        hasParked = true
        if (this.#released) resume(Effect.void)
        else this.#resume = resume
        onExit(exit)
      })
    const work = Effect.withFiber((fiber) => {
      // The constructor may cause its own interruption before `runFork` has returned.
      this.#fiber = fiber as Fiber.Fiber<void>
      return construct() as Effect.Effect<unknown, unknown>
    })
    const life = Effect.flatMap(Effect.exit(Effect.interruptible(work)), park)
    this.#context = context
    handOver(life, (next) => (this.#fiber = Effect.runForkWith(context)(next, uninterruptible)))
    // A constructor that yields something that is no effect ends its fiber on the spot.
    if (!hasParked) this.#fiber?.addObserver((exit) => hasParked || onExit(exit))
    flushIfSync(this.#fiber)
  }

  interrupt(): void {
    // The public type of a fiber does not have this field. Without it, no clean-up would be waited for after a timeout.
    this.isStopping ||= (this.#fiber as { readonly interruptible?: boolean } | undefined)?.interruptible === true
    this.#fiber?.interruptUnsafe()
  }

  /** If the constructor is still running, what it acquires from now on meets a closed scope, and is released at once. */
  release(exit: AnyExit, onExit: (exit: Exit.Exit<void>) => void): void {
    const close = Scope.close(this.scope, exit)
    const context = this.#context
    let fiber = this.#fiber
    this.#released = true
    if (this.#resume !== undefined) handOver(close, this.#resume)
    else if (context !== undefined)
      handOver(close, (next) => (fiber = Effect.runForkWith(context)(next, uninterruptible)))
    // Most have ended by now, and then this keeps no list of observers.
    fiber?.addObserver(onExit)
    flushIfSync(fiber)
  }

  /** The release, for a fiber that the constructor forked. In `release`, each of the two would wait for the other. */
  releaseFromInside(exit: AnyExit): Effect.Effect<Exit.Exit<void>> {
    return Effect.map(Effect.exit(Scope.close(this.scope, exit)), (result) => {
      this.release(exit, () => {})
      return result
    })
  }
}
