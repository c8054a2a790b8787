/** A plan as nodes, clusters and edges: what Mermaid and DOT both say, each in its own syntax. */
import type { Step } from "../model/views.ts"
import type { Plan } from "../Plan.ts"
import { formatTag, upkeepNotes } from "../plan/explain/index.ts"

export type Shape = "binding" | "set" | "mutator" | "subcontext" | "worker" | "import"

interface DiagramNode {
  readonly id: string
  /** The name, and on a second line its kind and tags. */
  readonly label: string
  readonly shape: Shape
  readonly root: boolean
  readonly private: boolean
}

interface DiagramEdge {
  readonly from: string
  readonly to: string
  /** Plain words. A need has none. */
  readonly label: string | undefined
}

/** How a format writes each thing. Labels come as plain text, with `\n` as their only control character. */
export interface Syntax {
  readonly node: (node: DiagramNode) => string
  readonly edge: (edge: DiagramEdge) => string
  readonly open: (id: string, label: string) => string
  readonly close: string
}

/** Neither tool can draw a control character, so each becomes its symbol from Unicode's Control Pictures. */
const printable = (text: string): string =>
  text.replace(/\r\n|[\p{Cc}\p{Cs}]/gu, (found) => {
    if (found.endsWith("\n")) return "\n"
    const code = found.charCodeAt(0)
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : "\ufffd"
  })

const nodeOf = (step: Step): DiagramNode => {
  const kind = step.worker ? "worker" : step.kind
  const tags = step.tags.map(formatTag)
  return {
    id: `s${step.id}`,
    label: printable(
      `${step.name}\n${[kind, ...upkeepNotes(step), ...(step.forced ? ["forced"] : []), ...(step.private ? ["private"] : []), ...tags].join(", ")}`,
    ),
    shape: kind === "set" || kind === "mutator" || kind === "subcontext" || kind === "worker" ? kind : "binding",
    root: step.root,
    private: step.private,
  }
}

/** The nodes, and the lines of the diagram's body. An edge leads from a step to what it needs. */
export const diagram = (plan: Plan, syntax: Syntax): { nodes: Array<DiagramNode>; lines: Array<string> } => {
  const nodes = plan.steps.map(nodeOf)
  const inside = new Map<number | undefined, Array<Step>>()
  for (const step of plan.steps) {
    if (!inside.has(step.within)) inside.set(step.within, [])
    inside.get(step.within)?.push(step)
  }

  const lines: Array<string> = []
  const open = [inside.get(undefined) ?? []]
  // The cap keeps the text linear in size, however deep subcontexts nest.
  const write = (line: string): void => void lines.push("  ".repeat(Math.min(open.length, 8)) + line)
  while (open.length > 0) {
    const step = open[open.length - 1].pop()
    if (step === undefined) {
      open.pop()
      if (open.length > 0) write(syntax.close)
      continue
    }
    write(syntax.node(nodes[step.id]))
    const steps = inside.get(step.id)
    if (steps === undefined) continue
    write(syntax.open(`cluster${step.id}`, printable(`each call of ${step.key}`)))
    open.push(steps)
  }

  const roots = new Set(plan.roots)
  const imports = new Map<string, string>()
  const importOf = (key: string): string => {
    const known = imports.get(key)
    if (known !== undefined) return known
    const id = `i${imports.size}`
    const label = printable(`${key}\nimport`)
    const node: DiagramNode = { id, label, shape: "import", root: roots.has(key), private: false }
    imports.set(key, id)
    nodes.push(node)
    lines.push(`  ${syntax.node(node)}`)
    return id
  }
  for (const key of plan.imports) importOf(key)
  const edges = new Set<string>()
  for (const { id, links } of plan.steps.toReversed()) {
    for (const { key, kind, orderOnly, step } of links) {
      const label = orderOnly ? "order only" : kind === "need" ? undefined : kind
      edges.add(`  ${syntax.edge({ from: `s${id}`, to: step === undefined ? importOf(key) : `s${step}`, label })}`)
    }
  }
  return { nodes, lines: [...lines, ...edges] }
}
