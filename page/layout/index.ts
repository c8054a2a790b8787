/**
 * Lays a picture out in layers, from the roots to what they need. It uses nothing of the browser.
 *
 * Why not a library: on the shop, dagre 3.1 crossed five pairs of arrows against our one, and it threw on 1,000 bindings
 * in 50 private modules. There, elkjs 0.13 drew tighter frames and a quarter fewer crossings, but took five times the
 * time and area. It would add 1.6 MB under the EPL to each 60 kB page.
 */
import type { Picture } from "../../src/graph/html/data.ts"
import { assignColumns } from "./columns.ts"
import { offsetsOf } from "./offsets.ts"
import { orderColumns } from "./order.ts"
import { shapesOf } from "./shapes.ts"
import type { Layout, Shown, Size } from "./types.ts"

const boxHeight = 44

/** It runs rightward or downward, whichever shows larger on the screen. */
export const layOut = (picture: Picture, shown: Shown, widthOf: (box: number) => number, screen: Size): Layout => {
  const widths = new Map(shown.boxes.map((box) => [box, widthOf(box)]))
  const grid = assignColumns(picture, shown)
  const rows = orderColumns(grid)
  const run = (downward: boolean): Layout => {
    const sizeOf = (box: number): Size => {
      const width = widths.get(box) ?? 0
      return downward ? { width: boxHeight, height: width } : { width, height: boxHeight }
    }
    const yOf = offsetsOf(grid, rows, (box) => sizeOf(box).height, downward ? 0 : 16)
    return shapesOf(grid, yOf, picture.arrows, sizeOf, downward, downward ? 23 : 0)
  }
  const scaleOf = ({ bounds }: Layout): number =>
    Math.min(1, screen.width / bounds.width, screen.height / bounds.height)
  const rightward = run(false)
  // Boxes are wide, so a row of many is never better than a column of them.
  const downward = shown.boxes.length > 100 ? rightward : run(true)
  return scaleOf(downward) > scaleOf(rightward) ? downward : rightward
}
