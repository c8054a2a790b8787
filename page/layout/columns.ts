/** Step 1: gives each box a column, and each long arrow a cell in every column that it passes. */
import type { Picture } from "../../src/graph/html/data.ts"
import { solve } from "./simplex.ts"
import type { Cell, ColumnRange, Grid, Shown } from "./types.ts"

/** Gives the left and right box of each arrow. One arrow of each loop is turned round, so that no loop is left. */
const breakLoops = (picture: Picture, { boxes, arrows }: Shown): ((arrow: number) => [left: number, right: number]) => {
  const needs = picture.boxes.map((): Array<number> => [])
  for (const id of arrows) needs[picture.arrows[id].from].push(picture.arrows[id].to)
  const needed = new Set(needs.flat())
  // In a depth-first walk, only an arrow that closes a loop leads to a box that is finished later than its source.
  const finished = new Map<number, number>()
  const visited = new Set<number>()
  for (const start of [...boxes.filter((box) => !needed.has(box)), ...boxes]) {
    const path = visited.has(start) ? [] : [start]
    while (path.length > 0) {
      const box = path[path.length - 1]
      visited.add(box)
      const next = needs[box].pop()
      if (next === undefined) finished.set(path.pop() as number, finished.size)
      else if (!visited.has(next)) path.push(next)
    }
  }
  return (id) => {
    const { from, to } = picture.arrows[id]
    return (finished.get(from) ?? 0) < (finished.get(to) ?? 0) ? [to, from] : [from, to]
  }
}

/** The column of each box. Arrows are kept short, and most of all those within a frame. */
const columnsOf = (picture: Picture, boxes: ReadonlyArray<number>, ends: Array<[number, number]>): Array<number> => {
  const constraints = ends.flatMap(([from, to]) => {
    const { frame } = picture.boxes[from]
    const weight = frame !== undefined && frame === picture.boxes[to].frame ? 4 : 1
    return from === to ? [] : [{ from, to, gap: 1, weight }]
  })
  const ranks = solve(picture.boxes.length, constraints)
  const hasArrow = new Set(ends.flat())
  const joined = boxes.filter((box) => hasArrow.has(box))
  const loose = boxes.filter((box) => !hasArrow.has(box))
  const used = [...new Set(joined.map((box) => ranks[box]))].sort((a, b) => a - b)
  const columnOf = new Map(used.map((rank, at) => [rank, at]))
  const column = Array.from(ranks, (rank) => columnOf.get(rank) ?? 0)

  // A box with no arrows joins the others of its frame, or else fills up the shortest column.
  const heights = Array.from({ length: Math.max(used.length, Math.ceil(Math.sqrt(loose.length / 3))) }, () => 0)
  const columnOfFrame = new Map<number | undefined, number>()
  for (const box of [...joined, ...loose]) {
    const { frame } = picture.boxes[box]
    if (!hasArrow.has(box)) column[box] = columnOfFrame.get(frame) ?? heights.indexOf(Math.min(...heights))
    if (frame !== undefined) columnOfFrame.set(frame, column[box])
    heights[column[box]]++
  }
  return column
}

export const assignColumns = (picture: Picture, { boxes, arrows }: Shown): Grid => {
  const ends = breakLoops(picture, { boxes, arrows })
  const column = columnsOf(picture, boxes, arrows.map(ends))
  const frames = new Map<number, ColumnRange>()
  for (const box of boxes) {
    for (let frame = picture.boxes[box].frame; frame !== undefined; frame = picture.frames[frame].parent) {
      const { first = column[box], last = column[box] } = frames.get(frame) ?? {}
      const { parent } = picture.frames[frame]
      frames.set(frame, { parent, first: Math.min(first, column[box]), last: Math.max(last, column[box]) })
    }
  }

  const columns = Array.from({ length: Math.max(-1, ...column) + 1 }, (): Array<Cell> => [])
  const add = (box: number | undefined, at: number, frame: number | undefined): Cell => {
    const cell: Cell = { box, column: at, frame, before: [], after: [] }
    columns[at].push(cell)
    return cell
  }
  const join = (left: Cell, right: Cell): void => {
    if (left.after.includes(right)) return
    left.after.push(right)
    right.before.push(left)
  }
  // The arrows to one box share their cells, so a service that everything needs does not fill the picture with lines.
  // Each list starts with the box's own cell, and goes left.
  const lines = new Map(boxes.map((box) => [box, [add(box, column[box], picture.boxes[box].frame)]]))
  // A longer arrow gets no cells, which bounds the size of the grid.
  const longest = Math.max(4, 40_000 / boxes.length)
  const routes = new Map<number, Array<Cell>>()
  for (const id of arrows) {
    const [left, right] = ends(id)
    const [source] = lines.get(left) as Array<Cell>
    const shared = lines.get(right) as Array<Cell>
    const length = column[right] - column[left]
    if (length === 0 || length > longest) {
      routes.set(id, [source, shared[0]])
      continue
    }
    const line = picture.arrows[id].to === right ? shared : [shared[0]]
    while (line.length < length) {
      const next = line[line.length - 1]
      let { frame } = next
      while (frame !== undefined && frames.get(frame)?.first === next.column) frame = picture.frames[frame].parent
      line.push(add(undefined, next.column - 1, frame))
      join(line[line.length - 1], next)
    }
    join(source, line[length - 1])
    routes.set(id, [source, ...line.slice(0, length).reverse()])
  }
  return { columns, frames: new Map([...frames].sort(([a], [b]) => a - b)), routes }
}
