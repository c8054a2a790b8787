/** Options that make no sense are refused at once, by name. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Context, Effect, Result } from "effect"
import { make, Module } from "effect-stage"
import { Db } from "./support/keys.ts"
import { errorsOf, runToExit, startAndStop } from "./support/run.ts"

const app = Module.make(make(Db).fromValue("db"))

describe.each(["toLayer", "plan"] as const)("%s", (method) => {
  it.each([
    [{ concurrency: 0 }, "concurrency must be"],
    [{ concurrency: 1.5 }, "concurrency must be"],
    [{ concurrency: Number.NaN }, "concurrency must be"],
    [{ concurrency: "2" }, "concurrency must be"],
    [{ acquireTimeout: "soon" }, "acquireTimeout"],
    [{ acquireTimeout: -5 }, "acquireTimeout must be a duration"],
    [{ acquireTimeout: Number.NaN }, "but is NaN"],
    [{ acquireTimeout: { secs: 5 } }, "acquireTimeout must be a duration"],
    [{ releaseTimeout: true }, "releaseTimeout"],
    [{ observer: "log" }, "observer"],
    [{ slowAfter: "soon" }, "slowAfter must be a duration"],
    [{ onWarning: "warn" }, 'onWarning must be "log", "fail" or "ignore"'],
    [{ shareLayers: 1 }, "shareLayers must be true or false"],
    [{ timeout: 5 }, "timeout"],
  ])("refuses %o", (options, message) => {
    const call = () => (app as Module.Any)[method](options as never)
    expect(call).toThrow(TypeError)
    expect(call).toThrow(message)
  })
})

it.each([[0], [{}], [[0, 0]], [[5, 0]], [5n], [Infinity], [{ years: 0, seconds: 5 }]])(
  "takes %o as a duration",
  (it) => {
    expect(Result.isSuccess(app.plan({ acquireTimeout: it as never }))).toBe(true)
  },
)

it.effect("a plan's layer keeps the options that it was planned with", () =>
  Effect.gen(function* () {
    const plan = Result.getOrThrow(Module.make(make(Db).fromEffect(Effect.never)).plan({ acquireTimeout: 1000 }))
    expect(errorsOf(yield* runToExit(startAndStop(plan.toLayer())))).toEqual([expect.any(Cause.TimeoutError)])
  }),
)

it.effect("a key with a line break cannot forge a line of a timeout", () =>
  Effect.gen(function* () {
    const forging = Module.make(make(Context.Service<void>("Db\nforged")).fromEffect(Effect.never))
    const [error] = errorsOf(yield* runToExit(startAndStop(forging.toLayer({ acquireTimeout: 1000 }))))
    expect(String(error)).toMatch(/^TimeoutError: Db\\nforged .* within 1s$/)
  }),
)
