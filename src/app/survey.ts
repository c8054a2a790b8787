/** Reads each `fromConfig` of a graph as a run would, having built only what gives the `ConfigProvider`. */
import * as Effect from "effect/Effect"
import type { AnyEffect } from "../model/declaration.ts"
import { configErrorIn } from "../model/errors.ts"
import { type Reading, readVariables } from "../model/variables.ts"
import { link, type Program, type Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import { Build, type CheckedOptions, makeBuild, Running, shutDown, startOf } from "../runtime/index.ts"

export interface Setting extends Reading {
  readonly task: Task
  /** False if a part of the bootstrap could not be built, since that part might give another provider. */
  readonly hasProvider: boolean
}

const isConfig = ({ recipe }: Task): boolean => recipe.kind === "config"

const hasSettings = ({ tasks }: Program): boolean =>
  tasks.some((task) => isConfig(task) || (task.child !== undefined && hasSettings(task.child)))

const childrenOf = ({ tasks }: Program): Array<Program> =>
  tasks.flatMap(({ child }) => (child !== undefined && hasSettings(child) ? child : []))

/** The tasks that give a program's bootstrap layers and references. */
const partsOf = ({ stages }: Program): Array<Task> =>
  stages.flatMap(({ install }) => (install?.of === "keys" ? [] : (install?.input.from ?? [])))

/** A task and all that it needs, also in the programs around its own. */
const withNeeds = (seed: Task): Array<Task> => {
  const found = new Set([seed])
  for (const { inputs, loop = [], needs } of found) {
    for (const other of [...needs, ...loop, ...inputs.flatMap(({ from }) => from ?? [])]) found.add(other)
  }
  return [...found]
}

/** A part of a subcontext's bootstrap that needs an argument of the call cannot be built. */
const tasksToBuild = (program: Program): Array<Task> => [
  ...partsOf(program)
    .map(withNeeds)
    .filter((tasks) => tasks.every(({ recipe }) => recipe.how !== "local"))
    .flat(),
  ...childrenOf(program).flatMap(tasksToBuild),
]

const surveyBuild = (
  build: Build,
  wanted: ReadonlySet<Task>,
  hasOuter: boolean,
): Effect.Effect<Array<Setting>, unknown> => {
  const { contexts, graph, options, program, states, values } = build
  const tasks = hasOuter ? program.tasks.filter((task) => wanted.has(task)) : []
  // The bootstrap may need a setting that is bad, which is then the very thing to list.
  const start = Effect.catchCause(startOf(build, tasks).run(), (cause) =>
    cause.reasons.every(configErrorIn) && tasks.some((task) => isConfig(task) && states[task.index] === "failed")
      ? Effect.void
      : Effect.failCause(cause),
  )
  const isBuilt = (task: Task): boolean => task.program !== program || values.has(task)
  const read = Effect.fnUntraced(function* (task: Task): Effect.fn.Return<Array<Setting>, unknown> {
    const { child, entry, recipe, stage } = task
    const hasProvider = hasOuter && partsOf(program).every(isBuilt)
    if (isConfig(task)) {
      const context = contexts.contextOf(entry.namespace, stage?.index)
      const reading = yield* Effect.provideContext(readVariables(recipe.made[0] as AnyEffect), context)
      return [{ ...reading, task, hasProvider: hasProvider || states[task.index] !== undefined }]
    }
    if (child === undefined || !hasSettings(child)) return []
    const call = new Build(graph, child, options, {}, contexts.contextOf(program.namespace), new Running(build, task))
    return yield* surveyBuild(call, wanted, hasProvider && tasks.every(isBuilt))
  })
  return start.pipe(
    Effect.andThen(Effect.forEach(program.tasks, read)),
    Effect.map((settings) => settings.flat()),
    Effect.onExit((exit) => shutDown(build, exit)),
  )
}

export const survey = (graph: Graph, options: CheckedOptions): Effect.Effect<Array<Setting>, unknown> =>
  Effect.contextWith((context) => {
    // A warning or a step's log would get between the lines of the list.
    const build = makeBuild(graph, { ...options, observer: undefined, onWarning: "ignore" }, {}, context)
    return surveyBuild(build, new Set(tasksToBuild(link(graph).program)), true)
  })
