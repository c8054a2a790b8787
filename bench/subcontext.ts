/** A request's five services: a call of a subcontext, against `Effect.provide` of five layers. */
import { Context, Effect, Layer, Scope } from "effect"
import { make, Module } from "../dist/index.js"
import { moduleOf } from "./effect.ts"
import { type Graph, makeGraph, type Service, type Vertex } from "./graph.ts"
import { type Contestant, race } from "./measure.ts"
import { layerOf, runWith, type Style, wireByHand } from "./wiring.ts"

type Call = () => Effect.Effect<unknown>

const Open = Context.Service<() => Effect.Effect<Service, never, Scope.Scope>>("Open")
const Request = Context.Service<Service>("Request")
const calls = 50

export const parentSizes = [10, 100, 1000]

const asEffects = ({ vertices }: Graph) =>
  Module.fromIterable(
    vertices.map(({ construct, key, needs }) =>
      make(key).fromEffect(needs.map((it) => it.key) as [Vertex["key"]], (...inputs) =>
        Effect.sync(() => construct(...inputs)),
      ),
    ),
  )

const asChain = ({ vertices }: Graph, style: Style) =>
  vertices.map((vertex) => layerOf(vertex, style)).reduce((below, layer) => Layer.provideMerge(layer, below))

/** Each contestant makes its calls inside a running app of `size` services. */
const contestantsUnder = async (size: number): Promise<Array<Contestant>> => {
  const child = makeGraph(5, "child")
  const [root, ...others] = child.vertices.map(({ key }) => key).reverse()
  // Only what the root reaches is built, so the root waits for the other four.
  const request = make(Request)
    .using(root)
    .addDependency(...others)
  const entry = async (name: string, style: Style | "effects", layer?: Layer.Layer<Service, never, Service>) => {
    const module = Module.make(style === "effects" ? asEffects(child) : moduleOf(child, style), request)
    const app = Module.make(
      moduleOf(makeGraph(size), "functions"),
      make(Open).fromSubcontext({ module, locals: [], root: Request }),
    )
    // The scope is never closed, so the context stays usable.
    const context = await runWith(Layer.empty, Layer.buildWithScope(app.toLayer(), Scope.makeUnsafe()))
    const open = Context.getUnsafe(context, Open)
    const call: Call = layer ? () => Effect.provide(root, layer as Layer.Layer<Service>) : () => Effect.scoped(open())
    return {
      name,
      run: () => Effect.runPromiseWith(context)(Effect.forEach(Array.from({ length: calls }), call, { discard: true })),
      check: (runs: number) => child.check(runs * calls, style === "resources" ? runs * calls : 0),
    }
  }
  return Promise.all([
    ...(["functions", "effects", "layers", "resources"] as const).map((style) => entry(`subcontext, ${style}`, style)),
    ...(["layers", "resources"] as const).flatMap((style) => [
      entry(`a chain of provideMerge, ${style}`, style, asChain(child, style)),
      entry(`each provided its needs, ${style}`, style, wireByHand(child, style)),
    ]),
  ])
}

/** Microseconds for one call under each of `parentSizes`, by name. */
export const raceSubcontexts = async (): Promise<Map<string, Array<number>>> => {
  const results = new Map<string, Array<number>>()
  for (const size of parentSizes) {
    for (const [name, millis] of await race(await contestantsUnder(size), 101, 1))
      results.set(name, [...(results.get(name) ?? []), (millis * 1000) / calls])
  }
  return results
}
