/** What restarts and health checks cost. */
import { Context, Effect, Exit, Layer, Scope } from "effect"
import { Host } from "../dist/host/index.js"
import { make, Module } from "../dist/index.js"
import { moduleOf } from "./effect.ts"
import { makeGraph } from "./graph.ts"
import { inNewProcess, median, race } from "./measure.ts"
import { heap } from "./memory.ts"
import { runWith, wireByHand } from "./wiring.ts"

const start = async (module: Module.Any, forced: ReadonlyArray<Context.Key<unknown, unknown>>) => {
  const scope = Scope.makeUnsafe()
  const layer = module.toLayer({ roots: [Host], forced: forced as never }) as Layer.Layer<Host>
  const host = Context.get(await Effect.runPromise(Layer.buildWithScope(layer, scope)), Host)
  return { host, stop: () => Effect.runPromise(Scope.close(scope, Exit.void)) }
}

/** Milliseconds to restart a resource that nothing needs, among 1,000, and to start and stop them all. */
export const raceRestart = async (): Promise<Map<string, number>> => {
  const [running, cycled] = [makeGraph(1000), makeGraph(1000)]
  const leaf = running.vertices[999]
  const app = Module.make(Host.bind(), moduleOf(running, "resources"))
  const { host, stop } = await start(
    app,
    running.vertices.map(({ key }) => key),
  )
  let started = 0
  const restart = Effect.map(host.restart(leaf.key), (result) => (started += result.started.length))
  const planned = moduleOf(cycled, "resources").toLayer()
  const whole = (name: string, layer: Layer.Layer<never, unknown, unknown>) => ({
    name,
    run: () => runWith(layer, Effect.void),
    check: (runs: number) => cycled.check(runs, runs),
  })
  const check = (runs: number): void => {
    if (started !== runs) throw new Error(`${runs} restarts started ${started} steps`)
    started = 0
  }
  const times = await race(
    [
      { name: "`host.restart` of one", run: () => Effect.runPromise(restart), check },
      whole("Start and stop of a module that is planned already", planned),
      whole("Start and stop by hand", wireByHand(cycled, "resources")),
    ],
    61,
    3,
  )
  await stop()
  return times
}

/** The median milliseconds of `health` over 100 checks that take from 1 to 50 ms. */
export const timeHealth = async (): Promise<number> => {
  const keys = Array.from({ length: 100 }, (_, index) => Context.Service<number>(`s${index}`))
  const parts = keys.map((key, index) =>
    make(key)
      .fromValue(1 + (index % 50))
      .healthCheck(Effect.sleep),
  )
  const { host, stop } = await start(Module.make(Host.bind(), Module.fromIterable(parts)), keys)
  const times: Array<number> = []
  for (let round = 0; round < 21; round++) {
    const began = performance.now()
    const { checks, up } = await Effect.runPromise(host.health)
    times.push(performance.now() - began)
    if (!up || checks.length !== 100) throw new Error("Not every check has passed.")
  }
  await stop()
  return median(times)
}

/** The bytes by which the heap of an app of 100 grows over this many changes, after as many to warm up. */
export const heapGrowth = (kind: "restarts" | "updates", count: number): number =>
  inNewProcess("--expose-gc", import.meta.filename, kind, String(count))

if (import.meta.main) {
  const { vertices } = makeGraph(100)
  const sourceOf = (id: number) => () => Effect.acquireRelease(Effect.succeed({ id, inputs: [] }), () => Effect.void)
  const sources = vertices.map(({ id }) => sourceOf(id))
  const wire = () =>
    Module.make(
      Host.bind(),
      Module.fromIterable(
        vertices.map(({ id, key, needs }) => make(key).fromResource(needs.map((it) => it.key) as [], sources[id])),
      ),
    )
  const { host } = await start(
    wire(),
    vertices.map(({ key }) => key),
  )
  const change = async (): Promise<void> => {
    for (let turn = 0; turn < Number(process.argv[3]); turn++) {
      const { id, key } = vertices[(turn * 37) % 100]
      sources[id] = sourceOf(id)
      const { started } = await Effect.runPromise(
        process.argv[2] === "updates" ? host.update(wire()) : host.restart(key),
      )
      if (started.length === 0) throw new Error("Nothing was restarted.")
    }
  }
  await change()
  const before = heap()
  await change()
  console.log(heap() - before)
}
