/** A plan as a Mermaid flowchart. */
import type { Plan } from "../Plan.ts"
import { toPlan } from "./argument.ts"
import { diagram, type Shape, type Syntax } from "./diagram.ts"

const brackets: Record<Shape, readonly [string, string]> = {
  binding: ["(", ")"],
  set: ["[[", "]]"],
  mutator: ["{{", "}}"],
  subcontext: ["[/", "/]"],
  worker: [">", "]"],
  import: ["([", "])"],
}

/** Mermaid reads HTML, Markdown, directives and `direction TB` even in quotes, so escape all but harmless text. */
const needsEscape = /[^\p{L}\p{N} ,./()-]|(?<![\p{L}\p{N}])-|(?<=direction) /gu

/** Mermaid looks for `$$`, `:fa-` and `\n` after it has undone the escapes, so split those with an empty element. */
const decodedTooSoon = /(?<=\$)(?=\$)|(?<=\\)(?=n)|(?<=:)(?=fa-)/

const encode = (text: string): string =>
  text.replace(needsEscape, (it) => (it === "\n" ? "<br>" : `#${it.codePointAt(0)};`))

const quote = (text: string): string => `"${text.split(decodedTooSoon).map(encode).join("<wbr>")}"`

const syntax: Syntax = {
  node: ({ id, label, shape }) => id + brackets[shape][0] + quote(label) + brackets[shape][1],
  edge: ({ from, to, label }) => `${from} ${label === undefined ? "-->" : `-. ${label} .->`} ${to}`,
  open: (id, label) => `subgraph ${id} [${quote(label)}]`,
  close: "end",
}

/**
 * A plan as a Mermaid flowchart, with a node for each step and import, and an arrow to each thing that it needs.
 *
 * @example
 * toMermaid(Result.getOrThrow(app.plan({ activation: [Mode.Prod] })))
 */
export const toMermaid = (plan: Plan): string => {
  const { nodes, lines } = diagram(toPlan("toMermaid", plan), syntax)
  // No colours, so that the chart follows the theme of the page that shows it.
  const style = (name: "root" | "private", css: string): Array<string> => {
    const ids = nodes.filter((node) => node[name]).map(({ id }) => id)
    return ids.length === 0 ? [] : [`  classDef ${name}Step ${css}`, `  class ${ids.join(",")} ${name}Step`]
  }
  const styles = [...style("root", "stroke-width:3px"), ...style("private", "stroke-dasharray:4 3")]
  return ["flowchart LR", ...lines, ...styles].join("\n")
}
