/** Failure, interruption and timeouts. */
import { caughtBy } from "../mutant.ts"

const failure = caughtBy("runtime/failure.test.ts")
const interruption = caughtBy("runtime/interruption.test.ts")
const timeouts = caughtBy("runtime/timeouts.test.ts")
const subcontexts = caughtBy("runtime/subcontexts.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const acquire = "runtime/acquire.ts"
const build = "runtime/build.ts"
const release = "runtime/release.ts"

export const failures = [
  laws("bindings start after a failure", acquire, "if (!this.#mayRun(task)) return false", ""),
  failure("running constructors are not interrupted", acquire, "this.#run.fibers[task.index]?.interrupt()", "continue"),
  failure(
    "a typed error becomes a defect",
    acquire,
    "this.#fail(task, reasons)",
    "this.#fail(task, [Cause.makeDieReason(Cause.squash(exit.cause))])",
  ),
  failure(
    "the cause does not name the binding",
    acquire,
    "const blamed = blame(task, reasons)",
    "const blamed = reasons",
  ),
  failure(
    "the cause does not name a plain binding",
    build,
    "blame(task, [Cause.makeDieReason(defect)])",
    "[Cause.makeDieReason(defect)]",
  ),
  failure("the cause has no position", "runtime/failures.ts", "() => positionOf(task.entry)", "() => undefined"),
  laws("errors after the first are dropped", acquire, "this.stop(withoutInterrupts(blamed),", "this.stop([],"),
  failure("the build's own interruptions are reported", acquire, "withoutInterrupts(blamed)", "blamed"),
  failure("a step that is no effect hangs the build", "runtime/taskFiber.ts", "hasParked || onExit(exit)", "true"),
  subcontexts("a failed call is not rolled back", build, "Scope.close(own, exit)", "Effect.void"),
  interruption("a build cannot be interrupted", build, "restore(acquisition.run())", "acquisition.run()"),
  interruption("an interruption does not reach the constructors", acquire, "this.stop([]) return", "return"),
  laws(
    "an interruption does not wait for the constructors",
    acquire,
    "Effect.andThen(this.#schedule.drain, outcome)",
    "outcome",
  ),
  interruption(
    "an interruption drops errors",
    acquire,
    "Effect.andThen(this.#schedule.drain, outcome)",
    "this.#schedule.drain",
  ),
  interruption(
    "closing the scope does not stop a build",
    build,
    "acquisition.stop([Cause.makeDieReason(closedEarly())])",
    "",
  ),
  laws("closing the scope releases under running constructors", build, "Effect.andThen(ended, released)", "released"),
  interruption("a build runs in a closed scope", build, 'own.state._tag === "Closed"', "false"),
  timeouts(
    "acquireTimeout is ignored",
    acquire,
    "const limit = run.settings.acquireTimeout",
    "const limit = undefined",
  ),
  timeouts("a timeout on acquire is a defect", acquire, "Cause.makeFailReason(tooSlow", "Cause.makeDieReason(tooSlow"),
  timeouts("a timeout strikes after its binding has started", acquire, "cancel?.()", ""),
  timeouts("a timeout waits for code that cannot be interrupted", acquire, "else leaveBehind()", ""),
  timeouts("a timeout does not wait for clean-up", acquire, "if (taskFiber.isStopping)", "if (false)"),
  timeouts(
    "a timeout waits for clean-up without end",
    acquire,
    "run.settings.releaseTimeout ?? limit, leaveBehind",
    "limit, () => {}",
  ),
  timeouts(
    "an error of a timed-out constructor is dropped",
    acquire,
    "this.stop(blame(task, withoutInterrupts(reasons)))",
    "this.stop([])",
  ),
  timeouts(
    "a late constructor's scope is never closed",
    "runtime/taskFiber.ts",
    "handOver(close, (next) =>",
    "handOver(Effect.void, (next) =>",
  ),
  timeouts("what a late constructor forks lives on", "runtime/taskFiber.ts", "if (this.#released)", "if (false)"),
  timeouts(
    "a timer outlives the build",
    acquire,
    "if (!this.#running[task.index]) return const leaveBehind",
    "const leaveBehind",
  ),
  timeouts("a late success is logged as an error", "runtime/run.ts", "errors.length === 0", "false"),
  timeouts("errors after a timeout are not logged", "runtime/run.ts", "errors.length === 0", "true"),
  timeouts(
    "a timeout does not name its binding",
    "runtime/failures.ts",
    "${labelOf(task)}${at(task.entry)} did not",
    "It did not",
  ),
  timeouts(
    "a timeout follows the bootstrap's clock",
    "runtime/run.ts",
    "runForkWith(frame.base)",
    "runForkWith(frame.contextOf(frame.program.namespace))",
  ),
  timeouts("releaseTimeout is ignored", release, "const limit = settings.releaseTimeout", "const limit = undefined"),
  timeouts("a timeout on release is a typed error", release, "Exit.die(tooSlow", "Exit.fail(tooSlow"),
  timeouts("a timeout strikes after its binding is released", release, "cancel?.()", ""),
]
