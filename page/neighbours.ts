/** Sorts the boxes next to a box into the lists of its panel. It uses nothing of the browser. */
import type { Arrow } from "../src/graph/html/data.ts"
import type { PlanView } from "./plan.ts"

export interface Neighbour {
  readonly box: number
  readonly kind: Arrow["kind"]
  /** Whether the plan has this link. Any other is one that a binding's list only allows. */
  readonly isLive: boolean
  /** Whether it gets the value only after a mutator has changed that. */
  readonly isAfterMutator: boolean
}

export interface Neighbours {
  /** For a mutator: the binding, the set or the earlier mutator whose value it gets. */
  readonly changes: Array<Neighbour>
  /** In the order in which they apply. */
  readonly mutators: Array<Neighbour>
  readonly needs: Array<Neighbour>
  readonly users: Array<Neighbour>
}

/** One entry for each box and kind of link, a live one if there is one. */
const distinct = (all: ReadonlyArray<Neighbour>): Array<Neighbour> => {
  const found = new Map<string, Neighbour>()
  for (const it of all) if (!found.get(`${it.kind} ${it.box}`)?.isLive) found.set(`${it.kind} ${it.box}`, it)
  return [...found.values()]
}

export const neighboursOf = (plan: PlanView, box: number): Neighbours => {
  const { changes, mutators, needs, users }: Neighbours = { changes: [], mutators: [], needs: [], users: [] }
  for (const id of plan.arrowIdsAt(box, "from")) {
    const { isChange, kind, to } = plan.data.arrows[id]
    const list = isChange ? changes : needs
    list.push({ box: to, kind, isLive: plan.isLive(id), isAfterMutator: false })
  }
  // The box and the mutators after it, each with whether the plan passes the box's value that far.
  const passed = new Map([[box, true]])
  for (const [at, isPassed] of passed) {
    for (const id of plan.arrowIdsAt(at, "to")) {
      const { from, isChange, kind } = plan.data.arrows[id]
      const isLive = isPassed && plan.isLive(id)
      const list = isChange ? mutators : users
      list.push({ box: from, kind, isLive, isAfterMutator: !isChange && at !== box })
      if (!isChange || passed.get(from) === isLive || passed.get(from)) continue
      // Entering it anew makes the loop visit it again, if it was first met by a link that is not live.
      passed.delete(from)
      passed.set(from, isLive)
    }
  }
  return { changes, mutators: distinct(mutators), needs, users: distinct(users) }
}
