/** Pans and zooms the picture: by drag, wheel, pinch or the minimap, or to bring a part of it into view. */
import { byId, screen } from "./dom.ts"
import type { Rectangle } from "./layout/types.ts"
import { onMinimapPress, showVisibleArea } from "./minimap.ts"

/** Below this scale, the names cannot be read. */
const readable = 0.6

let [x, y, scale] = [0, 0, 1]

export const pan = (right: number, down: number): void => {
  x += right
  y += down
  byId("picture").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`)
  const { width, height } = screen.getBoundingClientRect()
  showVisibleArea({ x: -x / scale, y: -y / scale, width: width / scale, height: height / scale })
}

const zoomAt = (factor: number, clientX: number, clientY: number): void => {
  const { left, top } = screen.getBoundingClientRect()
  const change = Math.min(4, Math.max(Math.min(scale, 0.05), scale * factor)) / scale
  scale *= change
  pan((x + left - clientX) * (change - 1), (y + top - clientY) * (change - 1))
}

export const zoom = (factor: number): void => {
  const { left, top, width, height } = screen.getBoundingClientRect()
  zoomAt(factor, left + width / 2, top + height / 2)
}

const centre = (area: Rectangle, to: number = scale): void => {
  const { width, height } = screen.getBoundingClientRect()
  scale = to
  pan(width / 2 - (area.x + area.width / 2) * scale - x, height / 2 - (area.y + area.height / 2) * scale - y)
}

export const fit = (area: Rectangle): void => {
  const { width, height } = screen.getBoundingClientRect()
  centre(area, Math.min(1.15, width / area.width, height / area.height) || 1)
}

/** Fits an area if it can then be read. Otherwise fills the screen with as much of it as can be, around `part`. */
export const fitOrFocus = (area: Rectangle, part: Rectangle): void => {
  fit(area)
  if (scale >= readable) return
  const [view, to] = [screen.getBoundingClientRect(), 0.7]
  const middle = (start: "x" | "y", size: "width" | "height"): number => {
    const half = Math.min(view[size] / to, area[size]) / 2
    return Math.max(area[start] + half, Math.min(area[start] + area[size] - half, part[start] + part[size] / 2))
  }
  centre({ x: middle("x", "width"), y: middle("y", "height"), width: 0, height: 0 }, to)
}

/** Moves to an area, unless it can be read where it is. */
export const reveal = (area: Rectangle): void => {
  const { width, height } = screen.getBoundingClientRect()
  const [left, top] = [x + area.x * scale, y + area.y * scale]
  const isInside = left > 0 && top > 0 && left + area.width * scale < width && top + area.height * scale < height
  if (scale < readable) centre(area, 0.9)
  else if (!isInside) centre(area)
}

/** The last event of each finger or mouse that is down. */
const pointers = new Map<number, PointerEvent>()
let travelled = 0

/** Whether the last press was a drag, and so no click. */
export const wasDragged = (): boolean => travelled > 4

const distance = (a: PointerEvent, b: PointerEvent): number => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY)

const onWheel = (event: WheelEvent): void => {
  event.preventDefault()
  // A pinch on a touchpad comes as a wheel with the control key, in small steps.
  const speed = event.deltaMode !== 0 ? 0.05 : event.ctrlKey ? 0.01 : 0.002
  zoomAt(Math.exp(-event.deltaY * speed), event.clientX, event.clientY)
}

screen.addEventListener("wheel", onWheel, { passive: false })
screen.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return
  if (pointers.size === 0) travelled = 0
  pointers.set(event.pointerId, event)
})
window.addEventListener("pointermove", (event) => {
  const last = pointers.get(event.pointerId)
  if (last === undefined) return
  const other = [...pointers.values()].find((it) => it !== last)
  pointers.set(event.pointerId, event)
  travelled += distance(event, last)
  if (other === undefined) pan(event.clientX - last.clientX, event.clientY - last.clientY)
  else zoomAt(distance(event, other) / (distance(last, other) || 1), other.clientX, other.clientY)
})
for (const type of ["pointerup", "pointercancel"] as const) {
  window.addEventListener(type, (event) => pointers.delete(event.pointerId))
}
window.addEventListener("resize", () => pan(0, 0))
onMinimapPress((x, y) => centre({ x, y, width: 0, height: 0 }))
