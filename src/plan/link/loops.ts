/**
 * Makes each lazy loop one unit. Any member may call any other once it is built, so the loop waits for all that its
 * members need, and a task that needs one member waits for them all. The release follows the same edges backwards.
 */
import { components } from "../resolve/index.ts"
import type { Program, Task } from "./program.ts"

type Edges = ReadonlyMap<Task, ReadonlyArray<Task>>

/**
 * `program.tasks` come sorted by their `needs` and `afters`, and stay so. `lazies` are the lazy edges that are not
 * among the `needs`. An `.after` can close a loop, but makes nothing needed.
 */
export const joinLoops = (program: Program, lazies: Edges, afters: Edges): void => {
  const nodes = program.tasks.map((task, id) => {
    task.index = id
    const uses = task.needs.concat(lazies.get(task) ?? [])
    return { id, task, uses, next: uses.concat(afters.get(task) ?? []) }
  })
  const { component, order } = components(nodes.length, nodes, ({ next }, at) => next[at] && nodes[next[at].index])
  const units = new Map<number, Array<Task>>(order.map(({ id }) => [component[id], []]))
  for (const { id, task } of nodes) units.get(component[id])?.push(task)

  /** For each unit: the members that no other member needs. Waiting for those is waiting for all. */
  const lastOf = new Map<number, Array<Task>>()
  for (const [unit, members] of units) {
    const isMember = (task: Task): boolean => component[task.index] === unit
    const needed = new Set(members.flatMap(({ index }) => nodes[index].uses.map((it) => component[it.index])))
    const outside = [...needed].flatMap((other) => lastOf.get(other) ?? [])
    const last = new Set(members)
    for (const task of members) {
      const inside = task.needs.filter(isMember)
      for (const other of inside) last.delete(other)
      task.needs = inside.length === 0 ? outside : inside
      if (members.length > 1) task.loop = members
    }
    lastOf.set(unit, [...last])
  }
  program.tasks = [...units.values()].flat()
}
