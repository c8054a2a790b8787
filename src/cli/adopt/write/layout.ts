/** Lays out generated code: on one line where it fits, and otherwise with a line for each argument or method. */
import type { Style } from "../../edit/style.ts"
import { hasFixedLines } from "../plan/copy.ts"

export type Code =
  | string
  | { readonly open: string; readonly items: ReadonlyArray<Code>; readonly close: string; readonly isUpright?: boolean }
  | { readonly target: Code; readonly methods: ReadonlyArray<Code> }

export const call = (callee: string, ...items: ReadonlyArray<Code>): Code => ({ open: `${callee}(`, items, close: ")" })

export const array = (items: ReadonlyArray<Code>): Code => ({ open: "[", items, close: "]" })

/** The code with this text in front of it. */
export const prefixed = (text: string, code: Code): Code =>
  typeof code === "string"
    ? text + code
    : "open" in code
      ? { ...code, open: text + code.open }
      : { ...code, target: prefixed(text, code.target) }

/** The code with one more call of a method. A plain name stays on the line of its first method. */
export const chained = (code: Code, method: Code): Code =>
  typeof code === "string"
    ? prefixed(code, method)
    : "target" in code
      ? { ...code, methods: [...code.methods, method] }
      : { target: code, methods: [method] }

export const flat = (code: Code): string => {
  if (typeof code === "string") return code
  if ("target" in code) return flat(code.target) + code.methods.map(flat).join("")
  const pad = code.open.endsWith("{") ? " " : ""
  return code.open + pad + code.items.map(flat).join(", ") + pad + code.close
}

/** A method with less room than this after its target goes on the next line. */
const shortestRoom = 20

/** `margin` is the indentation of the line on which the code starts, and `used` how much else is on that line. */
export const layOut = (style: Style, code: Code, margin: string = "", used: number = 0): string => {
  const line = flat(code)
  const fits = margin.replaceAll("\t", "  ").length + used + line.length <= style.width && !/[\r\n]/.test(line)
  if (typeof code === "string")
    return hasFixedLines(code) ? code : code.replaceAll(style.newline, style.newline + margin)
  const inner = margin + style.indent
  if ("target" in code) {
    if (fits) return line
    const target = layOut(style, code.target, margin, used)
    const column = /.*$/.exec(target)![0].trimStart().length
    const [first, ...rest] = code.methods
    if (rest.length === 0 && margin.length + column < style.width - shortestRoom)
      return target + layOut(style, first, margin, used + column)
    return target + code.methods.map((method) => style.newline + inner + layOut(style, method, inner, 1)).join("")
  }
  if ((fits && !code.isUpright) || code.items.length === 0) return line
  // An object that was written over several lines stays in the line of the call.
  const last = code.items.at(-1)
  if (!code.isUpright && typeof last === "string" && /^{[\r\n]/.test(last)) return layOut(style, line, margin)
  const [only] = code.items
  if (
    code.items.length === 1 &&
    !code.isUpright &&
    typeof only !== "string" &&
    "open" in only &&
    /^[[{]$/.test(only.open)
  ) {
    return code.open + layOut(style, only, margin, used + code.open.length + code.close.length) + code.close
  }
  const items = code.items.map((item) => `${style.newline}${inner}${layOut(style, item, inner, 1)},`)
  return code.open + items.join("") + style.newline + margin + code.close
}
