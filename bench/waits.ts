/** A start and a stop that wait, as those of real services do. */
import { Effect, Exit, Layer, Scope } from "effect"
import * as stage from "../dist/index.js"
import { seeded } from "../test/support/random.ts"
import { type Graph, makeGraph, type Vertex } from "./graph.ts"
import { median } from "./measure.ts"
import { type Wired, wireExactly, wireInTiers } from "./wiring.ts"

/** Which services wait, of a seeded graph of 100. */
const cases: Record<string, (vertex: Vertex) => boolean> = {
  "All wait": () => true,
  "A fifth wait": ({ id }) => id % 5 === 0,
  "Only the leaves wait": ({ needs }) => needs.length === 0,
}

const layerOf = ({ construct, key, needs, release }: Vertex, millis: number): Wired => {
  const wait = millis === 0 ? Effect.void : Effect.sleep(millis)
  const open = Effect.flatMap(Effect.all(needs.map((it) => it.key)), (inputs) => Effect.as(wait, construct(...inputs)))
  return Layer.effect(
    key,
    Effect.acquireRelease(open, () => Effect.map(wait, release)),
  )
}

const ways: Record<string, (graph: Graph, layers: ReadonlyArray<Wired>) => Layer.Layer<never, unknown, unknown>> = {
  "effect-stage": ({ vertices }, layers) =>
    stage.Module.fromIterable(
      vertices.map(({ id, key, needs }) =>
        stage.make(key).fromLayer(needs.map((it) => it.key) as [Vertex["key"]], layers[id]),
      ),
    ).toLayer(),
  "by hand, exact needs": wireExactly,
  "by hand, tiers": wireInTiers,
}

/** The longest chain of waits, which no wiring can beat. It is the same for the stop. */
const criticalPath = ({ vertices }: Graph, waits: ReadonlyArray<number>): number => {
  const ends: Array<number> = []
  for (const { id, needs } of vertices) ends.push(waits[id] + Math.max(0, ...needs.map((it) => ends[it.id])))
  return Math.max(...ends)
}

const timeLife = async (layer: Layer.Layer<never, unknown, unknown>): Promise<readonly [number, number]> => {
  const scope = Scope.makeUnsafe()
  const began = performance.now()
  await Effect.runPromise(Layer.buildWithScope(layer as Layer.Layer<never>, scope))
  const started = performance.now()
  await Effect.runPromise(Scope.close(scope, Exit.void))
  return [started - began, performance.now() - started]
}

export interface Waits {
  readonly name: string
  readonly criticalPath: number
  /** By way: the median milliseconds of the start and of the stop. */
  readonly times: ReadonlyMap<string, readonly [number, number]>
}

/** Each service that waits takes from 5 to 50 ms to start, and as long to stop. */
export const raceWaits = async (rounds: number): Promise<Array<Waits>> => {
  const graph = makeGraph(100)
  const results: Array<Waits> = []
  for (const [name, isWaiting] of Object.entries(cases)) {
    const random = seeded(1)
    const waits = graph.vertices.map((it) => (5 + random.int(46)) * Number(isWaiting(it)))
    const layers = graph.vertices.map((it) => layerOf(it, waits[it.id]))
    const samples = Object.entries(ways).map(([way, wire]) => ({
      way,
      wire,
      lives: [] as Array<readonly [number, number]>,
    }))
    for (let round = 0; round < rounds; round++) {
      for (const { lives, wire } of samples) {
        lives.push(await timeLife(wire(graph, layers)))
        graph.check(1, 1)
      }
    }
    const times = samples.map(
      ({ lives, way }) => [way, [median(lives.map((it) => it[0])), median(lives.map((it) => it[1]))]] as const,
    )
    results.push({ name, criticalPath: criticalPath(graph, waits), times: new Map(times) })
  }
  return results
}
