/** When bindings start: the check of the wiring, the phases, and the schedule. */
import { caughtBy } from "../mutant.ts"

const start = caughtBy("runtime/start.test.ts")
const bootstrap = caughtBy("runtime/bootstrap.test.ts")
const configs = caughtBy("runtime/configs.test.ts")
const checks = caughtBy("runtime/checks.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const scale = caughtBy("runtime/scale.test.ts")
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
  start("a phase leaves behind what its members need", stages, "found.add(other)", "continue"),
  laws("a binding does not wait for its dependencies", "runtime/acquire.ts", "(task) => task.waits", "() => []"),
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
  start("a lazy dependency that is not built gives a value", "runtime/frame.ts", "if (value !== unbuilt)", "if (true)"),
  bootstrap(
    "bootstrap parts are built in reverse",
    "plan/link/installs.ts",
    "a.entry.order - b.entry.order",
    "b.entry.order - a.entry.order",
  ),
  bootstrap("a bound ConfigProvider does not go first", stages, "const ordered = [", "const ordered = installs ?? ["),
  configs(
    "a bad setting stops the reading of the others",
    "runtime/acquire.ts",
    'this.stop([], "configs")',
    "this.stop([])",
  ),
  configs("configs are read after a defect", "runtime/acquire.ts", 'this.#allowed === "none" ||', ""),
  configs("bad settings are not made one error", "runtime/failures.ts", "settings.length < 2", "true"),
  configs("bad settings are listed as they finish", "runtime/failures.ts", "a.index - b.index", "0"),
  configs("an early config leaves the others behind", stages, "index > lastProvider", "false"),
  checks("what a check opens stays open", "declare/unavailable.ts", "Effect.scoped(run(services))", "run(services)"),
  scale("nested builds share one stack", "runtime/nesting.ts", "++depth > maxDepth", "++depth < 0"),
  scale(
    "each stage copies every earlier one",
    "runtime/frame.ts",
    "stack.at(-1)?.all ?? []",
    "stack.flatMap(({ added }) => [...added])",
  ),
]
