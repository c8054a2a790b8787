/** The planner and the builder against a naive model, on random modules. */
import { describe, expect, it } from "@effect/vitest"
import { type Random, seeds } from "../support/random.ts"
import { randomCase } from "./model/generate.ts"
import { predict } from "./model/model.ts"
import { observe, sequenceOf, spellOut } from "./model/observe.ts"
import { contains, rewrite } from "./model/rewrite.ts"
import { isMember, type Sketch } from "./model/sketch.ts"

const nothing: Sketch = { is: "group", parts: [] }

describe("a random module", () => {
  it("has the issues, runs the constructors and gives the services that the model predicts", () => {
    for (const seed of seeds(2000)) {
      const { report, setting, sketch } = randomCase(seed)
      const { built = [], inCycles, issues, output } = predict(sketch, setting)
      const { cycles, ...actual } = observe(sketch, setting)
      expect(actual, report).toEqual({ issues, built, output: output && spellOut(output, (open) => open()) })
      // One issue stands for a whole tangle, under any one of its keys.
      expect(inCycles, report).toEqual(expect.arrayContaining(cycles))
      expect(cycles.length > 0, report).toBe(inCycles.length > 0)
    }
  })

  it("runs each constructor after all that builds the keys of its after", () => {
    for (const seed of seeds(2000)) {
      const { report, setting, sketch } = randomCase(seed)
      const { ordered = [] } = predict(sketch, setting)
      const ran = ordered.length > 0 ? sequenceOf(sketch, setting) : []
      // Two copies of a private module give the same terms.
      expect(
        ordered.filter(([first, second]) => ran.indexOf(first) > ran.lastIndexOf(second)),
        report,
      ).toEqual([])
    }
  })
})

describe("shuffling the parts of every module", () => {
  const shuffle = (random: Random, sketch: Sketch, canMove: (part: Sketch) => boolean) =>
    rewrite(sketch, (it) => {
      if (it.is !== "group") return it
      const pinned = it.parts.filter((part) => !canMove(part))
      return { ...it, parts: random.shuffle(it.parts).map((part) => (canMove(part) ? part : pinned.shift()!)) }
    })

  it("changes nothing while elements and mutators keep their order", () => {
    const isUnordered = (part: Sketch) => !contains(part, (it) => "name" in it && (isMember(it) || it.is === "mutator"))
    for (const seed of seeds(400)) {
      const { random, report, setting, sketch } = randomCase(seed)
      expect(observe(shuffle(random, sketch, isUnordered), setting), report).toEqual(observe(sketch, setting))
    }
  })

  it("never changes the issues, the keys of the output or which constructors run", () => {
    for (const seed of seeds(400)) {
      const { random, report, setting, sketch } = randomCase(seed)
      const outline = (variant: Sketch) => {
        const { built, cycles, issues, output = {} } = observe(variant, setting)
        return { issues, cycles, keys: Object.keys(output).sort(), ran: built.map((term) => term.split("(")[0]) }
      }
      expect(outline(shuffle(random, sketch, () => true)), report).toEqual(outline(sketch))
    }
  })
})

describe("the generator", () => {
  const cases = Array.from({ length: 1000 }, (_, index) => randomCase(index + 1))
  const outcomes = cases.map(({ setting, sketch }) => predict(sketch, setting))

  it.each(["Missing", "Conflict", "UnsetAxis", "Todo"])("reaches the issue %s", (tag) => {
    expect(outcomes.filter(({ issues }) => issues.some((issue) => issue.startsWith(tag))).length).toBeGreaterThan(10)
  })

  it("reaches cycles, and sound plans of some size", () => {
    expect(outcomes.filter(({ inCycles }) => inCycles.length > 0).length).toBeGreaterThan(10)
    expect(outcomes.filter(({ built = [] }) => built.length >= 4).length).toBeGreaterThan(50)
  })

  it("reaches an after that orders, one that closes a loop, and forced keys that add to the plan", () => {
    const unordered = (it: Sketch) =>
      "name" in it ? { ...it, needs: it.needs.filter(({ mode }) => mode !== "order") } : it
    const closing = cases.filter(
      ({ setting, sketch }, index) =>
        outcomes[index].inCycles.length > predict(rewrite(sketch, unordered), setting).inCycles.length,
    )
    const forcing = cases.filter(
      ({ setting, sketch }, index) =>
        outcomes[index].output && spelt(predict(sketch, { ...setting, forced: [] })) !== spelt(outcomes[index]),
    )
    const ordering = outcomes.filter(({ ordered = [] }) => ordered.length > 0)
    for (const found of [ordering, closing, forcing]) expect(found.length).toBeGreaterThan(10)
  })

  const operations = ["tagged", "untagged", "overriddenBy", "without", "expose", "within"]
  const declarations = ["worker", "first", "alias", "subcontext", "mutator", "element", "ref", "weak"]

  it.each([...operations, ...declarations])("reaches sound plans where %s makes a difference", (feature) => {
    const strip = (it: Sketch) => (it.is !== feature ? it : "module" in it ? it.module : nothing)
    const differing = cases.filter(
      ({ setting, sketch }, index) =>
        outcomes[index].output !== undefined &&
        spelt(predict(rewrite(sketch, strip), setting)) !== spelt(outcomes[index]),
    )
    expect(differing.length).toBeGreaterThan(2)
  })

  const spelt = ({ built, output }: (typeof outcomes)[number]) =>
    JSON.stringify([built, output && spellOut(output, (open) => open())])
})
