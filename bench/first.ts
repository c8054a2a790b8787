/** The first start in a process, which is the only one that most programs make. No code is warm yet. */
import { Effect } from "effect"
import { makeGraph } from "./graph.ts"
import { inNewProcess, median } from "./measure.ts"
import { runWith, type Style, wireAsModule, wireByHand } from "./wiring.ts"

const ways = [
  ["effect-stage", "layers"],
  ["by hand", "layers"],
  ["effect-stage", "resources"],
  ["by hand", "resources"],
  ["effect-stage", "functions"],
] as const

/** The median milliseconds by name, of a new process for each sample. Effect is loaded already, and the library is not. */
export const raceFirstStarts = (size: number, rounds: number): Map<string, number> => {
  const samples = Array.from({ length: rounds }, () =>
    ways.map((way) => inNewProcess(import.meta.filename, String(size), ...way)),
  )
  return new Map(ways.map((way, index) => [way.join(", "), median(samples.map((round) => round[index]))]))
}

/** The median milliseconds of the library's import alone, in a new process that has imported these modules. */
export const timeImport = (loaded: ReadonlyArray<string>, rounds: number): number => {
  const load = (name: string): string => `await import(${JSON.stringify(import.meta.resolve(name))})`
  const timed = ["const start = performance.now()", load("../dist/index.js"), "console.log(performance.now() - start)"]
  const program = [...loaded.map(load), ...timed].join("\n")
  return median(Array.from({ length: rounds }, () => inNewProcess("--input-type=module", "--eval", program)))
}

if (import.meta.main) {
  const [size, way, style] = process.argv.slice(2) as [string, string, Style]
  const graph = makeGraph(Number(size))
  const start = performance.now()
  const layer =
    way === "by hand"
      ? wireByHand(graph, style)
      : wireAsModule(await import("../dist/index.js"), graph, style).toLayer()
  await runWith(layer, Effect.void)
  console.log(performance.now() - start)
  graph.check(1, style === "resources" ? 1 : 0)
}
