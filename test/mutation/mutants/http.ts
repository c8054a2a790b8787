/** The parts of `effect-stage/http`: what a request sees, in which order, and what an error says. */
import { caughtBy } from "../mutant.ts"

const mutant = caughtBy("http")
const unserved = "plan/explain/warnings/unservedRoutes.ts"

export const http = [
  mutant(
    "requests join the trace of the start-up",
    "http/unbuilt.ts",
    "Context.omit(...traceKeys) as",
    "Context.omit() as",
  ),
  mutant("route layers share no inner layer", "http/unbuilt.ts", "(it, memoMap,", "(Layer.fresh(it), memoMap,"),
  mutant("a route's error does not name it", "http/unbuilt.ts", "failCause(blame(origin, cause))", "failCause(cause)"),
  mutant("a route's requests lack its services", "http/unbuilt.ts", "eachRequest = true", "eachRequest = false"),
  mutant(
    "middleware is ordered by its speed",
    "http/routes.ts",
    "memoMap, scope))",
    'memoMap, scope), { concurrency: "unbounded" })',
  ),
  mutant("one tower's output beats another route's service", "http/routes.ts", "add(output.mapUnsafe)", "add([])"),
  mutant("a listed service beats that of middleware", "http/requests.ts", "this.#inherited.has(key.key, held)", "true"),
  mutant("the server's service beats a listed one", "http/requests.ts", "inherited.add(inServer)", ""),
  mutant("the service of global middleware beats a route's", "http/requests.ts", "inherited.add(services)", ""),
  mutant("a private bootstrap misses its requests", "http/requests.ts", "|| inServer.get(key) !== it", ""),
  mutant(
    "a tower's routes get another tower's services",
    "http/unbuilt.ts",
    "supply?.add(ownOutput(output))",
    "output",
  ),
  mutant("a route's unlisted service goes untold", "http/unbuilt.ts", "origin.onMissed(missed)", "missed"),
  mutant("global middleware applies twice", "http/router.ts", "middleware.add(wrap)", ""),
  mutant("a duplicate is blamed on the wrong route", "http/duplicates.ts", "=> !fit)", "=> true)"),
  mutant("a malformed path is called a duplicate", "http/duplicates.ts", "|| !(yield* fitTogether(route))", ""),
  mutant("two APIs share their groups", "http/keys.ts", "${api}/${name}", "shop/${name}"),
  mutant("a router that is served is warned of", unserved, "|| mayServe(table, adders)", ""),
  mutant("an overridden route is warned of", unserved, "|| mayBeReplaced(table, entry)", ""),
]
