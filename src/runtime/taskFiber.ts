/** The fiber and the scope of one effectful task. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import type { AnyEffect } from "../model/declaration.ts"
import type { Services } from "./services.ts"
import { handOver } from "./nesting.ts"

export type AnyExit = Exit.Exit<unknown, unknown>

const uninterruptible = { uninterruptible: true }

/** In the context of a task's finalizers, and of the fibers that they fork. It must keep nothing of the task alive. */
const Finalizers = /* @__PURE__ */ Context.Service<{ areRunning: boolean }>("effect-stage/Finalizers")

/** Whether a fiber with this context runs for a finalizer that has not ended, and that may well be waiting for it. */
export const isFinalizing = (context: Services): boolean =>
  Context.getOrUndefined(context, Finalizers)?.areRunning === true

export class TaskFiber {
  readonly scope: Scope.Closeable = Scope.makeUnsafe()
  state: "starting" | "started" | "releasing" | "released" = "starting"
  /** Whether the constructor has taken an interruption, and so has only its clean-up left to do. */
  isStopping: boolean = false
  /** Whether the build has interrupted the constructor, and with it the fibers that it had forked. */
  isInterrupted: boolean = false
  /** False for a subcontext's binding, whose only finalizer is ours and asks `isFinalizing` about the fiber that runs it. */
  hasUsersFinalizers: boolean = true
  readonly #finalizers = { areRunning: true }
  #hasReturned = false
  #onExit: ((exit: AnyExit) => void) | undefined
  #fiber: Fiber.Fiber<unknown, unknown> | undefined
  #context: Services = Context.empty()

  /** The fiber stays for as long as it has children, so that what `forkChild` starts lives until the release. */
  start(context: Services, construct: (context: Services) => AnyEffect, onExit: (exit: AnyExit) => void): void {
    const end = (exit: AnyExit): undefined => {
      if (this.#hasReturned) return
      this.#hasReturned = true
      if (this.state === "starting") this.state = "started"
      const report = this.#onExit
      this.#onExit = undefined
      report?.(exit)
    }
    const work = Effect.withFiber((fiber) => {
      // The constructor may cause its own interruption before `runFork` has returned.
      this.#fiber = fiber
      return construct(context) as Effect.Effect<unknown, unknown>
    })
    this.#context = context
    this.#onExit = onExit
    const fiber = handOver(Effect.awaitAllChildren(Effect.onExitPrimitive(work, end)), Effect.runForkWith(context))
    // Most fibers have ended by now, and are not worth keeping until the release.
    this.#fiber = fiber.pollUnsafe() === undefined ? fiber : undefined
    // The fiber ends without `end` if it is interrupted before it runs, or is given something that is no effect.
    if (!this.#hasReturned) fiber.addObserver(end)
  }

  /** Whether this is the constructor's own fiber, and the constructor has not returned. */
  isConstructing(fiber: Fiber.Fiber<unknown, unknown>): boolean {
    return fiber === this.#fiber && !this.#hasReturned
  }

  interrupt(): void {
    this.isInterrupted = true
    // The public type of a fiber does not have this field. Without it, no clean-up would be waited for after a timeout.
    this.isStopping ||= (this.#fiber as { readonly interruptible?: boolean } | undefined)?.interruptible === true
    this.#fiber?.interruptUnsafe()
  }

  /** Reports a constructor that still runs as interrupted. How it really ends then goes to `onLate`. */
  leaveBehind(onLate: (exit: AnyExit) => void): void {
    const onExit = this.#onExit
    this.#onExit = onLate
    onExit?.(Exit.interrupt())
  }

  /**
   * Stops the fiber's children, and then closes the scope. A constructor that has timed out and still runs is not
   * waited for: what it acquires from now on meets a closed scope, and is released at once.
   */
  release(exit: AnyExit, onExit: (exit: Exit.Exit<void>) => void): void {
    const fiber = this.#fiber
    this.state = "releasing"
    if (fiber === undefined || !this.#hasReturned) return this.#close(exit, onExit)
    fiber.addObserver(() => this.#close(exit, onExit))
    fiber.interruptUnsafe()
  }

  /** For when a fiber that the constructor forked has begun the release. With `release`, it would wait for itself. */
  releaseFromInside(exit: AnyExit): Effect.Effect<Exit.Exit<void>> {
    this.state = "releasing"
    const fiber = this.#fiber
    fiber?.interruptUnsafe()
    // If we are one of that fiber's children, it interrupts us, which ends this wait.
    const stopped = fiber === undefined ? Effect.void : Effect.exit(Effect.interruptible(Fiber.await(fiber)))
    const closed = Effect.exit(Effect.updateContext(Scope.close(this.scope, exit), (it: Services) => this.#marked(it)))
    return Effect.map(Effect.andThen(stopped, closed), (result) => {
      this.#released()
      return result
    })
  }

  #marked(context: Services): Services {
    return this.hasUsersFinalizers ? Context.addUnsafe(context, Finalizers.key, this.#finalizers) : context
  }

  #released(): void {
    this.#finalizers.areRunning = false
    this.state = "released"
    // In Effect 4.1 a context keeps the services that it has replaced, such as the task of an earlier job.
    this.#context = Context.empty()
  }

  #close(exit: AnyExit, onExit: (exit: Exit.Exit<void>) => void): void {
    const end = (result: Exit.Exit<void>): void => {
      this.#released()
      onExit(result)
    }
    // A scope without finalizers needs no fiber to close it.
    if (this.scope.state._tag === "Empty" && Scope.closeUnsafe(this.scope, exit) === undefined) return end(Exit.void)
    const context = this.#marked(this.#context)
    handOver(Scope.close(this.scope, exit), Effect.runForkWith(context), uninterruptible).addObserver(end)
  }
}
