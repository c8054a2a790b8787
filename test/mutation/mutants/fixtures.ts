/** The rules of `effect-stage/vitest` and `effect-stage/app`. */
import { caughtBy } from "../mutant.ts"

const failure = caughtBy("vitest/failures.test.ts")
const stopping = caughtBy("vitest/stopping.test.ts")
const warning = caughtBy("vitest/warnings.test.ts")
const app = caughtBy("app/failures.test.ts", "app/check.test.ts")

export const fixtures = [
  failure("a failed check skips a failed test", "vitest/report.ts", "&& !hasFailed", ""),
  failure("a property goes on after a failed check", "vitest/attempt.ts", "if (report.isStopped)", "if (false)"),
  stopping("a shared worker's failure is lost", "vitest/sharedTask.ts", "this.listeners.size === 0", "false"),
  stopping("a later test passes with a dead worker", "vitest/attempt.ts", "earlier.length > 0", "false"),
  stopping(
    "a timeout blames what waits for a shared service",
    "runtime/startTask.ts",
    "acquireTimeout && borrowed === undefined",
    "acquireTimeout",
  ),
  caughtBy("vitest/file.test.ts")("activations share nothing in a file", "vitest/fixture.ts", "[...suites]", "[]"),
  warning("a warning is printed for each test", "vitest/warnings.ts", "printed.add(warning.message)", ""),
  warning(
    "shared services raise no warning",
    "vitest/pool.ts",
    "makeBuild(graph, options,",
    'makeBuild(graph, { ...options, onWarning: "ignore" },',
  ),
  warning(
    "a reference that is set later counts as dropped",
    "runtime/start.ts",
    "(next < tasks.length || index === 0 || isPlaced(lastLayer))",
    "true",
  ),
  app("a missing setting does not say so", "runtime/badSettings.ts", "absenceIn(cause.issue)", '""'),
  app("a failed check hides a finalizer's error", "app/failures.ts", "texts.length < reasons.length ||", ""),
  app("a constructor's interruption passes for a signal", "app/failures.ts", "tasks.length === 0 ||", "true ||"),
  app("a dry run starts the roles", "app/run.ts", "skips: done && ((task) => !done.has(task)),", ""),
  app("a warning fails every check", "app/check.ts", "strict &&", ""),
]
