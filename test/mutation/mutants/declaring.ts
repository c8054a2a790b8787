/** `within`, factories, and the words of a mistake. */
import { caughtBy } from "../mutant.ts"

const within = caughtBy("declare/within.test.ts")
const factories = caughtBy("declare/factories.test.ts")
const words = caughtBy("declare/mistakes.test.ts", "plan/explain/repeats.test.ts", "model/positions.test.ts")
const patches = "plan/flatten/within.ts"
const flatten = "plan/flatten/flatten.ts"
const factory = "declare/factory.ts"

export const declaring = [
  within("the real binding overrides the fake", patches, "[source.run.tree, tree]", "[tree, source.run.tree]"),
  within("an earlier within beats a later one", patches, "reduceRight", "reduce"),
  within("a within ignores its module's tags", patches, "tags.choices.length + tags.labels.length === 0", "true"),
  within("one within gives two bindings", patches, "known.get(declaration) ??", ""),
  within("a within of the wrong key passes", patches, "if (!met) throw", "if (false) throw"),
  within("a within of a replaced subcontext passes", patches, "!overrides(entry, it)", "true"),
  within("a within of a removed subcontext throws", patches, "|| isRemoved", ""),
  within("a within outside an override passes", flatten, "if (withins.length > 0)", "if (false)"),
  within("without leaves a within", flatten, "|| this.#removed.get(within) ||", "||"),
  factories("a compiled class with methods is a function", factory, "methodsOf(prototype.value).length > 0", "false"),
  factories("a bound class is a function", factory, "/^(bound |[A-Z])/", "/^[A-Z]/"),
  factories("a mocked class is called first", factory, "isClass(f.getMockImplementation?.())", "false"),
  factories("an instance loses its methods", factory, "...methodsOf(maker)", ""),
  words("a password is printed", "model/mistake.ts", `"another string" : "a string"`, "value : value"),
  words("a conflict on one line has no columns", "plan/explain/issues.ts", "&& sharesLine(sorted)", "&& false"),
  words("a line that ran twice is not named", "plan/explain/issues.ts", "...repeatIn(sorted),", ""),
  words("a removed directory hides the error", "model/position.ts", `} catch { return "" }`, "} finally { }"),
]
