/** Finds the tasks that a nested suite would build exactly as a suite around it does, so that it can reuse them. */
import type { Namespace, Table } from "../plan/flatten/index.ts"
import type { Install, Program, Task } from "../plan/link/index.ts"

const isWithin = (namespace: Namespace | undefined, outer: Namespace): boolean => {
  while (namespace !== undefined && namespace !== outer) namespace = namespace.parent
  return namespace !== undefined
}

/** The bootstrap that a task sees, in the order that it is put in place. */
export const installsBefore = (task: Task): Array<Install> => {
  const { stages } = task.program
  return stages
    .slice(0, stages.indexOf(task.stage ?? stages[0]))
    .flatMap(({ install }) =>
      install !== undefined && isWithin(task.entry.namespace, install.namespace) ? [install] : [],
    )
}

/** All that can change a task's value: its list, what it waits for, the bootstrap that it sees, and its subcontext. */
const influencesOn = (task: Task, names: ReadonlyMap<Task, string>): Array<Task | undefined> => [
  ...task.inputs.map(({ from }) => from),
  // A lazy loop elsewhere in the program changes the order of these, and drops repeats.
  ...[...new Set(task.waits)].sort((a, b) => ((names.get(a) ?? "") < (names.get(b) ?? "") ? -1 : 1)),
  ...installsBefore(task).map(({ input }) => input.from),
  ...(task.child?.tasks ?? []),
  ...(task.child?.outputs ?? []).map(({ from }) => from),
]

const serials = new WeakMap<object, number>()
let nextSerial = 0

const serialOf = (thing: object): number => {
  const serial = serials.get(thing) ?? nextSerial++
  serials.set(thing, serial)
  return serial
}

/** Two suites have different `Namespace` objects for one private module or subcontext, so name each by its source. */
const nameNamespaces = (table: Table): Map<Namespace, string> => {
  const names = new Map<Namespace, string>([[table.root, ""]])
  const copies = new Map<string, number>()
  for (const { namespace } of table.entries) {
    if (names.has(namespace)) continue
    const origin = `${namespace.depth}.${serialOf(namespace.exposed ?? namespace.owner?.declaration ?? namespace)}`
    const copy = copies.get(origin) ?? 0
    copies.set(origin, copy + 1)
    names.set(namespace, `${origin}.${copy}`)
  }
  return names
}

/** The tasks of a program and of its subcontexts, each with a name that means the same in every suite of a fixture. */
export const nameTasks = (table: Table, program: Program): Map<Task, string> => {
  const namespaces = nameNamespaces(table)
  const tasks = new Set(program.tasks)
  const names = new Map<Task, string>()
  for (const task of tasks) {
    const { child, entry, node } = task
    const part = node.role === "part" ? node.index : node.role
    names.set(task, [namespaces.get(entry.namespace), serialOf(entry.declaration), part, node.key.key].join(" "))
    for (const inner of child?.tasks ?? []) tasks.add(inner)
  }
  return names
}

/** Pairs each task of `inner` with its twin: the task of `outer` with the same name, whose influences are twins too. */
export const twinsOf = (inner: ReadonlyMap<Task, string>, outer: ReadonlyMap<Task, string>): Map<Task, Task> => {
  const byName = new Map([...outer].map(([task, name]) => [name, task]))
  const twins = new Map<Task, Task>()
  const users = new Map([...inner.keys()].map((task): [Task, Array<Task>] => [task, []]))
  const changed = new Set<Task>()
  for (const [task, name] of inner) {
    const twin = byName.get(name)
    const ours = influencesOn(task, inner)
    const theirs = twin === undefined ? [] : influencesOn(twin, outer)
    const isSame = (it: Task | undefined, at: number): boolean =>
      (it && inner.get(it)) === (theirs[at] && outer.get(theirs[at]))
    if (twin !== undefined && ours.length === theirs.length && ours.every(isSame)) twins.set(task, twin)
    else changed.add(task)
    for (const it of ours) if (it !== undefined) users.get(it)?.push(task)
  }
  for (const task of changed) {
    twins.delete(task)
    for (const user of users.get(task) ?? []) changed.add(user)
  }
  return twins
}
