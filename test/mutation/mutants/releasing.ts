/** The order of release, and how long forked fibers live. */
import { caughtBy } from "../mutant.ts"

const order = caughtBy("runtime/release.test.ts")
const bootstrap = caughtBy("runtime/bootstrap.test.ts")
const fibers = caughtBy("runtime/fibers.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const calls = caughtBy("runtime/calls.test.ts")
const release = "runtime/stop.ts"

export const releasing = [
  laws(
    "nothing is released",
    "runtime/taskFiber.ts",
    "handOver(Scope.close(this.scope, exit),",
    "handOver(Effect.void,",
  ),
  laws("a release does not wait for dependents", release, "(task) => waiters[task.index]", "() => []"),
  order(
    "independent services are released in turn",
    "runtime/schedule.ts",
    "this.#limit = options.limit",
    "this.#limit = arguments[0].running.some(Boolean) ? 1 : options.limit",
  ),
  laws(
    "release ignores the concurrency",
    "runtime/schedule.ts",
    "this.#limit = options.limit",
    "this.#limit = arguments[0].running.some(Boolean) ? Infinity : options.limit",
  ),
  order("release at concurrency 1 is not the reverse", release, "round.push(", "round.unshift("),
  order(
    "finalizers do not get the program's Exit",
    release,
    "fiber.release(exit, end)",
    "fiber.release({ ...exit, value: 0, cause: { reasons: [] } }, end)",
  ),
  order("a finalizer's error is dropped", release, "reasons.push(reason)", "continue"),
  order(
    "a finalizer's error does not name its binding",
    release,
    "build.blame(task, result.cause.reasons)",
    "result.cause.reasons",
  ),
  bootstrap("the bootstrap is released with the rest", release, 'phase === "bootstrap"', "false"),
  fibers("a forked child ends with its constructor", "runtime/taskFiber.ts", "Effect.awaitAllChildren(", "("),
  fibers(
    "a release does not wait for forked children",
    "runtime/taskFiber.ts",
    "fiber.addObserver(() => this.#close(exit, onExit)) fiber.interruptUnsafe()",
    "fiber.interruptUnsafe(); this.#close(exit, onExit)",
  ),
  fibers("a fiber cannot close its own service's scope", release, "around.has(running)", "false"),
  fibers(
    "runSync leaves a constructor's work undone",
    "runtime/syncScheduler.ts",
    'executionMode === "sync"',
    'executionMode === ""',
  ),
  fibers(
    "a nested build keeps the turns of runSync to itself",
    "runtime/syncScheduler.ts",
    "!(outer instanceof SyncScheduler)",
    "true",
  ),
  calls("a child that is cut short sees a success", "runtime/calls.ts", "isCutShort ?", "false ?"),
  calls("open children share one deadline", release, "task.child === undefined", "true"),
  calls("a call after the release builds", "runtime/subcontext.ts", "isClosed = true", ""),
  calls("open children are closed first first", "runtime/calls.ts", "[...calls].reverse()", "[...calls]"),
  calls(
    "a child that is being closed is not waited for",
    "runtime/calls.ts",
    "if (!inside.has(build)) return released.await",
    "if (!inside.has(build)) return Effect.void",
  ),
  calls(
    "a child's finalizer cannot close its parent",
    "runtime/calls.ts",
    "if (!inside.has(build)) return released.await",
    "return released.await",
  ),
  calls("starting children are stopped in turn", "runtime/calls.ts", 'concurrency: "unbounded"', "concurrency: 1"),
  calls(
    "a child's error is lost when its parent closes it",
    "runtime/calls.ts",
    "reasons.push(...reasonsOf(result))",
    "",
  ),
]
