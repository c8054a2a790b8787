/** Failure, interruption, timeouts and workers. */
import { caughtBy } from "../mutant.ts"

const failure = caughtBy("runtime/failure.test.ts")
const interruption = caughtBy("runtime/interruption.test.ts")
const timeouts = caughtBy("runtime/timeouts.test.ts")
const subcontexts = caughtBy("runtime/subcontexts.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const frames = caughtBy("runtime/frames.test.ts")
const sharing = caughtBy("runtime/sharing.test.ts")
const slow = caughtBy("runtime/slow.test.ts")
const workers = caughtBy("runtime/workers.test.ts")
const acquire = "runtime/start.ts"
const run = "runtime/run.ts"
const start = "runtime/startTask.ts"
const release = "runtime/stop.ts"

export const failures = [
  laws("bindings start after a failure", acquire, "if (this.#allowed && !(", "if (false && !("),
  failure("running constructors are not interrupted", acquire, "it.fiber.interrupt()", "void 0"),
  failure(
    "a typed error becomes a defect",
    acquire,
    "this.#fail(task, exit.cause.reasons)",
    "this.#fail(task, [Cause.makeDieReason(Cause.squash(exit.cause))])",
  ),
  failure(
    "the cause does not name the binding",
    acquire,
    "const fresh = build.blame(",
    "const fresh = ((_, reasons) => reasons)(",
  ),
  failure(
    "the cause does not name a plain binding",
    run,
    "build.blame(task, [Cause.makeDieReason(defect)])",
    "[Cause.makeDieReason(defect)]",
  ),
  failure("the cause has no position", "runtime/failures.ts", "() => positionOf(task.entry)", "() => undefined"),
  laws("errors after the first are dropped", acquire, "withoutInterrupts(fresh)", "[]"),
  failure("the build's own interruptions are reported", acquire, "withoutInterrupts(fresh)", "fresh"),
  failure(
    "a step that is no effect hangs the build",
    "runtime/taskFiber.ts",
    "if (!this.#hasReturned) fiber.addObserver(end)",
    "",
  ),
  subcontexts("a failed call is not rolled back", run, "Scope.close(scope, exit)", "Effect.void"),
  interruption("a build cannot be interrupted", run, "restore(start.run())", "start.run()"),
  interruption("an interruption does not reach the constructors", acquire, "this.abort(noReasons) return", "return"),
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
  interruption("closing the scope does not stop a build", run, "start.abort([Cause.makeDieReason(closedEarly())])", ""),
  laws(
    "closing the scope releases under running constructors",
    run,
    "Effect.ensuring(call?.whenStopped(ended) ?? ended, released)",
    "released",
  ),
  interruption("a build runs in a closed scope", run, 'scope.state._tag === "Closed"', "false"),
  timeouts("acquireTimeout is ignored", start, "if (acquireTimeout &&", "if (false &&"),
  timeouts("a timeout on acquire is a defect", start, "Exit.fail(error)", "Exit.die(error)"),
  timeouts(
    "a timeout strikes after its binding has started",
    "runtime/timers.ts",
    "return () => fiber.interruptUnsafe()",
    "return () => {}",
  ),
  timeouts("a timeout waits for code that cannot be interrupted", start, "else end(noReasons)", ""),
  timeouts("a timeout does not wait for clean-up", start, "if (running.fiber.isStopping)", "if (false)"),
  timeouts("a timeout waits for clean-up without end", start, "() => end(noReasons))", "() => {})"),
  timeouts(
    "an error of a timed-out constructor is dropped",
    start,
    "end(withoutInterrupts(reasonsOf(exit)))",
    "end([])",
  ),
  timeouts(
    "a late constructor's scope is never closed",
    "runtime/taskFiber.ts",
    "|| !this.#hasReturned) return this.#close(exit, onExit)",
    ") return this.#close(exit, onExit); if (!this.#hasReturned) return onExit(Exit.void)",
  ),
  timeouts("a timer outlives the build", start, 'if (progress !== "late") return', ""),
  timeouts("a late success is logged as an error", "runtime/timers.ts", "errors.length === 0", "false"),
  timeouts("errors after a timeout are not logged", "runtime/timers.ts", "errors.length === 0", "true"),
  timeouts("a timeout does not name its binding", "runtime/timers.ts", "${placedLabelOf(task)} did not", "It did not"),
  timeouts(
    "a timeout follows the bootstrap's clock",
    "runtime/timers.ts",
    "root.contexts.around",
    "build.contexts.contextOf(build.program.namespace)",
  ),
  timeouts("releaseTimeout is ignored", release, "task.child === undefined", "false"),
  timeouts("a timeout on release is a typed error", release, "Exit.die(tooSlow", "Exit.fail(tooSlow"),
  timeouts("a timeout strikes after its binding is released", release, "stopTimer?.()", ""),
  timeouts("a late constructor is not interrupted", start, 'if (progress === "late") running.fiber.interrupt()', ""),
  frames("a binding's frame is inside what it called", "runtime/failures.ts", "framesOf(reason, outer)", "[]"),
  frames(
    "a binding's frame is outside its caller's",
    "runtime/failures.ts",
    "framesOf(reason, outer)",
    "framesOf(reason)",
  ),
  sharing("a shared inner layer's failure is told twice", acquire, "known?.has(it) !== true", "true"),
  slow("slowAfter does not grow", "runtime/timers.ts", "total * 2", "total + Duration.toMillis(slowAfter)"),
  slow("a slow release is not named", release, 'stopWatching = watchSlow(build, task, "releasing")', ""),
  slow("a binding that has started is named as slow", start, "stopWatching?.()", ""),
  workers("a worker's failure is not logged", "runtime/workers.ts", "Effect.logError(message, cause)", "Effect.void"),
  workers("supervised does not interrupt", "runtime/supervised.ts", "fiber.interruptUnsafe()", ""),
  workers("supervised hides a finalizer's error", "runtime/supervised.ts", "...withoutInterrupts(reasonsOf(exit))", ""),
  workers(
    "a worker that outlives its supervised is not heard",
    "runtime/supervised.ts",
    "return outer?.(error, task)",
    "return",
  ),
  workers("a worker is in the start-up's span", "runtime/workers.ts", "Context.omit(...traceKeys)", "Context.omit()"),
  workers("a worker's clean-up error is lost", "runtime/workers.ts", "failWith(defects)", "failWith([])"),
  workers(
    "a worker that the shut-down stops has failed",
    "runtime/workers.ts",
    "(running.isEnding ||",
    '(running.fiber.state === "releasing" ||',
  ),
]
