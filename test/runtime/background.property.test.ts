/** Workers and subcontext calls on random graphs, with the fibers run in a random order. */
import { assert, it } from "@effect/vitest"
import { Context, Effect, Exit, Layer, Logger, Scope } from "effect"
import { make, Module, supervised, WorkerError } from "effect-stage"
import { seeded, seeds } from "../support/random.ts"
import { errorsOf } from "./support/run.ts"
import { simulation } from "./support/simulation.ts"

const Child = Context.Service<unknown>("Child")

it("whatever runs in the background ends, and ends before all that it lists is released", () => {
  // With 7083, a failed start interrupts a worker's binding just as it has forked the worker.
  for (const seed of [...seeds(600), 7083]) {
    const random = seeded(seed)
    const { fork, runToRest } = simulation(random)
    const open = new Set<string>()
    const faults: Array<string> = []
    const crashes: Array<string> = []
    const pause = Effect.suspend(() => Effect.replicateEffect(Effect.yieldNow, random.int(3)))
    const hold = (name: string, needs: Array<string>) => {
      const use = Effect.sync(() =>
        faults.push(...needs.filter((it) => !open.has(it)).map((it) => `${name} lacks ${it}`)),
      )
      const mark = (change: () => unknown) => Effect.all([use, pause, use, Effect.sync(change)])
      return Effect.acquireRelease(
        mark(() => open.add(name)),
        () => mark(() => open.delete(name)),
      )
    }
    const resources: Array<string> = []
    const calls: Array<Context.Service<unknown, () => Effect.Effect<unknown, unknown, Scope.Scope>>> = []
    let count = 0
    const parts = Array.from({ length: 2 + random.int(6) }, (_, index) => {
      const name = `s${index}`
      const key = Context.Service<unknown, never>(name)
      const needs = resources.filter(() => random.chance(0.5))
      const list = needs.map((it) => Context.Service<unknown>(it))
      const crash = Effect.suspend(() => (crashes.push(name), Effect.fail("crash")))
      const life = Effect.scoped(
        Effect.all([hold(name, needs), pause, random.chance(0.2) ? Effect.uninterruptible(crash) : Effect.never]),
      )
      const kind = random.pick(["resource", "resource", "worker", "subcontext"])
      if (kind === "worker") return make(key as never as typeof Child).fromWorker(list, life)
      if (kind === "resource")
        return (resources.push(name), make(key as never as typeof Child).fromResource(list, hold(name, needs)))
      calls.push(key as never)
      const module = Module.make(make(Child).fromResource(list, () => hold(`${name} call ${++count}`, needs)))
      return make(key).fromSubcontext({ module, root: Child } as never)
    })
    const layer = (Module.fromIterable(random.shuffle(parts) as Array<never>) as Module.Any).toLayer({
      concurrency: random.pick([1, 2, "unbounded"] as const),
    })
    // Some calls close their own scope, and others are left to the parent.
    const caller = Effect.suspend(() => {
      const call = random.pick(calls).use((it) => it())
      return Effect.forkDetach(
        Effect.andThen(pause, random.chance(0.5) ? Effect.scoped(call) : Scope.provide(call, Scope.makeUnsafe())),
      )
    })
    const program = Effect.andThen(Effect.replicateEffect(caller, calls.length * 2), pause)
    const quiet = Effect.provideService(
      supervised(Effect.provide(program, layer as Layer.Layer<unknown>)),
      Logger.CurrentLoggers,
      new Set(),
    )
    const fiber = fork(quiet)
    fiber.addObserver(() => faults.push(...[...open].map((it) => `${it} is still open`)))
    runToRest()

    const exit = fiber.pollUnsafe()
    const where = `PROPERTY_SEED=${seed}`
    assert.isDefined(exit, where)
    assert.deepStrictEqual([...faults, ...open], [], where)
    const errors = Exit.isFailure(exit!) ? errorsOf(exit) : []
    if (crashes.length === 0) assert.isTrue(Exit.isSuccess(exit!), where)
    // A crash that meets the worker's own release is a defect of the release, unless the interruption overtakes it.
    for (const error of errors)
      assert.isTrue(
        error instanceof WorkerError ? crashes.includes(error.key) : error === "crash",
        `${where}: ${String(error)}`,
      )
  }
})
