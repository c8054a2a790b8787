/**
 * Finds the tasks that a change of one task reaches: those that list it, need it, see it in the bootstrap or have it in
 * their subcontext.
 */
import { getOrAdd, oncePer } from "../../model/maps.ts"
import { encloses } from "../flatten/index.ts"
import type { Input, Install, Program, Stage, Task } from "../link/index.ts"

/** How far a change spreads, beyond what the program itself says. */
export interface Reach {
  /** Whether later tasks depend on this service of the whole module's bootstrap. By default they do. */
  readonly isSeen?: (install: Install, source: Task | undefined) => boolean
  /** A fixed task does not change, whatever its inputs do. */
  readonly isFixed?: (task: Task) => boolean
  /** The tasks that must change when this one does. */
  readonly tiedTo?: (task: Task) => Iterable<Task>
}

/** The tasks of a program and of all its subcontexts. */
export const allTasks = (program: Program): Set<Task> => {
  const tasks = new Set(program.tasks)
  for (const { child } of tasks) for (const inner of child?.tasks ?? []) tasks.add(inner)
  return tasks
}

const installStages = oncePer(({ stages }: Program) => stages.filter(({ install }) => install !== undefined))

const isBefore = ({ index }: Stage, task: Task): boolean => index < (task.stage?.index ?? 0)

/** The calls of a subcontext also see the parts of the bootstrap that are put in place after its binding. */
const sees = (task: Task, stage: Stage): boolean =>
  stage.install !== undefined &&
  (task.child !== undefined || isBefore(stage, task)) &&
  encloses(stage.install.namespace, task.entry.namespace)

/** The bootstrap that a task sees, in the order in which it is put in place. */
export const installsSeenBy = (task: Task): Array<Install> =>
  installStages(task.program).flatMap((stage) => (sees(task, stage) ? (stage.install ?? []) : []))

/** The part of that which is in place when the task starts. */
export const installsBefore = (task: Task): Array<Install> =>
  installStages(task.program).flatMap((stage) =>
    sees(task, stage) && isBefore(stage, task) ? (stage.install ?? []) : [],
  )

/** The services that an install shows to later tasks. Each of `bootstrap([Keys])` counts by itself. */
export const shownBy = ({ input, of }: Install): ReadonlyArray<Input> =>
  of === "keys" ? (input.from?.inputs ?? []) : [input]

export const isSeen = (reach: Reach, install: Install, source: Task | undefined): boolean =>
  install.namespace.depth > 0 || reach.isSeen?.(install, source) !== false

interface Dependents {
  readonly users: Map<Task, Array<Task>>
  /** The stages that show a task's value to later tasks, each with its program. */
  readonly shownIn: Map<Task, Array<readonly [Program, Stage]>>
}

const dependentsIn = oncePer((root: Program): Dependents => {
  const uses: Dependents = { users: new Map(), shownIn: new Map() }
  const programs = [root]
  for (const task of allTasks(root)) {
    const { awaited, child, inputs } = task
    const sources = [...inputs, ...(child?.outputs ?? [])].map(({ from }) => from).concat(awaited, child?.tasks ?? [])
    for (const source of sources) if (source !== undefined) getOrAdd(uses.users, source, () => []).push(task)
    if (child !== undefined) programs.push(child)
  }
  for (const program of programs) {
    for (const stage of installStages(program)) {
      for (const { from } of shownBy(stage.install as Install)) {
        if (from !== undefined) getOrAdd(uses.shownIn, from, () => []).push([program, stage])
      }
    }
  }
  return uses
})

/**
 * The `changed` tasks and all that depends on them, those inside subcontexts too. The first call for a program reads
 * all of it, and later calls only what they return.
 */
export const withDependents = (program: Program, changed: Iterable<Task>, reach: Reach = {}): Set<Task> => {
  const { shownIn, users } = dependentsIn(program)
  const found = new Set<Task>()
  const add = (tasks: Iterable<Task> = []): void => {
    for (const task of tasks) if (reach.isFixed?.(task) !== true) found.add(task)
  }
  add(changed)
  for (const task of found) {
    add(users.get(task))
    add(reach.tiedTo?.(task))
    for (const [{ tasks }, stage] of shownIn.get(task) ?? []) {
      if (isSeen(reach, stage.install as Install, task)) add(tasks.filter((it) => sees(it, stage)))
    }
  }
  return found
}
