/** What `retry`, `healthCheck` and the options of workers and subcontexts declare, and what a recipe was made from. */
import { caughtBy } from "../mutant.ts"

const upkeep = caughtBy("declare/upkeep.test.ts")
const made = caughtBy("declare/made.test.ts")
const binding = "declare/binding.ts"

export const declaringUpkeep = [
  upkeep("a part of Http can retry", binding, "if (!this.#canRetry)", "if (false)"),
  upkeep("a second policy replaces the first", binding, "if (retry !== undefined)", "if (false)"),
  upkeep("a bad policy is taken", binding, "checkPolicy(owner, policy)", ""),
  upkeep("a health check is not critical by default", binding, "critical = true", "critical = false"),
  upkeep("a worker's options are lost without a list", "declare/worker.ts", "args[end]", "args[2]"),
  upkeep("a misspelt unit is no time at all", "model/mistake.ts", "&& !isMisread", ""),
  upkeep("a modifier is shown to retry", "plan/explain/upkeep.ts", 'recipe.kind === "check"', "true"),
  made("a changed value looks the same", "declare/sources.ts", "() => value, [value]", "() => value, []"),
  made("two pools of one class look the same", "declare/sources.ts", "isLiteral &&", ""),
  made("a functoid looks like its function", "declare/functoid.ts", '["make", run]', "[run]"),
  made("a worker with other options looks the same", "declare/worker.ts", "...made, restart,", "...made,"),
  made(
    "a within leaves its subcontext looking the same",
    "plan/flatten/within.ts",
    "[...source.made, tree]",
    "source.made",
  ),
]

const types = caughtBy("types/cases.test.ts")
const cures = "types/cures.ts"

export const typingUpkeep = [
  types("a policy's own error is left out of the type", binding, "E | While | Until, never", "never, never"),
  types("a policy does not see Unavailable", binding, '"error"> | Unavailable', '"error">'),
  types("a worker's retry compiles", binding, "Until> & Special", "Until>"),
  types("a health check may require anything", binding, "R, RequiredBy<S>>", "R, unknown>"),
  types("a cure is shown for a mistake that it does not fit", cures, "? [never, never, never]", "? []"),
  types(
    "a missing key has no hint of its set",
    "types/layer.ts",
    'Hinted<Found["needs"], Field<S, "provides">>',
    'Found["needs"]',
  ),
]
