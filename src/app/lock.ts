/** A plan as sorted lines to keep under version control. A line changes only when its own step does. */
import type { Link, Step } from "../model/views.ts"
import { formatTag, oneLine, stepsOf } from "../plan/explain/index.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"

const sorted = (texts: Iterable<string>): string => [...new Set(texts)].sort().join(", ")

const describeLink = ({ key, kind, orderOnly }: Link): string =>
  kind === "need" ? key : `${kind === "after" && !orderOnly ? "addDependency" : kind}(${key})`

/** The private modules and subcontexts around a step, innermost first. They tell apart steps of one name. */
const placesOf = ({ node }: Task, step: Step): Array<string> => {
  const places: Array<string> = []
  for (let at: Namespace | undefined = step.private ? node.namespace : node.namespace.top; at; at = at.parent) {
    if (at.owner !== undefined) places.push(`in ${at.owner.declaration.keys[0].key}`)
    else if (at.exposed !== undefined) places.push(`in expose(${sorted(at.exposed)})`)
  }
  return places
}

const lineOf = ([task, step]: readonly [Task, Step]): string => {
  const traits = [step.worker ? "worker" : step.kind, ...step.tags.map(formatTag).sort()]
  // The elements, mutators and checks of a key have lines of their own.
  const uses = sorted(step.links.filter(({ key }) => key !== step.key).map(describeLink))
  return [step.name, ...placesOf(task, step), `[${traits.join(", ")}]`, ...(uses ? ["<-", uses] : [])].join(" ")
}

export const toLock = (graph: Graph): string =>
  [...Array.from(stepsOf(graph), lineOf), ...graph.imports.map(({ key }) => `${key.key} [import]`)]
    .map(oneLine)
    .sort()
    .join("\n")
