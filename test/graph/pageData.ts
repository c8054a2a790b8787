/** Reads a page's data as the page does, without a browser. */
import { PlanView } from "../../page/plan.ts"
import type { PageData } from "../../src/graph/html/data.ts"

export const dataOf = (html: string): PageData =>
  JSON.parse(/<script id="data" type="application\/json">(.*?)<\/script>/s.exec(html)![1])

/** With these axes switched to these choices, and the others where they start. */
export const viewAt = (data: PageData, chosen: Record<string, string | null> = {}) =>
  new PlanView(
    data,
    data.switches.map(({ axis, choices, start }) => (axis in chosen ? choices.indexOf(chosen[axis]) : start)),
  )

/** The names of the boxes in a state, in declaration order. */
export const namesIn = ({ data, stateOf }: PlanView, state: string) =>
  data.boxes.filter((_, box) => stateOf(box) === state).map(({ name }) => name)

export const liveArrows = ({ data, isLive }: PlanView) =>
  data.arrows
    .filter((_, id) => isLive(id))
    .map(({ from, to, kind }) => `${data.boxes[from].name} ${kind} ${data.boxes[to].name}`)
