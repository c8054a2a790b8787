/** Builds and releases one random graph with faults in it, and records all that happens. */
import { type Cause, type Context, Effect, Exit, type Fiber, Layer, Logger, Scope } from "effect"
import type { BuildOptions, StepEvent } from "effect-stage"
import type { Random } from "../../support/random.ts"
import { type Behaviour, moduleOf, type Node, type Step } from "./randomGraph.ts"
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

export interface Fault {
  readonly step: Step
  readonly kind: (typeof faultKinds)[number]
}

/** A constructor goes from `start` to `stop`, and is `ready` if it got to its end. */
export type Moment = "start" | "acquire" | "ready" | "stop" | "release" | "released"

export interface Trial {
  readonly history: Array<
    readonly [Moment, Step] | readonly ["constructor called" | "program" | "failure seen" | "end"]
  >
  readonly received: Array<readonly [Node, ReadonlyArray<unknown>]>
  /** The errors that constructors and finalizers really raised. */
  readonly raised: Array<Error>
  readonly logged: Array<Cause.Cause<unknown>>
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
): Trial => {
  const { fork, later, runToRest } = simulation(random)
  const trial: Trial = { history: [], received: [], raised: [], logged: [], releasedWith: [], events: [], fibers: [] }
  const scope = Scope.makeUnsafe()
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
  const release = Effect.fnUntraced(function* (step: Step, exit: AnyExit) {
    yield* mark("release", step)
    trial.releasedWith.push(exit)
    if (has(step, "is releasing when the program is interrupted")) interrupt()
    yield* pause
    yield* mark("released", step)
    if (has(step, "has a finalizer that dies")) yield* Effect.die(raise(step, "did not release"))
  })
  // Uninterruptible, so that an error which is counted as raised does leave the constructor.
  const finish = (step: Step) =>
    Effect.uninterruptible(
      Effect.suspend(() => {
        if (has(step, "fails")) return Effect.fail(raise(step, "failed"))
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
    construct: (step, holdsResource) => {
      const hold = Effect.acquireRelease(Effect.andThen(pause, mark("acquire", step)), (_, exit) => release(step, exit))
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
  const layer = moduleOf(nodes, behaviour).toLayer({ ...options, observer: random.chance(0.5) ? observer : undefined })
  const program = Effect.gen(function* () {
    yield* Effect.yieldNow
    trial.output = yield* Layer.build(layer as Layer.Layer<never, unknown>)
    trial.history.push(["program"])
    return "result"
  })
  const loggers = new Set([Logger.make(({ cause }) => trial.logged.push(cause))])
  trial.fibers.push(fork(Effect.provideService(Scope.use(program, scope), Logger.CurrentLoggers, loggers)))
  trial.fibers[0].addObserver(() => trial.history.push(["end"]))
  runToRest()
  return trial
}
