/** What `toHtml` hands to the program in `page/`, as JSON: a module's bindings, and its plan under each activation. */
import type { Link } from "../../model/views.ts"

/** A declaration, a set or an import. Boxes, frames and arrows refer to each other by index. */
export interface Box {
  readonly name: string
  readonly role: "binding" | "set" | "element" | "mutator" | "subcontext" | "worker" | "bootstrap" | "import"
  readonly kind: string
  /** Its choices and labels. */
  readonly tags: ReadonlyArray<string>
  /** Such as `private`, `confined` or `2 checks`. */
  readonly notes: ReadonlyArray<string>
  readonly position?: string | undefined
  readonly frame?: number | undefined
}

/** The outline of a private module or a subcontext. Its index is higher than its parent's. */
export interface Frame {
  readonly kind: "private" | "subcontext"
  readonly title: string
  readonly parent: number | undefined
}

/** From a box to one that it needs, or for `order`, to one that it only comes after. */
export interface Arrow {
  readonly from: number
  readonly to: number
  readonly kind: Link["kind"] | "order"
  /** Present if it leads from a mutator to the value that the mutator changes. */
  readonly isChange?: true | undefined
}

export interface Picture {
  readonly boxes: ReadonlyArray<Box>
  readonly frames: ReadonlyArray<Frame>
  readonly arrows: ReadonlyArray<Arrow>
}

/**
 * A `waiting` box is needed only by way of an issue, so whether it is built depends on how that is mended. The last
 * three are pruned: by the activation, by another binding, or because no root needs the box.
 */
export type State = "planned" | "broken" | "waiting" | "inactive" | "replaced" | "unreached"

/** An issue or a warning, with the boxes that it is about. */
export interface Message {
  readonly kind: string
  readonly key: string
  readonly message: string
  readonly boxes: ReadonlyArray<number>
}

/** The result of planning under one activation. A page holds hundreds, so it is kept short. */
export interface PlanData {
  /** For each box, the first letter of its state. Boxes past the end are unreached. */
  readonly states: string
  /** For each arrow, `1` if it is in the plan, or waits on an issue. Arrows past the end are not. */
  readonly arrows: string
  readonly roots: ReadonlyArray<number>
  /** The boxes that are built whatever the roots are. */
  readonly bootstrap: ReadonlyArray<number>
  /** Indices in the page's `issues`. */
  readonly issues: ReadonlyArray<number>
  /** The same, for the issues that arise only if the surrounding context lacks an import. */
  readonly importIssues: ReadonlyArray<number>
}

/** The radio buttons of one axis. */
export interface Switch {
  readonly axis: string
  /** `null` leaves the axis unset. */
  readonly choices: ReadonlyArray<string | null>
  readonly start: number
}

export interface PageData extends Picture {
  readonly hasRoots: boolean
  /** The issues of all the plans. */
  readonly issues: ReadonlyArray<Message>
  readonly warnings: ReadonlyArray<Message>
  readonly plans: ReadonlyArray<PlanData>
  readonly switches: ReadonlyArray<Switch>
  /** How many switches can be away from their start at once. */
  readonly maxMoved: number
  /** By activation, its index in `plans`. `0:1,3:2` is the one with switch 0 moved to choice 1, and 3 to 2. */
  readonly planIndex: Readonly<Record<string, number>>
}
