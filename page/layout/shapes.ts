/** Step 4: spaces the columns, and gives the rectangles and curves to draw. */
import type { Arrow } from "../../src/graph/html/data.ts"
import type { Cell, Grid, Layout, Rectangle, Row, Size } from "./types.ts"

/** `sizeOf` is of a box before the picture is turned `downward`. `heading` is the room for a frame's title. */
export const shapesOf = (
  { columns, frames: ranges, routes }: Grid,
  yOf: (row: Row) => number,
  arrows: ReadonlyArray<Arrow>,
  sizeOf: (box: number) => Size,
  downward: boolean,
  heading: number,
): Layout => {
  const padding = 10
  // Each frame has a margin left and right of its columns. It is wider where an inner frame ends in the same column.
  const leftMargins = columns.map(() => 0)
  const rightMargins = columns.map(() => 0)
  const margins = new Map([...ranges.keys()].map((frame) => [frame, { left: 0, right: 0 }]))
  for (const [frame, { parent = -1, first, last }] of [...ranges].reverse()) {
    const own = margins.get(frame) as { left: number; right: number }
    leftMargins[first] = Math.max(leftMargins[first], (own.left += padding + heading))
    rightMargins[last] = Math.max(rightMargins[last], (own.right += padding))
    const around = margins.get(parent)
    if (around && ranges.get(parent)?.first === first) around.left = Math.max(around.left, own.left)
    if (around && ranges.get(parent)?.last === last) around.right = Math.max(around.right, own.right)
  }
  const widths = columns.map(() => 0)
  // By column, the steepest arrow that leaves it. Steep arrows get a wider gap.
  const climbs = columns.map(() => 0)
  for (const cell of columns.flat()) {
    const { box, column } = cell
    if (box !== undefined) widths[column] = Math.max(widths[column], sizeOf(box).width)
    for (const next of cell.after) climbs[column] = Math.max(climbs[column], Math.abs(yOf(next) - yOf(cell)))
  }
  const lefts = [0]
  for (const [at, width] of widths.entries()) {
    const gap = Math.max(rightMargins[at] + (leftMargins[at + 1] ?? 0) + 18, Math.min(26 + climbs[at] / 10, 170))
    lefts.push(lefts[at] + width + Math.round(gap))
  }
  const rightOf = (column: number): number => lefts[column] + widths[column]

  const turn = ({ x, y, width, height }: Rectangle): Rectangle =>
    downward ? { x: y, y: x, width: height, height: width } : { x, y, width, height }
  const boxes = new Map<number, Rectangle>()
  for (const cell of columns.flat()) {
    if (cell.box === undefined) continue
    const { height } = sizeOf(cell.box)
    boxes.set(cell.box, turn({ x: lefts[cell.column], y: yOf(cell) - height / 2, width: widths[cell.column], height }))
  }
  const frames = new Map<number, Rectangle>()
  for (const [frame, { first, last }] of ranges) {
    const { left = 0, right = 0 } = margins.get(frame) ?? {}
    const [x, y] = [lefts[first] - left, yOf({ frame, side: "top" })]
    frames.set(frame, turn({ x, y, width: rightOf(last) + right - x, height: yOf({ frame, side: "bottom" }) - y }))
  }

  const point = (x: number, y: number): string => (downward ? `${y} ${x}` : `${x} ${y}`)
  const pathOf = (route: ReadonlyArray<Cell>, { from, to }: Arrow): string => {
    if (from === to) {
      const [x, y] = [rightOf(route[0].column), yOf(route[0])]
      return `M${point(x, y + 12)}C${point(x + 26, y + 18)} ${point(x + 26, y - 18)} ${point(x, y - 12)}`
    }
    const points = route.flatMap((it) => [lefts[it.column], rightOf(it.column)].map((x) => ({ x, y: yOf(it) })))
    // An arrow that points left meets its boxes below their middle, so it does not cover one that points right.
    if (route[0].box !== from) for (const end of [points.reverse()[1], points[points.length - 2]]) end.y += 13
    const curves = points.slice(2, -1).map((end, index) => {
      const start = points[index + 1]
      if (start.y === end.y) return `L${point(end.x, end.y)}`
      // The last stretch is straight, so that the head points at the box however steep the curve is.
      const stop = index === points.length - 4 ? end.x - 7 * Math.sign(end.x - start.x) : end.x
      const middle = (start.x + stop) / 2
      return `C${point(middle, start.y)} ${point(middle, end.y)} ${point(stop, end.y)}L${point(end.x, end.y)}`
    })
    return `M${point(points[1].x, points[1].y)}${curves.join("")}`
  }
  const paths = new Map([...routes].map(([id, route]) => [id, pathOf(route, arrows[id])]))

  const cells = columns.flat().map((cell) => turn({ x: lefts[cell.column], y: yOf(cell), width: 0, height: 0 }))
  const areas = [...boxes.values(), ...frames.values(), ...cells]
  const extent = (start: "x" | "y", size: keyof Size): [number, number] => {
    const least = areas.reduce((low, area) => Math.min(low, area[start]), areas[0]?.[start] ?? 0)
    return [least - 28, areas.reduce((high, area) => Math.max(high, area[start] + area[size]), least) - least + 56]
  }
  const [[x, width], [y, height]] = [extent("x", "width"), extent("y", "height")]
  return { downward, bounds: { x, y, width, height }, boxes, frames, paths }
}
