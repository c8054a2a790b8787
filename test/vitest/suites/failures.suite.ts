import { expect } from "@effect/vitest"
import { Config, Effect, Latch } from "effect"
import { make, Module, Repo } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { crash, Db, Level, Mail, Pool, refuse, scenario, soon, turn, Url, Users } from "./scenario.ts"

scenario("endings", ({ note }) => {
  const db = Effect.acquireRelease(Effect.as(note("+db"), "db"), (_, exit) =>
    Effect.andThen(turn, note("-db", exit._tag)),
  )
  fixture(Module.make(make(Db).fromResource(db)))("suite", (it) => {
    it.effect("fails", [Db], () => refuse("no"))
    it.effect("throws", [Db], (db) => (expect(db).toBe("other"), Effect.void))
    it.effect("times out", [Db], () => Effect.never, soon)
    it.effect("gives no effect", [Db], (async () => {}) as never)
    it.effect("passes", [Db], () => Effect.void)
  })
})

scenario("abandoned by a nested suite", ({ show }) => {
  const late = Latch.makeUnsafe()
  const app = Module.make(make(Db).fromEffect(Effect.andThen(late.await, crash("nobody waits"))))
  fixture(app, { shared: [Db] })("suite", (it) => {
    it.overriddenBy()("nested", (it) => {
      it.effect("gives up", [Db], show, soon)
      it.effect("goes on", () => Effect.andThen(late.open, turn))
    })
  })
})

scenario("retry", ({ over, resource }) => {
  const app = Module.make(make(Db).fromResource(resource("db")), make(Users).fromResource([Db], over("users")))
  const tries = [refuse("first"), Effect.never, Effect.void]
  fixture(app, { shared: [Db] })("suite", (it) => {
    it.effect("passes at last", [Users], () => tries.shift() ?? crash("too many"), { ...soon, retry: 2 })
  })
})

scenario("finalizers", ({ resource }) => {
  const app = Module.make(
    make(Db).fromResource(resource("db", crash("db leaks"))),
    make(Users).fromResource([Db], resource("users", crash("users leak"))),
  )
  fixture(app)("suite", (it) => {
    it.effect("passes", [Users], () => Effect.void)
    it.effect("fails", [Db], () => refuse("no"))
    it.effect("times out", [Db], () => Effect.andThen(resource("own", crash("own leaks")), Effect.never), soon)
  })
  fixture(app, { shared: [Users] })("shared", (it) => it.effect("shares", [Users], () => Effect.void))
})

scenario("skips itself", ({ resource }) => {
  fixture(Module.make(make(Db).fromResource(resource("db", crash("db leaks")))))("suite", (it) => {
    it.effect("skips", [Db], (_, { skip }) => Effect.sync(() => skip("not today")))
  })
})

scenario("failed start", ({ resource, show }) => {
  const app = Module.make(
    make(Pool).fromResource(resource("pool")),
    make(Db).fromResource([Pool], Effect.andThen(resource("half"), refuse("no db"))),
    make(Users).using(Db),
    make(Url).from((): string => {
      throw new Error("no url")
    }),
    make(Mail).fromValue("mail"),
  )
  fixture(app, { shared: [Db, Url, Mail] })("suite", (it) => {
    it.effect("needs it", [Db], show)
    it.effect("does not", [Mail, Pool], show)
    it.effect("needs it through another", [Users], show)
    it.effect("needs one that throws", [Url], show)
  })
})

scenario("impatient", ({ note, resource, show }) => {
  const ready = Latch.makeUnsafe()
  const app = Module.make(
    make(Db).fromResource(Effect.all([note("starting"), ready.await]).pipe(Effect.andThen(resource("db")))),
  )
  fixture(app, { shared: [Db] })("suite", { concurrent: true }, (it) => {
    it.overriddenBy(make(Mail).fromEffect(Effect.onInterrupt(Effect.never, () => ready.open)))("nested", (it) => {
      it.effect("gives up", [Db, Mail], show, soon)
    })
    it.effect("waits", [Db], show)
  })
})

scenario("abandoned", ({ resource, show }) => {
  const ready = Latch.makeUnsafe()
  const app = Module.make(
    make(Pool).fromResource(resource("pool")),
    make(Db).fromResource([Pool], Effect.andThen(resource("half", crash("half leaks")), Effect.never)),
    make(Mail).fromEffect(Effect.andThen(ready.await, refuse("too late"))),
  )
  fixture(app, { shared: [Db, Mail] })("suite", (it) => {
    it.effect("gives up", [Db, Mail], show, soon)
    it.live("goes on", () => Effect.andThen(ready.open, turn))
  })
})

scenario("settings", ({ resource, show }) => {
  const app = Module.make(
    make(Url).fromConfig(Config.String("FIXTURE_UNSET_URL")),
    make(Mail).fromConfig(Config.String("FIXTURE_UNSET_MAIL")),
    make(Db).fromResource(resource("db")),
  )
  fixture(app, { shared: [Db, Url] })("suite", (it) => it.effect("reads", [Db, Url, Mail], show))
})

scenario("wiring", ({ resource, show }) => {
  const app = Module.make(
    make(Pool).fromResource(resource("pool")),
    make(Db).from([Pool, Url], String),
    make(Mail).fromValue("mail").tagged(Repo.Prod),
    make(Users).from([Users], String),
  )
  fixture(app, { shared: [Db, Mail, Users, Pool] })("suite", (it) => {
    // @ts-expect-error Nothing provides Url.
    it.effect("missing", [Db], show)
    it.effect("cycle", [Pool, Users], show)
    it.effect("unset axis", [Mail] as never, show)
    it.effect.each([1, 2])("sound %i", [Pool, Level], show)
  })
})

scenario("interrupts itself", ({ show }) => {
  const app = Module.make(make(Db).fromEffect(Effect.interrupt))
  fixture(app)("suite", (it) => it.effect("own", [Db], show))
  fixture(app, { shared: [Db] })("suite", (it) => it.effect("shared", [Db], show))
})
