/** The first step of a restart: what is to stop and to start, worked out while the old graph runs. It changes nothing. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { toActivation } from "../model/axis.ts"
import { toTree } from "../model/declaration.ts"
import { formatKey, toKeys } from "../model/keys.ts"
import { getOrAdd, oncePer } from "../model/maps.ts"
import { toOptions } from "../model/mistake.ts"
import { diff, installsBefore, type Reach, withDependents } from "../plan/diff/index.ts"
import { nameOf, stepsOf, warningsFor } from "../plan/explain/index.ts"
import { type Entry, flatten } from "../plan/flatten/index.ts"
import { link, neededBy, type Program, type Task } from "../plan/link/index.ts"
import { type Graph, GraphBuilder } from "../plan/resolve/index.ts"
import { checkWiring, placedLabelOf } from "../runtime/index.ts"
import { refuse, type RestartError } from "./errors.ts"
import type { Generation } from "./generation.ts"
import type { LayerHolds } from "./layers.ts"
import { isSameBinding, isSameSetting } from "./same.ts"

export type Settings = ReadonlyMap<Task, unknown>

export interface Change {
  /** The current generation itself, unless the module is a new one. */
  readonly next: Generation
  /** The names of the steps that the restart is for. */
  readonly changed: ReadonlyArray<string>
  /** In the order of their programs. */
  readonly stop: ReadonlyArray<Task>
  readonly start: ReadonlyArray<Task>
  /** The values of the settings among `start` that could be read beforehand. */
  readonly settings: Settings
}

/** The running app, as far as a change is worked out from it. */
export interface Hosted {
  readonly first: Generation
  readonly current: Generation
  readonly layers: LayerHolds
  readSettings(generation: Generation, tasks: ReadonlyArray<Task>): Effect.Effect<Settings, RestartError>
}

/** Works out the change of one call of `restart`, `reload` or `update`. It runs when that call has its turn. */
export type PlanChange = (app: Hosted) => Effect.Effect<Change, RestartError>

export const isHost = ({ recipe }: Task): boolean => recipe.aheadOf === "all"

export const isSetting = ({ recipe }: Task): boolean => recipe.kind === "config"

/** The tasks of the bootstrap that never restart. */
const layersAndReferences = ({ stages }: Program): Array<Task> =>
  stages.flatMap(({ install }) => (install?.of === "keys" ? [] : (install?.input.from ?? [])))

const sharersOf = ({ current, layers }: Hosted, task: Task): Array<Task> => {
  const running = task.program === current.build.program ? current.build.running[task.index] : undefined
  return running ? layers.sharersOf(running).flatMap((it) => current.taskOf(it) ?? []) : []
}

/** Marks the tasks of the first generation that never restart, and those that the program keeps. */
export const markTasks = (app: Hosted): void => {
  const { build, fixed, held } = app.first
  const { hooks, program, values } = build
  const sharers = program.tasks.map((task) => [task, sharersOf(app, task)] as const)
  for (let seeds = [...layersAndReferences(program), ...program.tasks.filter(isHost)]; seeds.length > 0;) {
    for (const task of neededBy(seeds, undefined, "needs")) fixed.set(task, task)
    // A layer that the bootstrap has built inside its own cannot be built anew either.
    seeds = sharers.flatMap(([task, others]) => (!fixed.has(task) && others.some((it) => fixed.has(it)) ? task : []))
  }
  for (const { from, key } of program.outputs) {
    if (from !== undefined && values.get(from) !== undefined && hooks.keeps?.(key) !== false) held.add(from)
  }
  for (const task of program.tasks) if (hooks.borrow?.(task) !== undefined) held.add(task)
}

const reachOf = (app: Hosted): Reach => {
  const { build, fixed } = app.current
  return {
    isFixed: (task) => fixed.has(task),
    isSeen: ({ of }, source) =>
      of === "keys" && !(source?.program === build.program && build.values.get(source) === undefined),
    tiedTo: (task) => sharersOf(app, task),
  }
}

const warnOfFixed = (tasks: ReadonlyArray<Task>): Effect.Effect<void> =>
  tasks.length === 0
    ? Effect.void
    : Effect.logWarning(
        `${tasks.map(placedLabelOf).join(", ")} cannot be restarted. Host, the bootstrap's layers and references, and all ` +
          "that they need stay as they first started, until the process ends.",
      )

const refuseHeld = (task: Task): RestartError =>
  refuse(
    "held",
    `it would replace ${placedLabelOf(task)}, which the program keeps. Move it from roots to forced, and do not share it among tests.`,
  )

/** The change that stops `lost`, unless one of those is held. It also starts whatever an earlier restart has left down. */
const complete = Effect.fnUntraced(function* (
  app: Hosted,
  next: Generation,
  changed: ReadonlyArray<Task>,
  lost: ReadonlySet<Task>,
  read?: Settings,
) {
  const { current, layers } = app
  const { options, program, running } = current.build
  const stop = [...lost]
    .filter((it) => it.program === program && current.isRunning(it))
    .sort((a, b) => a.index - b.index)
  for (const task of stop) {
    if (current.held.has(task)) return yield* refuseHeld(task)
    const own = running[task.index]
    if (options.shareLayers && own !== undefined && layers.isHeldOutside(own)) {
      return yield* refuse("held", `shareLayers shares the layer of ${placedLabelOf(task)} with other code.`)
    }
  }
  const start = next.goals.filter((task) => !next.isRunning(task) || lost.has(task))
  // A setting that waits for a step, such as one that fetches secrets, is read only when that step has run.
  const late = new Set<Task>()
  for (const task of start) if (!isSetting(task) || task.waits.some((it) => late.has(it))) late.add(task)
  const early = start.filter((task) => !late.has(task))
  const settings = read ? new Map(early.map((it) => [it, read.get(it)])) : yield* app.readSettings(next, early)
  return { next, changed: [...new Set(changed.map(nameOf))], stop, start, settings }
})

const changeOf = (app: Hosted, changed: ReadonlyArray<Task>, read?: Settings): Effect.Effect<Change, RestartError> => {
  const { current } = app
  const lost = withDependents(current.build.program, changed, reachOf(app))
  return Effect.andThen(
    warnOfFixed(changed.filter((task) => current.fixed.has(task))),
    complete(
      app,
      current,
      changed.filter((task) => lost.has(task)),
      lost,
      read,
    ),
  )
}

const orWiringError = <A>(make: () => A): Effect.Effect<A, RestartError> =>
  Effect.try({ try: make, catch: (error) => refuse("wiring", "the arguments are wrong.", Cause.fail(error)) })

/** The steps of each key. A private key counts only if no public one has its string. */
const tasksByKey = oncePer((graph: Graph): ReadonlyMap<string, ReadonlyArray<Task>> => {
  const [shown, hidden] = [new Map<string, Array<Task>>(), new Map<string, Array<Task>>()]
  for (const [task, step] of stepsOf(graph)) {
    if (step.within === undefined) getOrAdd(step.private ? hidden : shown, step.key, () => []).push(task)
  }
  return new Map([...hidden, ...shown])
})

/** The integration checks of each binding. */
const checksByEntry = oncePer((program: Program): ReadonlyMap<Entry, ReadonlyArray<Task>> => {
  const checks = new Map<Entry, Array<Task>>()
  for (const task of program.tasks)
    if (task.recipe.kind === "check") getOrAdd(checks, task.entry.first, () => []).push(task)
  return checks
})

/** These tasks, and all the steps of each binding or set that one of them is an alias of. */
const throughAliases = (program: Program, tasks: ReadonlyArray<Task>): Array<Task> => {
  const found = new Set(tasks)
  for (const { entry, inputs, recipe } of found) {
    const passesOn = recipe.kind === "alias" || recipe.kind === "weak" || recipe.kind === "mutator"
    for (const { from } of recipe.kind === "set" ? inputs : passesOn ? inputs.slice(0, 1) : [])
      if (from) found.add(from)
    for (const check of checksByEntry(program).get(entry.first) ?? []) found.add(check)
  }
  return [...found]
}

export const restartKeys = (given: ReadonlyArray<unknown>): PlanChange =>
  Effect.fnUntraced(function* (app) {
    const { graph, program } = app.current.build
    const tasks: Array<Task> = []
    for (const key of yield* orWiringError(() => toKeys("Host.restart", given))) {
      const steps = tasksByKey(graph).get(key.key)
      if (steps === undefined) {
        const why = `${formatKey(key)} is not in the plan. A key that is imported, that no root needs or that is inside a subcontext cannot be restarted.`
        return yield* refuse("wiring", why)
      }
      tasks.push(...steps)
    }
    return yield* changeOf(app, throughAliases(program, tasks))
  })

const changedSettings = (generation: Generation, read: Settings): Array<Task> =>
  [...read].flatMap(([task, value]) =>
    generation.isRunning(task) && !isSameSetting(generation.build.values.get(task), value) ? task : [],
  )

export const reload: PlanChange = Effect.fnUntraced(function* (app) {
  const { current, first } = app
  const read = yield* app.readSettings(current, current.goals.filter(isSetting))
  // Only the first generation knows which layers of the bootstrap came before each of the bootstrap's own settings.
  const fixed = first.build.program.tasks.filter((task) => first.fixed.has(task) && isSetting(task))
  yield* warnOfFixed(changedSettings(first, yield* app.readSettings(first, fixed)))
  return yield* changeOf(app, changedSettings(current, read), read)
})

const planFor = (old: Graph, module: unknown, options: unknown): Graph => {
  const owner = "Host.update"
  const { activation = old.activation } = toOptions(owner, options, ["activation"])
  const builder = new GraphBuilder(flatten(toTree(owner, module)), toActivation(owner, activation))
  return { ...builder.graphOf(old.rootKeys, old.leading, old.forcedKeys), ...(old.hasRoles && { hasRoles: true }) }
}

/** The private layers and references that a task should see, and will not. It would then read another module's settings. */
const unbuiltBootstrapOf = (task: Task, { fixed }: Generation): Array<Task> =>
  installsBefore(task).flatMap(({ input: { from }, namespace, of }) =>
    of !== "keys" && namespace.parent !== undefined && from !== undefined && !fixed.has(from) ? from : [],
  )

export const update = (module: unknown, options: unknown): PlanChange =>
  Effect.fnUntraced(function* (app) {
    const { current, first } = app
    const old = current.build
    const graph = yield* orWiringError(() => planFor(old.graph, module, options))
    const error = checkWiring(graph, old.contexts.around)
    if (error !== undefined) return yield* refuse("wiring", "the new module is wired wrongly.", Cause.fail(error))
    const { program } = link(graph)
    if (!program.tasks.some(isHost)) return yield* refuse("wiring", "the new plan has no Host. Add Host.bind().")

    const changes = diff(old.graph, graph, isSameBinding, [], reachOf(app))
    const sinceFirst =
      current === first ? changes : diff(first.build.graph, graph, isSameBinding, [], { isSeen: () => false })
    const next = current.next(graph, changes, first, sinceFirst)
    const known = new Set(warningsFor(old.graph).map(({ message }) => message))
    const fatal = warningsFor(graph).flatMap((it) => (known.has(it.message) ? [] : next.build.warnings.judge(it)))
    if (fatal.length > 0)
      return yield* refuse("wiring", "the new module has a warning that fails it.", Cause.fromReasons(fatal))
    // A new mutator leaves the old step running, and still changes the service of its key.
    for (const { from, key } of old.program.outputs) {
      const now = program.outputs.find((it) => it.key.key === key.key)?.from
      if (from && current.held.has(from) && now && changes.kept.get(now) !== from) return yield* refuseHeld(from)
    }

    const added = next.goals.filter((task) => !changes.pairs.has(task))
    const [unbuilt] = added.flatMap((task) => unbuiltBootstrapOf(task, next))
    if (unbuilt !== undefined) {
      const why = `${placedLabelOf(unbuilt)} is in the bootstrap of a private module, and only the first start builds that. Start the process again.`
      return yield* refuse("wiring", why)
    }

    const kept = new Set(changes.kept.values())
    const lost = new Set(old.program.tasks.filter((task) => !kept.has(task) && !current.fixed.has(task)))
    yield* warnOfFixed([
      ...[...first.fixed.keys()].filter((task) => sinceFirst.differing.has(task)),
      ...layersAndReferences(program).filter((task) => !next.fixed.has(task)),
    ])
    return yield* complete(app, next, [...[...lost].filter((task) => changes.differing.has(task)), ...added], lost)
  })
