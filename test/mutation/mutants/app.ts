/** The commands that look at an app, the variables of a bad setting, and whose an error is. */
import { caughtBy } from "../mutant.ts"

const settings = caughtBy("app/settings.test.ts")
const unused = caughtBy("app/unused.test.ts")
const lock = caughtBy("app/lock.test.ts")
const own = caughtBy("app/ownErrors.test.ts")
const variables = "model/variables.ts"
const finder = "plan/verify/unused.ts"

export const app = [
  settings("a variable goes by its path", variables, "asked.push(real)", "void asked"),
  settings(
    "the fields of an absent struct stay unknown",
    variables,
    "isOpened ? emptyRecord() : undefined",
    "undefined",
  ),
  settings("an invalid value hides the rest", variables, "obstacle === undefined", "true"),
  settings("a struct counts as a variable", variables, "!containers.has(it)", "true"),
  settings("the field of an optional struct is missing", "app/settings.ts", "&& isMissing(parent)", ""),
  settings("settings builds the bootstrap's keys", "app/survey.ts", 'install?.of === "keys"', "false"),
  settings("settings releases nothing", "app/survey.ts", "shutDown(build, exit)", "Effect.void"),
  settings("a provider's failure is an unset variable", "app/settings.ts", "node === null", "false"),
  settings(
    "a failed start names one variable",
    "declare/config.ts",
    "explain(config, failure)",
    "Effect.failCause(failure)",
  ),
  unused("an overridden binding is unused", finder, "!isOverridden(entry, slot)", "true"),
  unused("an excluded activation uses a binding", finder, "is.and(stays, allowed)", "stays"),
  unused("a weak element is always used", finder, "is.and(stays, allowed)", "allowed"),
  lock("the lock has the order of the plan", "app/lock.ts", ".map(oneLine) .sort()", ".map(oneLine)"),
  lock("two private steps have one line", "app/lock.ts", "step.private ?", "false ?"),
  own("a tag makes an error ours", "runtime/failures.ts", "&& ErrorId in reason.error", ""),
  own("a user's ConfigError is Effect's", "model/errors.ts", "&& !(error instanceof Error)", ""),
]
