import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { Db, Mail, scenario, turn, Users } from "./scenario.ts"

const hangsOnRelease = Effect.as(
  Effect.addFinalizer(() => Effect.never),
  "users",
)
const cannotStop = Effect.uninterruptible(Effect.never)
const brief = { timeout: 100 }

/** Without a timeout in the options, the fixture waits as long as vitest would. */
const withShortHooks = () => {
  beforeAll(() => vi.setConfig({ hookTimeout: 100 }))
  afterAll(() => vi.resetConfig())
}

for (const shared of [[], [Users]] as const) {
  const which = shared.length === 0 ? "own" : "shared"

  scenario(`${which} acquireTimeout`, ({ resource, show }) => {
    const app = Module.make(make(Db).fromResource(resource("db")), make(Users).fromEffect([Db], Effect.never))
    fixture(app, { shared, acquireTimeout: 50 })("suite", (it) => it.effect.each([1, 2])("run %i", [Users], show))
  })

  scenario(`${which} releaseTimeout`, ({ note, show }) => {
    const db = Effect.as(
      Effect.addFinalizer(() => note("-db")),
      "db",
    )
    const app = Module.make(make(Db).fromResource(db), make(Users).fromResource([Db], hangsOnRelease))
    fixture(app, { shared, releaseTimeout: 50 })("suite", (it) => it.effect("runs", [Users], show))
  })

  for (const [fault, users] of [
    ["finalizer", hangsOnRelease],
    ["constructor", cannotStop],
  ] as const) {
    scenario(`${which} stuck ${fault}`, ({ note }) => {
      withShortHooks()
      const db = Effect.as(
        Effect.addFinalizer(() => note("-db")),
        "db",
      )
      const app = Module.make(make(Db).fromResource(db), make(Users).fromResource([Db], users))
      fixture(app, { shared })("suite", (it) => {
        it.effect("runs", [Users], () => Effect.void, brief)
        it.effect("next", () => note("next"))
      })
    })
  }
}

scenario("stuck body", ({ note }) => {
  withShortHooks()
  fixture(
    Module.make(
      make(Db).fromResource(
        Effect.as(
          Effect.addFinalizer(() => note("-db")),
          "db",
        ),
      ),
    ),
  )("suite", (it) => {
    it.effect("runs", [Db], () => hangsOnRelease, brief)
    it.effect("next", () => note("next"))
  })
})

scenario("stuck shared bootstrap", ({ show }) => {
  const starts = [Effect.void, Effect.never]
  const app = Module.make(
    make(Mail).fromEffect(() => Effect.as(starts.shift() ?? Effect.void, "mail")),
    // With this in front, the test has begun to wait for Db before the shared copy of Mail starts.
    bootstrap(Layer.effectDiscard(turn)),
    bootstrap([Mail]),
    make(Db).fromValue("db"),
  )
  fixture(app, { shared: [Db], acquireTimeout: 50 })("suite", (it) => it.effect("runs", [Db], show))
})

scenario("fake timers", ({ note }) => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] }))
  afterEach(() => void vi.useRealTimers())
  const timers = Effect.andThen(
    turn,
    Effect.suspend(() => note(vi.getTimerCount())),
  )
  const app = Module.make(
    make(Db).fromLayer(
      Layer.effect(
        Db,
        Effect.as(
          Effect.acquireRelease(timers, () => timers),
          "db",
        ),
      ),
    ),
  )
  fixture(app)("suite", (it) => it.effect("runs", [Db], (db) => Effect.sync(() => expect(db).toBe("db"))))
})

scenario("throwing hook", ({ resource, show }) => {
  fixture(Module.make(make(Db).fromResource(resource("db"))), { shared: [Db] })("suite", (it) => {
    afterAll(() => Promise.reject(new Error("hook")))
    it.effect("runs", [Db], show)
  })
})
