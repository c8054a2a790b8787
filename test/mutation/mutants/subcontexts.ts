/** How the calls of a subcontext end, and its cache. */
import { caughtBy } from "../mutant.ts"

const calls = caughtBy("runtime/calls.test.ts")
const laws = caughtBy("runtime/lifecycle.property.test.ts")
const scale = caughtBy("runtime/scale.test.ts")
const cached = caughtBy("runtime/cache.test.ts")
const cacheLaws = caughtBy("runtime/cache.property.test.ts")
const ends = "runtime/calls.ts"
const cache = "runtime/cache.ts"
const leaves = "fiber.leaveBehind((late) => logLate(build, task, late))"

export const subcontexts = [
  calls("a child's fiber cannot close its parent", ends, "Effect.interruptible(released.await)", "released.await"),
  calls("a call's constructor is never left behind", ends, leaves, ";"),
  scale("each job keeps the one that started it", "runtime/run.ts", "forgetEndedCallers(build)", ""),
  laws(
    "a call that has timed out is not waited for",
    "runtime/run.ts",
    "?? ended, released)",
    "?? ended, call && build.options.releaseTimeout ? Effect.forkDetach(released) : released)",
  ),
  laws("a late error of a call's constructor is lost", ends, "logLate(build, task, late)", "{}"),
  laws("a detached fiber does not wait for its call", ends, "isFinalizing(closer) ?", "true ?"),
  laws("a call's worker fails in a clean shut-down", "runtime/workers.ts", "|| isEnding(running.build.opener)", ""),
  calls("a worker fails as a start is interrupted", "runtime/start.ts", "it.isEnding = true", "void it"),

  cached(
    "locals are compared by their public fields",
    cache,
    "Hash.random(it as object)))) const areSame = (a: Locals, b: Locals): boolean => a.every((it, index) => isSameValue(",
    "0)));const areSame = (a: Locals, b: Locals): boolean => a.every((it, index) => Equal.equals(",
  ),
  cached("an argument after the locals makes a new child", "runtime/subcontext.ts", "declared(locals)", "locals"),
  cached("a child is in the span of the start-up", cache, "Context.omit(...traceKeys)(context)", "context"),
  cached("a call joins a start that is being undone", cache, 'states.includes("failed")', 'states.includes("waiting")'),
  cached("a failed call stays in its caller's scope", cache, "Scope.close(own, Exit.void)", "Effect.void"),
  cached("a start that nobody awaits fails in silence", cache, 'this.#log("start", child.untold)', ";"),
  cached("idle children are closed early in a shut-down", cache, "if (this.#opener.isEnding) return", ""),
  cached("a held child commits at a shut-down", "runtime/subcontext.ts", "cached.users > 0", "false"),
  cached("the idle time runs from the first use", cache, "child.idleSince = this", "child.idleSince ||= 1 + 0 * this"),
  cacheLaws(
    "a held child is evicted",
    cache,
    "child.users += users this.#unheld.delete(child)",
    "child.users += users",
  ),
  cacheLaws(
    "the capacity is one too high",
    cache,
    "left <= 0 || this.#kept.size >",
    "left <= 0 || this.#kept.size - 1 >",
  ),
  cacheLaws("a call does not wait for a closing child", cache, "(it.closed || !it.broken)", "!it.closed && !it.broken"),
  cacheLaws("a child whose worker has failed is handed out", cache, "(it.closed || !it.broken)", "true"),
  cacheLaws("the idle timer outlives the app", cache, "this.#timer?.interruptUnsafe()", ""),
  cacheLaws("an error of an evicted child is lost", cache, 'this.#log("close", reasonsOf(exit))', ""),
]
