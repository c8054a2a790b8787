/** Builds and releases one random graph with faults in it, and records all that happens. */
import { type Cause, type Context, Effect, Exit, type Fiber, Latch, Layer, Logger, Scope } from "effect"
import type { BuildOptions, StepEvent } from "effect-stage"
import type { Random } from "../../support/random.ts"
import { type Behaviour, moduleOf, type Node, type Step, tries } from "./randomGraph.ts"
import { asCall } from "./asCall.ts"
import { simulation } from "./simulation.ts"

type AnyExit = Exit.Exit<unknown, unknown>

export const faultKinds = [
  "fails",
  "throws",
  "interrupts itself",
  "has a finalizer that dies",
  "is starting when the build is interrupted",
  "is releasing when the program is interrupted",
  "is starting when the scope is closed",
] as const

/** These matter to a graph with `retry` and workers, or to one that is a subcontext's child. */
export const laterFaultKinds = [
  "fails at its first try",
  "has a worker that fails",
  "is releasing when its detached fiber closes the scope",
] as const

/** What the graph is: the app, or the child of a call that its caller closes, or of one that is left to the app. */
export type Place = "app" | "closed call" | "open call"

export interface Fault {
  readonly step: Step
  readonly kind: (typeof faultKinds | typeof laterFaultKinds)[number]
}

/** A constructor goes from `start` to `stop`, and is `ready` if it got to its end. A worker goes from `run` to `ran`. */
export type Moment = "start" | "acquire" | "ready" | "stop" | "release" | "released" | "run" | "ran"

export interface Trial {
  readonly history: Array<
    readonly [Moment, Step] | readonly ["constructor called" | "program" | "failure seen" | "pool closes" | "end"]
  >
  readonly received: Array<readonly [Node, ReadonlyArray<unknown>]>
  /** The errors that constructors and finalizers really raised. */
  readonly raised: Array<Error>
  readonly logged: Array<Cause.Cause<unknown>>
  /** What is logged of failed tries and of failed runs of workers. It is not in `logged`. */
  readonly warned: Array<Cause.Cause<unknown>>
  readonly releasedWith: Array<AnyExit>
  readonly events: Array<StepEvent>
  /** The program's fiber, and then any that closed its scope. */
  readonly fibers: Array<Fiber.Fiber<unknown, unknown>>
  output?: Context.Context<never>
}

export const runTrial = (
  random: Random,
  nodes: ReadonlyArray<Node>,
  faults: ReadonlyArray<Fault>,
  options: BuildOptions,
  place: Place,
): Trial => {
  const { fork, later, runToRest } = simulation(random)
  const trial: Trial = {
    history: [],
    received: [],
    raised: [],
    logged: [],
    warned: [],
    releasedWith: [],
    events: [],
    fibers: [],
  }
  const scope = Scope.makeUnsafe()
  /** Stands for a queue that the workers read. It is shut down early in each shut-down. */
  const inboxClosed = Latch.makeUnsafe()
  const count = (moment: Moment, step: Step) => trial.history.filter((it) => it[0] === moment && it[1] === step).length
  const has = (step: Step, kind: Fault["kind"]) => faults.some((fault) => fault.step === step && fault.kind === kind)
  const mark = (moment: Moment, step: Step) => Effect.sync(() => void trial.history.push([moment, step]))
  const pause = Effect.suspend(() => (random.chance(0.5) ? Effect.yieldNow : Effect.void))
  const raise = (step: Step, what: string) => {
    const error = new Error(`${step.name} ${what}`)
    trial.raised.push(error)
    return error
  }
  const soon = (action: () => void) => (random.chance(0.3) ? action() : later(action))
  const interrupt = () => soon(() => trial.fibers[0].interruptUnsafe())
  const start = (step: Step) => {
    trial.history.push(["start", step])
    if (has(step, "is starting when the build is interrupted")) interrupt()
    if (has(step, "is starting when the scope is closed")) {
      soon(() => trial.fibers.push(fork(Scope.close(scope, Exit.void))))
    }
  }
  const release = Effect.fnUntraced(function* (step: Step, exit: AnyExit, context: Context.Context<never>) {
    yield* mark("release", step)
    trial.releasedWith.push(exit)
    if (has(step, "is releasing when the program is interrupted")) interrupt()
    if (has(step, "is releasing when its detached fiber closes the scope")) {
      soon(() => trial.fibers.push(Effect.runForkWith(context)(Scope.close(scope, Exit.void))))
    }
    if (count("ready", step) > 0) inboxClosed.openUnsafe()
    yield* pause
    yield* mark("released", step)
    if (has(step, "has a finalizer that dies")) yield* Effect.die(raise(step, "did not release"))
  })
  // Uninterruptible, so that an error which is counted as raised does leave the constructor.
  const finish = (step: Step) =>
    Effect.uninterruptible(
      Effect.suspend(() => {
        if (has(step, "fails")) return Effect.fail(raise(step, "failed"))
        if (has(step, "fails at its first try") && count("start", step) === 1) return Effect.fail(raise(step, "failed"))
        if (has(step, "throws")) throw raise(step, "threw")
        return has(step, "interrupts itself") ? Effect.interrupt : mark("ready", step)
      }),
    )

  const behaviour: Behaviour = {
    received: (node, services) => {
      trial.history.push(["constructor called"])
      trial.received.push([node, services])
    },
    call: (step) => {
      start(step)
      trial.history.push(["stop", step])
      if (has(step, "fails") || has(step, "throws")) throw raise(step, "threw")
      trial.history.push(["ready", step])
      return step.name
    },
    work: ({ steps }, worker) => {
      const failures = has(steps[0], "has a worker that fails") ? 1 + random.int(tries) : 0
      const fail = Effect.uninterruptible(Effect.suspend(() => Effect.fail(raise(worker, "failed"))))
      return Effect.acquireRelease(mark("run", worker), () => Effect.andThen(pause, mark("ran", worker))).pipe(
        Effect.andThen(pause),
        Effect.andThen(() =>
          count("run", worker) <= failures ? fail : Effect.andThen(inboxClosed.await, Effect.interrupt),
        ),
      )
    },
    construct: (step, holdsResource) => {
      const acquire = Effect.andThen(pause, Effect.andThen(mark("acquire", step), Effect.context()))
      const hold = Effect.acquireRelease(acquire, (context, exit) => release(step, exit, context))
      const body = Effect.all([pause, holdsResource ? hold : Effect.void, pause, finish(step)])
      return Effect.acquireUseRelease(
        Effect.sync(() => start(step)),
        () => Effect.as(body, step.name),
        () => Effect.andThen(pause, mark("stop", step)),
      )
    },
  }
  const observer = (event: StepEvent) => {
    trial.events.push(event)
    if (event._tag === "Fail") trial.history.push(["failure seen"])
  }
  const module = moduleOf(nodes, behaviour)
  const observed = { ...options, observer: random.chance(0.5) ? observer : undefined }
  const use = Effect.fnUntraced(function* (output: Context.Context<never>) {
    trial.output = output
    trial.history.push(["program"])
    if (nodes.some((node) => node.worker)) for (let turns = random.int(30); turns > 0; turns--) yield* Effect.yieldNow
    return "result"
  })
  const parent = {
    closeServer: Effect.andThen(inboxClosed.open, pause),
    closePool: Effect.sync(() => trial.history.push(["pool closes"])),
  }
  const program = Effect.gen(function* () {
    yield* Effect.yieldNow
    if (place === "app") return yield* use(yield* Layer.build(module.toLayer(observed) as Layer.Layer<never, unknown>))
    const call = Effect.flatMap((yield* asCall(module, nodes, parent, observed))(), use)
    return yield* place === "closed call" ? Effect.scoped(call) : Scope.provide(call, Scope.makeUnsafe())
  })
  const logger = Logger.make(({ cause, logLevel, message }) => {
    const isExpected = logLevel === "Warn" || /^The worker .* failed$/.test(String(message))
    trial[isExpected ? "warned" : "logged"].push(cause)
  })
  const loggers = new Set([logger])
  trial.fibers.push(fork(Effect.provideService(Scope.use(program, scope), Logger.CurrentLoggers, loggers)))
  trial.fibers[0].addObserver(() => trial.history.push(["end"]))
  runToRest()
  return trial
}
