/** The WiringError: that it has every issue, and what each message says. */
import { caughtBy } from "../mutant.ts"

const plan = caughtBy("plan")
const declare = caughtBy("declare", "model")
const explain = "plan/explain/issues.ts"
const hints = "plan/explain/hints.ts"

export const wiring = [
  plan("only the first issue is kept", explain, "problems.map(", "problems.slice(0, 1).map("),
  plan("a cycle is no issue", "plan/resolve/graph.ts", "sorted.cyclic ? cyclesOf", "false ? cyclesOf"),
  plan("a todo is no issue", "plan/resolve/resolver.ts", 'recipe.kind === "todo"', "false"),
  plan("an issue has the wrong key", explain, "key: problem.node.key.key", 'key: ""'),
  plan("a message has no path from a root", explain, 'way.includes(" -> ")', "false"),
  plan("a path has no positions", explain, "key + at(entry)", "key"),
  plan(
    "a conflict does not list its bindings",
    explain,
    "abridge(sorted, 10, (entry) => placeOf(entry, withColumns))",
    "[]",
  ),
  plan("a cycle shows only a part of its loop", explain, "route(graph, loop, 50)", "route(graph, loop.slice(1), 50)"),
  plan("no hint of a binding under another choice", hints, "inactive.length > 0", "false"),
  plan("no hint of a binding with another name", hints, "renamed.length > 0", "false"),
  plan("no hint of a private binding", hints, "hidden.length > 0", "false"),
  plan("no hint of a binding in a subcontext", hints, "scoped.length > 0", "false"),
  declare("positions are captured though stack traces are off", "model/position.ts", "limit === 0 ||", ""),
  declare("the stack trace limit is left lowered", "model/position.ts", "engine.stackTraceLimit = limit", ""),
  declare(
    "a position is formatted when it is captured",
    "model/position.ts",
    "return position }",
    "return { stack: position.stack } }",
  ),
]
