import { describe, expect, it } from "@effect/vitest"
import { Axis, make, Mode, Module, named } from "effect-stage"
import { bind, Db, key, Users, wiringErrorOf } from "../../support/services.ts"
import { keysFor, link, range } from "./support.ts"

const size = 10_000
const keys = keysFor(size)
const chain = range(size).map((index) => link(keys, index))
const users = bind(Users, "users", Db)

describe("an error about 10,000 bindings stays short", () => {
  it.each<[string, () => Array<any>, object?]>([
    ["a long path", () => chain.slice(1), { roots: [keys.at(-1)] }],
    ["a long loop", () => [make(keys[0]).using(keys.at(-1)), ...chain.slice(1)]],
    ["many rivals", () => keys.map(() => bind(Db, "db"))],
    ["many unset axes", () => keys.map((it) => bind(Db, "db").tagged(Axis.make(it.key, ["On"]).On))],
    ["many inactive bindings", () => [users, ...keys.map(() => bind(Db, "db").tagged(Mode.Prod))]],
    ["many other names", () => [users, ...range(size).map((index) => bind(named(Db, index), "db"))]],
    ["many private bindings", () => [users, ...keys.map(() => Module.make(bind(Db, "db")).expose())]],
  ])("with %s", async (_, parts, options) => {
    const { issues, message } = await wiringErrorOf(Module.fromIterable(parts()), {
      activation: [Mode.Test],
      ...options,
    })
    expect(issues).toHaveLength(1)
    expect(message.length).toBeLessThan(3000)
  })

  it("and shows both ends of a long path", async () => {
    const { message } = await wiringErrorOf(Module.fromIterable(chain.slice(1)), { roots: [keys.at(-1)] })
    expect(message).toMatch(/K9999 .* -> \.\.\. \d+ more \.\.\. -> .*K1 .* -> K0\n/)
  })

  it("with an issue in each, of which it shows 20 and holds all", async () => {
    const module = Module.fromIterable(chain.map((it, index) => it.addDependency(key(`Absent${index}`))))
    const { issues, message } = await wiringErrorOf(module, { roots: [keys.at(-1)] })
    expect(issues).toHaveLength(size)
    expect(message.match(/^\d+\. /gm)).toHaveLength(20)
    expect(message).toMatch(/^10000 problems.*and 9980 more/s)
    expect(message.length).toBeLessThan(12_000)
    expect(module.verify()).toHaveLength(size)
  })
})
