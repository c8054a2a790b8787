/** The data in a page: a module's bindings, and what the planner made of them at each position of the switches. */
import type { Issue } from "../model/issues.ts"
import type { Link } from "../model/views.ts"

/** A declaration, a merged set or an import. Boxes, frames and arrows are known by their index. */
export interface Box {
  readonly name: string
  readonly role: "binding" | "set" | "element" | "mutator" | "subcontext" | "bootstrap" | "import"
  readonly kind: string
  /** Its choices and labels. */
  readonly tags: ReadonlyArray<string>
  /** Such as `private`, `confined` or `2 checks`. */
  readonly notes: ReadonlyArray<string>
  readonly position: string | undefined
  readonly frame: number | undefined
}

/** A private module or a subcontext. It comes after the frame around it. */
export interface Frame {
  readonly kind: "private" | "subcontext"
  readonly title: string
  readonly parent: number | undefined
}

/** From a box to one that it needs. */
export interface Arrow {
  readonly from: number
  readonly to: number
  readonly kind: Link["kind"]
}

/** The last three are pruned: by the activation, by another binding, or as no root leads there. */
export type State = "planned" | "broken" | "inactive" | "replaced" | "unreached"

/** An issue, with the boxes at fault. */
export interface Finding extends Issue {
  readonly boxes: ReadonlyArray<number>
}

/** The outcome of planning under one activation. */
export interface Scene {
  /** For each box, the first letter of its state. Those past the end are unreached. */
  readonly states: string
  /** For each arrow, `1` if it is in the plan. Those past the end are not. */
  readonly arrows: string
  readonly roots: ReadonlyArray<number>
  /** The bootstrap parts and bound references, which are built whatever the roots are. */
  readonly bootstrap: ReadonlyArray<number>
  /** Indices of findings. */
  readonly issues: ReadonlyArray<number>
  /** The same, for the issues that arise only if the surrounding context lacks an import. */
  readonly risks: ReadonlyArray<number>
}

export interface Switch {
  readonly axis: string
  /** `null` leaves the axis unset. */
  readonly choices: ReadonlyArray<string | null>
  readonly start: number
}

export interface Atlas {
  readonly title: string
  readonly hasRoots: boolean
  readonly boxes: ReadonlyArray<Box>
  readonly frames: ReadonlyArray<Frame>
  readonly arrows: ReadonlyArray<Arrow>
  readonly findings: ReadonlyArray<Finding>
  readonly scenes: ReadonlyArray<Scene>
  readonly switches: ReadonlyArray<Switch>
  /** How many switches can be away from their start at once. */
  readonly reach: number
  /** The index of each position's scene. A position is named by its moves, as in `0:1,3:2`. */
  readonly positions: Readonly<Record<string, number>>
}
