/** A cached subcontext in a fixture. Its children live as long as its binding, and go by that binding's clock. */
import { afterAll, expect } from "@effect/vitest"
import { Clock, Context, Effect, Logger, type Scope } from "effect"
import { TestClock } from "effect/testing"
import { bootstrap, make, Module } from "effect-stage"
import { fixture } from "effect-stage/vitest"

class Id extends Context.Service<Id, string>()("Id") {}
class Poll extends Context.Service<Poll, void>()("Poll") {}
class StartedAt extends Context.Service<StartedAt, number>()("StartedAt") {}
class Tenant extends Context.Service<Tenant, (id: string) => Effect.Effect<number, never, Scope.Scope>>()("Tenant") {}

const log: Array<string> = []
const module = Module.make(
  make(Poll).fromWorker([Id], (id) => (id === "broken" ? Effect.fail("lost") : Effect.never)),
  make(StartedAt).fromResource([Id, Poll], (id) => ({
    acquire: Effect.tap(Clock.currentTimeMillis, () => Effect.sync(() => log.push(`+${id}`))),
    release: () => Effect.sync(() => log.push(`-${id}`)),
  })),
)
const app = Module.make(
  bootstrap(Logger.layer([])),
  make(Tenant).fromSubcontext({ module, locals: [Id], root: StartedAt, cache: { idle: "1 hour" } }),
)

fixture(app)("each test has a cache of its own", (it) => {
  it.effect("which goes by the test's clock", [Tenant], (open) =>
    Effect.gen(function* () {
      yield* Effect.all([Effect.scoped(open("a")), TestClock.adjust("1 hour")])
      expect(yield* open("a")).toBe(3_600_000)
      expect(log).toEqual(["+a", "-a", "+a"])
    }),
  )

  it.effect("which ends with the test, and whose workers do not fail it", [Tenant], (open) =>
    Effect.gen(function* () {
      yield* Effect.scoped(open("broken"))
      yield* TestClock.adjust("1 second")
      expect(log.splice(0).slice(3)).toEqual(["-a", "+broken", "-broken"])
    }),
  )
})

fixture(app, { shared: [Tenant] })("a shared cache", (it) => {
  for (const name of ["builds a child in real time", "gives the next test the same child"]) {
    it.effect(name, [Tenant], (open) =>
      Effect.gen(function* () {
        expect(yield* Effect.scoped(open("shared"))).toBeGreaterThan(0)
        yield* TestClock.adjust("1 day")
        expect(log).toEqual(["+shared"])
      }),
    )
  }
})

afterAll(() => expect(log).toEqual(["+shared", "-shared"]))
