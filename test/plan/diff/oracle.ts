/** What each task is made from, read naively off the resolver's edges. `plan/diff` reads the linked program instead. */
import type { Namespace } from "../../../src/plan/flatten/index.ts"
import { link, type Task } from "../../../src/plan/link/index.ts"
import type { Graph } from "../../../src/plan/resolve/index.ts"

export interface Use {
  /** How the task uses it: a kind of edge, `bootstrap`, or `opener` for the subcontext that it is in. */
  readonly how: string
  readonly label: string
  /** There is none for an import. */
  readonly task: Task | undefined
}

export type Uses = Map<Task, Array<Use>>

const isInside = (inner: Namespace | undefined, outer: Namespace): boolean =>
  inner !== undefined && (inner === outer || isInside(inner.parent, outer))

/** An `.after` is no use, nor is a check that runs after its own binding. */
export const usesOf = (graph: Graph): Uses => {
  const { sources } = link(graph)
  const edgesOf = ({ node }: Task): Array<Use> =>
    graph.expansions[node.id].edges.flatMap((edge) => {
      const { kind, listed, to } = edge
      const task = sources[to.id]
      if (task === undefined || kind === "order" || (kind === "check" && !graph.orders(node, edge))) return []
      if (kind === "after" || kind === "check") return task === null ? [] : { how: kind, label: "waits", task }
      return { how: kind, label: `${kind} ${to.key.key} ${listed?.key}`, task: task ?? undefined }
    })
  // A subcontext is called at any time, so its calls see every part.
  const bootstrapOf = ({ child, entry, program, stage }: Task): Array<Use> =>
    program.stages.slice(0, child ? undefined : stage?.index).flatMap(({ install }) => {
      if (install === undefined || !isInside(entry.namespace, install.namespace)) return []
      const { input, of, overridden } = install
      const shown = of === "keys" ? (input.from?.inputs ?? []) : [input]
      return shown.map(({ from, key }) => ({
        how: "bootstrap",
        label: `${key.key} but ${overridden.join()}`,
        task: from,
      }))
    })
  const openerOf = ({ program: { owner } }: Task): Array<Use> =>
    owner ? [{ how: "opener", label: "in", task: owner }] : []
  const tasks = new Set(sources.flatMap((task) => task ?? []))
  return new Map([...tasks].map((task) => [task, [...edgesOf(task), ...bootstrapOf(task), ...openerOf(task)]]))
}

/** The task, and all that it uses in turn. */
export const closureOf = (uses: Uses, task: Task, follows: (use: Use) => boolean = () => true): Set<Task> => {
  const found = new Set([task])
  for (const user of found) for (const use of uses.get(user)!) if (use.task && follows(use)) found.add(use.task)
  return found
}

/**
 * Numbers the tasks so that two get one number just if they have one declaration and place, and use tasks with equal
 * numbers in the same way. It starts from the declarations, and splits the classes until none splits further.
 */
export const classesOf = (uses: Uses, follows: (use: Use) => boolean = () => true): Map<Task, number> => {
  const numbering = () => {
    const known = new Map<unknown, number>()
    return (thing: unknown) => known.get(thing) ?? known.set(thing, known.size).size - 1
  }
  const classify = (describe: (task: Task) => unknown) => {
    const numberOf = numbering()
    return new Map([...uses.keys()].map((task) => [task, numberOf(JSON.stringify(describe(task)))]))
  }
  const serialOf = numbering()
  let classes = classify(({ entry: { declaration, namespace }, node, recipe }) => [
    [serialOf(declaration), recipe.kind, node.key.key, node.role === "recipe" ? node.index : 0],
    [namespace.depth, namespace === namespace.top],
  ])
  for (;;) {
    const last = classes
    classes = classify((task) => {
      const lines = uses
        .get(task)!
        .flatMap((use) => (follows(use) ? `${use.label} ${use.task && last.get(use.task)}` : []))
      const isWait = (line: string) => line.startsWith("waits")
      return [last.get(task), lines.filter((it) => !isWait(it)), [...new Set(lines.filter(isWait))].sort()]
    })
    if (new Set(classes.values()).size === new Set(last.values()).size) return classes
  }
}
