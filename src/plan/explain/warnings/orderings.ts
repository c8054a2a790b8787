/** Finds each `.after` that can order nothing, or that starts something sooner than is safe. */
import { recipesOf } from "../../../model/declaration.ts"
import type { Phase } from "../../../model/views.ts"
import { axesOf, type Entry, lookup, type Slot, type Table } from "../../flatten/index.ts"
import { link, neededBy, type Program, type Task } from "../../link/index.ts"
import { type Graph, GraphBuilder, isOrder } from "../../resolve/index.ts"
import { at } from "../words.ts"
import type { Warn } from "./finding.ts"

const orderedKeysOf = ({ declaration }: Entry): Array<string> =>
  recipesOf(declaration).flatMap(({ dependencies }) =>
    dependencies.flatMap(({ key, mode }) => (mode === "order" ? key.key : [])),
  )

const binderOf = (slot: Slot | undefined): Entry | undefined => slot?.bindings.at(0) ?? slot?.members.at(0)

export const findIdleAfters = (table: Table, warn: Warn): void => {
  if (table.inner.size === 0) return
  for (const entry of table.entries) {
    for (const key of orderedKeysOf(entry)) {
      let seen = lookup(table, entry.namespace, key)
      while (seen !== undefined && binderOf(seen) === undefined) seen = seen.outer
      const hidden = seen === undefined && binderOf(table.inner.get(key)?.find(({ slot }) => binderOf(slot))?.slot)
      if (!hidden) continue
      const subject = `${entry.declaration.keys[0].key}${at(entry)}`
      const problem = `${subject} comes after ${key}${at(hidden)}, which it cannot see, so that orders nothing.`
      warn("IdleAfter", key, entry, problem, `Expose ${key}, or name a public key that needs it.`)
    }
  }
}

/** The tasks that are in an earlier phase than their users' needs alone would put them in. */
const movedIn = ({ stages, tasks }: Program): Set<Task> => {
  const moved = new Set<Task>()
  const seeds = stages.flatMap(({ install }) => install?.input.from ?? [])
  for (const phase of ["bootstrap", "config", "check"] satisfies Array<Phase>) {
    for (const task of tasks) if (phase !== "bootstrap" && task.recipe.kind === phase) seeds.push(task)
    const needed = neededBy(seeds, undefined, "needs")
    for (const task of tasks) if (task.stage?.phase === phase && !needed.has(task)) moved.add(task)
  }
  return moved
}

/** A worker or a role that an `.after` moves into an early phase runs before the settings and the checks have passed. */
export const findEarlyStarts = (graph: Graph, warn: Warn): void => {
  const ordered = graph.order.filter(({ id }) => graph.expansions[id].after.length > 0)
  if (ordered.length === 0 || graph.problems.length > 0) return
  const { sources } = link(graph)
  const roles = new Set(graph.hasRoles ? graph.roots.map(({ id }) => sources[id]) : [])
  const moved = new Map<Program, Set<Task>>()
  for (const { id, key } of ordered) {
    const { edges, entry } = graph.expansions[id]
    for (const { listed, to } of edges.filter(isOrder)) {
      const target = sources[to.id]
      let user = sources[id] ?? undefined
      while (user !== undefined && user.program !== target?.program) user = user.program.owner
      const phase = user?.stage?.phase
      if (!target || phase === "main") continue
      const left = moved.get(target.program) ?? movedIn(target.program)
      moved.set(target.program, left)
      for (const task of neededBy([target], (it) => it.stage?.phase === phase && left.has(it))) {
        left.delete(task)
        if (task.recipe.how !== "worker" && !roles.has(task)) continue
        const name = task.node.key.key
        warn(
          "EarlyStart",
          name,
          task.entry,
          `The ${roles.has(task) ? "role" : "worker"} ${name}${at(task.entry)} starts in the ${phase} phase, before the app is known to be sound, because ${key.key}${at(entry)} comes after ${listed?.key}.`,
          `Drop that .after(${listed?.key}).`,
        )
      }
    }
  }
}

/** Runs `findEarlyStarts` without a given activation: it plans just enough activations for each choice to be in one. */
export const findAnyEarlyStarts = (table: Table, warn: Warn): void => {
  const { entries } = table
  if (!entries.some((it) => it.declaration.source.how === "worker")) return
  if (!entries.some((it) => orderedKeysOf(it).length > 0)) return
  const axes = [...axesOf(table).values()]
  for (let turn = 0; turn === 0 || axes.some(({ length }) => length > turn); turn++) {
    const activation = axes.map((choices) => choices[turn % choices.length])
    findEarlyStarts(new GraphBuilder(table, activation).graphOf(undefined), warn)
  }
}
