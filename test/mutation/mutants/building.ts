/** When bindings start: the check of the wiring, the phases, and the schedule. */
import { caughtBy } from "../mutant.ts"

const start = caughtBy("runtime/start.test.ts")
const bootstrap = caughtBy("runtime/bootstrap.test.ts")
const configs = caughtBy("runtime/configs.test.ts")
const checks = caughtBy("runtime/checks.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const scale = caughtBy("runtime/scale.test.ts")
const keys = caughtBy("runtime/bootstrapKeys.test.ts")
const loops = caughtBy("runtime/loops.test.ts")
const schedule = "runtime/schedule.ts"
const stages = "plan/link/stages.ts"

export const building = [
  start("a missing import does not stop the build", "runtime/layer.ts", "...absent.map(missing),", ""),
  start("the plan's issues do not stop the build", "runtime/layer.ts", ", ...graph.problems]", "]"),
  start("a WiringError is a typed failure", "runtime/layer.ts", "Effect.die(error)", "Effect.fail(error)"),
  start(
    "configs have no phase of their own",
    stages,
    'claim("config", unclaimed(configs)) claim("check"',
    'claim("check"',
  ),
  start("checks have no phase of their own", stages, 'task.recipe.kind === "check"', "false"),
  start(
    "a phase leaves behind what its members need",
    stages,
    "for (const other of task[along]) if (test(other))",
    "for (const other of task[along]) if (false)",
  ),
  laws("a binding does not wait for its dependencies", "runtime/start.ts", "(task) => task.waits", "() => []"),
  laws(
    "a binding waits for its first dependency only",
    schedule,
    "at < blockers.length",
    "at < Math.min(1, blockers.length)",
  ),
  start(
    "a binding waits for all that are running",
    schedule,
    "this.#readyAt < this.#ready.length",
    "this.#readyAt < this.#ready.length && this.#busy === 0",
  ),
  start("the default concurrency is 1", "runtime/options.ts", 'concurrency = "unbounded"', "concurrency = 1"),
  laws("one more runs than the limit allows", schedule, "this.#busy < this.#limit", "this.#busy <= this.#limit"),
  laws("a wake-up is missed while the builder yields", schedule, "if (this.#changed)", "if (false)"),
  start(
    "a lazy dependency that is not built gives a value",
    "runtime/values.ts",
    "if (value !== unbuilt)",
    "if (true)",
  ),
  bootstrap(
    "bootstrap parts are built in reverse",
    "plan/link/installs.ts",
    "a.entry.order - b.entry.order",
    "b.entry.order - a.entry.order",
  ),
  bootstrap("a bound ConfigProvider does not go first", stages, "isProvider(it) ? 0", "false ? 0"),
  configs(
    "a bad setting stops the reading of the others",
    "runtime/start.ts",
    "allowed ?? new Set(",
    "nothingMore ?? new Set(",
  ),
  configs(
    "configs are read after a defect",
    "runtime/start.ts",
    "} else { this.abort(fresh) }",
    "} else { this.abort(fresh, () => new Set(build.program.tasks)) }",
  ),
  configs("bad settings are not made one error", "runtime/badSettings.ts", "settings.length < 2", "true"),
  configs("bad settings are listed as they finish", "runtime/badSettings.ts", "a.index - b.index", "0"),
  configs("an early config leaves the others behind", stages, "index > lastProvider", "false"),
  checks("what a check opens stays open", "declare/unavailable.ts", "Effect.scoped(run(services))", "run(services)"),
  scale("nested builds share one stack", "runtime/nesting.ts", "++depth > maxDepth", "++depth < 0"),
  scale(
    "each stage copies every earlier one",
    "runtime/bootstrap.ts",
    "stack.at(-1)?.[1] ?? noServices",
    "stack.map(([, all]) => all).reduce(join, noServices)",
  ),
  checks(
    "the first failed check stops the others",
    "runtime/start.ts",
    "allowed ?? neededBy(",
    "nothingMore ?? neededBy(",
  ),
  checks(
    "a check runs though what it needs has failed",
    "runtime/start.ts",
    "task.waits.every((it) => values.has(it))",
    "true",
  ),
  laws("a lazy loop is not one unit", "plan/link/link.ts", "joinLoops(each, lazies, this.#afters)", "continue"),
  laws(
    "a loop does not wait for what another member needs",
    "plan/link/loops.ts",
    "inside.length === 0 ? outside : inside",
    "inside.length === 0 && task.needs.length > 0 ? outside : inside",
  ),
  laws("a user waits for one member of a loop", "plan/link/loops.ts", "[...last]", "[...last].slice(0, 1)"),
  loops("a phase takes only a part of a loop", "plan/link/loops.ts", "members.length > 1", "false"),
  keys("the keys of the bootstrap are in the output", "plan/link/installs.ts", 'of === "layer")', "true)"),
  keys(
    "the keys of the bootstrap are not shown",
    "declare/bootstrap.ts",
    "[key, services[index]]",
    "[`${index}`, key]",
  ),
  keys("a migration's settings come from the wrong provider", stages, "|| isLate(it)", ""),
  keys("an override does not reach a migration", stages, "it.isOverridden ||", ""),
  keys(
    "a migration's failed check hides the others",
    "runtime/start.ts",
    'else if (stage.install !== undefined && stage.install.of !== "keys")',
    "else if (stage.install !== undefined)",
  ),
  loops("a worker begins before its loop is whole", "runtime/workers.ts", "task.loop ?? []", "[]"),
]
