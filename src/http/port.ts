/**
 * Keeps a port open while its `Http.serve` restarts. Closing the scope of a listener's `serve` closes the port, so in an
 * app with `Host` that is called only once. Each start of `Http.serve` gets a stand-in, and takes a shift at the port.
 */
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { HttpRouter } from "effect/http/HttpRouter"
import * as HttpServer from "effect/http/HttpServer"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import type { Control } from "../host/control.ts"
import { isEffectful } from "../model/declaration.ts"
import { getOrAdd } from "../model/maps.ts"
import { CurrentTask, type Running, type Services } from "../runtime/index.ts"
import { Admitted, Shift } from "./shift.ts"
import type { Middleware } from "./stacks.ts"
import type { Handler } from "./supply.ts"

export type Listener = HttpServer.HttpServer["Service"]

/** What the platform answers while a port has no handler. */
const unavailable: Handler = Effect.succeed(
  HttpServerResponse.text("service unavailable", {
    status: 503,
    headers: { "cache-control": "no-store", "retry-after": "1" },
  }),
)

/** These would keep the services of the first start alive for as long as the port is open. */
const withoutGraph = Context.omit(CurrentTask, Layer.CurrentMemoMap, HttpRouter)

/** The constructor that has opened the listener of `server`, unless the listener comes from outside the module. */
const ownerOfListener = ({ build, task }: Running): Running | undefined => {
  let from = task.inputs.find(({ listed }) => listed?.key === HttpServer.HttpServer.key)?.from
  // An alias, a mutator or one key of a `makeAll` only passes the listener on.
  while (from !== undefined && (!isEffectful(from.recipe) || from.recipe.kind === "mutator"))
    from = from.inputs.at(0)?.from
  return from && build.running[from.index]
}

class Port {
  readonly scope: Scope.Closeable
  readonly #control: Control
  /** The context that the listener makes each request's from. */
  #base: Services | undefined
  /** The shift that takes new requests. */
  #open: Shift | undefined
  /** The shift that will take them once the restart is over. */
  #ready: Shift | undefined
  /** New requests wait for this during a restart. */
  #hold: Deferred.Deferred<void> | undefined

  constructor(control: Control, scope: Scope.Closeable) {
    this.#control = control
    this.scope = scope
  }

  /** Serves `handler` until the scope in the context closes. */
  serve(
    listener: Listener,
    server: Running,
    handler: Handler,
    middleware: Middleware | undefined,
  ): Effect.Effect<void, never, Scope.Scope> {
    return Effect.gen({ self: this }, function* () {
      const all = Context.add(yield* Effect.context<Scope.Scope>(), HttpServer.HttpServer, listener)
      const context = Context.omit(Scope.Scope)(all)
      const isFirst = this.#base === undefined
      const base = (this.#base ??= withoutGraph(context))
      const shift = (this.#ready = new Shift(handler, middleware, base, context))
      // What starts after the server may well call it. Otherwise no request meets services that may yet be taken back.
      const { task } = server
      if (this.#hold === undefined || task.program.tasks.some(({ waits }) => waits.includes(task))) this.#letIn()
      if (isFirst)
        yield* Effect.setContext(
          this.#listen(listener, middleware !== undefined),
          Context.add(base, Scope.Scope, this.scope),
        )
      const owner = ownerOfListener(server)
      yield* Effect.addFinalizer((exit) => this.#endShift(shift, owner, exit))
    })
  }

  /** Closes the port if no shift is there to do that. */
  readonly closeIfIdle: Effect.Effect<void> = Effect.suspend(() =>
    (this.#open ?? this.#ready) === undefined ? this.#close(Exit.void) : Effect.void,
  )

  /** Lets the waiting requests go on: to the new shift, or to a 503 if there is none. */
  readonly #letIn = (): void => {
    const hold = this.#hold
    this.#open = this.#ready
    this.#hold = undefined
    if (hold !== undefined) Deferred.doneUnsafe(hold, Effect.void)
  }

  #close(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    return Effect.suspend(() => (this.#letIn(), Scope.close(this.scope, exit)))
  }

  #endShift(shift: Shift, owner: Running | undefined, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    const { limits, state, whenSettled } = this.#control
    // At a shut-down the platform waits for the requests, as it does without `Host`.
    if (state !== "restarting") return this.#close(exit)
    this.#open = this.#ready = undefined
    if (owner?.isEnding)
      return Effect.all([shift.drain(limits.grace), this.#close(exit)], { concurrency: 2, discard: true })
    if (this.#hold === undefined) {
      this.#hold = Deferred.makeUnsafe()
      Effect.runFork(Effect.map(whenSettled, this.#letIn))
    }
    return shift.drain(limits.grace)
  }

  /** Hands a request to the open shift, after waiting for one if a restart is under way. */
  #dispatch(send?: Handler): Handler {
    return Effect.withFiber((fiber) => {
      if (this.#open !== undefined) return this.#open.admit(fiber, send)
      if (this.#hold !== undefined)
        return Effect.andThen(Effect.interruptible(Deferred.await(this.#hold)), this.#dispatch(send))
      return send === undefined ? unavailable : Effect.provideService(send, Admitted, unavailable)
    })
  }

  /**
   * A server's middleware wraps the sending of the response too, so it cannot be part of the handler. The platform is
   * faster without any, so if the first shift has none, that of a later shift wraps only the handler.
   */
  #listen(listener: Listener, hasMiddleware: boolean): Effect.Effect<void, never, Scope.Scope> {
    const serve = listener.serve as (
      handler: Handler,
      middleware?: Middleware,
    ) => Effect.Effect<void, never, Scope.Scope>
    return hasMiddleware ? serve(Effect.flatten(Admitted), (send) => this.#dispatch(send)) : serve(this.#dispatch())
  }
}

/** By the listener's address, which a mutator's wrapper has in common with the listener. */
const ports = new WeakMap<Control, Map<Listener["address"], Port>>()

/** Whether an earlier start of the server has opened the port of `listener`. */
export const isKeptOpen = (control: Control, listener: Listener): boolean =>
  ports.get(control)?.has(listener.address) === true

const portOf = Effect.fnUntraced(function* (control: Control, listener: Listener, server: Running) {
  const open = getOrAdd(ports, control, () => new Map<Listener["address"], Port>())
  const known = open.get(listener.address)
  if (known !== undefined) return known
  // The last shift closes the port. If the app is down there is none, and then the listener's release or the shut-down does.
  const owner = ownerOfListener(server)
  const port = new Port(control, owner === undefined ? Scope.makeUnsafe() : Scope.forkUnsafe(owner.fiber.scope))
  open.set(listener.address, port)
  control.beforeShutDown.add(port.closeIfIdle)
  const forget = Effect.sync(() => (open.delete(listener.address), control.beforeShutDown.delete(port.closeIfIdle)))
  yield* Scope.addFinalizer(port.scope, forget)
  return port
})

/** What `HttpRouter.serve` is given in place of `listener`. `server` is the constructor of the `Http.serve`. */
export const standIn = (control: Control, listener: Listener, server: Running): Listener =>
  HttpServer.make({
    address: listener.address,
    serve: (handler, middleware) =>
      Effect.uninterruptible(
        Effect.flatMap(portOf(control, listener, server), (port) =>
          port.serve(listener, server, handler, middleware as Middleware | undefined),
        ),
      ),
  })
