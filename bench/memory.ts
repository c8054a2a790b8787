/** The heap that a running app holds: its module, its plan and its services. */
import { Effect } from "effect"
import { moduleOf } from "./effect.ts"
import { makeGraph } from "./graph.ts"
import { inNewProcess } from "./measure.ts"
import { runWith, type Style } from "./wiring.ts"

/** In bytes. Optimized code can keep an earlier app alive, so each is measured in a process of its own. */
export const heldBy = (size: number, style: Style): number =>
  inNewProcess("--expose-gc", import.meta.filename, String(size), style)

export const heap = (): number => {
  gc?.()
  gc?.()
  return process.memoryUsage().heapUsed
}

if (import.meta.main) {
  const style = process.argv[3] as Style
  const graph = makeGraph(Number(process.argv[2]))
  // So that the library's compiled code is not counted.
  await runWith(moduleOf(makeGraph(100), style).toLayer(), Effect.void)
  const before = heap()
  const layer = moduleOf(graph, style).toLayer()
  console.log((await runWith(layer, Effect.sync(heap))) - before)
  graph.check(1, style === "resources" ? 1 : 0)
}
