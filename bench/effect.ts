/** The contestants that build the graph with Effect. */
import { Effect, type Layer } from "effect"
import * as stage from "../dist/index.js"
import type { Graph } from "./graph.ts"
import type { Contestant } from "./measure.ts"
import { runWith, type Style, wireAsModule, wireByHand, wireInTiers } from "./wiring.ts"

export const moduleOf = (graph: Graph, style: Style) => wireAsModule(stage, graph, style)

const withoutPositions = <A>(declare: () => A): A => {
  const limit = Error.stackTraceLimit
  Error.stackTraceLimit = 0
  const declared = declare()
  Error.stackTraceLimit = limit
  return declared
}

const entryFor =
  (graph: Graph) =>
  (name: string, style: Style, layer: () => Layer.Layer<never, unknown, unknown>): Contestant => ({
    name,
    run: () => runWith(layer(), Effect.void),
    check: (runs) => graph.check(runs, style === "resources" ? runs : 0),
  })

/** The same module with and without the search for warnings. */
export const warningContestants = (graph: Graph, style: Style): Array<Contestant> =>
  (["log", "ignore"] as const).map((onWarning) =>
    entryFor(graph)(onWarning, style, () => moduleOf(graph, style).toLayer({ onWarning })),
  )

export const effectContestants = (graph: Graph): Array<Contestant> => {
  const entry = entryFor(graph)
  let planned: Layer.Layer<never, unknown, unknown> | undefined
  return [
    ...(["functions", "resources", "layers"] as const).map((style) =>
      entry(`effect-stage, ${style}`, style, () => moduleOf(graph, style).toLayer()),
    ),
    entry("effect-stage, functions, no source positions", "functions", () =>
      withoutPositions(() => moduleOf(graph, "functions")).toLayer(),
    ),
    entry(
      "effect-stage, functions, planned already",
      "functions",
      () => (planned ??= moduleOf(graph, "functions").toLayer()),
    ),
    entry("hand-wired Layers", "functions", () => wireByHand(graph, "functions")),
    entry("hand-wired Layers, resources", "resources", () => wireByHand(graph, "resources")),
    entry("hand-wired tiers", "functions", () => wireByHand(graph, "functions", wireInTiers)),
    entry("hand-wired tiers, resources", "resources", () => wireByHand(graph, "resources", wireInTiers)),
  ]
}
