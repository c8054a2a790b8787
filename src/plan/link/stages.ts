/** Divides a program into its phases: bootstrap, configs, integration checks and the rest. */
import { configProviderKey } from "../../model/keys.ts"
import type { Phase } from "../../model/views.ts"
import type { Input, Install, Program, Stage, Task } from "./program.ts"

const isProvider = ({ input }: Install): boolean => input.key.key === configProviderKey

const isConfig = (task: Task): boolean => task.recipe.kind === "config"

/** The tasks that pass the test, of `seeds` and all that they wait for. The search stops at a task that fails the test. */
export const neededBy = (
  seeds: ReadonlyArray<Task>,
  test: (task: Task) => boolean = () => true,
  along: "waits" | "needs" = "waits",
): Set<Task> => {
  const found = new Set(seeds.filter(test))
  for (const task of found) {
    for (const other of task[along]) if (test(other)) found.add(other)
    // To need one member of a loop is to need all. Only the first member adds the others, which keeps this linear.
    const { loop } = task
    for (const other of loop?.[0] === task ? loop : (loop?.slice(0, 1) ?? [])) if (test(other)) found.add(other)
  }
  return found
}

/** The tasks that `seeds` need and that no stage has yet. */
const unclaimed = (seeds: ReadonlyArray<Task>): Array<Task> => [...neededBy(seeds, (task) => task.stage === undefined)]

/**
 * Declaration order, but a bound `ConfigProvider` goes first, and keys go last if they need a setting or are overridden.
 * Otherwise a migration could run on the real database, in a test that has set another.
 */
const inOrder = (installs: ReadonlyArray<Install>, isLate: (install: Install) => boolean): Array<Install> => {
  const firstLate = installs.findIndex((it) => it.of === "keys" && (it.isOverridden || isLate(it)))
  const rank = (it: Install, at: number): number =>
    isProvider(it) ? 0 : it.of === "keys" && firstLate >= 0 && at >= firstLate ? 2 : 1
  return [0, 1, 2].flatMap((turn) => installs.filter((it, at) => rank(it, at) === turn))
}

/**
 * `installs` are in declaration order, and `program.tasks` in dependency order. Each of `leaders` is built in its
 * turn, with what it needs, before the rest of the last phase.
 */
export const divide = (program: Program, installs: ReadonlyArray<Install>, leaders: ReadonlyArray<Input>): void => {
  const { tasks } = program
  const stages: Array<Stage> = []
  const claim = (phase: Phase, claimed: ReadonlyArray<Task>, install?: Install): void => {
    if (claimed.length === 0 && install === undefined) return
    const stage: Stage = { index: stages.length, phase, tasks: [], install }
    stages.push(stage)
    for (const task of claimed) task.stage = stage
  }

  const seedsOf = ({ input: { from } }: Install): Array<Task> => (from?.program === program ? [from] : [])
  const ahead = program.effectful ? tasks.filter(({ recipe }) => recipe.aheadOf !== undefined) : []
  const aheadOfKeys = ahead.filter(({ recipe }) => recipe.aheadOf === "keys")
  // What goes ahead of the keys comes after every layer, so all keys then go last.
  const ordered = inOrder(installs, (it) => aheadOfKeys.length > 0 || [...neededBy(seedsOf(it))].some(isConfig))
  const parts = ordered.map((install): readonly [Array<Task>, Install?] => [seedsOf(install), install])
  if (aheadOfKeys.length > 0) parts.splice(ordered.findLastIndex(({ of }) => of !== "keys") + 1, 0, [aheadOfKeys])
  const lastProvider = ordered.findLastIndex((install) => install.of === "layer" || isProvider(install))
  let configs = tasks.filter(isConfig)
  claim("bootstrap", unclaimed(ahead.filter(({ recipe }) => recipe.aheadOf === "all")))
  for (const [index, [seeds, install]] of parts.entries()) {
    // If the bootstrap needs a setting, and no later part can change the `ConfigProvider`, read all settings now,
    // so that one report has every bad one.
    if (index > lastProvider && unclaimed(seeds).some(isConfig)) {
      claim("config", unclaimed(configs))
      configs = []
    }
    claim("bootstrap", unclaimed(seeds), install)
  }
  claim("config", unclaimed(configs))
  claim("check", unclaimed(tasks.filter((task) => task.recipe.kind === "check")))
  for (const { from } of leaders) if (from !== undefined) claim("main", unclaimed([from]))
  claim("main", stages.length === 0 ? tasks : tasks.filter((task) => task.stage === undefined))

  for (const task of tasks) task.stage?.tasks.push(task)
  program.stages = stages
  if (stages.length > 1) program.tasks = stages.flatMap((stage) => stage.tasks)
  for (let index = 0; index < tasks.length; index++) program.tasks[index].index = index
}
