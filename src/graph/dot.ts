/** A plan in the DOT language of Graphviz. */
import type { Plan } from "../Plan.ts"
import { toPlan } from "./argument.ts"
import { diagram, type Shape, type Syntax } from "./diagram.ts"

const looks: Record<Shape, ReadonlyArray<string>> = {
  binding: [],
  set: ["shape=box3d", 'fillcolor="#dcf5ee"'],
  mutator: ["shape=hexagon", 'fillcolor="#fdf0d5"'],
  subcontext: ["shape=component", 'fillcolor="#ece6fd"'],
  worker: ["shape=parallelogram"],
  import: ["shape=ellipse", 'fillcolor="#ffffff"'],
}

/** Graphviz reads entities in any label. It also refuses a long string, but joins short ones. */
const quote = (text: string): string =>
  (text.match(/.{1,2000}/gsu) ?? [""])
    .map((piece) => `"${piece.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;").replaceAll("\n", "\\n")}"`)
    .join(" + ")

const syntax: Syntax = {
  node: (node) => {
    const attributes = [`label=${quote(node.label)}`, ...looks[node.shape]]
    if (node.root) attributes.push("penwidth=2.5")
    if (node.private) attributes.push(`style="${node.shape === "binding" ? "rounded," : ""}filled,dashed"`)
    else if (node.shape !== "binding") attributes.push("style=filled")
    return `${node.id} [${attributes.join(", ")}]`
  },
  edge: ({ from, to, label }) =>
    `${from} -> ${to}${label === undefined ? "" : ` [label=${label.includes(" ") ? quote(label) : label}, style=dashed]`}`,
  open: (id, label) => `subgraph ${id} { label=${quote(label)}; style="rounded,dashed"; color="#7c5ce0"`,
  close: "}",
}

/**
 * A plan as a Graphviz digraph, with a node for each step and import, and an arrow to each thing that it needs.
 *
 * @example
 * toDot(Result.getOrThrow(app.plan({ activation: [Mode.Prod] })))
 */
export const toDot = (plan: Plan): string =>
  [
    "digraph plan {",
    "  graph [rankdir=LR, fontname=Helvetica, fontsize=11]",
    '  node [shape=box, style="rounded,filled", color="#566074", fillcolor="#eef2fb", fontname=Helvetica, fontsize=11]',
    '  edge [color="#566074", arrowsize=0.7, fontname=Helvetica, fontsize=9]',
    ...diagram(toPlan("toDot", plan), syntax).lines,
    "}",
  ].join("\n")
