/**
 * What the steps of the layout hand on. They all work in columns, with the roots on the left. For a layout that runs
 * downward, the last step swaps x and y.
 */

/** The boxes and arrows to lay out. */
export interface Shown {
  readonly boxes: ReadonlyArray<number>
  readonly arrows: ReadonlyArray<number>
}

/** A box, or the place where the arrows to one box pass through a column. */
export interface Cell {
  readonly box: number | undefined
  readonly column: number
  readonly frame: number | undefined
  /** The cells that it is joined to, in the columns before and after. */
  readonly before: Array<Cell>
  readonly after: Array<Cell>
}

/** The columns that a frame takes. */
export interface ColumnRange {
  readonly parent: number | undefined
  readonly first: number
  readonly last: number
}

export interface Grid {
  readonly columns: ReadonlyArray<ReadonlyArray<Cell>>
  /** By frame, inner ones after those around them. A frame with no box shown has none. */
  readonly frames: ReadonlyMap<number, ColumnRange>
  /** By arrow: its cells from left to right, whichever way it points. */
  readonly routes: ReadonlyMap<number, ReadonlyArray<Cell>>
}

/** One thing in an ordered column: a cell, or a side of a frame. */
export type Row = Cell | { readonly frame: number; readonly side: "top" | "bottom" }

export interface Size {
  readonly width: number
  readonly height: number
}

export interface Rectangle extends Size {
  readonly x: number
  readonly y: number
}

export interface Layout {
  readonly downward: boolean
  readonly bounds: Rectangle
  readonly boxes: ReadonlyMap<number, Rectangle>
  readonly frames: ReadonlyMap<number, Rectangle>
  /** By arrow: SVG path data, from its source to its target. */
  readonly paths: ReadonlyMap<number, string>
}
