/** `fromSubcontext({ cache })`. Each child is an ordinary call that the cache makes, in a scope of its own. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as Hash from "effect/Hash"
import * as Latch from "effect/Latch"
import * as Scope from "effect/Scope"
import type { AnyEffect, Subcontext } from "../model/declaration.ts"
import { getOrAdd } from "../model/maps.ts"
import { isSameValue } from "../model/same.ts"
import type { Build, Running } from "./build.ts"
import { blamedIn, placedLabelOf, type Reasons, reasonsOf, withoutInterrupts } from "./failures.ts"
import { type Services, traceKeys } from "./services.ts"
import { OnWorkerError } from "./supervised.ts"
import type { AnyExit } from "./taskFiber.ts"

export type Locals = ReadonlyArray<unknown>

export interface Child {
  readonly locals: Locals
  readonly hash: unknown
  readonly scope: Scope.Closeable
  readonly started: Latch.Latch
  holders: number
  /** How many of its holders have a scope other than the one around the layer. A shut-down cuts those short. */
  users: number
  idleSince: number
  build?: Build
  /** How its start ended. */
  exit?: AnyExit
  /** The errors of its start, until a caller has them. They are logged if every caller leaves before that. */
  untold?: Reasons | undefined
  /** The failure of one of its workers. The child then gets no new caller, and is closed once nobody holds it. */
  broken?: AnyExit
  /** Is there from the moment that the child begins to close. */
  closed?: Latch.Latch
}

/** Agrees with `isSameValue`. A `Map` finds the commonest key, a lone string, faster than we could hash it. */
const hashOf = (locals: Locals): unknown =>
  locals.length === 1 && !Equal.isEqual(locals[0])
    ? locals[0]
    : Hash.array(locals.map((it) => (Object(it) !== it || Equal.isEqual(it) ? it : Hash.random(it as object))))

const areSame = (a: Locals, b: Locals): boolean => a.every((it, index) => isSameValue(it, b[index]))

export class Cache {
  readonly #opener: Running
  readonly #context: Services
  readonly #clock: Clock.Clock
  readonly #idle: number
  readonly #capacity: number
  readonly #layerScope: Scope.Scope | undefined
  readonly #call: (locals: Locals, child: Child) => AnyEffect
  /** By hash, the oldest first. */
  readonly #children = new Map<unknown, Array<Child>>()
  /** The children that count towards the capacity. A start that somebody awaits does not, so a bad one evicts nothing. */
  readonly #kept = new Set<Child>()
  /** The least recently used first. That is also the order in which they expire, so one timer serves them all. */
  readonly #unheld = new Set<Child>()
  #timer: Fiber.Fiber<void> | undefined

  /** `context` is the binding's own. `call` builds a child, or dies once the binding has been released. */
  constructor(
    opener: Running,
    context: Services,
    { capacity, idle }: NonNullable<Subcontext["cache"]>,
    layerScope: Scope.Scope | undefined,
    call: (locals: Locals, child: Child) => AnyEffect,
  ) {
    this.#opener = opener
    this.#context = Context.omit(...traceKeys)(context)
    this.#clock = Context.get(context, Clock.Clock)
    this.#idle = Duration.toMillis(idle)
    this.#capacity = capacity
    this.#layerScope = layerScope
    this.#call = call
  }

  /** Gives the root of the child for these locals, which is held until the caller's scope closes. */
  get(locals: Locals): AnyEffect {
    return Effect.uninterruptibleMask((restore) =>
      Effect.withFiber(({ context }) => {
        const scope = Context.getUnsafe(context, Scope.Scope)
        const hash = hashOf(locals)
        const found = this.#children
          .get(hash)
          ?.findLast((it) => (it.closed || !it.broken) && areSame(locals, it.locals))
        // A child that is closing, or is undoing a failed start, may hold what the next one needs.
        const ending = found?.closed ?? (!found?.exit && found?.build?.states.includes("failed") && found.started)
        if (ending) return restore(Effect.flatMap(ending.await, () => this.get(locals)))
        const child = found ?? {
          locals,
          hash,
          scope: Scope.makeUnsafe(),
          started: Latch.makeUnsafe(),
          holders: 0,
          users: 0,
          idleSince: 0,
        }
        const users = Number(scope !== this.#layerScope)
        child.holders++
        child.users += users
        this.#unheld.delete(child)
        const letGo = (): Effect.Effect<void> => {
          child.holders--
          child.users -= users
          this.#review(child)
          return Effect.void
        }
        const outcome = (): AnyExit => {
          child.untold = undefined
          return child.exit as AnyExit
        }
        if (child.exit) return Effect.flatMap(Scope.addFinalizerExit(scope, letGo), outcome)
        if (!found) this.#start(child)
        // A call that fails or is interrupted lets go at once, and leaves nothing in its caller's scope.
        const own = Scope.forkUnsafe(scope)
        return Effect.andThen(
          Scope.addFinalizerExit(own, letGo),
          Effect.onError(Effect.flatMap(restore(child.started.await), outcome), () => Scope.close(own, Exit.void)),
        )
      }),
    )
  }

  /** For the binding's release, which itself closes the children that are left. */
  clear(): void {
    for (const all of [this.#children, this.#kept, this.#unheld]) all.clear()
    this.#timer?.interruptUnsafe()
  }

  /** The start has a fiber of its own, so a caller that is interrupted only stops waiting for it. */
  #start(child: Child): void {
    getOrAdd(this.#children, child.hash, () => []).push(child)
    const context = Context.add(Context.add(this.#context, Scope.Scope, child.scope), OnWorkerError, (error) => {
      child.broken ??= Exit.fail(error)
      this.#review(child)
    })
    Effect.runForkWith(context)(this.#call(child.locals, child) as Effect.Effect<unknown>).addObserver((exit) => {
      child.exit = exit
      // Of a start that we have stopped, only the errors that name a binding are its own.
      const isStopped = child.closed || this.#opener.isEnding
      child.untold = reasonsOf(exit).filter((it) => !isStopped || blamedIn(it))
      if (Exit.isFailure(exit)) this.#close(child)
      this.#review(child)
      child.started.openUnsafe()
    })
  }

  /** Follows a child whose start has ended, or that has broken or has lost a holder. */
  #review(child: Child): void {
    const isIdle = child.holders === 0
    if (isIdle && child.untold) this.#log("start", child.untold)
    if (child.closed || !(isIdle || child.exit)) return
    if (isIdle && child.broken) return this.#close(child)
    this.#kept.add(child)
    if (isIdle && !this.#unheld.has(child)) {
      this.#unheld.add(child)
      child.idleSince = this.#clock.currentTimeMillisUnsafe()
    }
    if (this.#timer === undefined || this.#kept.size > this.#capacity) this.#sweep()
  }

  /** Closes the children that are due, and sets the timer for the next. In a shut-down they wait for the app's exit. */
  #sweep(): void {
    for (const child of this.#unheld) {
      if (this.#opener.isEnding) return
      const left = child.idleSince + this.#idle - this.#clock.currentTimeMillisUnsafe()
      if (left <= 0 || this.#kept.size > this.#capacity) {
        this.#close(child)
        continue
      }
      if (this.#timer !== undefined) return
      this.#timer = this.#fork(this.#clock.sleep(Duration.millis(left)))
      this.#timer.addObserver(() => {
        this.#timer = undefined
        this.#sweep()
      })
      return
    }
  }

  #close(child: Child): void {
    if (child.closed) return
    const closed = (child.closed = Latch.makeUnsafe())
    this.#kept.delete(child)
    this.#unheld.delete(child)
    const closing = Effect.ensuring(Scope.close(child.scope, child.broken ?? Exit.void), child.started.await)
    this.#fork(closing).addObserver((exit) => {
      const rest = this.#children.get(child.hash)?.filter((it) => it !== child)
      if (rest?.length) this.#children.set(child.hash, rest)
      else this.#children.delete(child.hash)
      this.#log("close", reasonsOf(exit))
      closed.openUnsafe()
    })
  }

  /** For errors that no caller waits for. The locals are not shown, as one may be a secret. */
  #log(verb: string, reasons: Reasons): void {
    const errors = withoutInterrupts(reasons)
    if (errors.length === 0) return
    this.#fork(
      Effect.logError(`A child of ${placedLabelOf(this.#opener.task)} failed to ${verb}`, Cause.fromReasons(errors)),
    )
  }

  #fork(effect: Effect.Effect<void>): Fiber.Fiber<void> {
    return Effect.runForkWith(this.#context)(effect)
  }
}
