/** Prints the tables of docs/performance.md. Arguments pick sections, as in `npm run bench -- build memory`. */
import { execFileSync } from "node:child_process"
import { cpus } from "node:os"
import { bundleSizes } from "./bundle.ts"
import { containerContestants } from "./containers.ts"
import { effectContestants, warningContestants } from "./effect.ts"
import { raceFirstStarts, timeImport } from "./first.ts"
import { makeGraph } from "./graph.ts"
import { heapGrowth, raceRestart, timeHealth } from "./host.ts"
import { race } from "./measure.ts"
import { heldBy } from "./memory.ts"
import { raceReloads } from "./reload.ts"
import { parentSizes, raceSubcontexts } from "./subcontext.ts"
import { heapOverTenants, raceTenants } from "./tenants.ts"
import { measureTypes } from "./types.ts"
import { raceWaits } from "./waits.ts"

const figure = (value: number | undefined): string =>
  value === undefined ? "n/a" : value.toLocaleString("en", { maximumSignificantDigits: 3 })

const table = (title: string, head: ReadonlyArray<string>, rows: ReadonlyArray<ReadonlyArray<string>>): void =>
  console.log(
    [`\n${title}\n`, ...[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`)].join("\n"),
  )

/** The size of the graph, how many rounds it gets, and how many runs make one sample. */
const sizes = [
  [10, 101, 100],
  [100, 101, 10],
  [1000, 101, 1],
  [10_000, 21, 1],
] as const

const styles = ["functions", "resources", "layers"] as const

const comparisons = [
  ["effect-stage, functions", "hand-wired Layers"],
  ["effect-stage, resources", "hand-wired Layers, resources"],
  ["effect-stage, layers", "hand-wired Layers"],
  ["effect-stage, layers", "hand-wired tiers"],
  ["effect-stage, resources", "hand-wired tiers, resources"],
  ["effect-stage, functions, no source positions", "awilix"],
  ["effect-stage, functions, planned already", "tsyringe"],
] as const

const build = async (): Promise<void> => {
  const results: Array<Map<string, number>> = []
  for (const [size, rounds, runs] of sizes) {
    const graph = makeGraph(size)
    results.push(await race([...effectContestants(graph), ...containerContestants(graph)], rounds, runs))
  }
  const columns = sizes.map(([size]) => size.toLocaleString("en"))
  const rows = [...results[0].keys()].map((name) => [name, ...results.map((result) => figure(result.get(name)))])
  table("Milliseconds to declare, plan, build and release", ["Services", ...columns], rows)
  const ratio = (result: Map<string, number>, ours: string, theirs: string): string =>
    figure((result.get(theirs) ?? NaN) / (result.get(ours) ?? NaN))
  table(
    "Times as fast",
    ["Services", ...columns],
    comparisons.map(([ours, theirs]) => [
      `${ours}, against ${theirs}`,
      ...results.map((it) => ratio(it, ours, theirs)),
    ]),
  )
}

const density = async (): Promise<void> => {
  const names = ["effect-stage, layers", "hand-wired Layers", "hand-wired tiers"]
  const rows: Array<Array<string>> = []
  for (const mostNeeds of [1, 3, 8]) {
    const graph = makeGraph(1000, "s", mostNeeds)
    const times = await race(
      effectContestants(graph).filter(({ name }) => names.includes(name)),
      41,
      1,
    )
    const average = graph.vertices.reduce((sum, { needs }) => sum + needs.length, 0) / 1000
    rows.push([figure(average), ...names.map((name) => figure(times.get(name)))])
  }
  table("Milliseconds for 1,000 layers, by the graph's density", ["Needs of a service", ...names], rows)
}

const waits = async (): Promise<void> => {
  const results = await raceWaits(7)
  const rows = [...results[0].times.keys()].map((way) => [
    way,
    ...results.map(({ times }) => times.get(way)?.map(figure).join(" / ") ?? ""),
  ])
  const head = ["Start / stop", ...results.map(({ name }) => name)]
  table("Milliseconds for 100 services that wait", head, [
    ["the critical path", ...results.map((it) => figure(it.criticalPath))],
    ...rows,
  ])
}

const host = async (): Promise<void> => {
  const rows = [...(await raceRestart())].map(([name, millis]) => [name, figure(millis)])
  rows.push(["`health` over 100 checks, of which the slowest takes 50 ms", figure(await timeHealth())])
  table("A running app", ["Work", "Milliseconds"], rows)
  const growth = (
    [
      ["restarts", 10_000],
      ["updates", 1000],
    ] as const
  ).map(([kind, count]) => [`${figure(count)} ${kind}`, figure(heapGrowth(kind, count) / 1000)])
  table("The heap of an app of 100", ["Over", "Growth in kB"], growth)
}

const first = (): void => {
  const [small, large] = [100, 1000].map((size) => raceFirstStarts(size, size === 100 ? 41 : 15))
  const rows = [...small.keys()].map((name) => [name, figure(small.get(name)), figure(large.get(name))])
  table("Milliseconds for the first start in a process, with the import", ["Services", "100", "1,000"], rows)
  const imports = [["effect"], ["effect/Effect", "effect/Context", "effect/Layer"]].map((loaded) => [
    loaded.join(", "),
    figure(timeImport(loaded, 21)),
  ])
  table("Milliseconds for the import alone", ["Loaded already", "Import"], imports)
}

const warnings = async (): Promise<void> => {
  const rows: Array<Array<string>> = []
  for (const style of styles) {
    const [log, ignore] = (await race(warningContestants(makeGraph(1000), style), 501, 1)).values()
    rows.push([style, figure(log / ignore)])
  }
  table('The time of a build of 1,000, against one with onWarning: "ignore"', ["Bindings", "Ratio"], rows)
}

const subcontext = async (): Promise<void> => {
  const rows = [...(await raceSubcontexts())].map(([name, micros]) => [name, ...micros.map(figure)])
  const columns = parentSizes.map((size) => size.toLocaleString("en"))
  table("Microseconds for the five services of one request", ["Services in the app", ...columns], rows)
}

const tenants = async (): Promise<void> => {
  const hits = [...(await raceTenants())].map(([name, micros]) => [name, figure(micros)])
  table("A call that finds its tenant among 100", ["Way", "Microseconds"], hits)
  const heaps = heapOverTenants().map(([count, bytes]) => [count.toLocaleString("en"), figure(bytes / 1e6)])
  table("The heap while tenants come and go", ["Tenants so far", "Megabytes"], heaps)
}

const reload = async (): Promise<void> => {
  const times = await raceReloads(15)
  const slowest = Math.max(...times.values())
  const rows = [...times].map(([name, millis]) => [name, figure(millis), figure(slowest / millis)])
  table("From saving a handler of the shop to its new answer", ["Way", "Milliseconds", "Times as fast"], rows)
}

const memory = (): void => {
  const rows: Array<Array<string>> = []
  for (const style of styles) {
    const [small, large] = [heldBy(1000, style), heldBy(10_000, style)]
    rows.push([style, figure(small / 1e6), figure(large / 1e6), figure(large / small)])
  }
  table("Megabytes held by a running app", ["Bindings", "1,000", "10,000", "Ratio"], rows)
}

const types = async (): Promise<void> => {
  const rows = (await measureTypes()).map((cost) => [
    cost.program,
    cost.compiler,
    ...[cost.instantiations, cost.ratio, cost.seconds].map(figure),
  ])
  table("Type-checking 1,000 services", ["Program", "TypeScript", "Instantiations", "Ratio", "Seconds"], rows)
}

const bundle = async (): Promise<void> => {
  const rows = Object.entries(await bundleSizes()).map(([name, bytes]) => [name, figure(bytes / 1000)])
  table("The core, minified and gzipped", ["Imports", "kB"], rows)
}

/** These start vitest, servers or compilers, so each has a process of its own. */
const [fixture, http, cli] = ["fixture.ts", "http.ts", "cli.ts"].map((file) => (): void => {
  execFileSync(process.execPath, [file], { cwd: import.meta.dirname, stdio: "inherit" })
})

const sections = new Map(
  Object.entries({
    waits,
    first,
    build,
    density,
    host,
    warnings,
    subcontext,
    tenants,
    fixture,
    http,
    reload,
    memory,
    types,
    cli,
    bundle,
  }),
)
const asked = process.argv.length > 2 ? process.argv.slice(2) : [...sections.keys()]
const unknown = asked.find((name) => !sections.has(name))
if (unknown !== undefined) throw new Error(`${unknown} is no section. They are ${[...sections.keys()].join(", ")}.`)

console.log(`Node ${process.version}, ${cpus()[0].model}`)
for (const name of asked) await sections.get(name)?.()
