/** Keys may be made from data, such as a tenant's name, so the library must not keep those that the user has dropped. */
import { expect, it } from "@effect/vitest"
import { Context, Effect } from "effect"
import { make, Module, named, setOf } from "effect-stage"
import { vi } from "vitest"
import { liveBytes, survivors } from "../runtime/support/cost.ts"
import { Db } from "../support/services.ts"

const classOf = (name: string): any => class Tenant extends Context.Service<Tenant, number>()(name) {}

/** A dead key is reported in a later turn than its collection, and its entry can be collected only after that. */
const settledBytes = Effect.repeat(liveBytes, { times: 5 })

const makers: Array<[string, (name: string) => any]> = [
  ["named", (name) => named(Db, name)],
  ["setOf of named", (name) => setOf(named(Db, name))],
  ["a class", (name) => make(classOf(name)).fromValue(0)],
]

it.live.each(makers)("%s keeps nothing of 10,000 names of 1 kB", ([, maker]) =>
  Effect.gen(function* () {
    const before = yield* settledBytes
    for (let index = 0; index < 10_000; index++) maker(Buffer.alloc(1000, `${index} `).toString())
    expect((yield* settledBytes) - before).toBeLessThan(3_000_000)
  }),
)

it.live("a key stays the same object while it is held, also after an earlier one of its name has died", () =>
  Effect.gen(function* () {
    expect(yield* survivors([new WeakRef(named(Db, "again"))])).toBe(0)
    const held = named(Db, "again")
    yield* settledBytes
    expect(named(Db, "again")).toBe(held)
  }),
)

it.live("two classes of one string are found though a collection and a dead third lie between them", () =>
  Effect.gen(function* () {
    yield* Effect.sync(() => void make(classOf("Twice")))
    const first = make(classOf("Twice")).fromValue(1)
    yield* settledBytes
    class Other extends Context.Service<Other, number>()("Twice") {}
    expect(Module.make(first, make(Db).using(Other)).warnings).toMatchObject([{ kind: "DuplicateKey" }])
  }),
)

it("named works where there is no WeakRef", ({ onTestFinished }) => {
  for (const name of ["WeakRef", "FinalizationRegistry"]) vi.stubGlobal(name, undefined)
  onTestFinished(() => void vi.unstubAllGlobals())
  const Fresh = Context.Service("Fresh")
  expect(named(Fresh, "a")).toBe(named(Fresh, "a"))
})
