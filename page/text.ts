/** The text on a box, and how much room it takes. */
import { data, html, screen } from "./dom.ts"
import { distinctionsOf } from "./namesakes.ts"

/** The fonts of a name and of a caption, as picture.css has them. */
export const [large, small] = ["600 13px", "400 11px"]

/** The space left and right of a box's text. */
export const inset = 14

const maxWidth = 280

const canvas = html("canvas").getContext("2d") as CanvasRenderingContext2D
const { fontFamily } = getComputedStyle(screen)

export const measure = (text: string, font: string): number => {
  canvas.font = `${font} ${fontFamily}`
  return canvas.measureText(text).width
}

/** One line of at most `width`. It cuts from the middle, as keys tend to differ at their ends. */
export const shorten = (text: string, font: string, width: number): string => {
  let line = text.replace(/\r?\n/g, "↵").replace(/[\p{Cc}\p{Cs}]/gu, "\ufffd")
  const letters = Array.from(line)
  for (let keep = Math.min(letters.length >> 1, 60); keep > 0 && measure(line, font) > width; keep--) {
    line = `${letters.slice(0, keep - 1).join("")}…${letters.slice(-keep).join("")}`
  }
  return line
}

/** The line under a box's name. */
export const captionOf = (box: number): string => {
  const { kind, notes, position, role, tags } = data.boxes[box]
  // The elements of a set have one name, so their files tell them apart.
  const file = position?.replace(/^.*\/|:\d+$/g, "")
  const element = [kind === "weak" || kind === "collect" ? kind : "element", ...(file === undefined ? [] : [file])]
  return [...(role === "element" ? element : [kind]), ...notes, ...tags].join(" · ")
}

/** By box: what tells it from others of the same name and caption, if there are any. */
export const distinctions: ReadonlyArray<string> = distinctionsOf(data, captionOf)

export const widthOf = (box: number): number => {
  const name = measure(shorten(data.boxes[box].name, large, maxWidth), large)
  return Math.ceil(Math.min(Math.max(name, measure(captionOf(box), small)), maxWidth)) + 2 * inset + 1
}
