/** The whole graph in small, with the part on screen marked. It shows only while some of the graph is off screen. */
import { byId, svg } from "./dom.ts"
import type { Layout, Rectangle } from "./layout/types.ts"

const map = byId<SVGSVGElement>("minimap")
const marker = svg("path", { id: "visible" })
let whole: Rectangle = { x: 0, y: 0, width: 0, height: 0 }
let visible = whole

const outline = ({ x, y, width, height }: Rectangle): string => `M${x} ${y}h${width}v${height}h${-width}z`

let uncovered: ReadonlyArray<Element> = []
let isPressed = false

const covers = (element: Element): boolean => {
  const [a, b] = [map.getBoundingClientRect(), element.getBoundingClientRect()]
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

/** Takes the first free corner, and hides if there is none. It holds still while the reader drags on it. */
const place = (): void => {
  if (isPressed) return
  for (const corner of ["bottom left", "bottom right", "top left", "top right", "none"]) {
    map.dataset.corner = corner
    if (!uncovered.some(covers)) break
  }
}

/** From now on, the map moves out of the way of these boxes. */
export const keepUncovered = (boxes: ReadonlyArray<Element>): void => {
  uncovered = boxes
  place()
}

export const showVisibleArea = (area: Rectangle): void => {
  visible = area
  // The layout's bounds include an empty margin of 28 pixels.
  const isCutOff = (start: "x" | "y", size: "width" | "height"): boolean =>
    whole[start] + 28 < area[start] || whole[start] + whole[size] - 28 > area[start] + area[size]
  map.classList.toggle("needed", isCutOff("x", "width") || isCutOff("y", "height"))
  marker.setAttribute("d", outline(area))
  place()
}

export const drawMinimap = ({ bounds, boxes }: Layout, classOf: (box: number) => string): void => {
  const shapes = new Map<string, string>()
  for (const [box, area] of boxes) shapes.set(classOf(box), (shapes.get(classOf(box)) ?? "") + outline(area))
  map.setAttribute("viewBox", `${bounds.x} ${bounds.y} ${bounds.width} ${bounds.height}`)
  map.replaceChildren(...[...shapes].map(([name, d]) => svg("path", { class: name, d })), marker)
  whole = bounds
  showVisibleArea(visible)
}

/** The listener gets the point of the picture that is pressed or dragged over. */
export const onMinimapPress = (listener: (x: number, y: number) => void): void => {
  map.addEventListener("pointerdown", () => (isPressed = true))
  for (const type of ["pointerup", "pointercancel"]) {
    window.addEventListener(type, () => {
      isPressed = false
      place()
    })
  }
  for (const type of ["pointerdown", "pointermove"] as const) {
    map.addEventListener(type, ({ buttons, clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(map.getScreenCTM()?.inverse())
      if (isPressed && buttons === 1) listener(x, y)
    })
  }
}
