/** The running graph of one version of the module. Each `update` makes the next generation, which takes over what is kept. */
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import { oncePer } from "../model/maps.ts"
import type { Diff } from "../plan/diff/index.ts"
import { type Input, link, type Task } from "../plan/link/index.ts"
import { type Graph, isOrder } from "../plan/resolve/index.ts"
import { type Build, makeBuild, noServices, type Placed, type Running } from "../runtime/index.ts"

/** What is known of a step for as long as it keeps its place in the graph. */
export interface History {
  starts: number
  /** The task that last started, which may be of an earlier generation. */
  startedAs: Task | undefined
}

/**
 * The tasks that the roots, the forced keys and the bootstrap's keys need, without an `App`'s tasks, and up to `isEnd`. It
 * follows the graph's edges and not `needs`, which would miss an integration check that needs its own binding.
 */
const reachedFrom = (graph: Graph, isEnd: (task: Task) => boolean): Array<Task> => {
  const { program, sources } = link(graph)
  const keys = program.stages.flatMap(({ install }) => (install?.of === "keys" ? (install.input.from?.node ?? []) : []))
  const nodes = new Set([...keys, ...graph.roots.slice(graph.leading), ...graph.forced])
  const tasks = new Set<Task>()
  for (const { id } of nodes) {
    const task = sources[id]
    if (task && isEnd(task)) continue
    if (task) tasks.add(task)
    for (const edge of graph.expansions[id].edges) if (!isOrder(edge)) nodes.add(edge.to)
  }
  return program.tasks.filter((task) => tasks.has(task))
}

export class Generation {
  readonly build: Build
  /** By task index. */
  readonly histories: Array<History>
  /** The tasks that never restart, each with the task of the first generation that runs in its place. */
  readonly fixed: Map<Task, Task> = new Map()
  /** The tasks whose services the program keeps, so that a restart must not reach them. */
  readonly held: Set<Task> = new Set()

  constructor(build: Build) {
    this.build = build
    this.histories = build.program.tasks.map(() => ({ starts: 0, startedAs: undefined }))
  }

  /** The tasks that must be running, in order. An `App`'s tasks have finished, and count only where a service needs them. */
  get goals(): ReadonlyArray<Task> {
    return goalsOf(this)
  }

  isRunning(task: Task): boolean {
    return this.build.states[task.index] === "running"
  }

  /** The task of this generation that a running constructor stands for. */
  taskOf(running: Running): Task | undefined {
    const index = running.build === this.build ? running.task.index : this.build.running.indexOf(running)
    return this.build.running[index] === running ? this.build.program.tasks[index] : undefined
  }

  /**
   * The parts of `bootstrap([Keys])` that a stop of these tasks takes away, although each key that stops there is
   * `undefined`. Later tasks then keep running, and their subcontexts must still see the other keys.
   */
  unchangedParts(tasks: ReadonlyArray<Task>): Array<Placed> {
    const { contexts, program, values } = this.build
    const isReplaced = ({ from }: Input): boolean => !!from && tasks.includes(from) && values.get(from) !== undefined
    return program.stages.flatMap(({ index, install }) => {
      const source = install?.of === "keys" ? install.input.from : undefined
      const isUnchanged = source !== undefined && tasks.includes(source) && !source.inputs.some(isReplaced)
      return (isUnchanged && contexts.bootstrap.placed?.get(index)) || []
    })
  }

  /** Lets go of released tasks, so that they can start again. */
  forget(tasks: ReadonlyArray<Task>): void {
    for (const task of tasks) {
      this.build.values.delete(task)
      this.build.running[task.index] = undefined
    }
  }

  /**
   * For the shut-down: hands the fixed tasks back to the first generation, with all that it started before them and that
   * still runs, such as the target of an `.after`. Returns the first generation's task for each.
   */
  returnTo(first: Generation): Map<Task, Task> {
    const { program, running } = this.build
    const lastFixed = first.build.program.tasks.findLast((task) => first.fixed.has(task))?.stage?.index ?? 0
    const returned = new Map(this.fixed)
    for (const task of program.tasks) {
      const old = this.histories[task.index].startedAs
      if (!this.isRunning(task) || old?.program !== first.build.program || (old.stage?.index ?? 0) > lastFixed) continue
      first.build.running[old.index] = running[task.index]
      returned.set(task, old)
    }
    return returned
  }

  /**
   * The generation of `graph`, with nothing started. `changes` compares this generation with it, and `sinceFirst` the
   * first one, whose bootstrap stays in place.
   */
  next(graph: Graph, changes: Diff, first: Generation, sinceFirst: Diff): Generation {
    const { contexts, hooks, options } = first.build
    const memoMap = Context.getUnsafe(contexts.around, Layer.CurrentMemoMap)
    const next = new Generation(makeBuild(graph, options, hooks, contexts.around, memoMap))
    const { build } = next
    build.contexts.output = contexts.output
    const takeOver = (task: Task, from: Generation, old: Task): void => {
      build.states[task.index] = from.build.states[old.index]
      build.running[task.index] = from.build.running[old.index]
      if (from.build.values.has(old)) build.values.set(task, from.build.values.get(old))
      next.histories[task.index] = from.histories[old.index]
      if (from.held.has(old)) next.held.add(task)
      const fixed = from.fixed.get(old)
      if (fixed !== undefined) next.fixed.set(task, fixed)
    }
    const own = (pairs: Diff["pairs"]): Array<[Task, Task]> =>
      [...pairs].filter(([task]) => task.program === build.program)
    for (const [task, old] of own(changes.pairs)) next.histories[task.index] = this.histories[old.index]
    for (const [task, old] of own(changes.kept)) takeOver(task, this, old)
    // A fixed task that the last module did not have is still running, and must not start a second time.
    const placed = new Set(next.fixed.values())
    for (const [task, old] of own(sinceFirst.pairs)) {
      if (first.fixed.has(old) && !placed.has(old) && !changes.kept.has(task)) takeOver(task, first, old)
    }
    next.#keepBootstrapOf(first)
    return next
  }

  /**
   * Shows the first generation's layers and references to every stage, by giving them a negative one. Those of the new
   * module are never built, so an empty part takes the place of each.
   */
  #keepBootstrapOf(first: Generation): void {
    const { contexts, program } = this.build
    const taskOf = new Map([...this.fixed].map(([task, old]) => [old, task]))
    for (const { index, install } of first.build.program.stages) {
      const part = first.build.contexts.bootstrap.placed?.get(index)
      if (part === undefined || install === undefined || install.of === "keys") continue
      const task = install.input.from && taskOf.get(install.input.from)
      const namespace = part.namespace.parent === undefined ? program.namespace : task?.node.namespace
      const stage = index - first.build.program.stages.length
      if (namespace) contexts.bootstrap.place({ ...part, namespace, stage, reference: part.reference && task })
    }
    for (const { index, install } of program.stages) {
      if (install === undefined || install.of === "keys") continue
      contexts.bootstrap.place({ namespace: install.namespace, stage: index, services: noServices })
    }
  }
}

const goalsOf = oncePer(({ build, fixed }: Generation) => reachedFrom(build.graph, (task) => fixed.has(task)))
