import { describe, expect, it } from "@effect/vitest"
import { Axis, Mode, World } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { dataOf, namesIn, viewAt } from "./pageData.ts"
import { bind, moduleOf, office, withAxes } from "./samples.ts"

describe("the switches", () => {
  it("start at the first choices when there is no activation", () => {
    expect(dataOf(toHtml(office)).switches).toEqual([
      { axis: "Repo", choices: ["Prod", "Dummy"], start: 0 },
      { axis: "Mode", choices: ["Prod", "Test"], start: 0 },
    ])
  })

  it("start at the activation, unset where it is silent, and leave out an axis that no tag names", () => {
    expect(dataOf(toHtml(office, { activation: [Mode.Test, World.Mock] })).switches).toEqual([
      { axis: "Repo", choices: ["Prod", "Dummy", null], start: 2 },
      { axis: "Mode", choices: ["Prod", "Test"], start: 1 },
    ])
  })

  it("take a choice from another axis of the same name", () => {
    const activation = [Axis.make("Mode", ["Staging"]).Staging]
    const data = dataOf(toHtml(moduleOf([bind("A").tagged(Mode.Prod)]), { activation }))
    expect(namesIn(viewAt(data), "inactive")).toEqual(["A"])
    expect(namesIn(viewAt(data, { Mode: "Prod" }), "planned")).toEqual(["A"])
  })

  it.each([
    { axes: 0, maxMoved: 0, plans: 1 },
    { axes: 9, maxMoved: 9, plans: 512 },
    { axes: 10, maxMoved: 4, plans: 1 + 10 + 45 + 120 + 210 },
    { axes: 30, maxMoved: 2, plans: 1 + 30 + 435 },
    { axes: 40, maxMoved: 1, plans: 41 },
  ])("of $axes axes move $maxMoved at a time", ({ axes, maxMoved, plans }) => {
    const data = dataOf(toHtml(withAxes(axes)))
    expect(data.switches).toHaveLength(axes)
    expect(data.maxMoved).toBe(maxMoved)
    expect(Object.keys(data.planIndex)).toHaveLength(plans)
    expect(data.plans).toHaveLength(plans)
  })

  it("have fewer plans in a large module", () => {
    const filler = Array.from({ length: 4000 }, (_, index) => bind(`Filler${index}`))
    expect(dataOf(toHtml(moduleOf([withAxes(6), ...filler]), { roots: [] })).maxMoved).toBe(4)
  })
})
