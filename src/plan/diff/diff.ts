/** Compares two sound graphs. A task is kept if it is declared as before, and all that it uses is kept. */
import { type Input, link, type Task } from "../link/index.ts"
import type { Graph } from "../resolve/index.ts"
import { type IsSame, pairTasks } from "./pairs.ts"
import { allTasks, installsSeenBy, isSeen, type Reach, shownBy, withDependents } from "./reach.ts"

/** Both maps lead from a task of the new graph to one of the old. Tasks inside subcontexts are included. */
export interface Diff {
  /** The tasks that stand in the same place, changed or not. */
  readonly pairs: ReadonlyMap<Task, Task>
  /** The pairs whose old value can serve the new graph. A task in a subcontext is kept only with that subcontext. */
  readonly kept: ReadonlyMap<Task, Task>
  /** The old tasks that are gone, or are declared or wired otherwise. Their dependents are not listed. */
  readonly differing: ReadonlySet<Task>
}

/** An input, or a service of the bootstrap. `hidden` names the references that an override takes out of that part. */
type Use = Input & { readonly hidden?: string }

/**
 * `isSame` compares two tasks' declarations. `changed` are old tasks that count as changed anyway. `reach` gets old
 * tasks.
 */
export const diff = (
  before: Graph,
  after: Graph,
  isSame: IsSame,
  changed: Iterable<Task> = [],
  reach: Reach = {},
): Diff => {
  const pairs = pairTasks(before, after, isSame)
  const toOld = (task: Task | undefined): Task | undefined => task && (pairs.get(task) ?? task)

  const usesOf = (task: Task): Array<Use> => [
    ...task.inputs,
    ...(task.child?.outputs ?? []),
    ...installsSeenBy(task).flatMap((install) =>
      shownBy(install)
        .filter(({ from }) => isSeen(reach, install, toOld(from)))
        .map((input) => ({ ...input, hidden: install.overridden.join() })),
    ),
  ]
  const isSameUse = (old: Use, it: Use): boolean =>
    old.hidden === it.hidden &&
    old.from === toOld(it.from) &&
    old.key.key === it.key.key &&
    old.listed?.key === it.listed?.key &&
    old.mode === it.mode
  const isWiredAlike = (old: Task, task: Task): boolean => {
    const [oldUses, uses] = [usesOf(old), usesOf(task)]
    const oldNeeds = new Set<Task | undefined>([...old.awaited, ...(old.child?.tasks ?? [])])
    const needs = new Set([...task.awaited, ...(task.child?.tasks ?? [])].map(toOld))
    return (
      oldUses.length === uses.length &&
      oldUses.every((it, at) => isSameUse(it, uses[at])) &&
      oldNeeds.size === needs.size &&
      [...needs].every((it) => oldNeeds.has(it))
    )
  }

  const { program } = link(before)
  const differing = allTasks(program)
  for (const [task, old] of pairs) if (isSame(old, task) && isWiredAlike(old, task)) differing.delete(old)
  const lost = withDependents(program, [...differing, ...changed], reach)
  const isKept = (old: Task | undefined): boolean => old === undefined || (!lost.has(old) && isKept(old.program.owner))
  return { pairs, kept: new Map([...pairs].filter(([, old]) => isKept(old))), differing }
}
