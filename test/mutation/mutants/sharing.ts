/** What a fixture shares between tests and suites, and which tasks of two graphs are the same. */
import { caughtBy } from "../mutant.ts"

const same = caughtBy("plan/diff")
const shared = caughtBy("vitest/shared.test.ts")
const reuse = caughtBy("vitest/reuse.property.test.ts")
const failure = caughtBy("vitest/failures.test.ts")
const stopping = caughtBy("vitest/stopping.test.ts")
const diff = "plan/diff/diff.ts"
const pairs = "plan/diff/pairs.ts"
const reach = "plan/diff/reach.ts"
const pool = "vitest/pool.ts"
const suite = "vitest/suite.ts"

export const diffs = [
  same("a changed declaration is kept", diff, "isSame(old, task) &&", ""),
  same("a task with another input is kept", diff, "old.from === toOld(it.from) &&", ""),
  same("a task that sees more of the bootstrap is kept", diff, "...installsSeenBy(task).flatMap(", "...[].flatMap("),
  same("a task is kept though an override hides a reference from it", diff, "old.hidden === it.hidden &&", ""),
  same(
    "a task that needs another binding of a key is kept",
    diff,
    "[...needs].every((it) => oldNeeds.has(it))",
    "true",
  ),
  same("a task that needs less is kept", diff, "oldNeeds.size === needs.size &&", ""),
  same("a task is kept without its subcontext", diff, "&& isKept(old.program.owner)", ""),
  same("a task that counts as changed is kept", diff, "[...differing, ...changed]", "differing"),
  same("a change does not pass an addDependency", reach, ".concat(awaited,", ".concat("),
  same("a change passes an after", reach, ".concat(awaited,", ".concat(awaited, task.waits,"),
  same("a change inside a subcontext does not reach it", reach, "awaited, child?.tasks ?? [])", "awaited)"),
  same("a change does not pass the bootstrap", reach, "shownIn.get(task) ?? []", "[]"),
  same("a private bootstrap is seen outside", reach, "&& encloses(stage.install.namespace, task.entry.namespace)", ""),
  same("a task is lost when its private module exposes more", pairs, 'pairBy("name", isSame)', ""),
  same("two tasks are paired with one", pairs, "candidates.splice(at, 1)[0]", "candidates[at]"),
]

export const sharing = [
  shared("a shared service is built for each test", suite, "return twin && pool.lend(twin)", "return undefined"),
  shared("the whole bootstrap is shared", suite, "lasting.has(node.id)", "true"),
  shared("a shared set depends on the first test", suite, "if (shared.length > 0) builder.graphOf(shared)", ""),
  shared("shared services are not released", pool, "shutDown(build, Exit.void)", "Effect.void"),
  shared("a shared service starts before its bootstrap", pool, "...installsBefore(task).flatMap(", "...[].flatMap("),
  shared("a shared worker waits for a loop that no test builds", suite, "pool.completeLoops(twins)", "Effect.void"),
  reuse("a nested suite reuses nothing", suite, "[this, ...this.#lenders]", "[]"),
  shared("a nested suite reuses only from the nearest suite", suite, "[this, ...this.#lenders]", "[this]"),
  reuse("a nested suite reuses what has changed", pool, "isSameDeclaration).kept", "isSameDeclaration).pairs"),
  reuse("a reused service outlives a change to its addDependency", reach, ".concat(awaited,", ".concat("),
  shared("a key that a shared one only comes after is shared", suite, "if (!isOrder(edge))", ""),
  failure("a shared service that failed is started again", pool, "shared.start ??=", "shared.start ="),
  failure("a start that no test waits for is not stopped", pool, "Fiber.interruptAll(", "Effect.succeed("),
  failure("a nested suite swallows a shared failure", pool, "this.#borrow(task) ?? Effect.void", "Effect.void"),
  failure("a shared failure is reported twice", pool, "shared.isReported = true", ""),
  stopping("a reused worker's failure fails no test", pool, "loan === undefined ?", "true ?"),
  caughtBy("vitest/installed.test.ts")(
    "a fake timer times the release",
    "vitest/clock.ts",
    '!("clock" in setTimeout)',
    "true",
  ),
]
