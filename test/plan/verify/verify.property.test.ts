/** `verify` against building under every activation, on random modules. */
import { describe, expect, it } from "@effect/vitest"
import { type Choice, make, Module } from "effect-stage"
import { seeds } from "../../support/random.ts"
import { key, summary } from "../../support/services.ts"
import { axes, choices, randomCase } from "../model/generate.ts"
import { issuesIn } from "../model/observe.ts"
import { contains } from "../model/rewrite.ts"
import { printChoices, toKey, toModule } from "../model/sketch.ts"

const everyActivation = axes.reduce<Array<Array<Choice>>>(
  (partial, axis) => partial.flatMap((activation) => Object.values(axis).map((choice) => [...activation, choice])),
  [[]],
)

/** Puts every axis in use, whatever the sketch has. */
const bystander: any = make(key("Bystander"))
  .fromValue(0)
  .tagged(...everyActivation[0])

const verifyCase = (seed: number) => {
  const { random, report, setting, sketch } = randomCase(seed, { tagChance: 0.25, embellished: true })
  const exclude = [choices(random, 0.6), choices(random, 0.6)].filter((it) => it.length > 0 && random.chance(0.3))
  const log: Array<string> = []
  const module: Module.Any = Module.make(toModule(sketch, log) as any, bystander)
  const found = module.verify({
    roots: setting.roots?.map(toKey),
    forced: setting.forced?.map(toKey),
    provided: setting.outside.map(toKey),
    exclude,
  })
  return {
    report: `${report}; exclude: ${exclude.map(printChoices).join(" or ")}`,
    found,
    ran: [...log],
    hasInnerKeys: contains(sketch, ({ is }) => is === "expose" || is === "subcontext"),
    allowed: everyActivation.filter((it) => !exclude.some((all) => all.every((choice) => it.includes(choice)))),
    issuesUnder: (activation: ReadonlyArray<Choice>) => issuesIn(module, { ...setting, activation }),
  }
}

const distinct = (lines: ReadonlyArray<string>) => [...new Set(lines)].sort()

describe("verify, on a random module", () => {
  it("finds the issues of every allowed activation and no others, without running a constructor", () => {
    for (const seed of seeds(400)) {
      const { allowed, found, issuesUnder, ran, report } = verifyCase(seed)
      expect(distinct(summary(found)), report).toEqual(distinct(summary(allowed.flatMap(issuesUnder))))
      expect(ran, report).toEqual([])
    }
  })

  it("gives each issue a complete, allowed activation under which a build shows the same words", () => {
    for (const seed of seeds(400)) {
      const { allowed, found, issuesUnder, report } = verifyCase(seed)
      for (const { _tag, activation, key, message } of found) {
        expect(
          allowed.map((it) => new Set(it)),
          report,
        ).toContainEqual(new Set(activation))
        expect(issuesUnder(activation), report).toContainEqual({ _tag, key, message })
      }
    }
  })

  it("reports an issue once, however many activations have it", () => {
    for (const seed of seeds(400)) {
      const { found, report, hasInnerKeys } = verifyCase(seed)
      // Two private modules or subcontexts can each have an issue of their own with one key.
      if (!hasInnerKeys) expect(summary(found), report).toEqual(distinct(summary(found)))
    }
  })
})

describe("the generator", () => {
  const cases = Array.from({ length: 300 }, (_, index) => verifyCase(index + 1))

  it.each(["Missing", "Conflict", "Cycle", "Todo"])("reaches a %s that only some activations have", (tag) => {
    const partial = cases.filter(({ allowed, found, issuesUnder }) =>
      summary(found).some(
        (line) => line.startsWith(tag) && allowed.some((it) => !summary(issuesUnder(it)).includes(line)),
      ),
    )
    expect(partial.length).toBeGreaterThan(1)
  })

  it("reaches issues that an exclusion hides", () => {
    const hidden = cases.filter(({ found, issuesUnder }) =>
      summary(everyActivation.flatMap(issuesUnder)).some((line) => !summary(found).includes(line)),
    )
    expect(hidden.length).toBeGreaterThan(1)
  })
})
