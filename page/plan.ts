/** Answers the page's questions about the plan of one activation. It uses nothing of the browser. */
import type { Message, PageData, PlanData, State } from "../src/graph/html/data.ts"

const states: Record<string, State> = { p: "planned", b: "broken", w: "waiting", i: "inactive", r: "replaced" }

type End = "from" | "to"

export class PlanView {
  readonly data: PageData
  readonly issues: ReadonlyArray<Message>
  readonly importIssues: ReadonlyArray<Message>
  readonly roots: ReadonlySet<number>
  readonly bootstrap: ReadonlySet<number>
  readonly #plan: PlanData
  /** By box: the drawn arrows that start there, and those that end there. */
  readonly #arrows: Record<End, Array<Array<number>>>
  /** By box: the one before it on a shortest path from a root or the bootstrap. */
  readonly #previous: Map<number, number | undefined>

  /** `chosen` has the index of each switch's choice. */
  constructor(data: PageData, chosen: ReadonlyArray<number>) {
    const moves = chosen.flatMap((choice, at) => (choice === data.switches[at].start ? [] : `${at}:${choice}`))
    const plan = (this.#plan = data.plans[data.planIndex[moves.join()]])
    this.data = data
    this.issues = plan.issues.map((id) => data.issues[id])
    this.importIssues = plan.importIssues.map((id) => data.issues[id])
    this.roots = new Set(plan.roots)
    this.bootstrap = new Set(plan.bootstrap)
    this.#arrows = { from: data.boxes.map(() => []), to: data.boxes.map(() => []) }
    for (const [id, arrow] of data.arrows.entries()) {
      if (this.isDrawn(id)) for (const end of ["from", "to"] as const) this.#arrows[end][arrow[end]].push(id)
    }
    this.#previous = new Map([...plan.roots, ...plan.bootstrap].map((box) => [box, undefined]))
    for (const [box] of this.#previous) {
      for (const id of this.#arrows.from[box]) {
        const { kind, to } = data.arrows[id]
        if (this.isLive(id) && kind !== "weak" && kind !== "order" && !this.#previous.has(to))
          this.#previous.set(to, box)
      }
    }
  }

  stateOf = (box: number): State => states[this.#plan.states[box]] ?? "unreached"

  isPruned = (box: number): boolean => !["planned", "broken", "waiting"].includes(this.stateOf(box))

  /** Whether an arrow is in the plan, or waits on an issue. */
  isLive = (arrow: number): boolean => this.#plan.arrows[arrow] === "1"

  /** Besides those in the plan, the arrows of pruned boxes are drawn, to show where the boxes belong. */
  isDrawn = (arrow: number): boolean => {
    const { from, to } = this.data.arrows[arrow]
    return this.isLive(arrow) || this.isPruned(from) || this.isPruned(to)
  }

  /** The drawn arrows that have this box at that end. */
  arrowIdsAt = (box: number, end: End): ReadonlyArray<number> => this.#arrows[end][box]

  /** The boxes that this plan has and `other` has pruned. */
  boxesBeyond = (other: PlanView): Array<number> =>
    [...this.data.boxes.keys()].filter((box) => !this.isPruned(box) && other.isPruned(box))

  /** A shortest path from a root or the bootstrap, with both its ends. Empty for a pruned box. */
  pathTo = (box: number): Array<number> => {
    const path: Array<number> = []
    for (let at = this.#previous.has(box) ? box : undefined; at !== undefined; at = this.#previous.get(at))
      path.push(at)
    return path.reverse()
  }

  /** The box, with all that it needs and all that needs it, directly or not. */
  relativesOf = (start: number): Set<number> => {
    const follow = (near: End, far: End): Set<number> => {
      const found = new Set([start])
      for (const box of found) {
        for (const id of this.#arrows[near][box]) {
          const arrow = this.data.arrows[id]
          if (arrow.kind !== "order" && (this.isLive(id) || this.isPruned(start))) found.add(arrow[far])
        }
      }
      return found
    }
    return new Set([...follow("from", "to"), ...follow("to", "from")])
  }
}
