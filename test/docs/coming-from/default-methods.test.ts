import { describe, expect, it } from "@effect/vitest"
import { Context, Effect } from "effect"
import { make, Module } from "effect-stage"
import { connect, Db, noted, read, Users, usersIn } from "./support.ts"

class Metrics extends Context.Service<Metrics, Array<string>>()("Metrics") {}

describe("traits with default methods", () => {
  const metrics = Module.make(make(Metrics).from(() => []))
  const library = Module.make(
    metrics,
    make(Users).from([Db, Metrics], (db, metrics) => (metrics.push(`users at ${db.host}`), usersIn(db))),
  )
  const app = Module.make(library, make(Db).fromValue(connect("main")))

  it.effect("a reusable module brings a default that a user can override", () =>
    Effect.gen(function* () {
      expect(yield* read(app.toLayer(), Metrics)).toEqual(["users at main"])

      const own: Array<string> = []
      yield* read(app.overriddenBy(make(Metrics).fromValue(own)).toLayer(), Users)
      expect(own).toEqual(["users at main"])
    }),
  )

  it.effect("test set-up is composed from modules", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const withScratchDb = Module.make(make(Db).fromResource(noted(log, "scratch", connect("scratch"))))
      const withRecordedMetrics = Module.make(make(Metrics).fromValue(log))
      yield* read(app.overriddenBy(withScratchDb, withRecordedMetrics).toLayer({ roots: [Users] }), Users)
      expect(log).toEqual(["+scratch", "users at scratch", "-scratch"])
    }),
  )
})
