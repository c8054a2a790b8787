/** Draws boxes, frames and arrows as SVG, and marks on them the plan and what the reader has picked. */
import type { Box } from "../src/graph/html/data.ts"
import { data, svg, warned } from "./dom.ts"
import type { Layout, Rectangle } from "./layout/types.ts"
import { plan } from "./switches.ts"
import { captionOf, distinctions, inset, large, measure, shorten, small } from "./text.ts"

export interface Drawing {
  readonly layout: Layout
  readonly element: SVGElement
  readonly boxes: ReadonlyMap<number, SVGElement>
  /** Shows the current plan, and the boxes that the reader has clicked, points at, or has searched for. */
  readonly mark: (selected?: number, hovered?: number, matches?: ReadonlySet<number>) => void
}

/** Each role has an outline of its own, so that none is told by its colour alone. */
export const shape = (role: Box["role"], width: number, height: number): Array<SVGElement> => {
  const rect = (rx: number, more = {}): SVGElement => svg("rect", { class: "body", width, height, rx, ...more })
  const [corner, step] = [height / 6, height / 11]
  if (role === "set") return [rect(corner, { x: step, y: step }), rect(corner)]
  if (role === "import") return [rect(height / 2)]
  if (role === "subcontext") {
    const lining = { x: step, y: step, width: width - 2 * step, height: height - 2 * step }
    return [rect(corner), rect(corner / 2, { ...lining, class: "lining" })]
  }
  const [tip, middle] = [height / 4, height / 2]
  const polygon = (...points: Array<number>): Array<SVGElement> => [
    svg("polygon", { class: "body", points: points.join(" ") }),
  ]
  if (role === "worker") return polygon(tip / 2, 0, width + tip / 2, 0, width - tip / 2, height, -tip / 2, height)
  if (role === "mutator")
    return polygon(0, middle, tip, 0, width - tip, 0, width, middle, width - tip, height, tip, height)
  return [rect(role === "bootstrap" ? 0 : corner)]
}

/** It differs from the round badge of an issue in shape and place, as a box can have both. */
export const warningBadge = (x: number, y: number): SVGElement =>
  svg("g", { class: "caution", transform: `translate(${x} ${y})` }, [
    svg("path", { d: "M0 -9L9.5 7H-9.5Z" }),
    svg("path", { d: "M0 -3V0.5M0 3.8V4" }),
  ])

const drawBox = (box: number, { x, y, width, height }: Rectangle): SVGElement =>
  svg("g", { transform: `translate(${x} ${y})`, "data-box": box, role: "button", tabindex: -1 }, [
    svg("title", {}, [data.boxes[box].name.replace(/(?!\n)[\p{Cc}\p{Cs}]/gu, "\ufffd")]),
    svg("rect", { class: "halo", x: -4, y: -4, width: width + 8, height: height + 8, rx: 11 }),
    ...shape(data.boxes[box].role, width, height),
    svg("text", { class: "name", x: inset, y: 19 }, [shorten(data.boxes[box].name, large, width - 2 * inset)]),
    svg("text", { class: "caption", x: inset, y: 34 }, [shorten(captionOf(box), small, width - 2 * inset)]),
    svg("g", { class: "badge", transform: `translate(${width - 4} 2)` }, [
      svg("circle", { r: 8 }),
      svg("path", { d: "M0 -4V0.5M0 3.8V4" }),
    ]),
    ...(warned.has(box) ? [warningBadge(width - 24, 0)] : []),
  ])
const drawFrame = (frame: number, content: SVGElement): SVGElement =>
  svg("g", { class: `frame ${data.frames[frame].kind}` }, [content])
/** A frame's title is one word if the whole does not fit, or if arrows run downward and would cross it. */
const drawTitle = (frame: number, { x, y, width }: Rectangle, downward: boolean): SVGElement => {
  const { kind, title } = data.frames[frame]
  const text = downward || measure(title, small) > width - 20 ? kind : shorten(title, small, width)
  return svg("text", { class: "title", x: x + 10, y: y + 17 }, [text])
}

export const draw = (layout: Layout): Drawing => {
  const boxes = new Map([...layout.boxes].map(([box, area]) => [box, drawBox(box, area)]))
  const arrows = new Map([...layout.paths].map(([id, d]) => [id, svg("path", { d, "data-arrow": id })]))
  const users = data.boxes.map(() => 0)
  for (const id of arrows.keys()) users[data.arrows[id].to]++
  // From bottom to top: faint arrows, those to a box that many need, ordinary ones, and highlighted ones.
  const tiers = [svg("g"), svg("g"), svg("g"), svg("g")]
  const frames = [...layout.frames].map(([frame, area]) => drawFrame(frame, svg("rect", { ...area, rx: 12 })))
  const titles = [...layout.frames].map(([frame, area]) => drawFrame(frame, drawTitle(frame, area, layout.downward)))
  const classes = (fixed: string, flags: Record<string, unknown>): string =>
    [fixed, ...Object.keys(flags).filter((name) => flags[name])].join(" ")

  const mark: Drawing["mark"] = (selected, hovered, matches) => {
    const relatives = selected === undefined ? undefined : plan.relativesOf(selected)
    const isDim = (box: number): boolean => (relatives ?? matches)?.has(box) === false
    const path = selected === undefined ? [] : plan.pathTo(selected)
    const next = new Map(path.map((box, index) => [box, path[index + 1]]))
    const loops = plan.issues.filter(({ kind }) => kind === "Cycle")
    const loopOf = new Map(loops.flatMap((loop) => loop.boxes.map((box) => [box, loop] as const)))
    for (const [box, element] of boxes) {
      const { name, role } = data.boxes[box]
      const state = plan.stateOf(box)
      const flags = {
        pruned: plan.isPruned(box),
        root: data.hasRoots && plan.roots.has(box),
        selected: box === selected,
        match: matches?.has(box),
        dim: isDim(box),
      }
      element.setAttribute("class", classes(`box ${role} ${state}`, flags))
      const about = [captionOf(box), distinctions[box], state, warned.has(box) ? "has a warning" : ""]
      element.setAttribute("aria-label", [name, ...about.filter(Boolean)].join(", "))
      element.setAttribute("aria-pressed", String(flags.selected))
    }
    for (const [id, element] of arrows) {
      const { from, to, kind } = data.arrows[id]
      const live = plan.isLive(id)
      const near = [selected, hovered].some((box) => box === from || box === to) || next.get(from) === to
      const broken = live && loopOf.has(from) && loopOf.get(from) === loopOf.get(to)
      const dim = !near && (isDim(from) || isDim(to))
      const flags = { live, near, broken, dim, common: users[to] > 10, gone: !plan.isDrawn(id) }
      element.setAttribute("class", classes(`arrow ${kind}`, flags))
      // Arrows to one box overlap, so the one that matters most must lie on top.
      const tier = tiers[near || broken ? 3 : !live || dim ? 0 : flags.common ? 1 : 2]
      if (element.parentNode !== tier) tier.append(element)
    }
  }
  return { layout, element: svg("g", {}, [...frames, ...tiers, ...titles, ...boxes.values()]), boxes, mark }
}
