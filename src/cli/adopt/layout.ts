/** Lays out generated code: on one line where it fits, and otherwise with a line for each argument or method. */
import type { Style } from "../edit/style.ts"

export type Code =
  | string
  | { readonly open: string; readonly items: ReadonlyArray<Code>; readonly close: string; readonly isUpright?: boolean }
  | { readonly target: string; readonly methods: ReadonlyArray<Code> }

export const call = (callee: string, ...items: ReadonlyArray<Code>): Code => ({ open: `${callee}(`, items, close: ")" })

export const array = (items: ReadonlyArray<Code>): Code => ({ open: "[", items, close: "]" })

export const flat = (code: Code): string => {
  if (typeof code === "string") return code
  if ("target" in code) return code.target + code.methods.map(flat).join("")
  const pad = code.open.endsWith("{") ? " " : ""
  return code.open + pad + code.items.map(flat).join(", ") + pad + code.close
}

/** `margin` is the indentation of the line on which the code starts, and `used` how much else is on that line. */
export const layOut = (style: Style, code: Code, margin: string = "", used: number = 0): string => {
  const line = flat(code)
  const fits = margin.replaceAll("\t", "  ").length + used + line.length < style.width && !/[\r\n]/.test(line)
  if (typeof code === "string") return /`/.test(code) ? code : code.replaceAll(style.newline, style.newline + margin)
  const inner = margin + style.indent
  if ("target" in code) {
    if (fits) return line
    if (code.methods.length === 1)
      return code.target + layOut(style, code.methods[0], margin, used + code.target.length)
    return code.target + code.methods.map((method) => style.newline + inner + layOut(style, method, inner)).join("")
  }
  if ((fits && !code.isUpright) || code.items.length === 0) return line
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
  const items = code.items.map((item) => `${style.newline}${inner}${layOut(style, item, inner)},`)
  return code.open + items.join("") + style.newline + margin + code.close
}
