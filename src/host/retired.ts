/**
 * A service that outlives an `update` keeps the build that started it. That build must keep nothing else: it would keep
 * the services of the build before it, and so on back to the first.
 */
import { allTasks } from "../plan/diff/index.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "../runtime/index.ts"
import type { Generation } from "./generation.ts"

/**
 * What a task may still read from its build after it has started: its `lazy` entries, all that its subcontext uses, and,
 * before each run of a worker, the members of its loop.
 */
const readLater = (task: Task): Array<Task | undefined> => {
  const lazies = task.inputs.filter(({ mode }) => mode === "lazy")
  const inside = task.child ? [task, ...allTasks(task.child)] : []
  const inputs = [...lazies, ...inside.flatMap((it) => [...it.inputs, ...(it.child?.outputs ?? [])])]
  return [...inputs.map(({ from }) => from), ...((task.recipe.how === "worker" && task.loop) || [])]
}

export class RetiredBuilds {
  /** Those that still have a value for some task to read. */
  readonly #builds = new Set<Build>()

  /** `first` keeps its fixed tasks, which it releases at the end. */
  retire(old: Build, current: Generation, first: Generation): void {
    const alive = current.build.program.tasks.flatMap((task) =>
      current.isRunning(task) ? (current.histories[task.index].startedAs ?? []) : [],
    )
    const needed = new Set(alive.flatMap(readLater))
    for (const build of this.#builds.add(old)) {
      let isNeeded = false
      for (const task of build.program.tasks) {
        if (first.fixed.has(task)) continue
        build.running[task.index] = undefined
        if (needed.has(task)) isNeeded = true
        else build.values.delete(task)
      }
      if (!isNeeded) this.#builds.delete(build)
    }
  }
}
