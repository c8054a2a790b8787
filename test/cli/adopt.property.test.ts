import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { convert } from "../../src/cli/adopt/convert.ts"
import { summary } from "../../src/cli/adopt/summary.ts"
import { withProjects } from "../../src/cli/compiler/projects.ts"
import { seeded, seeds } from "../support/random.ts"
import { code, createFolder, type Folder, journal } from "./support.ts"
import { generate, sureOrder } from "./towers/generate.ts"
import { write } from "./towers/write.ts"

const references = code`
  import { Context } from "effect"
  export const Zone = Context.Reference("Zone", { defaultValue: () => "no zone" })
  export const Tier = Context.Reference("Tier", { defaultValue: () => "no tier" })
`

/**
 * Runs each tower as it was, as it is after the edits, and as adopted, each time with another part of the app built
 * after it. A warning counts as an event.
 */
const runner = (batch: ReadonlyArray<number>) => code`
  import { Effect, Layer, Logger } from "effect"
  const run = async (dir, seed, file) => {
    const { events } = await import("./" + dir + "/journal.ts")
    const { outside, program } = await import("./" + dir + "/" + seed + "/outside.ts")
    const { AppLive } = await import("./" + dir + "/" + seed + "/" + file + ".ts")
    const logged = Logger.layer([Logger.make(({ message }) => events.push("log " + message))])
    const whole = Layer.provideMerge(Layer.provide(Layer.empty, outside), AppLive)
    const values = await Effect.runPromise(program.pipe(Effect.provide(whole), Effect.provide(logged)))
    return { values, events: events.splice(0) }
  }
  const results = {}
  for (const seed of ${JSON.stringify(batch)}) {
    results[seed] = []
    for (const [dir, file] of [["before", "app"], ["src", "app"], ["src", "adopted"]]) {
      results[seed].push(await run(dir, seed, file).catch((error) => ({ values: String(error), events: [] })))
    }
  }
  console.log(JSON.stringify(results))
`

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
      return { seed, model, files: Object.entries(write(random, model)), split: seed % 3 !== 0, report: "", text: "" }
    })
    let folder: Folder
    let results: Record<number, Array<{ values: unknown; events: Array<string> }>>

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
              { file, name: "AppLive", out, split: tower.split },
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
      results = await folder.evaluate(runner(batch))
    }, 0)
    afterAll(() => folder.remove())

    it.each(towers)("seed $seed", ({ seed, model, files, split, report, text }) => {
      const context = [...files.map(([file, source]) => `// ${file}\n${source}`), report, text].join("\n")
      if (split) expect(report, context).not.toMatch(/has no (exported )?name|two places/)
      const [byHand] = results[seed]
      expect(byHand.events.length, context).toBeGreaterThan(0)
      for (const { values, events } of results[seed]) {
        expect(values, context).toEqual(byHand.values)
        expect(events.toSorted(), context).toEqual(byHand.events.toSorted())
        const at = (prefix: string) => events.findIndex((event) => `${event}(`.startsWith(`${prefix}(`))
        const isBroken = ([a, b]: [string, string]) =>
          at(`ready ${a}`) > at(`start ${b}`) || at(`gone ${b}`) > at(`stop ${a}`)
        expect(sureOrder(model.root).filter(isBroken), context).toEqual([])
      }
    })
  },
)
