/** The order of release, and how long forked fibers live. */
import { caughtBy } from "../mutant.ts"

const order = caughtBy("runtime/release.test.ts")
const bootstrap = caughtBy("runtime/bootstrap.test.ts")
const fibers = caughtBy("runtime/fibers.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const release = "runtime/release.ts"
const taskFiber = "runtime/taskFiber.ts"

export const releasing = [
  laws("nothing is released", taskFiber, "const close = Scope.close(this.scope, exit)", "const close = Effect.void"),
  laws("a release does not wait for dependents", release, "(task) => dependents[task.index]", "() => []"),
  order("independent services are released in turn", release, "settings.limit", "1"),
  laws("release ignores the concurrency", release, "settings.limit", "Infinity"),
  order("release at concurrency 1 is not the reverse", release, "tasks.toReversed()", "tasks"),
  order(
    "finalizers do not get the program's Exit",
    release,
    "taskFiber.release(exit, end)",
    "taskFiber.release({ ...exit, value: 0, cause: Cause.empty }, end)",
  ),
  order("a finalizer's error is dropped", release, "reasons.push(reason)", "continue"),
  order(
    "a finalizer's error does not name its binding",
    release,
    "blame(task, result.cause.reasons)",
    "result.cause.reasons",
  ),
  bootstrap("the bootstrap is released with the rest", release, "stage.install !== undefined", "false"),
  fibers(
    "a forked child ends with its constructor",
    taskFiber,
    "Effect.interruptible(work)",
    "Effect.interruptible(Effect.flatMap(Effect.forkChild(work), (child) => Effect.callback((done) => void child.addObserver(done))))",
  ),
  fibers(
    "a release does not wait for forked children",
    taskFiber,
    "handOver(close, this.#resume)",
    "return handOver(Effect.map(Effect.exit(close), onExit), this.#resume)",
  ),
  fibers("a fiber cannot close its own service's scope", release, "around.includes(taskFiber.scope)", "false"),
  fibers("runSync leaves a constructor's work undone", taskFiber, 'executionMode === "sync"', 'executionMode === ""'),
]
