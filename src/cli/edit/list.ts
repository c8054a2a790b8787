/** Adds to and removes from a list in brackets or braces, in the layout that it has, and keeps its comments. */
import type { Node, NodeArray } from "typescript/ast"
import type { Style } from "./style.ts"
import {
  afterComments,
  beforeComments,
  type Edit,
  indentAt,
  insert,
  lineEnd,
  lineStart,
  remove,
  removeWithLine,
  startsLine,
} from "./text.ts"

export type List = Node & { readonly elements: NodeArray<Node> }

/** The position after the comma that follows an element, if one does. */
const afterComma = (text: string, element: Node): number | undefined => {
  const comma = /(?:\s|\/\*[^]*?\*\/|\/\/.*)*/y
  comma.lastIndex = element.end
  const at = element.end + comma.exec(text)![0].length
  return text[at] === "," ? at + 1 : undefined
}

/** Whether each element has a line of its own. */
const isUpright = (list: List): boolean =>
  list.elements.every((element) => /[\r\n]/.test(element.getFullText().slice(0, element.getLeadingTriviaWidth())))

/** Items for a new list that starts at `at`: on one line if they fit there, and otherwise one on each. */
export const layOut = (style: Style, text: string, at: number, items: ReadonlyArray<string>): string => {
  const flat = items.join(", ")
  if (items.length < 2 || lineEnd(text, at) - lineStart(text, at) + flat.length + 4 <= style.width) return flat
  const margin = style.newline + indentAt(text, at)
  return `${items.map((item) => `${margin}${style.indent}${item},`).join("")}${margin}`
}

export const appendTo = (style: Style, list: List, items: ReadonlyArray<string>): Array<Edit> => {
  const { text } = list.getSourceFile()
  const last = list.elements.at(-1)
  if (items.length === 0) return []
  if (last === undefined) return [insert(list.getStart() + 1, layOut(style, text, list.getStart(), items))]
  if (!isUpright(list)) return [insert(last.end, items.map((item) => `, ${item}`).join(""))]
  const comma = afterComma(text, last)
  const lines = items.map((item) => style.newline + indentAt(text, last.getStart()) + item).join(",")
  return comma === undefined
    ? [insert(last.end, ","), insert(afterComments(text, last.end), lines)]
    : [insert(afterComments(text, comma), `${lines},`)]
}

/** Puts an item in front of an element or an argument, on a line of its own if that has one. */
export const insertBefore = (style: Style, element: Node, item: string): Edit => {
  const { text } = element.getSourceFile()
  const start = beforeComments(text, element.pos, element.getStart())
  return insert(start, `${item},${startsLine(text, start) ? style.newline + indentAt(text, start) : " "}`)
}

export const removeFrom = (list: List, removed: ReadonlyArray<Node>): Array<Edit> => {
  const { text } = list.getSourceFile()
  const lastKept = list.elements.findLast((element) => !removed.includes(element))
  const edits = removed.flatMap((element) => {
    const comma = afterComma(text, element)
    if (comma === undefined) {
      const start = element.getStart()
      return [startsLine(text, start) ? removeWithLine(text, start, element.end) : remove(start, element.end)]
    }
    return text.slice(element.end, comma - 1).trim() === ""
      ? [removeWithLine(text, element.getStart(), comma)]
      : [remove(element.getStart(), element.end), remove(comma - 1, comma)]
  })
  // A list that had no comma at its end gets none.
  if (
    lastKept !== undefined &&
    lastKept !== list.elements.at(-1) &&
    afterComma(text, list.elements.at(-1)!) === undefined
  ) {
    const comma = afterComma(text, lastKept)!
    const next = list.elements[list.elements.indexOf(lastKept) + 1].getStart()
    edits.push(remove(comma - 1, /^[ \t]*$/.test(text.slice(comma, next)) ? next : comma))
  }
  return edits
}
