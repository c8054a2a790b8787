import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { make, Module, within as typedWithin } from "effect-stage"
import { withoutPositions } from "../../support/marks.ts"
import { call, Client, run, Session, sessionOf } from "../../support/services.ts"
import { exercise, keysFor, range } from "./support.ts"

const within: (...args: Array<any>) => any = typedWithin
const value = (service: unknown): any => make(Client).fromValue(service)

describe("10,000 withins", () => {
  const size = 10_000
  const keys = keysFor(size)

  it("of one subcontext, one after another", async () => {
    const module = withoutPositions(() =>
      range(size).reduce(
        (inner: any, index) => inner.overriddenBy(within(Session, value(index))),
        Module.make(sessionOf(value("real"))),
      ),
    )
    expect(await call(module)).toBe(String(size - 1))
    expect(module.warnings).toEqual([])
  })

  it("of as many subcontexts, one after another", async () => {
    const child = Module.make(value("real"))
    const module = withoutPositions(() =>
      keys.reduce(
        (inner, key, index) => inner.overriddenBy(within(key, value(index))),
        Module.fromIterable(keys.map((key): any => make(key).fromSubcontext({ module: child, root: Client }))),
      ),
    )
    await exercise(module, keys[7])
    const opened = Effect.flatMap(keys[7], (open: any) => Effect.scoped(open()))
    expect(await run(module, opened, { roots: [keys[7]] })).toBe(7)
  })

  it("inside each other", () => {
    const module = withoutPositions(() => {
      const nest = (inner: any): any => Module.make(make(Client).fromSubcontext({ module: inner, root: Client }) as any)
      const part = range(size).reduce((inner) => within(Client, inner), make(Client).todo() as any)
      return range(size)
        .reduce(nest, Module.make(value("real")))
        .overriddenBy(part)
    })
    expect(module.plan().failure.issues).toMatchObject([{ _tag: "Todo", key: "Client" }])
  })
})
