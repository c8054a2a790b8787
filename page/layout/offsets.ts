/** Step 3: turns the order within the columns into pixels, with arrows as level as can be. */
import { type Constraint, solve } from "./simplex.ts"
import type { Cell, Grid, Row } from "./types.ts"

/** Gives the y of the middle of each cell, and of each side of a frame. `heading` is the room for a frame's title. */
export const offsetsOf = (
  { frames }: Grid,
  columns: ReadonlyArray<ReadonlyArray<Row>>,
  heightOf: (box: number) => number,
  heading: number,
): ((row: Row) => number) => {
  // The solver's points. A side of a frame is one point, however many columns the frame takes.
  const points = new Map<Cell | string, number>()
  const pointOf = (row: Row): number => {
    const name = "column" in row ? row : row.side + row.frame
    if (!points.has(name)) points.set(name, points.size)
    return points.get(name) as number
  }
  const room = (row: Row, towards: "top" | "bottom"): number => {
    if ("column" in row) return row.box === undefined ? 5 : Math.ceil(heightOf(row.box) / 2) + 6
    return row.side === towards ? 8 : row.side === "top" ? heading + 4 : 4
  }
  const gapOf = (upper: Row, lower: Row): number => room(upper, "bottom") + room(lower, "top")

  const constraints: Array<Constraint> = []
  for (const rows of columns) {
    for (const [index, row] of rows.entries()) {
      const [from, next] = [pointOf(row), rows[index + 1]]
      if (next !== undefined) constraints.push({ from, to: pointOf(next), gap: gapOf(row, next), weight: 1 })
    }
  }
  // Keep each frame as small as its contents allow.
  for (const frame of frames.keys()) {
    constraints.push({
      from: pointOf({ frame, side: "top" }),
      to: pointOf({ frame, side: "bottom" }),
      gap: 0,
      weight: 40,
    })
  }
  // For each arrow, add a point that must lie above both its ends. Their distances from it are least if they are level.
  let size = points.size
  for (const cell of columns.flat().filter((row) => "column" in row)) {
    for (const next of cell.after) {
      const weight = cell.box === undefined ? 16 : Math.ceil((next.box === undefined ? 6 : 12) / next.before.length)
      for (const end of [cell, next]) constraints.push({ from: size, to: pointOf(end), gap: 0, weight })
      size++
    }
  }
  const at = solve(size, constraints)

  // Of the places that cost the same, a box looks best midway between those that it is joined to.
  for (const rows of [...columns.toReversed(), ...columns]) {
    for (const [index, row] of rows.entries()) {
      if (!("column" in row) || row.box === undefined) continue
      const joined = [...row.before, ...row.after]
      const boxes = joined.filter(({ box }) => box !== undefined)
      const ends = (boxes.length > 0 ? boxes : joined).map((end) => at[pointOf(end)]).sort((a, b) => a - b)
      if (ends.length === 0 || (row.before.length === 1 && row.after.length === 1)) continue
      const [above, below] = [rows[index - 1], rows[index + 1]]
      const least = above === undefined ? -Infinity : at[pointOf(above)] + gapOf(above, row)
      const most = below === undefined ? Infinity : at[pointOf(below)] - gapOf(row, below)
      const middle = Math.round((ends[(ends.length - 1) >> 1] + ends[ends.length >> 1]) / 2)
      at[pointOf(row)] = Math.max(least, Math.min(most, middle))
    }
  }
  return (row) => at[pointOf(row)]
}
