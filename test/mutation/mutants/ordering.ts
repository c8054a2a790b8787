/** `.after` and `forced`. */
import { caughtBy } from "../mutant.ts"

const after = caughtBy("plan/resolve/after.test.ts")
const verify = caughtBy("plan/resolve/after.test.ts", "plan/verify")
const types = caughtBy("types/cases.test.ts")
const ordering = "plan/resolve/ordering.ts"
const warnings = "plan/explain/warnings/orderings.ts"
const graph = "plan/resolve/graph.ts"
const link = "plan/link/link.ts"
const possible = "plan/verify/possibleIssues.ts"

export const orderingAndForcing = [
  after("an after needs its key", "declare/dependency.ts", 'dependency(key, "order")', 'dependency(key, "after")'),
  after("an after orders nothing", link, "if (more.size > 0)", "if (false)"),
  after(
    "an after counts among a task's needs",
    link,
    "task.waits = task.needs.concat",
    "task.needs = task.waits = task.needs.concat",
  ),
  after("an after misses a key that another key's step builds", ordering, "node = baseOf(own)", "node = undefined"),
  after("an after links to an import", ordering, "&& (own.entry ?? own.fault) !== undefined", ""),
  after("a weak element that is left out orders", ordering, "if (own.recipe !== undefined)", ""),
  after("one graph's after is kept for the next", ordering, "expansions.slice()", "expansions as Array<Expansion>"),
  after("a collect keeps the after of an earlier graph", graph, ".filter((it) => !isOrder(it))", ""),
  after("an after in a lazy loop is forgotten", "plan/link/loops.ts", "uses.concat(afters.get(task) ?? [])", "uses"),
  after(
    "an after of a set is dropped",
    "plan/resolve/resolver.ts",
    "|| !isStepless(source)) continue",
    "|| true) continue",
  ),
  after(
    "a key stays in its phase, and the order is lost",
    "plan/link/stages.ts",
    '"needs" = "waits"',
    '"needs" = "needs"',
  ),
  after("a loop of after has the cure of a need", "plan/explain/issues.ts", "edges.every(isOrder)", "false"),
  after("why follows an after", "plan/explain/queries.ts", "&& !orderOnly", ""),
  after("an after is among a step's dependencies", "plan/explain/steps.ts", ".filter((it) => !it.orderOnly)", ""),
  verify("verify follows an after to what is not built", possible, '&& kind !== "order"', ""),
  verify("verify misses a loop of after", possible, "of orderArrows(node, arrow))", "of [])"),
  after("a worker starts early without a warning", warnings, 'task.recipe.how !== "worker" &&', ""),
  after("a role starts early without a warning", warnings, "graph.hasRoles ?", "false ?"),
  after("a worker that is needed early is warned of", warnings, "&& !needed.has(task)", ""),
  after("an after of a private key has no warning", warnings, "if (!hidden) continue", "continue"),
  after("a forced key is not built", graph, "...forced,", ""),
  after("a forced key is in the output", link, "roots.map((node) =>", "roots.concat(this.#graph.forced).map((node) =>"),
  after("verify passes over forced keys", "plan/verify/verify.ts", "roots?.concat(forced)", "roots"),
  after("forced is taken without roots", "Module.ts", "if (roots === undefined) throw", "if (false) throw"),
  types("a forced key is left out of the type", "types/layer.ts", "NeedsOf<R> | ForcedIn<F>", "NeedsOf<R>"),
]
