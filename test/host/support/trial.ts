/** Runs one random app under a seeded scheduler, and watches each service from its start to its release. */
import { Clock, ConfigProvider, Context, Effect, Exit, type Fiber, Layer, Logger, Scope } from "effect"
import { Host } from "effect-stage/host"
import { simulation } from "../../runtime/support/simulation.ts"
import type { Random } from "../../support/random.ts"
import { keyOf, type Node, wiring } from "./randomApp.ts"

/** A service. Its text spells out the version of each source that went into it. */
class Instance {
  isOpen = true
  readonly text: string
  readonly inputs: Array<Instance>
  readonly lazies: Array<Effect.Effect<unknown>>

  constructor(node: Node, step: string, inputs: Array<unknown>, lazies: Array<any>) {
    const all = inputs.flatMap((it) => (it instanceof Set ? [...it] : [it]))
    this.inputs = all.filter((it) => it instanceof Instance)
    this.lazies = lazies
    const texts = all.map((it) => (it instanceof Instance ? it.text : typeof it === "string" ? it : ""))
    this.text = `${step} v${node.version}(${texts.join()})`
  }

  get isSound(): boolean {
    return this.isOpen && this.inputs.every((it) => it.isSound)
  }
}

export type Moment = "starts" | "is released"

/** Is asked at each moment of each step. What it returns is run there. */
export type Fault = (moment: Moment, step: string) => Effect.Effect<unknown, unknown> | undefined

export const startTrial = (
  random: Random,
  nodes: ReadonlyArray<Node>,
  forced: ReadonlyArray<string>,
  env: Record<string, string>,
) => {
  const { fork: forkBare, later, runToRest } = simulation(random)
  const timers = new Set<() => void>()
  /** Time passes only when nothing else can run. */
  const clock = Object.assign(Object.create(Clock.Clock.defaultValue()), {
    sleep: () =>
      Effect.callback<void>((resume) => {
        const fire = () => resume(Effect.void)
        timers.add(fire)
        return Effect.sync(() => timers.delete(fire))
      }),
  })
  const fork = <A, E>(effect: Effect.Effect<A, E>): Fiber.Fiber<A, E> =>
    forkBare(
      effect.pipe(Effect.provideService(Clock.Clock, clock), Effect.provideService(Logger.CurrentLoggers, new Set())),
    )
  const settle = () => {
    for (runToRest(); timers.size > 0; runToRest())
      for (const fire of Array.from(timers)) if (timers.delete(fire)) fire()
  }

  const open = new Map<string, Instance>()
  const trial = { started: [] as Array<string>, broken: [] as Array<string>, fault: undefined as Fault | undefined }
  const pause = Effect.suspend(() => (random.chance(0.5) ? Effect.yieldNow : Effect.void))
  const at = (moment: Moment, step: string) => Effect.suspend(() => trial.fault?.(moment, step) ?? Effect.void)
  const use = (instance: Instance, when: string) => {
    if (!instance.isSound) trial.broken.push(`${instance.text} uses a released service ${when}`)
    return instance
  }
  const wire = wiring(
    {
      compute: (node, step, inputs, lazies) => {
        trial.started.push(step)
        return use(new Instance(node, step, inputs, lazies), "as it is computed")
      },
      acquire: Effect.fnUntraced(function* (node, step, given, lazies) {
        trial.started.push(step)
        const inputs: Array<unknown> = []
        // A subcontext is called by its user, and the child lives as long as that user.
        for (const it of given) inputs.push(typeof it === "function" ? yield* it(step) as Effect.Effect<unknown> : it)
        yield* pause
        const hold = Effect.sync(() => {
          if (open.has(step)) trial.broken.push(`${step} is open twice`)
          return open.set(step, use(new Instance(node, step, inputs, lazies), "as it starts")).get(step)!
        })
        const instance = yield* Effect.acquireRelease(hold, (it) =>
          Effect.map(Effect.all([Effect.orDie(at("is released", step)), pause]), () => {
            use(it, "as it is released").isOpen = false
            open.delete(step)
          }),
        )
        if (node.kind !== "worker" && !step.includes(" for ")) yield* at("starts", step)
        return yield* Effect.as(pause, instance)
      }),
    },
    ConfigProvider.layer(
      ConfigProvider.make(([name]) => Effect.sync(() => ConfigProvider.makeValue(env[name] ?? "unset"))),
    ),
  )

  const scope = Scope.makeUnsafe()
  const layer = wire(nodes).toLayer({
    roots: [Host],
    forced: forced.map((it) => keyOf(nodes, it)),
    onWarning: "ignore",
  })
  const run = <A, E>(effect: Effect.Effect<A, E>) => {
    const fiber = fork(effect)
    settle()
    return fiber.pollUnsafe() ?? Exit.die(new Error("It hangs."))
  }
  const host = Context.get(Effect.runSync(run(Layer.buildWithScope(layer as Layer.Layer<Host>, scope))), Host)

  /** The texts of all that is open. It also follows each `lazy` entry, which must lead to a running service. */
  const graph = () => {
    for (const instance of open.values()) {
      for (const read of use(instance, "at rest").lazies) {
        const target = Effect.runSync(read)
        for (const it of target instanceof Set ? target : [target]) if (it instanceof Instance) use(it, "through lazy")
      }
    }
    return [...open.values()].map((it) => it.text).sort()
  }
  return Object.assign(trial, { close: Scope.close(scope, Exit.void), fork, graph, host, later, run, settle, wire })
}
