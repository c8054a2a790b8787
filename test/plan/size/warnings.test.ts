import { describe, expect, it } from "@effect/vitest"
import { make, many, Module, setOf } from "effect-stage"
import { withoutPositions } from "../../support/marks.ts"
import { Client, Db, Route } from "../../support/services.ts"
import { keysFor, range } from "./support.ts"

describe("the warnings of 10,000 modules", () => {
  const size = 10_000
  const keys = keysFor(size)
  const value = (key: any): any => make(key).fromValue(0)
  const chain = (wrap: (inner: any, key: any) => any) => () => keys.reduce(wrap, Module.make())
  const all = (part: (key: any) => any) => () => Module.fromIterable(keys.map(part))

  it.each<[string, () => any, number]>([
    ["idle overrides to the left", chain((inner, key) => inner.overriddenBy(value(key))), size],
    ["idle overrides to the right", chain((inner, key) => Module.make(value(key)).overriddenBy(inner)), size - 1],
    ["an override of a private key", all(() => Module.make(value(Db)).overriddenBy(value(Db)).expose()), 0],
    ["an exposed set", all(() => Module.make(many(Route)).expose(setOf(Route))), 0],
    ["an unbound expose", chain((inner, key) => inner.expose(key)), size],
  ])("with %s", (_, declare, count) => {
    expect(withoutPositions(declare).warnings).toHaveLength(count)
  })

  it("that are subcontexts, each hiding a set of 10,000", () => {
    const module = withoutPositions(() =>
      Module.fromIterable([
        ...range(size).map((index) => many(Route).addValue(index)),
        ...keys.map((key): any => make(key).fromSubcontext({ module: Module.make(many(Route)), root: Client })),
      ]),
    )
    expect(module.warnings.map(({ kind }) => kind)).toEqual(["HiddenSet"])
  })
})
