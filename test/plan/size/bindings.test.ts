import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { make, many, modify, Module, setOf } from "effect-stage"
import { withoutPositions } from "../../support/marks.ts"
import { bind, Db, planOf, Route, Server } from "../../support/services.ts"
import { exercise, keysFor, range } from "./support.ts"

const size = 100_000
const keys = keysFor(size)

/** Showing a position goes through the test runner's source maps, which would take most of the time. */
const moduleOf = (parts: () => Array<any>) => withoutPositions(() => Module.fromIterable(parts()))

describe("100,000 bindings", () => {
  it("as a chain of resources, which is released from its end", async () => {
    const released: Array<number> = []
    const resource = (below = -1) => ({
      acquire: Effect.succeed(below + 1),
      release: (index: number) => Effect.sync(() => void released.push(index)),
    })
    const module = moduleOf(() => keys.map((it, i) => make(it).fromResource(i === 0 ? [] : [keys[i - 1]], resource)))
    const { plan, service } = await exercise(module, keys.at(-1))
    expect(service).toBe(size - 1)
    expect(released.join()).toBe(range(size).reverse().join())
    expect(plan.why(keys[0]).map((path) => path.length)).toEqual([size])
    expect(plan.dependents(keys[0])).toHaveLength(size - 1)
  })

  it("as a fan, out of one binding and into another", async () => {
    const module = moduleOf(() => [
      bind(Db, "db"),
      ...keys.map((it) => make(it).using(Db)),
      make(Server).from(keys, (...services) => services.length),
    ])
    const { plan, service } = await exercise(module, Server)
    expect(service).toBe(size)
    expect(plan.why(Db)).toHaveLength(100)
  })

  it("as one set, declared in one chain", async () => {
    const module = moduleOf(() => [range(size).reduce((routes: any, index) => routes.addValue(index), many(Route))])
    const { plan, service } = await exercise(module, setOf(Route))
    expect([...service].join()).toBe(range(size).join())
    expect(plan.why(setOf(Route))).toEqual([["Set<Route>"]])
  })
})

it("10,000 mutators of one key", async () => {
  const module = moduleOf(() => [
    make(Db).fromValue(0),
    ...range(10_000).map(() => modify(Db).by((count) => count + 1)),
  ])
  expect((await exercise(module, Db)).service).toBe(10_000)
})

it("why stops at 100 paths in a ladder that has trillions", () => {
  const rungs = keys.slice(0, 80)
  const module = moduleOf(() => rungs.map((it, index) => bind(it, "rung", ...rungs.slice(index + 1, index + 3))))
  const paths = planOf(module, { roots: [rungs[0]] }).why(rungs[79])
  expect(new Set(paths.map(String)).size).toBe(100)
  expect(paths[0]).toHaveLength(41)
})

it("a ring of 20,000 after is a short Cycle, and an order when one is left out", () => {
  const ring = keys.slice(0, 20_000)
  const module = moduleOf(() =>
    ring.map((it, i) =>
      make(it)
        .fromValue(i)
        .after(ring[(i + 1) % ring.length]),
    ),
  )
  expect(module.verify().map(({ _tag, message }) => [_tag, message.length < 1000])).toEqual([["Cycle", true]])
  const { steps } = planOf(module, { roots: ring.slice(1) })
  expect([steps.length, steps[0].key, steps.at(-1)?.key]).toEqual([19_999, "K19999", "K1"])
})
