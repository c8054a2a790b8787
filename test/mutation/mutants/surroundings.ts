/** What a constructor sees and shares, and what a tracer and an observer see of it. */
import { caughtBy } from "../mutant.ts"

const context = caughtBy("runtime/context.test.ts")
const bootstrap = caughtBy("runtime/bootstrap.test.ts")
const sharing = caughtBy("runtime/sharing.test.ts")
const subcontexts = caughtBy("runtime/subcontexts.test.ts")
const scale = caughtBy("runtime/scale.test.ts")
const observer = caughtBy("runtime/observer.test.ts")
const log = caughtBy("runtime/logObserver.test.ts")
const frame = "runtime/frame.ts"
const build = "runtime/build.ts"

export const surroundings = [
  context("listed services are not in the context", frame, "add(listed.key, services[index])", "continue"),
  context("a long list hides the surroundings", frame, "new Map<string, unknown>(context.mapUnsafe)", "new Map()"),
  bootstrap("later bindings do not see the bootstrap", frame, "if (this.#installed === undefined) return", "return"),
  bootstrap("a confined reference is in the output", frame, "install.exported", "true"),
  bootstrap(
    "a private module's bootstrap applies outside",
    "plan/link/installs.ts",
    "namespace: node.namespace",
    "namespace: top",
  ),
  sharing(
    "the surrounding memo map is reused",
    "runtime/layer.ts",
    ".set(Layer.CurrentMemoMap.key,",
    '.set(surrounding.mapUnsafe.has(Layer.CurrentMemoMap.key) ? "" : Layer.CurrentMemoMap.key,',
  ),
  sharing("bound layers share no inner layer", frame, "if (task.isolated)", ""),
  sharing("a separate instance reuses a memoized layer", frame, "if (task.isolated)", "if (false)"),
  sharing("a module's layer is not memoized", "runtime/layer.ts", "Layer.fromBuildMemo", "Layer.fromBuild"),
  subcontexts("a call has an acquireTimeout", build, "acquireTimeout: undefined,", ""),
  subcontexts(
    "a call sees its caller's services",
    build,
    "baseOfCall(parent, task.entry.namespace, context)",
    "Context.merge(context, baseOfCall(parent, task.entry.namespace, context))",
  ),
  subcontexts(
    "a caller's logger undoes a private module's",
    "runtime/caller.ts",
    "&& !isInherited(parent, key, value)",
    "",
  ),
  scale(
    "a call copies its caller's context",
    "runtime/caller.ts",
    "let base = parent.contextOf(namespace)",
    "let base = (new Map(caller.mapUnsafe), parent.contextOf(namespace))",
  ),
  scale("the parent keeps each call", build, "const built =", "parent.values.push(frame); const built ="),
  observer(
    "bindings get no span",
    "runtime/acquire.ts",
    "Tracer.ParentSpan) !== undefined",
    "Tracer.ParentSpan) === null",
  ),
  observer(
    "bindings get a span though none is active",
    "runtime/acquire.ts",
    "Tracer.ParentSpan) !== undefined",
    "Tracer.ParentSpan) !== null",
  ),
  observer("a step that times out fails twice", "runtime/acquire.ts", "if (isLate)", "if (false)"),
  observer("plain functions are not observed", build, "&& reporter === undefined", ""),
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
  log("the observer logs to a released logger", "runtime/release.ts", "frame.uninstall(install)", "void 0"),
]
