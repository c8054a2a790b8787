/** The parts of `effect-stage/http`: what a request sees, in which order, and what an error says. */
import { caughtBy } from "../mutant.ts"

const mutant = caughtBy("http")
const byHand = caughtBy("http/byHand.property.test.ts")
const calls = caughtBy("http/calls.test.ts")
const servers = caughtBy("http/separate.test.ts")
const port = caughtBy("http/port.test.ts")
const probes = caughtBy("http/probes.test.ts")
const unserved = "http/unservedRoutes.ts"
const supply = "http/supply.ts"

export const http = [
  mutant(
    "requests join the trace of the start-up",
    "http/unbuilt.ts",
    "Context.omit(...traceKeys) as",
    "Context.omit() as",
  ),
  mutant("route layers share no inner layer", "http/unbuilt.ts", "(layer, memoMap,", "(Layer.fresh(layer), memoMap,"),
  mutant("a route's error does not name it", "http/unbuilt.ts", "failCause(blame(part, cause))", "failCause(cause)"),
  mutant("a route's requests lack its services", "http/unbuilt.ts", 'requests = "all"', 'requests = "none"'),
  mutant(
    "middleware is ordered by its speed",
    "http/routes.ts",
    "memoMap, scope))",
    'memoMap, scope), { concurrency: "unbounded" })',
  ),
  mutant("one tower's output beats another route's service", "http/routes.ts", "add(output.mapUnsafe)", "add([])"),
  mutant("a listed service beats that of middleware", supply, "&& this.#defaults.has(key.key, held)", ""),
  mutant("the server's service beats a listed one", supply, "defaults.add(inServer)", ""),
  mutant("the service of global middleware beats a route's", supply, "defaults.add(services)", ""),
  mutant("a private bootstrap misses its requests", supply, "|| inServer.get(key) !== it", ""),
  mutant(
    "a tower's routes get another tower's services",
    "http/unbuilt.ts",
    "supply?.add(ownOutput(output))",
    "output",
  ),
  mutant("a route's unlisted service goes untold", "http/unbuilt.ts", "part.onMissed(missed)", "missed"),
  mutant("global middleware applies twice", "http/router.ts", "supplied.get(middleware)", "undefined"),
  mutant("a duplicate is blamed on the wrong route", "http/duplicates.ts", "=> !fit)", "=> true)"),
  mutant("a malformed path is called a duplicate", "http/duplicates.ts", "|| !(yield* fitTogether(route))", ""),
  mutant("two APIs share their groups", "http/keys.ts", "${api}/${name}", "shop/${name}"),
  mutant("a router that is served is warned of", unserved, "|| mayServe(table, adders)", ""),
  mutant("an overridden route is warned of", unserved, "|| mayBeReplaced(table, entry)", ""),

  byHand("a handler's annotations miss the access log", supply, "this.#withdraw(before, fiber.context)", "before"),
  byHand("outer middleware sees a route's service", supply, "this.#withdraw(before, fiber.context)", "fiber.context"),
  byHand("a streamed body misses the list", supply, "Stream.updateContext(this.#complete)", "(body) => body"),
  byHand("combined middleware misses the list", "http/stacks.ts", "(tallest + 1)", "(1)"),
  byHand("a group's middleware misses its list", "http/api.ts", "withList(middleware, group, state)", "middleware"),
  calls("the list beats an RPC handler's wrapper", "http/calls.ts", "wrapped.length === 0", "true"),
  calls("shared RPC handlers keep the first list", "http/calls.ts", "(supplyIn(handler.context) ?? supply)", "supply"),
  calls("MCP tools get the first part's services", "http/calls.ts", "supplyIn(context) ?? supply", "supply"),

  servers("a separate server's routes are public", "http/separate.ts", "[bind(Routes, marked)]", "[]"),
  servers("a separate server shares a port", "http/separate.ts", "mark !== undefined", "false"),
  servers("a server without routes is warned of", "http/sharedRoutes.ts", "encloses(module, it.namespace) &&", ""),

  port(
    "a restart waits for no request",
    "http/shift.ts",
    "yield* Effect.timeoutOption(Deferred.await(idle), grace)",
    "",
  ),
  port("a restart waits for WebSockets", "http/shift.ts", '=== "websocket"', '=== "other"'),
  port("a request sees the list of an earlier server", "http/shift.ts", "gone.length === 0", "true"),
  port("a request that arrives in a restart is refused", "http/port.ts", "this.#hold = Deferred.makeUnsafe()", ""),
  port("a request meets services that are taken back", "http/port.ts", "waits.includes(task)", "true"),
  port("a service cannot call the server as it restarts", "http/port.ts", "waits.includes(task)", "false"),
  port("a port outlives a shut-down in a restart", "http/port.ts", "control.beforeShutDown.add(port.closeIfIdle)", ""),
  port("options written anew restart the server", "http/arguments.ts", "made: madeOf(options)", "made: [options]"),
  probes("the probes start with the rest", "http/probes.ts", 'aheadOf: "keys",', ""),
  probes("an app that was never ready drains", "http/probes.ts", "wereReady.has(control)", "true"),
  probes("the probes share the app's port", "http/probes.ts", "Layer.fresh(layer)", "layer"),
]
