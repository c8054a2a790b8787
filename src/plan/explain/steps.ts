/** Describes the tasks of a program as the steps that users see. */
import { oncePer } from "../../model/maps.ts"
import type { Link, Step } from "../../model/views.ts"
import { tagsOf } from "../flatten/index.ts"
import { link, type Program, type Task } from "../link/index.ts"
import type { Edge, Graph } from "../resolve/index.ts"
import { upkeepOf } from "./upkeep.ts"
import { positionOf } from "./words.ts"

/** The key, followed by `(element)`, `(mutator)` or `(check)` where that tells the tasks of one key apart. */
export const nameOf = ({ node, entry, recipe }: Task): string => {
  const { keys } = entry.declaration
  const name = node.role === "recipe" ? keys.map(({ key }) => key).join(" + ") : node.key.key
  if (node.role === "member") return `${name} (element)`
  return recipe.kind === "mutator" || recipe.kind === "check" ? `${name} (${recipe.kind})` : name
}

/** A binding's modifiers and checks are in its private module even when its key is exposed, and are then not private. */
const isPrivate = ({ node: { key, namespace, role }, entry }: Task): boolean =>
  namespace !== namespace.top && !(role === "recipe" && namespace.top.slots.get(key.key)?.bindings.includes(entry))

/** All the tasks, as steps are numbered: each subcontext's tasks come just before the task that opens it. */
const inStepOrder = (program: Program): Array<Task> => {
  const reversed: Array<Task> = []
  const stack = [...program.tasks]
  for (let task = stack.pop(); task !== undefined; task = stack.pop()) {
    reversed.push(task)
    for (const inner of task.child?.tasks ?? []) stack.push(inner)
  }
  return reversed.reverse()
}

export const linkKind = (kind: Edge["kind"]): Link["kind"] =>
  kind === "base" || kind === "inner" ? "need" : kind === "check" || kind === "order" ? "after" : kind

export const stepsOf = oncePer((graph: Graph): ReadonlyMap<Task, Step> => {
  const { program, sources } = link(graph)
  const ids = new Map(inStepOrder(program).map((task, id) => [task, id]))
  const roots = new Set(graph.roots.map((node) => sources[node.id]))
  const forced = new Set(graph.forced.map((node) => sources[node.id]))
  const steps = new Map<Task, Step>()
  for (const [task, id] of ids) {
    const links = graph.expansions[task.node.id].edges.flatMap(({ kind, listed, to }): Array<Link> => {
      const source = sources[to.id]
      // A check that needs its own binding comes after it, and has a link of its own.
      if (source === undefined || (kind === "check" && (ids.get(source as Task) ?? 0) > id)) return []
      const step = source === null ? undefined : ids.get(source)
      // The layer of a `makeAll` goes by its first key, which is not the one that its other keys or an `.after` mean.
      if (kind === "order") return [{ key: (listed ?? to.key).key, step, kind: "after", orderOnly: true }]
      const { key } = (kind === "base" ? task.node : to).key
      return [{ key, step, kind: linkKind(kind) }]
    })
    const { owner } = task.program
    steps.set(task, {
      id,
      key: task.node.key.key,
      name: nameOf(task),
      kind: task.recipe.kind,
      phase: task.stage?.phase ?? "main",
      dependencies: [...new Set(links.filter((it) => !it.orderOnly).map(({ key }) => key))],
      links,
      tags: tagsOf(task.entry),
      ...(task.recipe.how === "worker" && { worker: true }),
      ...upkeepOf(task.entry.declaration, task.recipe),
      root: roots.has(task),
      ...(forced.has(task) && { forced: true }),
      private: isPrivate(task),
      within: owner && ids.get(owner),
      get position() {
        return positionOf(task.entry)
      },
    })
  }
  return steps
})
