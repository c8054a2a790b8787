/** What a page shows against what `plan` gives, on random modules, at every position of the switches. */
import { expect, it } from "@effect/vitest"
import { Result } from "effect"
import type { Choice, Plan } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import type { PlanView } from "../../page/plan.ts"
import { axes, randomCase } from "../plan/model/generate.ts"
import { toKey, toModule } from "../plan/model/sketch.ts"
import { seeds } from "../support/random.ts"
import { dataOf, liveArrows, viewAt } from "./pageData.ts"

const choices: Array<Choice> = axes.flatMap((axis) => Object.values(axis))

const distinct = (lines: ReadonlyArray<string>) => [...new Set(lines)].sort()

const shown = (view: PlanView) => {
  const planned = view.data.boxes.filter((_, box) => !view.isPruned(box))
  return {
    steps: planned.flatMap(({ kind, name }) => (kind === "import" ? [] : [`${kind} ${name}`])).sort(),
    arrows: distinct(liveArrows(view)),
    imports: distinct(view.importIssues.map(({ key }) => key)),
    roots: distinct([...view.roots].map((box) => view.data.boxes[box].name)),
    unexplained: view.data.boxes.filter((_, box) => view.isPruned(box) === view.pathTo(box).length > 0),
  }
}

const planned = ({ imports, roots, steps }: Plan) => ({
  steps: steps.map(({ key, kind, worker }) => `${worker ? "worker" : kind} ${key}`).sort(),
  arrows: distinct(
    steps.flatMap((step) =>
      step.links.map((link) => `${step.key} ${link.orderOnly ? "order" : link.kind} ${link.key}`),
    ),
  ),
  imports: distinct(imports),
  roots: distinct(roots),
  unexplained: [],
})

it("a page has the planner's steps, links and issues, and runs no constructor", () => {
  const seen = { sound: 0, broken: 0 }
  for (const seed of seeds(250)) {
    const { report, setting, sketch } = randomCase(seed, 0.2)
    const log: Array<string> = []
    const module = toModule(sketch, log)
    const roots = setting.roots?.map(toKey)
    const data = dataOf(toHtml(module, { activation: setting.activation, roots }))
    const positions = data.switches.reduce<Array<Record<string, string | null>>>(
      (partial, it) => partial.flatMap((chosen) => it.choices.map((name) => ({ ...chosen, [it.axis]: name }))),
      [{}],
    )
    for (const chosen of positions) {
      const activation = Object.keys(chosen).flatMap((axis) =>
        choices.filter((it) => it.axis === axis && it.name === chosen[axis]),
      )
      const result = module.plan({ activation, roots })
      const view = viewAt(data, chosen)
      const where = `${report}\nswitches: ${JSON.stringify(chosen)}`
      const issues = Result.isFailure(result) ? result.failure.issues : []
      expect(distinct(view.issues.map((it) => it.message)), where).toEqual(distinct(issues.map((it) => it.message)))
      for (const { boxes } of view.issues) expect(distinct(boxes.map(view.stateOf)), where).toEqual(["broken"])
      if (Result.isSuccess(result)) expect(shown(view), where).toEqual(planned(result.success))
      seen[Result.isSuccess(result) ? "sound" : "broken"]++
    }
    expect(log, report).toEqual([])
  }
  if (process.env.PROPERTY_SEED === undefined) expect(Math.min(seen.sound, seen.broken)).toBeGreaterThan(300)
})
