/**
 * Step 2: orders each column so that few arrows cross, and each frame stays in one piece. It sweeps over the columns
 * many times, moves each cell towards the cells that it is joined to, and keeps the best order that it has seen.
 */
import type { Cell, Grid, Row } from "./types.ts"

/** A box that many need cannot be near them all, so the arrows to it count for little. */
const weightOf = (right: Cell): number => (right.before.length > 6 ? 0.02 : 1)

/** The weighted number of crossings between two neighbouring columns. */
const crossings = (left: ReadonlyArray<Row>, right: ReadonlyArray<Row> = []): number => {
  const fromBottom = new Map(right.map((row, index) => [row, right.length - index]))
  // A Fenwick tree of the weight that has ended at each row so far.
  const ended = new Float64Array(right.length + 1)
  let total = 0
  for (const { after } of left.filter((row) => "column" in row)) {
    for (const end of after) {
      for (let at = (fromBottom.get(end) as number) - 1; at > 0; at &= at - 1) total += ended[at] * weightOf(end)
    }
    for (const end of after) {
      for (let at = fromBottom.get(end) as number; at < ended.length; at += at & -at) ended[at] += weightOf(end)
    }
  }
  return total
}

export const orderColumns = ({ columns, frames }: Grid): Array<Array<Row>> => {
  /** How far down its column each cell is, from 0 to 1. */
  const depths = new Map<Cell, number>()
  const depthOf = (cell: Cell): number => depths.get(cell) ?? 0
  /** Where a cell should move to: the weighted mean depth of some of its neighbours. */
  const targetOf = (cell: Cell, neighbours: ReadonlyArray<Cell>): number => {
    // Its own depth counts a little. That breaks ties, and keeps it in place if all its arrows have a low weight.
    let [sum, total] = [depthOf(cell) / 10, 1 / 10]
    for (const other of neighbours) {
      const weight = other.column > cell.column ? weightOf(other) : other.after.length > 6 ? 0.02 : weightOf(cell)
      sum += weight * depthOf(other)
      total += weight
    }
    return sum / total
  }
  const members = new Map([...frames.keys()].map((frame): [number, Array<Cell>] => [frame, []]))
  for (const cell of columns.flat()) {
    for (let at = cell.frame; at !== undefined; at = frames.get(at)?.parent) members.get(at)?.push(cell)
  }
  const framesIn = columns.map((): Array<number> => [])
  for (const [frame, { first, last }] of frames) for (let at = first; at <= last; at++) framesIn[at].push(frame)

  /** Sorts the cells and frames of a column. A frame has the same depth in every column, so frames cannot cross. */
  const sort = (at: number, wantedDepth: (it: Cell | number) => number): Array<Row> => {
    const inside = new Map<number | undefined, Array<{ readonly it: Cell | number; readonly depth: number }>>()
    for (const it of [...framesIn[at], ...columns[at]]) {
      const around = typeof it === "number" ? frames.get(it)?.parent : it.frame
      if (!inside.has(around)) inside.set(around, [])
      inside.get(around)?.push({ it, depth: wantedDepth(it) })
    }
    const rowsIn = (frame: number | undefined): Array<Row> =>
      (inside.get(frame) ?? [])
        .sort((a, b) => a.depth - b.depth)
        .flatMap(({ it }): Array<Row> => {
          if (typeof it !== "number") return [it]
          return [{ frame: it, side: "top" }, ...rowsIn(it), { frame: it, side: "bottom" }]
        })
    const rows = rowsIn(undefined)
    // Space the cells evenly between the frames, so a cell above a frame pulls its neighbours above it too.
    const marks = [{ index: -1, depth: 0 }]
    let opened = 0
    for (const [index, row] of rows.entries()) {
      if ("column" in row || frames.get(row.frame)?.parent !== undefined) continue
      if (row.side === "top") opened = index
      else marks.push({ index: (opened + index) / 2, depth: wantedDepth(row.frame) })
    }
    marks.push({ index: rows.length, depth: 1 })
    let next = 1
    for (const [index, row] of rows.entries()) {
      if (index > marks[next].index) next++
      const [from, to] = [marks[next - 1], marks[next]]
      const share = (index - from.index) / (to.index - from.index)
      if ("column" in row) depths.set(row, from.depth + share * (to.depth - from.depth))
    }
    return rows
  }

  const cells = columns.flat()
  const isClose = (cell: Cell, next: Cell): boolean => weightOf(next.column > cell.column ? next : cell) === 1
  /** Numbers the cells depth first, which keeps each branch of a tree together. Each `turn` gives another order. */
  const restart = (turn: number): void => {
    const shuffled = (list: ReadonlyArray<Cell>): Array<Cell> =>
      list
        .map((cell, index) => ({ cell, rank: Math.sin((index + list.length + cell.column) * turn * 12.9) }))
        .sort((a, b) => a.rank - b.rank)
        .map(({ cell }) => cell)
        .reverse()
    const seen = new Map<Cell, number>()
    const stack = [...cells.toReversed(), ...shuffled(columns[0] ?? [])]
    for (let cell = stack.pop(); cell !== undefined; cell = stack.pop()) {
      if (seen.has(cell)) continue
      seen.set(cell, seen.size)
      for (const next of shuffled([...cell.before, ...cell.after])) if (isClose(cell, next)) stack.push(next)
    }
    for (const cell of cells) depths.set(cell, (seen.get(cell) ?? 0) / cells.length)
  }

  let best: Array<Array<Row>> = []
  let fewest = Infinity
  const sweeps = Math.max(4, Math.min(160, 60_000 / cells.length))
  for (let sweep = 0; sweep < sweeps && fewest > 0; sweep++) {
    // Sweeps soon settle on an order that is only locally best, so every eighth starts afresh.
    const step = sweep % 8
    if (step === 0) restart(sweep / 8)
    const frameDepths = new Map<number, number>()
    for (const [frame, own] of members)
      frameDepths.set(frame, own.reduce((sum, it) => sum + depthOf(it), 0) / own.length)
    // Even steps sweep rightward and look left, odd steps the reverse. The last three look both ways.
    const wantedDepth = (it: Cell | number): number => {
      if (typeof it === "number") return frameDepths.get(it) ?? 0
      const [near, far] = step % 2 === 0 ? [it.before, it.after] : [it.after, it.before]
      return targetOf(it, step === 0 ? [] : step > 4 || near.length === 0 ? [...near, ...far] : near)
    }
    const result: Array<Array<Row>> = columns.map(() => [])
    for (const index of columns.keys()) {
      const at = step % 2 === 0 ? index : columns.length - 1 - index
      result[at] = sort(at, wantedDepth)
    }
    const count = result.reduce((sum, rows, at) => sum + crossings(rows, result[at + 1]), 0)
    if (count < fewest) [best, fewest] = [result, count]
  }
  return best
}
