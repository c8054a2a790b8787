/** The graph page's entry point: its state, and the events that change it. */
import { fromFragment, toFragment } from "./address.ts"
import { nextBox } from "./arrowKeys.ts"
import { allBoxes, byId, data, screen, warned } from "./dom.ts"
import { draw, type Drawing } from "./draw.ts"
import { layOut } from "./layout/index.ts"
import type { Rectangle } from "./layout/types.ts"
import { drawMinimap, keepUncovered } from "./minimap.ts"
import { details, moved, overview, results } from "./panel.ts"
import { save } from "./save.ts"
import { chosen, plan, setSwitches, showSwitches } from "./switches.ts"
import { captionOf, distinctions, widthOf } from "./text.ts"
import * as viewport from "./viewport.ts"

const [search, pruned, isolate] = ["search", "pruned", "isolate"].map((id) => byId<HTMLInputElement>(id))
const [picture, panel] = [byId("picture"), byId("panel")]

let selected: number | undefined
let hovered: number | undefined
let matches: Set<number> | undefined
let drawing: Drawing
/** The boxes and arrows of `drawing` as JSON, to tell whether a change needs a new layout. */
let drawn: string | undefined

const areaOf = (box: number): Rectangle => drawing.layout.boxes.get(box) ?? drawing.layout.bounds

/** Where to start looking: at an issue, a warning or a root. */
const firstBox = (): number => {
  const shown = [...drawing.boxes.keys()]
  return (
    shown.find((box) => plan.stateOf(box) === "broken") ??
    shown.find((box) => warned.has(box)) ??
    shown.find((box) => plan.roots.has(box)) ??
    shown[0]
  )
}

/** While every box is shown, the layout takes in the arrows of all activations, so a switch moves no box. */
const redraw = (): void => {
  const only = isolate.checked && selected !== undefined ? plan.relativesOf(selected) : undefined
  const isShown = (box: number): boolean =>
    box === selected || ((pruned.checked || !plan.isPruned(box)) && only?.has(box) !== false)
  const boxes = allBoxes.filter(isShown)
  const arrows = [...data.arrows.keys()].filter((id) => {
    const { from, to } = data.arrows[id]
    return isShown(from) && isShown(to) && (boxes.length === allBoxes.length || plan.isDrawn(id))
  })
  const wanted = JSON.stringify([boxes, arrows])
  if (wanted === drawn) return
  drawn = wanted
  hovered = undefined
  drawing = draw(layOut(data, { boxes, arrows }, widthOf, screen.getBoundingClientRect()))
  const hadFocus = picture.contains(document.activeElement)
  picture.replaceChildren(drawing.element)
  viewport.fitOrFocus(drawing.layout.bounds, areaOf(selected ?? firstBox()))
  if (hadFocus) (drawing.boxes.get(selected ?? -1) ?? screen).focus({ preventScroll: true })
}

const mark = (): void => {
  drawing.mark(selected, hovered, matches)
  keepUncovered([...picture.querySelectorAll(".selected, :focus-visible")])
}

const writeAddress = (): void => {
  const view = { chosen, selected, search: search.value, showsPruned: pruned.checked, isolates: isolate.checked }
  const fragment = toFragment(data, view)
  try {
    history.replaceState(null, "", location.href.split("#")[0] + (fragment && `#${fragment}`))
  } catch {
    // A sandboxed frame may not change its address, and Safari limits how often a page may. The page works without.
  }
}

const update = (): void => {
  redraw()
  mark()
  drawMinimap(drawing.layout, (box) => (box === selected || matches?.has(box) ? "found" : plan.stateOf(box)))
  const hadFocus = panel.contains(document.activeElement)
  const content = selected !== undefined ? details(selected) : matches ? results([...matches]) : overview()
  panel.replaceChildren(...moved(selected === undefined && matches === undefined), ...content)
  panel.scrollTop = 0
  if (hadFocus) panel.focus()
  writeAddress()
}

const select = (box: number | undefined): void => {
  selected = box
  update()
  if (box !== undefined && !isolate.checked) viewport.reveal(areaOf(box))
}

const boxAt = ({ target }: Event): number | undefined => {
  const id = (target as Element).closest("[data-box]")?.getAttribute("data-box")
  return typeof id === "string" ? Number(id) : undefined
}

/** A box matches if it has every word. Those with the whole text in their name come first, shortest first. */
const match = (): void => {
  const text = search.value.trim().toLowerCase()
  const words = text.split(/\s+/)
  const rank = (box: number): number => {
    const name = data.boxes[box].name.toLowerCase()
    return (name.includes(text) ? name.length : 1e9) + Number(plan.isPruned(box)) / 2
  }
  const found = allBoxes.filter((box) => {
    const { name, position = "" } = data.boxes[box]
    const about = `${name} ${captionOf(box)} ${distinctions[box]} ${position}`.toLowerCase()
    return words.every((word) => about.includes(word))
  })
  matches = text === "" ? undefined : new Set(found.sort((a, b) => rank(a) - rank(b)))
}

const find = (): void => {
  match()
  select(undefined)
}

const readAddress = (): void => {
  const view = fromFragment(data, location.hash.slice(1))
  setSwitches(view.chosen)
  search.value = view.search
  pruned.checked = view.showsPruned
  isolate.checked = view.isolates
  match()
  select(view.selected)
}

/** Clears the selection, or else the search. */
const clear = (): void => {
  if (selected === undefined) search.value = ""
  find()
}

const fit = (): void => viewport.fit(drawing.layout.bounds)
const zoomIn = (): void => viewport.zoom(1.3)
const zoomOut = (): void => viewport.zoom(1 / 1.3)

search.addEventListener("input", find)
search.addEventListener("keydown", ({ key }) => {
  if (key === "Enter") select([...(matches ?? [])][0])
  if (key === "ArrowDown") panel.querySelector<HTMLElement>(":scope > section button")?.focus()
})
for (const input of [pruned, isolate]) input.addEventListener("change", update)
const buttons = { fit, "zoom-in": zoomIn, "zoom-out": zoomOut, save: () => save(drawing) }
for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action)
panel.addEventListener("click", (event) => {
  if (boxAt(event) !== undefined) select(boxAt(event))
})
screen.addEventListener("click", (event) => {
  if (!viewport.wasDragged()) select(boxAt(event))
})
for (const type of ["pointerover", "pointerleave", "focusin"]) {
  screen.addEventListener(type, (event) => {
    if (hovered === boxAt(event)) return
    hovered = boxAt(event)
    mark()
  })
}

const hasModifier = ({ altKey, ctrlKey, metaKey }: KeyboardEvent): boolean => altKey || ctrlKey || metaKey

screen.addEventListener("keydown", (event) => {
  const { key, shiftKey } = event
  const box = boxAt(event)
  const [right, down] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key] ?? []
  if (hasModifier(event) || (right === undefined && key !== "Enter" && key !== " ")) return
  event.preventDefault()
  if (right === undefined) return select(box)
  if (shiftKey) return viewport.pan(right * -80, down * -80)
  const next = box === undefined ? (selected ?? firstBox()) : nextBox(drawing.layout, plan, box, [right, down])
  if (next === undefined) return
  drawing.boxes.get(next)?.focus({ preventScroll: true })
  viewport.reveal(areaOf(next))
})
const shortcuts: Record<string, () => void> = {
  "/": () => search.focus(),
  "+": zoomIn,
  "=": zoomIn,
  "-": zoomOut,
  "0": fit,
}
document.addEventListener("keydown", (event) => {
  const action = event.key === "Escape" ? clear : event.target === search ? undefined : shortcuts[event.key]
  if (action === undefined || hasModifier(event)) return
  event.preventDefault()
  action()
})
window.addEventListener("hashchange", readAddress)
showSwitches(update)
readAddress()
