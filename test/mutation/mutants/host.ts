/** Retries, workers that run again, health and restarts. */
import { caughtBy } from "../mutant.ts"

const retry = caughtBy("runtime/retry.test.ts")
const worker = caughtBy("runtime/workerRestarts.test.ts")
const status = caughtBy("host/status.test.ts")
const health = caughtBy("host/health.test.ts")
const restart = caughtBy("host/restart.test.ts")
const update = caughtBy("host/update.test.ts")
const laws = caughtBy("host/restart.property.test.ts")
const mixed = caughtBy("host/combinations.test.ts")
const roles = caughtBy("app/host.test.ts")
const [tries, workers] = ["runtime/retry.ts", "runtime/workers.ts"]
const [change, checks, control, restarts] = ["change", "health", "control", "restarts"].map((it) => `host/${it}.ts`)

export const stayingUp = [
  retry(
    "a failed try keeps its scope",
    tries,
    "releaseTask(running, exit, (released) => {",
    "((f) => f(Exit.void))((released) => {",
  ),
  retry("a check is tried again after the start has failed", tries, "|| !mayRetry()", ""),
  retry("a wait outlasts a failed start", "runtime/start.ts", "it.endWait?.()", ""),
  retry("a timeout hides the last failure", tries, "running.lastError = Cause.squash(exit.cause)", ""),
  worker(
    "a failed worker keeps its scope",
    workers,
    "Effect.exit(Scope.close(scope, exit))",
    "Effect.exit(Effect.void)",
  ),
  worker(
    "a long run does not reset the schedule",
    workers,
    "Duration.isGreaterThanOrEqualTo(lasted, resetAfter)",
    "false",
  ),
  worker(
    "a worker runs again in a shut-down",
    workers,
    "if (isEnding(running)) return running.isResting = false",
    "running.isResting = false",
  ),
  worker("onFailure: log ends the program", workers, 'onFailure === "stop" &&', ""),
  roles("a task that is a worker is not waited for", workers, "build.hooks.awaits?.(task) === true", "false"),
  status(
    "a worker takes a job in an app that fails to start",
    control,
    "this.#isCutShort ? dismiss(caller, hooks) : Effect.void",
    "Effect.void",
  ),
  status("whenStopping misses a restart", control, "|| caller.some((it) => it.isEnding)", ""),
  status("whenStopping misses an interrupted start", "runtime/start.ts", "hooks.onAborted?.()", "void 0"),
  roles("a worker takes a job in a dry run", control, "|| hooks.isDryRun", ""),
  mixed("a worker of the bootstrap is not in the health", checks, "[...fixed.keys(), ...goals]", "goals"),
  health("a stuck check counts against the next service", checks, "this.#open.clear()", ""),
  health(
    "a reload that changes nothing cancels the checks",
    restarts,
    "if (tasks.length === 0) return Effect.void",
    "",
  ),
  health("a check that is not critical counts", control, "up || !critical", "up"),
  health(
    "each caller has a run of its own",
    checks,
    "this.#run === undefined || this.#run.pollUnsafe() !== undefined",
    "true",
  ),
  health(
    "a check outlives its service",
    checks,
    "for (const fiber of fibers) fiber.interruptUnsafe()",
    "if (fibers.length >= 0) return Effect.void",
  ),
]

export const restarting = [
  laws(
    "going back reads the settings anew",
    restarts,
    "start, settings }, started",
    "start, settings: new Map() }, started",
  ),
  laws("a start goes on in a shut-down", restarts, "this.#start?.abort([])", ""),
  laws(
    "a restart does not mend an app that is down",
    change,
    "!next.isRunning(task) || lost.has(task)",
    "lost.has(task) || (next !== current && !next.isRunning(task))",
  ),
  restart("a held service is replaced", change, "if (current.held.has(task)) return", "if (false) return"),
  restart("a void key of the bootstrap restarts all", change, "build.values.get(source) === undefined", "false"),
  restart("one binding of a shared layer restarts alone", change, "tiedTo: (task) => sharersOf(app, task),", ""),
  restart("the bootstrap restarts", change, "isFixed: (task) => fixed.has(task),", ""),
  restart(
    "any two objects with the same fields are one setting",
    "host/same.ts",
    "prototype === Object.prototype ||",
    "!Array.isArray(value) ||",
  ),
  restart("a restart has no timeout", restarts, "deadline(build, this.#timeout,", "deadline(build, Duration.infinity,"),
  restart(
    "a caller that is restarted waits",
    control,
    "if (this.#isStopped(caller)) Deferred.doneUnsafe(answer, Exit.succeed(names))",
    "",
  ),
  update("a new function counts as the old", "host/same.ts", "pairwise(a.made, b.made, Object.is) &&", ""),
  update("an update loses the bootstrap", "host/generation.ts", "next.#keepBootstrapOf(first)", ""),
  update(
    "old builds keep each other alive",
    restarts,
    "if (change.next !== old) this.#retired.retire(old.build, change.next, this.first)",
    "",
  ),
  mixed("a setting is read before the step that it waits for", change, "|| task.waits.some((it) => late.has(it))", ""),
  mixed("a worker in a call fails by whenRunning", "host/callers.ts", "caller[0].isEnding = true", "void 0"),
  mixed("a shut-down hides a restart's error", restarts, "stopping(started)", "stopping()"),
  mixed("an update breaks the bootstrap's order of release", restarts, "current.returnTo(first)", "current.fixed"),
  mixed(
    "a restart and a worker that closes the app wait for each other",
    control,
    "Effect.interruptible(restartIsOver)",
    "restartIsOver",
  ),
  mixed("a private module starts without its bootstrap", change, "unbuilt !== undefined", "false"),
  mixed("a worker's loop is lost in an update", "host/retired.ts", "&& task.loop)", "&& [])"),
  mixed("a kept subcontext loses a bootstrap key", restarts, "current.unchangedParts(tasks)", "[]"),
  mixed("a shut-down is told as a restart", restarts, "first.build.reporter?.expect(last, undefined, reporter)", ""),
  roles("a task that is a worker has no restartTimeout", restarts, "late !== undefined", "false"),
  roles("a task that is a worker ends the app in a restart", restarts, "start !== undefined &&", "false &&"),
  roles("a finished task runs again", "host/generation.ts", "graph.roots.slice(graph.leading)", "graph.roots"),
]
