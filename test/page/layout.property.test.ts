import { describe, expect, it } from "@effect/vitest"
import { toHtml } from "effect-stage/graph"
import { nextBox } from "../../page/arrowKeys.ts"
import { layOut } from "../../page/layout/index.ts"
import { solve } from "../../page/layout/simplex.ts"
import type { Layout, Rectangle } from "../../page/layout/types.ts"
import type { PageData } from "../../src/graph/html/data.ts"
import { randomCase } from "../plan/model/generate.ts"
import { toModule } from "../plan/model/sketch.ts"
import { seeded, seeds } from "../support/random.ts"
import { dataOf, viewAt } from "../graph/pageData.ts"
import { bind, key, large, moduleOf } from "../graph/samples.ts"

const screens = [
  { width: 100, height: 100_000 },
  { width: 100_000, height: 100 },
]

const layoutOf = (data: PageData, screen = screens[1], boxes = [...data.boxes.keys()]) => {
  const shown = new Set(boxes)
  const arrows = [...data.arrows.entries()].filter(([, { from, to }]) => shown.has(from) && shown.has(to))
  return layOut(data, { boxes, arrows: arrows.map(([id]) => id) }, (box) => 70 + ((box * 37) % 90), screen)
}

const overlap = (a: Rectangle, b: Rectangle) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height

const holds = (a: Rectangle, b: Rectangle) =>
  a.x <= b.x && a.y <= b.y && a.x + a.width >= b.x + b.width && a.y + a.height >= b.y + b.height

const endsOf = (path: string) => {
  const numbers = path.match(/-?[\d.]+/g)!.map(Number)
  return [numbers.slice(0, 2), numbers.slice(-2)].map(([x, y]) => ({ x, y, width: 0, height: 0 }))
}

const flawsOf = (data: PageData, { bounds, boxes, frames, paths }: Layout) => {
  const around = (frame?: number): Array<string> =>
    frame === undefined ? [] : [`frame ${frame}`, ...around(data.frames[frame].parent)]
  const things = [
    ...[...boxes].map(([id, area]) => ({ name: `box ${id}`, area, within: around(data.boxes[id].frame) })),
    ...[...frames].map(([id, area]) => ({ name: `frame ${id}`, area, within: around(data.frames[id].parent) })),
  ]
  const flaws = things.filter(({ area }) => !holds(bounds, area)).map(({ name }) => `${name} is out of bounds`)
  for (const a of things) {
    for (const b of things) {
      if (a === b || a.within.includes(b.name)) continue
      const isWrong = b.within.includes(a.name) ? !holds(a.area, b.area) : overlap(a.area, b.area)
      if (isWrong) flaws.push(`${b.name} is misplaced against ${a.name}`)
    }
  }
  for (const [id, path] of paths) {
    const [start, end] = endsOf(path)
    const { from, to } = data.arrows[id]
    if (!holds(boxes.get(from)!, start) || !holds(boxes.get(to)!, end)) flaws.push(`arrow ${id} misses its boxes`)
  }
  return flaws
}

describe("the layout", () => {
  it("keeps boxes apart, in their own frames and out of others, with each arrow joining its two", () => {
    const directions = new Set<boolean>()
    for (const seed of seeds(120)) {
      const { random, report, sketch } = randomCase(seed)
      const data = dataOf(toHtml(toModule(sketch, [])))
      const boxes = [...data.boxes.keys()].filter(() => seed % 3 > 0 || random.chance(0.6))
      const layout = layoutOf(data, random.pick(screens), boxes)
      expect(layout.boxes.size, report).toBe(boxes.length)
      expect(flawsOf(data, layout), report).toEqual([])
      directions.add(layout.downward)
    }
    if (process.env.PROPERTY_SEED === undefined) expect(directions.size).toBe(2)
  })

  it("does so at 200 bindings, with every arrow pointing right and every box in reach of the arrow keys", () => {
    const data = dataOf(toHtml(large()))
    const layout = layoutOf(data)
    expect(layout.boxes.size).toBe(200)
    expect(flawsOf(data, layout)).toEqual([])
    expect([...layout.paths.values()].map(endsOf).filter(([start, end]) => start.x >= end.x)).toEqual([])
    const view = viewAt(data)
    const reached = new Set([0])
    for (const box of reached) {
      for (const step of [-1, 1]) {
        reached.add(nextBox(layout, view, box, [step, 0]) ?? box).add(nextBox(layout, view, box, [0, step]) ?? box)
      }
    }
    expect(reached.size).toBe(200)
  })

  it("does so when private modules nest 2,000 deep", () => {
    let module = moduleOf([bind("A", "B"), bind("B")])
    for (let depth = 0; depth < 2000; depth++) module = module.expose(key("A"))
    const data = dataOf(toHtml(module))
    expect(flawsOf(data, layoutOf(data))).toEqual([])
  })

  it("draws a tree without a crossing, in whatever order it is declared", () => {
    for (const seed of seeds(10)) {
      const random = seeded(seed)
      const parents = Array.from({ length: 60 }, (_, index) => (index === 0 ? -1 : random.int(index)))
      const childrenOf = (node: number) => [...parents.keys()].filter((it) => parents[it] === node).map(String)
      const data = dataOf(toHtml(moduleOf(random.shuffle(parents.map((_, it) => bind(`${it}`, ...childrenOf(it)))))))
      const { paths, downward } = layoutOf(data)
      const [along, across] = downward ? (["y", "x"] as const) : (["x", "y"] as const)
      const lines = [...paths.values()].map(endsOf)
      const crossed = lines.filter(([a, b]) =>
        lines.some(([c, d]) => a[along] === c[along] && (a[across] - c[across]) * (b[across] - d[across]) < 0),
      )
      expect(crossed, `PROPERTY_SEED=${seed}`).toEqual([])
    }
  })
})

it("the solver finds the least cost that trying every placement finds", () => {
  for (const seed of seeds(60)) {
    const random = seeded(seed)
    const pairs = [0, 1, 2, 3, 4].flatMap((to) => Array.from({ length: to }, (_, from) => ({ from, to })))
    const constraints = pairs
      .filter(() => random.chance(0.5))
      .map((it) => ({ ...it, gap: random.int(2), weight: random.int(5) }))
    const costOf = (at: ArrayLike<number>) =>
      constraints.reduce((sum, { from, to, gap, weight }) => {
        const length = at[to] - at[from]
        return length < gap ? Infinity : sum + weight * length
      }, 0)
    const costs = Array.from({ length: 5 ** 5 }, (_, n) => costOf(Array.from(n.toString(5).padStart(5, "0"), Number)))
    expect(costOf(solve(5, constraints)), `PROPERTY_SEED=${seed}`).toBe(Math.min(...costs))
  }
})
