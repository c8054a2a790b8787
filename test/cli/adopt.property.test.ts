import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { convert } from "../../src/cli/adopt/convert.ts"
import { summary } from "../../src/cli/adopt/report/summary.ts"
import { withProjects } from "../../src/cli/compiler/projects.ts"
import { seeded, seeds } from "../support/random.ts"
import { code, createFolder, type Folder, journal } from "./support.ts"
import { generate, leavesOf, type Node, sureOrder } from "./towers/generate.ts"
import { write } from "./towers/write.ts"

const references = code`
  import { Context } from "effect"
  export const Zone = Context.Reference("Zone", { defaultValue: () => "no zone" })
  export const Tier = Context.Reference("Tier", { defaultValue: () => "no tier" })
  declare const process: { env: Record<string, string> }
  export const stage = { isProd: process.env.STAGE === "prod", flipped: "none" }
`

/** Loads and runs each tower of one wiring, with another part of the app built after it. A warning counts as an event. */
const runner = (batch: ReadonlyArray<number>, stage: string, dir: string, file: string) => code`
  import { Effect, Layer, Logger } from "effect"
  process.env.STAGE = "${stage}"
  const { events } = await import("./${dir}/journal.ts")
  const logged = Logger.layer([Logger.make(({ message }) => events.push("log " + message))])
  const run = async (seed) => {
    const { AppLive, OtherLive = Layer.empty } = await import("./${dir}/" + seed + "/${file}.ts")
    const loaded = events.splice(0)
    const { outside, program } = await import("./${dir}/" + seed + "/outside.ts")
    events.length = 0
    await Effect.runPromise(Effect.void.pipe(Effect.provide(OtherLive), Effect.provide(logged)))
    const others = events.splice(0)
    const whole = Layer.provideMerge(Layer.provide(Layer.empty, outside), Layer.isLayer(AppLive) ? AppLive : AppLive(80))
    const values = await Effect.runPromise(program.pipe(Effect.provide(whole), Effect.provide(logged)))
    return { loaded, values, events: events.splice(0), others }
  }
  const results = {}
  for (const seed of ${JSON.stringify(batch)}) {
    results[seed] = await run(seed).catch((error) => ({ loaded: events.splice(0), values: String(error), events: [], others: [] }))
  }
  console.log(JSON.stringify(results))
`

interface Run {
  readonly loaded: Array<string>
  readonly values: unknown
  readonly events: Array<string>
  readonly others: Array<string>
}

/** As it was, as it is after the edits, and as adopted. */
const wirings = [
  ["before", "app"],
  ["src", "app"],
  ["src", "adopted"],
] as const

const brokenOrders = (tower: Node, events: ReadonlyArray<string>) => {
  const at = (prefix: string) => events.findIndex((event) => `${event}(`.startsWith(`${prefix}(`))
  return sureOrder(tower).filter(([a, b]) => at(`ready ${a}`) > at(`start ${b}`) || at(`gone ${b}`) > at(`stop ${a}`))
}

/** Starting the compiler and Node costs more than a tower does, so several towers share a project. */
const batchSize = 10
// For that reason a short run takes a whole batch.
const all = seeds(2).length === 2 ? seeds(batchSize) : seeds(2)
const batches = all.flatMap((_, index) => (index % batchSize === 0 ? [all.slice(index, index + batchSize)] : []))

describe.each(batches.map((batch) => [batch]))(
  "an adopted tower builds the same values, as often and in order",
  (batch) => {
    const towers = batch.map((seed) => {
      const random = seeded(seed)
      const model = generate(random)
      const files = write(random, model)
      const names = ["AppLive", "OtherLive"].filter((name) => files["app.ts"].includes(name))
      return { seed, model, names, files: Object.entries(files), split: seed % 3 !== 0, report: "", text: "" }
    })
    let folder: Folder
    /** For each stage and wiring, the runs by seed. */
    const stages: Array<Array<Record<number, Run>>> = []

    beforeAll(async () => {
      const files = towers.flatMap(({ seed, files }) => files.map(([file, text]) => [`${seed}/${file}`, text]))
      files.push(["journal.ts", journal], ["references.ts", references])
      folder = createFolder(
        Object.fromEntries(["before", "src"].flatMap((dir) => files.map(([file, text]) => [`${dir}/${file}`, text]))),
      )
      await withProjects(folder.dir, [folder.path("tsconfig.json")], ([project]) => {
        const opened = project.open()
        for (const tower of towers) {
          const [file, out] = ["app", "adopted"].map((name) => folder.path(`src/${tower.seed}/${name}.ts`))
          try {
            // This compiles the result too, and throws if that has an error.
            const { host, edits, ...result } = convert(
              opened,
              { file, names: tower.names, out, split: tower.split, keepsOrder: true },
              { cwd: folder.dir, progress: () => {} },
            )
            folder.write(
              Object.fromEntries(
                [...edits, { file: out, after: result.text }].map((edit) => [
                  edit.file.slice(folder.dir.length),
                  edit.after,
                ]),
              ),
            )
            Object.assign(tower, { text: result.text, report: summary(host, folder.dir, result, out).join("\n") })
          } catch (error) {
            tower.report = String(error)
          }
        }
      })
      for (const stage of ["prod", "test"]) {
        stages.push([])
        for (const [dir, file] of wirings) stages.at(-1)!.push(await folder.evaluate(runner(batch, stage, dir, file)))
      }
    }, 0)
    afterAll(() => folder.remove())

    it.each(towers)("seed $seed", ({ seed, model, files, split, report, text }) => {
      const context = [...files.map(([file, source]) => `// ${file}\n${source}`), report, text].join("\n")
      if (split) expect(report, context).not.toMatch(/has no (exported )?name|two places/)
      if (text === "") {
        // The command may refuse only for want of an edit, or where it would gain nothing.
        const isOneLayer = leavesOf(model.root).length === 1
        return expect(report, context).toMatch(
          isOneLayer ? /nothing to take apart|--split/ : split ? /, with \w+/ : /--split|, with \w+/,
        )
      }
      for (const runs of stages) {
        const byHand = runs[0][seed]
        expect(byHand.events.length, `${String(byHand.values)}\n${context}`).toBeGreaterThan(0)
        for (const { [seed]: run } of runs) {
          expect(run.values, context).toEqual(byHand.values)
          expect(run.loaded, context).toEqual(byHand.loaded)
          expect(run.events.toSorted(), context).toEqual(byHand.events.toSorted())
          expect(run.others.toSorted(), context).toEqual(byHand.others.toSorted())
          expect(brokenOrders(model.root, run.events), context).toEqual([])
          if (model.other && run.others.length > 0) expect(brokenOrders(model.other, run.others), context).toEqual([])
        }
      }
    })

    it.skipIf(batch.length < batchSize)("and most towers are adopted", () => {
      expect(towers.filter(({ text }) => text !== "").length).toBeGreaterThan(batch.length / 2)
    })
  },
)
