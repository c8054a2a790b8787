import { afterAll, beforeAll, describe, expect, it } from "@effect/vitest"
import { createProject, type Project } from "../support/project.ts"
import { seeds } from "../support/random.ts"
import { compare, type Comparison, fits } from "./differential/compare.ts"

const batchSize = 150

let project: Project
beforeAll(async () => {
  project = await createProject()
})
afterAll(() => project.remove())

const check = async (exact: boolean, holds: (comparison: Comparison) => boolean) => {
  const all = seeds(batchSize)
  for (let start = 0; start < all.length; start += batchSize) {
    const batch = all.slice(start, start + batchSize)
    const comparisons = await compare(project, "7", batch, exact)
    const [shortest] = comparisons.filter((it) => !holds(it)).sort((a, b) => a.source.length - b.source.length)
    expect(shortest).toBeUndefined()
    // A plan with an issue is not compared, so most must have none.
    expect(comparisons.length).toBeGreaterThanOrEqual(2 * (batch.length - 1))
  }
}

describe("the type of a random module's layer", () => {
  it("has just the output, errors and imports of its build when all is known to the compiler", () =>
    check(true, ({ actual, claimed }) => fits(actual, claimed) && fits(claimed, actual)))

  it("never promises more than its build gives when tags, roots and activations are known only at run time", () =>
    check(false, ({ actual, claimed }) => fits(actual, claimed)))
})
