import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Mode, Module } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { bind, Db } from "../support/services.ts"

const app = Module.make(bind(Db, "db"))
const untyped: any = fixture
const body = () => Effect.void

describe("a mistake in a fixture throws at once", () => {
  it.each([
    [{ share: [Db] }, "fixture: share is no option"],
    [{ shared: [Db, undefined] }, "shared key 2 (index 1) is undefined"],
    [{ forced: Db }, "the forced key list must be an array"],
    [{ activations: [] }, "activations is empty, so no test would run"],
    [{ activations: [Mode.Test] }, "activation 1 (index 0) must be an array of choices"],
    [{ activations: [[Mode.Test, Mode.Prod]] }, "two choices of one axis"],
    [{ activation: [], activations: [[]] }, "activation or activations, but not both"],
    [{ onUnavailable: "ignore" }, 'onUnavailable must be "skip" or "fail", but is "ignore"'],
    [{ sharedIn: "all" }, 'sharedIn must be "suite" or "file", but is "all"'],
    [{ onWarning: "warn" }, 'fixture: onWarning must be "log", "fail" or "ignore"'],
    [{ releaseTimeout: "soon" }, "fixture: releaseTimeout must be a duration"],
  ])("option %#", (options, message) => {
    expect(() => untyped(app, options)).toThrow(message)
  })

  it("the module, the name and the body", () => {
    expect(() => untyped(undefined)).toThrow("the module is undefined")
    expect(() => untyped(app)(body)).toThrow("the suite's name must be a string")
    expect(() => untyped(app)("name")).toThrow("the suite's body is undefined")
  })
})

untyped(app)("a mistake in a test throws at once", (it: any) => {
  it("its list and its body", () => {
    expect(() => it.effect("t", [undefined], body)).toThrow('it.effect("t"): service 1 (index 0) is undefined')
    expect(() => it.live("t", Db, body)).toThrow('it.live("t"): the service list must be an array')
    expect(() => it.effect("t", [Db], Effect.void)).toThrow('it.effect("t"): the test must be a function')
  })

  it("an override", () => {
    expect(() => it.overriddenBy(Db)).toThrow("it.overriddenBy: part 1 (index 0) must be a module")
  })
})
