/** Runs the health checks of the running services, side by side and once for all callers that overlap. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Declaration } from "../model/declaration.ts"
import { withoutFrames } from "../model/errors.ts"
import { getOrAdd, oncePer } from "../model/maps.ts"
import { allTasks } from "../plan/diff/index.ts"
import { type Input, link, type Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import { absent, type Build, placedLabelOf, type Services, traceKeys } from "../runtime/index.ts"
import type { Generation } from "./generation.ts"
import type { CheckResult } from "./views.ts"

type Check = Declaration["healthChecks"][number] & {
  /** The last step of the binding itself, before any mutator. */
  readonly task: Task
  /** All that the binding's steps need. */
  readonly inputs: ReadonlyArray<Input>
}

const checksIn = oncePer((graph: Graph): ReadonlyArray<Check> => {
  const { program, sources } = link(graph)
  const bindings = new Map<unknown, Array<Task>>()
  for (const task of program.tasks) {
    if (task.entry.declaration.healthChecks.length > 0) getOrAdd(bindings, task.entry.first, () => []).push(task)
  }
  const inputsOf = ({ child, node }: Task): Array<Input> => [
    ...graph.expansions[node.id].edges.flatMap(({ kind, listed, to }): Array<Input> =>
      listed && kind !== "order" ? [{ from: sources[to.id] ?? undefined, key: to.key, listed, mode: "need" }] : [],
    ),
    ...[...(child ? allTasks(child) : [])].flatMap(({ inputs }) =>
      inputs.filter(({ from }) => from?.program === program),
    ),
  ]
  return [...bindings.values()].flatMap((steps) => {
    const { healthChecks, modifiers, source } = steps[0].entry.declaration
    const task = steps.find(({ recipe }) => recipe === (modifiers.at(-1) ?? source))
    return task ? healthChecks.map((it) => ({ ...it, task, inputs: steps.flatMap(inputsOf) })) : []
  })
})

const contextFor = ({ contexts, values }: Build, { inputs, task }: Check): Services => {
  const { namespace } = task.entry
  const own = new Map<string, unknown>()
  for (const input of inputs) {
    const service = input.from && !values.has(input.from) ? absent : values.read(input, namespace)
    if (service !== absent) own.set(input.key.key, service).set((input.listed ?? input.key).key, service)
  }
  return Context.omit(...traceKeys)(contexts.contextOf(namespace, undefined, own))
}

/** The workers that have failed for good, and the services that a restart has left down. */
export const failuresIn = (
  { build, fixed, goals }: Generation,
  downBy: Cause.Cause<unknown> | undefined,
): Array<CheckResult> =>
  [...fixed.keys(), ...goals].flatMap(({ index, node, recipe }) => {
    const cause = build.states[index] === "running" ? build.running[index]?.workerFailure : downBy
    const isOptional = recipe.how === "worker" && recipe.options.onFailure === "log" && cause !== downBy
    return cause ? { key: node.key.key, up: false, critical: !isOptional, duration: Duration.zero, cause } : []
  })

export class HealthChecks {
  /** The results of the last run that ended. */
  last: ReadonlyArray<CheckResult> = []
  readonly #timeout: Duration.Duration
  #run: Fiber.Fiber<void> | undefined
  /** The checks that have not ended, although their run may have. One that cannot be stopped is not started twice. */
  readonly #open = new Map<Check, Fiber.Fiber<unknown, unknown>>()
  /** The checks that failed last time, since only a change is logged. */
  readonly #down = new WeakSet<Check>()

  constructor(timeout: Duration.Duration) {
    this.#timeout = timeout
  }

  /** Brings `last` up to date, unless `cancel` comes first. */
  refresh(generation: Generation): Effect.Effect<unknown> {
    if (this.#run === undefined || this.#run.pollUnsafe() !== undefined) {
      const { build } = generation
      const checks = checksIn(build.graph).filter(({ task }) => generation.isRunning(task))
      const all = Effect.forEach(checks, (check) => this.#resultOf(build, check), { concurrency: "unbounded" })
      const run = Effect.map(all, (results) => void (this.last = results))
      this.#run = Effect.runForkWith(build.contexts.contextOf(build.program.namespace))(run)
    }
    return Fiber.await(this.#run)
  }

  /** Stops the checks, so that none uses a service after its release. One that cannot stop is left behind after `checkTimeout`. */
  readonly cancel: Effect.Effect<unknown> = Effect.suspend(() => {
    this.#run?.interruptUnsafe()
    const fibers = [...this.#open.values()]
    // A check that is stuck on an old service says nothing about the one that takes its place.
    this.#open.clear()
    for (const fiber of fibers) fiber.interruptUnsafe()
    return fibers.every((it) => it.pollUnsafe())
      ? Effect.void
      : Effect.timeoutOption(Fiber.awaitAll(fibers), this.#timeout)
  })

  #resultOf(build: Build, check: Check): Effect.Effect<CheckResult> {
    const { critical, task } = check
    const name = `The health check of ${placedLabelOf(task)}`
    return Effect.gen({ self: this }, function* () {
      const began = yield* Clock.monotonicTimeNanos
      const fiber = this.#open.get(check) ?? this.#start(build, check, name)
      const exit = yield* Effect.timeoutOrElse(Fiber.await(fiber), {
        duration: this.#timeout,
        orElse: () => {
          fiber.interruptUnsafe()
          const error = new Cause.TimeoutError(`${name} did not end within ${Duration.format(this.#timeout)}`)
          return Effect.succeed(Exit.fail(withoutFrames(error)))
        },
      })
      const duration = Duration.nanos((yield* Clock.monotonicTimeNanos) - began)
      const cause = Exit.isFailure(exit) ? exit.cause : undefined
      if (cause === undefined && this.#down.delete(check)) yield* Effect.logInfo(`${name} passes again`)
      if (cause !== undefined && !this.#down.has(check)) {
        this.#down.add(check)
        yield* Effect.logWarning(`${name} failed`, cause)
      }
      return { key: task.node.key.key, up: cause === undefined, critical, duration, cause }
    })
  }

  #start(build: Build, check: Check, name: string): Fiber.Fiber<unknown, unknown> {
    const effect = Effect.suspend(() => {
      const result = check.check(build.values.get(check.task))
      return Effect.isEffect(result) ? result : Effect.die(new TypeError(`${name} must return an effect.`))
    })
    const fiber = Effect.runForkWith(contextFor(build, check) as Context.Context<unknown>)(Effect.scoped(effect))
    this.#open.set(check, fiber)
    fiber.addObserver(() => this.#open.get(check) === fiber && this.#open.delete(check))
    return fiber
  }
}
