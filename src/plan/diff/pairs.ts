/** Finds, for each task of one graph, the task of another graph that stands in the same place. */
import { getOrAdd } from "../../model/maps.ts"
import type { Namespace, Table } from "../flatten/index.ts"
import { link, type Task } from "../link/index.ts"
import type { Graph } from "../resolve/index.ts"
import { allTasks } from "./reach.ts"

export type IsSame = (before: Task, after: Task) => boolean

/**
 * Two tables share no `Namespace` object, so each is named by what it exposes or binds, and by a count of the earlier
 * ones with that name.
 */
const nameNamespaces = ({ entries }: Table): Map<Namespace, string> => {
  const names = new Map<Namespace, string>()
  const copies = new Map<string, number>()
  for (const { namespace } of entries) {
    if (names.has(namespace)) continue
    const { depth, exposed = [], owner, parent } = namespace
    const label = JSON.stringify([depth, !parent, owner?.declaration.keys[0].key, ...[...exposed].sort()])
    const copy = copies.get(label) ?? 0
    copies.set(label, copy + 1)
    names.set(namespace, label + copy)
  }
  return names
}

interface Named {
  readonly task: Task
  /** The task's key, and whether it is that key's source, modifier, mutator or element. */
  readonly name: string
  /** `name`, with the name of the task's namespace. */
  readonly fullName: string
}

/** In declaration order, which unlike a program's order does not depend on the roots. */
const nameTasks = (graph: Graph): Array<Named> => {
  const namespaces = nameNamespaces(graph.resolver.table)
  const tasks = [...allTasks(link(graph).program)].sort((a, b) => a.entry.order - b.entry.order)
  return tasks.map((task) => {
    const { entry, node, recipe } = task
    const { depth, top } = entry.namespace
    const job = node.role === "recipe" ? node.index : node.role === "slot" ? 0 : node.role
    const name = [depth, entry.namespace === top, job, recipe.kind === "bootstrap" && recipe.how, node.key.key].join()
    return { task, name, fullName: namespaces.get(entry.namespace) + name }
  })
}

/**
 * Maps tasks of `after` to tasks of `before`. No task is in two pairs. The elements of a set have one name, so tasks
 * that are the same are paired first, also if their private module has moved. The rest are paired by name alone.
 */
export const pairTasks = (before: Graph, after: Graph, isSame: IsSame): Map<Task, Task> => {
  const pairs = new Map<Task, Task>()
  const taken = new Set<Task>()
  const [olds, news] = [nameTasks(before), nameTasks(after)]
  const pairBy = (name: "name" | "fullName", fits: IsSame): void => {
    const free = new Map<string, Array<Task>>()
    for (const it of olds) if (!taken.has(it.task)) getOrAdd(free, it[name], () => []).push(it.task)
    for (const it of news) {
      const candidates = pairs.has(it.task) ? [] : (free.get(it[name]) ?? [])
      const at = candidates.findIndex((old) => fits(old, it.task))
      if (at < 0) continue
      pairs.set(it.task, candidates[at])
      taken.add(candidates.splice(at, 1)[0])
    }
  }
  pairBy("fullName", isSame)
  pairBy("name", isSame)
  pairBy("fullName", () => true)
  return pairs
}
