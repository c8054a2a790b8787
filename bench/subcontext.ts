/** A request's five services: a call of a subcontext, against `Effect.provide` of five layers. */
import { Context, Effect, Layer, Scope } from "effect"
import { make, Module } from "../dist/index.js"
import { moduleOf } from "./effect.ts"
import { makeGraph, type Service } from "./graph.ts"
import { type Contestant, race } from "./measure.ts"
import { layerOf, runWith, type Style, wireByHand } from "./wiring.ts"

const Open = Context.Service<() => Effect.Effect<Service, never, Scope.Scope>>("Open")
const calls = 200

export const parentSizes = [10, 100, 1000]

/** Each contestant makes its calls inside a running app of `size` services. */
const contestantsUnder = async (size: number, style: Style): Promise<Array<Contestant>> => {
  const child = makeGraph(5, "child")
  const [root, ...others] = child.vertices.map(({ key }) => key).reverse()
  // Only what the root reaches is built, so the root waits for the other four.
  const Request = Context.Service<Service>("Request")
  const module = Module.make(
    moduleOf(child, style),
    make(Request)
      .using(root)
      .addDependency(...others),
  )
  const app = Module.make(
    moduleOf(makeGraph(size), "functions"),
    make(Open).fromSubcontext({ module, locals: [], root: Request }),
  )
  // The scope is never closed, so the context stays usable.
  const context = await runWith(Layer.empty, Layer.buildWithScope(app.toLayer(), Scope.makeUnsafe()))
  const open = Context.getUnsafe(context, Open)
  const merged = wireByHand(child, style) as Layer.Layer<Service>
  const chain = child.vertices
    .map((vertex) => layerOf(vertex, style))
    .reduce((below, layer) => Layer.provideMerge(layer, below)) as Layer.Layer<Service>
  const entry = (name: string, call: () => Effect.Effect<unknown>): Contestant => ({
    name: `${name}, ${style}`,
    run: () => Effect.runPromiseWith(context)(Effect.forEach(Array.from({ length: calls }), call, { discard: true })),
    check: (runs) => child.check(runs * calls, style === "resources" ? runs * calls : 0),
  })
  return [
    entry("subcontext", () => Effect.scoped(open())),
    entry("a chain of provideMerge", () => Effect.provide(root, chain)),
    entry("each provided its needs", () => Effect.provide(root, merged)),
  ]
}

/** Microseconds for one call under each of `parentSizes`, by name. */
export const raceSubcontexts = async (): Promise<Map<string, Array<number>>> => {
  const results = new Map<string, Array<number>>()
  for (const style of ["functions", "layers", "resources"] as const) {
    for (const size of parentSizes) {
      for (const [name, millis] of await race(await contestantsUnder(size, style), 41, 1))
        results.set(name, [...(results.get(name) ?? []), (millis * 1000) / calls])
    }
  }
  return results
}
