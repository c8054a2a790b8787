/** Where an arrow key leads from a box. */
import type { Layout, Rectangle } from "./layout/types.ts"
import type { PlanView } from "./plan.ts"

/**
 * Up and down lead to the next box of the same column, so every box can be reached. Left and right lead to the next
 * column, along an arrow if one ends there. In a layout that runs downward, the two pairs of keys swap.
 */
export const nextBox = (
  { boxes, downward }: Layout,
  plan: PlanView,
  from: number,
  [right, down]: readonly [number, number],
): number | undefined => {
  const here = boxes.get(from) as Rectangle
  const [along, across] = downward ? [down, right] : [right, down]
  const ends = [...plan.arrowIdsAt(from, "from"), ...plan.arrowIdsAt(from, "to")].map((id) => plan.data.arrows[id])
  const joined = new Set(ends.flatMap((arrow) => [arrow.from, arrow.to]))
  const [nearest] = [...boxes]
    .map(([box, { x, y, width }]) => {
      const [ahead, aside] = downward ? [y - here.y, x - here.x + (width - here.width) / 2] : [x - here.x, y - here.y]
      return { box, ahead, aside, apart: Number(along !== 0 && !joined.has(box)) }
    })
    .filter(({ ahead, aside }) => (along === 0 ? ahead === 0 && aside * across > 0 : ahead * along > 0))
    .sort((a, b) => (a.ahead - b.ahead) * along || a.apart - b.apart || Math.abs(a.aside) - Math.abs(b.aside))
  return nearest?.box
}
