/** A plan as text. */
import { formatChoice } from "../../model/axis.ts"
import type { Declaration } from "../../model/declaration.ts"
import type { Link, Step } from "../../model/views.ts"
import type { Task } from "../link/index.ts"
import type { Graph } from "../resolve/index.ts"
import { stepsOf } from "./steps.ts"
import { upkeepNotes } from "./upkeep.ts"
import { abridge, count, oneLine, under } from "./words.ts"

const headings = { bootstrap: "Bootstrap", config: "Configs", check: "Integration checks", main: "Services" }

/** For each task that runs the source of a declaration: how many tasks run that same source. */
const buildsOf = (tasks: Iterable<Task>): Map<Task, number> => {
  const sources = [...tasks].filter(({ recipe, entry }) => recipe === entry.declaration.source)
  const counts = new Map<Declaration, number>()
  for (const { entry } of sources) counts.set(entry.declaration, (counts.get(entry.declaration) ?? 0) + 1)
  return new Map(sources.map((task) => [task, counts.get(task.entry.declaration) ?? 1]))
}

/** An earlier step of the same key is shown by its number. */
const showLink = ({ key, kind, orderOnly, step }: Link, user: Step): string => {
  const name = step !== undefined && key === user.key ? `#${step + 1}` : key
  return kind === "need" ? name : `${kind} ${name}${orderOnly ? " (order only)" : ""}`
}

export const render = (graph: Graph): string => {
  const views = stepsOf(graph)
  const steps = [...views.values()]
  const builds = buildsOf(views.keys())
  const lines = [`Plan${under(graph.activation)}: ${count(steps.length, "step")}`]
  if (graph.imports.length > 0) lines.push(`Imports: ${graph.imports.map((node) => node.key.key).join(", ")}`)
  let heading: string | undefined
  for (const [task, step] of views) {
    const section = step.within === undefined ? headings[step.phase] : `On each call of ${steps[step.within].key}`
    if (section !== heading) lines.push("", `${(heading = section)}:`)
    const times = builds.get(task) ?? 1
    const notes = [
      step.worker ? "worker" : step.kind,
      ...step.tags.map((tag) => (typeof tag === "string" ? JSON.stringify(tag) : formatChoice(tag))),
      ...upkeepNotes(step),
      ...(step.forced ? ["forced"] : []),
      ...(step.private ? ["private"] : []),
      ...(times > 1 ? [`built ${times} times`] : []),
    ]
    const needs = abridge(step.links, 20, (link) => showLink(link, step)).join(", ")
    const number = String(step.id + 1).padStart(String(steps.length).length + 2)
    const position = step.position === undefined ? "" : `  ${step.position}`
    lines.push(`${number}. ${step.name}${needs && ` <- ${needs}`}  [${notes.join(", ")}]${position}`)
  }
  return lines.map(oneLine).join("\n")
}
