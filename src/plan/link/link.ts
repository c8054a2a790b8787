/** Turns a sound graph into programs: a task for each node that has a recipe, wired to the tasks it uses. */
import * as Option from "effect/Option"
import { call, isEffectful, type Recipe } from "../../model/declaration.ts"
import { unnamed } from "../../model/keys.ts"
import { getOrAdd, oncePer } from "../../model/maps.ts"
import type { Entry, Namespace } from "../flatten/index.ts"
import { type Edge, type Graph, merge, type Node } from "../resolve/index.ts"
import { installsOf } from "./installs.ts"
import { joinLoops } from "./loops.ts"
import type { Input, Program, Task } from "./program.ts"
import { divide } from "./stages.ts"

export interface Linked {
  readonly program: Program
  /** By node id: the task that gives the node's value, `null` for an import, and nothing where it has no value. */
  readonly sources: ReadonlyArray<Task | null | undefined>
}

const isIsolated = ({ declaration, namespace }: Entry, recipe: Recipe): boolean =>
  isEffectful(recipe) &&
  (namespace.parent !== undefined ||
    declaration.role === "member" ||
    declaration.role === "mutator" ||
    declaration.keys.some((key) => unnamed(key) !== key) ||
    recipe.dependencies.some(({ key, listed }) => key !== listed))

/** Each input is an element, except that a whole set or a `collect` gives many, and a weak one may give none. */
const mergeOf = (inputs: ReadonlyArray<Input>, hasWhole: boolean): Recipe =>
  call(
    "set",
    [],
    (values) => {
      if (hasWhole && values.length === 1) return values[0]
      const set = new Set<unknown>()
      for (const [index, value] of values.entries()) {
        const { from, mode } = inputs[index]
        const isMany = (hasWhole && index === 0) || from?.recipe.kind === "collect"
        const elements =
          mode === "optional" ? Option.toArray(value as Option.Option<unknown>) : isMany ? value : [value]
        for (const element of elements as Iterable<unknown>) set.add(element)
      }
      return set
    },
    [hasWhole],
  )

const none: ReadonlyArray<never> = []

/**
 * Notes that `task` uses `source`. If `task` is in a subcontext and `source` is outside it, the use counts for the
 * subcontext's binding.
 */
const addUse = (uses: Map<Task, Array<Task>>, task: Task, source: Task): void => {
  let user: Task | undefined = task
  while (user !== undefined && user.program !== source.program) user = user.program.owner
  if (user !== undefined) getOrAdd(uses, user, () => []).push(source)
}

class Linker {
  readonly sources: Array<Task | null | undefined>
  readonly #graph: Graph
  readonly #programs = new Map<Namespace, Program>()
  readonly #outerNeeds = new Map<Task, Array<Task>>()
  /** The tasks that each task waits for because of an `.after`. */
  readonly #afters = new Map<Task, Array<Task>>()
  /** For each program: the `lazy` entries that are part of a cycle, by the task that has them. */
  readonly #lazies = new Map<Program, Map<Task, Array<Task>>>()
  /** Work space, so that each task gets lists of just the size that it needs. */
  readonly #inputs: Array<Input> = []
  readonly #needs: Array<Task> = []

  constructor(graph: Graph) {
    this.#graph = graph
    this.sources = graph.expansions.map(() => undefined)
  }

  link(): Program {
    const { expansions, leading, order, resolver, roots } = this.#graph
    const { root } = resolver.table
    const program = this.#programOf(root)
    const tasks: Array<Task> = []
    for (const node of order) {
      const { edges, entry, recipe } = expansions[node.id]
      if (recipe !== undefined && entry !== undefined)
        tasks.push((this.sources[node.id] = this.#task(node, entry, recipe)))
      else if (node.role === "import") this.sources[node.id] = null
      else if (edges[0]?.kind === "base" || edges[0]?.kind === "inner")
        this.sources[node.id] = this.sources[edges[0].to.id]
    }
    for (const task of tasks) {
      const { child } = task.entry.first
      if (child === undefined || task.recipe.how !== "child") continue
      task.child = this.#programOf(child)
      task.child.owner = task
      task.child.outputs = [this.#input(resolver.find(child, task.recipe.run.root))]
    }
    for (const task of tasks) this.#wire(task)
    for (const [opener, needs] of this.#outerNeeds) opener.needs = needs.concat(opener.needs)
    for (const [each, lazies] of this.#lazies) joinLoops(each, lazies, this.#afters)
    for (const task of tasks) task.waits = task.needs
    for (const [task, afters] of this.#afters) {
      const more = new Set(afters)
      for (const needed of task.needs) more.delete(needed)
      if (more.size > 0) task.waits = task.needs.concat([...more])
    }
    program.outputs = roots.map((node) => this.#input(node))
    for (const [namespace, each] of this.#programs) {
      const installs = installsOf(this.#graph, namespace, (node) => this.#input(node))
      divide(each, installs, each === program ? program.outputs.slice(0, leading) : [])
    }
    return program
  }

  #programOf(top: Namespace): Program {
    let program = this.#programs.get(top)
    if (program === undefined) {
      program = { namespace: top, tasks: [], stages: [], outputs: [], effectful: false, owner: undefined }
      this.#programs.set(top, program)
    }
    return program
  }

  #task(node: Node, entry: Entry, recipe: Recipe): Task {
    const program = this.#programOf(node.namespace.top)
    const task: Task = {
      program,
      index: 0,
      stage: undefined,
      recipe,
      inputs: none,
      waits: none,
      needs: none,
      awaited: none,
      loop: undefined,
      isolated: isIsolated(entry, recipe),
      child: undefined,
      node,
      entry,
    }
    program.tasks.push(task)
    program.effectful ||= isEffectful(recipe)
    return task
  }

  #input(node: Node, mode: Input["mode"] = "need", listed?: Edge["listed"]): Input {
    return { from: this.sources[node.id] ?? undefined, key: node.key, listed, mode }
  }

  #wire(task: Task): void {
    const { edges } = this.#graph.expansions[task.node.id]
    const isSet = task.recipe === merge
    const inputs = this.#inputs
    const needs = this.#needs
    let inputCount = 0
    let needCount = 0
    let awaited: Array<Task> | undefined
    for (const edge of edges) {
      const { kind, listed, to } = edge
      const source = this.sources[to.id]
      if (source === undefined) continue
      if (kind === "order") {
        if (source !== null) addUse(this.#afters, task, source)
        continue
      }
      if (kind !== "after" && kind !== "check" && kind !== "inner") {
        const isWeak = isSet && source?.recipe.kind === "weak"
        const mode = isWeak ? "optional" : kind === "optional" || kind === "lazy" ? kind : "need"
        inputs[inputCount++] = this.#input(to, mode, listed)
      }
      if (source === null) continue
      const orders = this.#graph.orders(task.node, edge)
      if (orders && (kind === "after" || kind === "check")) (awaited ??= []).push(source)
      if (orders && source.program === task.program) needs[needCount++] = source
      else if (orders) addUse(this.#outerNeeds, task, source)
      else if (kind === "lazy")
        addUse(
          getOrAdd(this.#lazies, source.program, () => new Map()),
          task,
          source,
        )
    }
    if (inputCount > 0) task.inputs = inputs.slice(0, inputCount)
    if (needCount > 0) task.needs = needs.slice(0, needCount)
    if (awaited !== undefined) task.awaited = awaited
    if (isSet) task.recipe = mergeOf(task.inputs, edges[0].kind === "base")
  }
}

/** Takes a graph that has no problems. Each graph is linked once, however often it is built. */
export const link = oncePer((graph: Graph): Linked => {
  const linker = new Linker(graph)
  return { program: linker.link(), sources: linker.sources }
})
