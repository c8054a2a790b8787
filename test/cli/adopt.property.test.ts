import { describe, expect, it } from "vitest"
import { seeded, seeds } from "../support/random.ts"
import { code, journal, project } from "./support.ts"
import { generate, sureOrder } from "./towers/generate.ts"
import { write } from "./towers/write.ts"

const references = code`
  import { Context } from "effect"
  export const Zone = Context.Reference("Zone", { defaultValue: () => "no zone" })
  export const Tier = Context.Reference("Tier", { defaultValue: () => "no tier" })
`

/** Runs each layer, with another part of the app built after it. `before` is the source as it was before any edit. */
const runner = code`
  import { Effect, Layer, Logger } from "effect"
  const results = []
  for (const [dir, file] of [["before", "app"], ["src", "app"], ["src", "adopted"]]) {
    const { events } = await import("./" + dir + "/journal.ts")
    const { outside, program } = await import("./" + dir + "/tower/outside.ts")
    const { AppLive } = await import("./" + dir + "/tower/" + file + ".ts")
    const logged = Logger.layer([Logger.make(({ message }) => events.push("log " + message))])
    const whole = Layer.provideMerge(Layer.provide(Layer.empty, outside), AppLive)
    const values = await Effect.runPromise(program.pipe(Effect.provide(whole), Effect.provide(logged)))
    results.push({ values, events: events.splice(0) })
  }
  console.log(JSON.stringify(results))
`

describe("an adopted tower builds the same values, equally often and in the same order", () => {
  it.each(seeds(3))("seed %i", async (seed) => {
    const random = seeded(seed)
    const model = generate(random)
    const tower = Object.entries(write(random, model)).map(([file, text]) => [`tower/${file}`, text])
    const files = [...tower, ["journal.ts", journal], ["references.ts", references]]
    const folder = project(
      Object.fromEntries(["before", "src"].flatMap((dir) => files.map(([file, text]) => [`${dir}/${file}`, text]))),
    )
    const split = seed % 3 === 0 ? [] : ["--split"]

    // The command compiles what it writes, and fails if that has an error.
    const adopted = await folder.run("adopt", "src/tower/app.ts", "AppLive", "--out", "src/tower/adopted.ts", ...split)
    const shown = [...tower.map(([file, text]) => `// ${file}\n${text}`), adopted.output].join("\n")
    expect(adopted.code, shown).toBe(0)
    const context = `${shown}\n${folder.read("src/tower/adopted.ts")}`
    if (split.length > 0) expect(adopted.output, context).not.toMatch(/has no (exported )?name|two places/)

    const [byHand, ...others] = await folder.evaluate(runner)
    for (const { values, events } of [byHand, ...others]) {
      expect(values, context).toEqual(byHand.values)
      expect(events.toSorted(), context).toEqual(byHand.events.toSorted())
      const at = (prefix: string) => events.findIndex((event: string) => `${event}(`.startsWith(`${prefix}(`))
      const broken = sureOrder(model.root).filter(
        ([a, b]) => at(`ready ${a}`) > at(`start ${b}`) || at(`gone ${b}`) > at(`stop ${a}`),
      )
      expect(broken, context).toEqual([])
    }
  })
})
