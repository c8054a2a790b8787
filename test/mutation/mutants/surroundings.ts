/** What a constructor sees and shares, and what a tracer and an observer see of it. */
import { caughtBy } from "../mutant.ts"

const context = caughtBy("runtime/context.test.ts")
const bootstrap = caughtBy("runtime/bootstrap.test.ts")
const sharing = caughtBy("runtime/sharing.test.ts")
const subcontexts = caughtBy("runtime/subcontexts.test.ts")
const scale = caughtBy("runtime/scale.test.ts")
const observer = caughtBy("runtime/observer.test.ts")
const log = caughtBy("runtime/logObserver.test.ts")
const calls = caughtBy("runtime/calls.test.ts")
const warnings = caughtBy("runtime/warnings.test.ts")
const contexts = "runtime/contexts.ts"
const startTask = "runtime/startTask.ts"
const lookups = "runtime/lookups.ts"
const dropped = "runtime/droppedReferences.ts"

export const surroundings = [
  context(
    "listed services are not in the context",
    startTask,
    "context = Context.addUnsafe(context, listed.key, service)",
    "continue",
  ),
  context("a long list hides the surroundings", contexts, "noting(this.base,", "noting(own ? noServices : this.base,"),
  bootstrap(
    "later bindings do not see the bootstrap",
    "runtime/bootstrap.ts",
    "if (this.#stacks === undefined) return",
    "return",
  ),
  bootstrap(
    "a confined reference is in the output",
    "runtime/installs.ts",
    "install?.exported === true",
    "install !== undefined",
  ),
  bootstrap(
    "a private module's bootstrap applies outside",
    "plan/link/installs.ts",
    "namespace: node.namespace",
    "namespace: top",
  ),
  sharing("the surrounding memo map is reused", "runtime/layer.ts", "options.shareLayers ?", "true ?"),
  sharing("bound layers share no inner layer", startTask, "if (isolated)", ""),
  sharing("a separate instance reuses a memoized layer", startTask, "if (isolated)", "if (false)"),
  sharing("a module's layer is not memoized", "runtime/layer.ts", "Layer.fromBuildMemo", "Layer.fromBuild"),
  subcontexts("a call has an acquireTimeout", "runtime/subcontext.ts", "acquireTimeout: undefined,", ""),
  subcontexts(
    "a caller's logger undoes a private module's",
    contexts,
    "|| holds(at.bootstrap.viewOf(at.#top).services, key, service)) return true",
    ") return true",
  ),
  scale(
    "a call copies its caller's context",
    contexts,
    "const inherited = this.#withoutCaller()",
    "const inherited = (this.base, this.#withoutCaller())",
  ),
  scale("the parent keeps each call", "runtime/calls.ts", "this.#calls.delete(this) this.released", "this.released"),
  observer(
    "bindings get no span",
    "runtime/startTask.ts",
    "Tracer.ParentSpan) === undefined",
    "Tracer.ParentSpan) !== null",
  ),
  observer(
    "bindings get a span though none is active",
    "runtime/startTask.ts",
    "Tracer.ParentSpan) === undefined",
    "Tracer.ParentSpan) === null",
  ),
  observer(
    "a step that times out fails twice",
    "runtime/startTask.ts",
    'if (progress === "late") return',
    "if (false) return",
  ),
  observer("plain functions are not observed", "runtime/run.ts", "|| reporter ||", "||"),
  observer(
    "a duration counts from the start of the build",
    "runtime/events.ts",
    "now - this.#began[task.index]",
    "now - this.#origin",
  ),
  observer(
    "an observer's errors are not logged",
    "runtime/events.ts",
    'Effect.logError("The observer failed", cause)',
    "Effect.void",
  ),
  log("the slowest chain is only its last step", "runtime/logObserver.ts", "event = event.after", "event = undefined"),
  log("the observer logs to a released logger", "runtime/stop.ts", "contexts.bootstrap.remove(index)", "void 0"),
  sharing("shareLayers shares nothing", "runtime/layer.ts", "options.shareLayers ?", "false ?"),
  calls("a call sees its parent's unlisted bindings", contexts, "holds(at.output, key, service) ||", ""),
  calls("a call loses its caller's context", contexts, "|| base.set(key, service)", ""),
  calls("a listed import is the caller's", contexts, "(Context.isReference(key) || !inherited.has(name))", "true"),
  calls("a listed reference is the parent's", contexts, "Context.isReference(key) || !inherited", "!inherited"),
  calls(
    "a nested call has the outer caller's context",
    contexts,
    "join(contexts.#withoutCaller(),",
    "join(contexts.base,",
  ),
  subcontexts("a call is in the span of the start-up", contexts, "if (!around.has(key)) base.delete(key)", "continue"),
  log("the slowest chain ends with the last step", "runtime/logObserver.ts", "last.slowest ??", ""),
  log("waiting for the thread counts as slow", "runtime/events.ts", "(took - blocked) * 4n < blocked", "false"),
  warnings("a look-up that misses is not noted", lookups, "this.onMiss?.(key)", "void 0"),
  warnings("a miss is lost under Layer.provide", lookups, "if (map.delete(key))", "if (map.has(key))"),
  warnings(
    "a service that needs its looker is a warning",
    "plan/explain/warnings/whileBuilding.ts",
    "entry?.first === task.entry.first",
    "false",
  ),
  warnings(
    "an inactive service is a warning",
    "plan/explain/warnings/whileBuilding.ts",
    "if (bound === undefined) return undefined",
    "",
  ),
  warnings("a reference in the bootstrap counts as dropped", dropped, "bootstrap.hasPlaced(key, service) ||", ""),
  warnings("a bound reference counts as dropped", dropped, "unnamed(it).key === key", "false"),
  warnings("log lines hide later look-ups", lookups, "oftenReplaced : oftenUsed", "oftenReplaced : oftenReplaced"),
  warnings("a few more services hide later look-ups", lookups, "makeUnsafe(map, additions)", "makeUnsafe(map)"),
  warnings("a reference from around the build counts as dropped", dropped, "holds(base, key, service) ||", ""),
  warnings("the bootstrap's own layer counts as dropped", dropped, "built.layer === layer ||", ""),
  warnings("the bootstrap's logger, built again, counts as dropped", dropped, "inner?.set(it, output)", "void 0"),
  warnings("a layer deep in the bootstrap counts as dropped", dropped, "build(self, own)", "build(memoMap, own)"),
  warnings("a call does not see its parent's bootstrap layers", dropped, "partsAround(build.opener?.build)", "[]"),
  warnings("a logger that the bootstrap only uses is kept", dropped, "holds(mapUnsafe, key, services.get(key)) &&", ""),
  warnings(
    "a logger that replaces the bootstrap's is kept",
    dropped,
    "holds(memoized(memoMap, inner), key, service)",
    "memoized(memoMap, inner)",
  ),
  warnings("each call of a subcontext warns again", "runtime/warnings.ts", "this.#judged.get(id) ??", ""),
  warnings("warnings do not wait for the bootstrap's logger", "runtime/warnings.ts", "&& this.isBootstrapped", ""),
  warnings("a warning cannot fail the build", "runtime/warnings.ts", 'return action === "fail" ?', "return false ?"),
]
