/** Compares two sound graphs. A task is kept if it is declared as before, and all that it uses is kept. */
import { type Input, link, type Task } from "../link/index.ts"
import type { Graph } from "../resolve/index.ts"
import { type IsSame, pairTasks } from "./pairs.ts"
import { allTasks, installsBefore, isSeen, type Reach, shownBy, withDependents } from "./reach.ts"

/** Both maps lead from a task of the new graph to one of the old. Tasks inside subcontexts are included. */
export interface Diff {
  /** The tasks that stand in the same place, changed or not. */
  readonly pairs: ReadonlyMap<Task, Task>
  /** The pairs whose old value can serve the new graph. */
  readonly kept: ReadonlyMap<Task, Task>
  /** The old tasks that are gone, or are declared or wired otherwise. Their dependents are not listed. */
  readonly differing: ReadonlySet<Task>
}

/** `isSame` compares two declarations. `changed` are old tasks that count as changed anyway. `reach` is asked of old tasks. */
export const diff = (
  before: Graph,
  after: Graph,
  isSame: IsSame,
  changed: Iterable<Task> = [],
  reach: Reach = {},
): Diff => {
  const pairs = pairTasks(before, after, isSame)
  const toOld = (task: Task | undefined): Task | undefined => task && (pairs.get(task) ?? task)

  const inputsOf = (task: Task): Array<Input> => [
    ...task.inputs,
    ...(task.child?.outputs ?? []),
    ...installsBefore(task).flatMap((install) =>
      shownBy(install).filter(({ from }) => isSeen(reach, install, toOld(from))),
    ),
  ]
  const isSameInput = (old: Input, it: Input): boolean =>
    old.from === toOld(it.from) &&
    old.key.key === it.key.key &&
    old.listed?.key === it.listed?.key &&
    old.mode === it.mode
  const isWiredAlike = (old: Task, task: Task): boolean => {
    const [oldInputs, inputs] = [inputsOf(old), inputsOf(task)]
    const oldNeeds = new Set<Task | undefined>([...old.awaited, ...(old.child?.tasks ?? [])])
    const needs = new Set([...task.awaited, ...(task.child?.tasks ?? [])].map(toOld))
    return (
      oldInputs.length === inputs.length &&
      oldInputs.every((it, at) => isSameInput(it, inputs[at])) &&
      oldNeeds.size === needs.size &&
      [...needs].every((it) => oldNeeds.has(it))
    )
  }

  const { program } = link(before)
  const differing = allTasks(program)
  for (const [task, old] of pairs) if (isSame(old, task) && isWiredAlike(old, task)) differing.delete(old)
  const lost = withDependents(program, [...differing, ...changed], reach)
  return { pairs, kept: new Map([...pairs].filter(([, old]) => !lost.has(old))), differing }
}
