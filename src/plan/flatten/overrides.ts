/** Which entry overrides which. Entries are numbered in declaration order, so each side of an override is a range. */

/** The right side of an `overriddenBy`. Its left side is the entries from `start` to just before `end`. */
export interface RightSide {
  readonly start: number
  readonly end: number
  /** The nearest right side that encloses this one. Its left side lies wholly before this one's. */
  readonly outer: RightSide | undefined
  /** Skips further along `outer`, in the steps of a skew-binary list, so that a search takes logarithmic time. */
  readonly jump: RightSide | undefined
  readonly depth: number
}

interface Numbered {
  readonly order: number
  readonly right: RightSide | undefined
}

export const rightSide = (start: number, end: number, outer: RightSide | undefined): RightSide => {
  const next = outer?.jump
  const far = outer && next?.jump && outer.depth - next.depth === next.depth - next.jump.depth
  return { start, end, outer, jump: far ? next.jump : outer, depth: (outer?.depth ?? 0) + 1 }
}

/** Whether some override has `right` on its right side and `left` on its left. */
export const overrides = (right: Numbered, left: Numbered): boolean => {
  let side = right.right
  while (side !== undefined && side.start > left.order) {
    side = side.jump !== undefined && side.jump.start > left.order ? side.jump : side.outer
  }
  return side !== undefined && left.order < side.end
}
