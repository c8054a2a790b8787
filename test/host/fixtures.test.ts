import { expect } from "@effect/vitest"
import { Context, Effect } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { fixture } from "effect-stage/vitest"
import { recordLogs } from "../runtime/support/journal.ts"

class Db extends Context.Service<Db, string>()("Db") {}
class Api extends Context.Service<Api, string>()("Api") {}
class Watch extends Context.Service<Watch, Host["Service"]>()("Watch") {}

let tries = 0
const flaky = Effect.suspend(() => (tries++ % 2 === 0 ? Effect.fail("refused") : Effect.succeed("db")))

const app = Module.make(
  Host.bind(),
  bootstrap(recordLogs().logging),
  make(Db)
    .fromEffect(flaky)
    .retry({ times: 1 })
    .healthCheck(() => Effect.void),
  make(Api).using(Db),
  make(Watch).using(Host),
)

const reasonOf = (host: Host["Service"]) => Effect.map(Effect.flip(host.restart(Db)), (it) => it.reason)

fixture(app, { forced: [Api] })("a test's own host", (it) => {
  it.effect("restarts what is forced", [Host], (host) =>
    Effect.map(host.restart(Db), ({ started }) => expect(started).toEqual(["Db", "Api"])),
  )

  it.effect("holds what the test lists", [Host, Api], (host) =>
    Effect.map(reasonOf(host), (it) => expect(it).toBe("held")),
  )
})

fixture(app, { forced: [Api], shared: [Db] })("beside shared services", (it) => {
  it.effect("a host checks them, and holds them", [Host], (host) =>
    Effect.map(Effect.all([host.health, reasonOf(host)]), (it) =>
      expect(it).toMatchObject([{ up: true, checks: [{ key: "Db" }] }, "held"]),
    ),
  )
})

fixture(app, { shared: [Watch, Db] })("a shared host", (it) => {
  it.effect("is running, and restarts nothing", [Watch, Db], (host) =>
    Effect.map(Effect.andThen(host.whenRunning, reasonOf(host)), (it) => expect(it).toBe("held")),
  )
})
