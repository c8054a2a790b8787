/** The graph as effect-stage bindings, and as Layers wired by hand. It does not load the library itself. */
import { Effect, Layer } from "effect"
import type * as Stage from "../dist/index.js"
import type { Graph, Service, Vertex } from "./graph.ts"

export type Style = "functions" | "resources" | "layers"

const keysOf = ({ needs }: Vertex): Array<Vertex["key"]> => needs.map(({ key }) => key)

const acquire = ({ construct, release }: Vertex, inputs: Array<Service>) =>
  Effect.acquireRelease(
    Effect.sync(() => construct(...inputs)),
    () => Effect.sync(release),
  )

export const layerOf = (vertex: Vertex, style: Style): Layer.Layer<Service, never, Service> =>
  Layer.effect(
    vertex.key,
    Effect.gen(function* () {
      const inputs: Array<Service> = []
      for (const { key } of vertex.needs) inputs.push(yield* key)
      return style === "resources" ? yield* acquire(vertex, inputs) : vertex.construct(...inputs)
    }),
  )

/** The lists are known only at run time, so the types have nothing to follow. */
export const wireAsModule = ({ make, Module }: typeof Stage, { vertices }: Graph, style: Style) =>
  Module.fromIterable(
    vertices.map((vertex) => {
      const list = keysOf(vertex) as unknown as [Vertex["key"]]
      if (style === "functions") return make(vertex.key).from(list, vertex.construct)
      if (style === "layers") return make(vertex.key).fromLayer(list, layerOf(vertex, style))
      return make(vertex.key).fromResource(list, (...inputs) => acquire(vertex, inputs))
    }),
  )

export type Wired = Layer.Layer<Service, never, Service>

const merge = (layers: ReadonlyArray<Wired>): Wired =>
  layers.length === 1 ? layers[0] : Layer.mergeAll(...(layers as [Wired]))

/** Each layer is provided with its direct dependencies, and then all are merged. */
export const wireExactly = ({ vertices }: Graph, layers: ReadonlyArray<Wired>): Wired => {
  const wired: Array<Wired> = []
  for (const { id, needs } of vertices) {
    wired.push(needs.length === 0 ? layers[id] : Layer.provide(layers[id], merge(needs.map((it) => wired[it.id]))))
  }
  return merge(wired)
}

/** A `mergeAll` for each depth, joined by `provideMerge`. */
export const wireInTiers = ({ vertices }: Graph, layers: ReadonlyArray<Wired>): Wired => {
  const tiers: Array<Array<Wired>> = []
  for (const { depth, id } of vertices) (tiers[depth] ??= []).push(layers[id])
  return tiers.map(merge).reduce((under, tier) => Layer.provideMerge(tier, under))
}

export const wireByHand = (graph: Graph, style: Style, wire: typeof wireExactly = wireExactly): Wired =>
  wire(
    graph,
    graph.vertices.map((it) => layerOf(it, style)),
  )

export const runWith = <A>(layer: Layer.Layer<never, unknown, unknown>, program: Effect.Effect<A, never, unknown>) =>
  Effect.runPromise(Effect.provide(program, layer) as Effect.Effect<A>)
