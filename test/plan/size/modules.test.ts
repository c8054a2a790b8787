import { describe, expect, it } from "@effect/vitest"
import { make, Mode, Module, Repo } from "effect-stage"
import { withoutPositions } from "../../support/marks.ts"
import { bind, Db, get, Mailer } from "../../support/services.ts"
import { exercise, keysFor, link, range } from "./support.ts"

describe("10,000 modules deep", () => {
  const depth = 10_000
  const keys = keysFor(depth)
  const stack = (wrap: (inner: any, index: number) => any) =>
    withoutPositions(() => range(depth).reduce(wrap, Module.make()))

  it.each<[string, (inner: any, binding: any, key: any) => any]>([
    ["nested", (inner, binding) => Module.make(inner, binding)],
    ["tagged", (inner, binding) => Module.make(inner, binding).tagged(Mode.Test)],
    ["private", (inner, binding, key) => Module.make(inner, binding).expose(key)],
    ["with a key removed", (inner, binding) => Module.make(inner, binding).without(Mailer)],
    ["on the left of overrides", (inner, binding) => inner.overriddenBy(binding)],
    ["on the right of overrides", (inner, binding) => Module.make(binding).overriddenBy(inner)],
  ])("%s, with a link of a chain in each", async (_, wrap) => {
    const module = stack((inner, index) => wrap(inner, link(keys, index), keys[index]))
    const { plan, service } = await exercise(module, keys.at(-1))
    expect(service).toBe(depth)
    expect(plan.why(keys[0]).map((path) => path.length)).toEqual([depth])
    expect(module.bindings).toHaveLength(depth)
  })

  it.each<[string, (inner: any, binding: any) => any, number]>([
    ["to the left", (inner, binding) => inner.overriddenBy(binding), depth - 1],
    ["to the right", (inner, binding) => Module.make(binding).overriddenBy(inner), 0],
    ["with tags", (inner, binding) => inner.overriddenBy(binding.tagged(Mode.Test)), depth - 1],
    ["through private modules", (inner, binding) => inner.expose().overriddenBy(binding), depth - 1],
  ])("overriding one key, %s", async (_, wrap, winner) => {
    const { plan, service } = await exercise(
      stack((inner, index) => wrap(inner, make(Db).fromValue(index))),
      Db,
    )
    expect([service, plan.steps.length]).toEqual([winner, 1])
  })
})

describe("diamonds 40 deep, which have a trillion paths,", () => {
  const diamonds = (left: (below: any) => any, right = left): Module.Any =>
    range(40).reduce((below) => Module.make(left(below), right(below)), Module.make(bind(Db, "db")) as any)

  it("of includes have one binding", async () => {
    const module = diamonds((below) => Module.make(below))
    expect((await exercise(module, Db)).service).toBe("db")
    expect(module.bindings).toHaveLength(1)
  })

  it("of tagged includes do too", async () => {
    const module = diamonds(
      (below) => below.tagged(Mode.Test),
      (below) => below.tagged(Repo.Dummy, "label"),
    )
    expect(await get(module, Db, { activation: [Mode.Test, Repo.Dummy] })).toBe("db")
  })

  it("over one private module at each level do too", async () => {
    const module = range(40).reduce(
      (below: any) => Module.make(Module.make(below), Module.make(below)).expose(Db),
      Module.make(bind(Db, "db")),
    )
    expect((await exercise(module, Db)).service).toBe("db")
  })

  it.each<[string, (below: any) => any]>([
    ["private modules", (below) => below.expose()],
    ["overrides", (below) => below.overriddenBy()],
  ])("of %s, which copy what they include, are refused", (_, side) => {
    const plan = () => diamonds(side).plan()
    expect(plan).toThrow(
      expect.objectContaining({ name: "RangeError", message: expect.stringMatching(/250,?000 copies/) }),
    )
  })
})
