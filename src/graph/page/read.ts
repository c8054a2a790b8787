/** Answers the page's questions about one scene. */
import type { Arrow, Atlas, Finding, Scene, State } from "../atlas.ts"

export interface Reading {
  readonly atlas: Atlas
  readonly issues: ReadonlyArray<Finding>
  readonly risks: ReadonlyArray<Finding>
  readonly roots: ReadonlySet<number>
  readonly ambients: ReadonlySet<number>
  readonly stateOf: (box: number) => State
  readonly isPruned: (box: number) => boolean
  readonly isLive: (arrow: number) => boolean
  /** Whether an arrow is drawn: it is in the plan, or it says where a pruned box belongs. */
  readonly isDrawn: (arrow: number) => boolean
  /** The drawn arrows that have this box at that end. */
  readonly arrowsAt: (box: number, end: "from" | "to") => ReadonlyArray<Arrow>
  /** A shortest way from a root or the bootstrap, with both its ends. Empty for a pruned box. */
  readonly pathTo: (box: number) => Array<number>
  /** The box, with all that it needs and all that needs it, directly or not. */
  readonly relativesOf: (box: number) => Set<number>
}

export const read = (atlas: Atlas, scene: Scene): Reading => {
  const states: Record<string, State> = { p: "planned", b: "broken", i: "inactive", r: "replaced" }
  const stateOf = (box: number): State => states[scene.states[box]] ?? "unreached"
  const isPruned = (box: number): boolean => stateOf(box) !== "planned" && stateOf(box) !== "broken"
  const isLive = (arrow: number): boolean => scene.arrows[arrow] === "1"
  const isDrawn = (arrow: number): boolean => {
    const { from, to } = atlas.arrows[arrow]
    // A broken binding was not chosen, so the planner has not followed its list.
    return isLive(arrow) || stateOf(from) !== "planned" || isPruned(to)
  }
  const lists = (): Array<Array<number>> => atlas.boxes.map(() => [])
  const ends = { from: lists(), to: lists() }
  for (const [id, arrow] of atlas.arrows.entries()) {
    if (isDrawn(id)) for (const end of ["from", "to"] as const) ends[end][arrow[end]].push(id)
  }

  const via = new Map<number, number | undefined>([...scene.roots, ...scene.bootstrap].map((box) => [box, undefined]))
  for (const [box] of via) {
    for (const { kind, to } of ends.from[box].filter(isLive).map((id) => atlas.arrows[id])) {
      if (kind !== "weak" && !via.has(to)) via.set(to, box)
    }
  }
  const spread = (start: number, near: "from" | "to", far: "from" | "to"): Set<number> => {
    const found = new Set([start])
    for (const box of found) {
      for (const id of ends[near][box]) if (isLive(id) || isPruned(start)) found.add(atlas.arrows[id][far])
    }
    return found
  }

  return {
    atlas,
    issues: scene.issues.map((id) => atlas.findings[id]),
    risks: scene.risks.map((id) => atlas.findings[id]),
    roots: new Set(scene.roots),
    ambients: new Set(scene.bootstrap),
    stateOf,
    isPruned,
    isLive,
    isDrawn,
    arrowsAt: (box, end) => ends[end][box].map((id) => atlas.arrows[id]),
    pathTo: (box) => {
      const path: Array<number> = []
      for (let at = via.has(box) ? box : undefined; at !== undefined; at = via.get(at)) path.push(at)
      return path.reverse()
    },
    relativesOf: (box) => new Set([...spread(box, "from", "to"), ...spread(box, "to", "from")]),
  }
}
