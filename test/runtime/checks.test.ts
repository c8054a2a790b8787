/** Integration checks: the early test that something outside the program is there. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Effect, Layer } from "effect"
import { make, Mode, Module, Unavailable } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Mailer, Region, Url } from "./support/keys.ts"
import { causeOf, defectOf, errorsOf, runToExit, startAndStop } from "./support/run.ts"

describe("a check that fails", () => {
  it.effect("is a typed Unavailable, with nothing acquired that the check did not need", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const cause = new Error("connection refused")
      const app = Module.make(
        make(Cache).fromResource(resource("Cache")),
        make(Url).fromResource(resource("Url")),
        make(Db).fromResource([Cache], resource("Db")).integrationCheck([Url], Effect.fail(cause)),
      )
      const error = yield* Effect.flip(startAndStop(app.toLayer()))
      expect(error).toBeInstanceOf(Unavailable)
      expect(error).toMatchObject({ key: "Db", reason: "connection refused", cause })
      expect(error.message).toBe("Db is unavailable: connection refused")
      expect(lines).toEqual(["open Url", "close Url"])
    }),
  )

  it.effect.each([
    { error: "no server", reason: "no server" },
    { error: { message: "no socket" }, reason: "no socket" },
    { error: { code: 111 }, reason: '{"code":111}' },
  ])("gives the reason $reason", ({ error, reason }) =>
    Effect.gen(function* () {
      const app = Module.make(make(Db).fromValue("db").integrationCheck(Effect.fail(error)))
      expect((yield* Effect.flip(startAndStop(app.toLayer()))).reason).toBe(reason)
    }),
  )

  it.effect.each([1, "unbounded"] as const)("lets every other check finish (concurrency %s)", (concurrency) =>
    Effect.gen(function* () {
      const { lines, note, resource } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")).integrationCheck(Effect.fail("no db")),
        make(Url).fromResource(resource("Url", { opens: 1 })),
        make(Cache)
          .fromResource(resource("Cache"))
          .integrationCheck([Url], Effect.delay(Effect.fail("no cache"), 1000)),
        make(Mailer).fromValue("").integrationCheck([Db], note("checked on a Db that is not there")),
      )
      const errors = errorsOf(yield* runToExit(startAndStop(app.toLayer({ concurrency }))))
      expect(errors).toMatchObject([{ reason: "no db" }, { reason: "no cache" }])
      expect(lines).toEqual(["open Url", "close Url"])
    }),
  )

  it.effect("by a defect stays a defect, so that a bug is not taken for an absent server", () =>
    Effect.gen(function* () {
      const app = Module.make(make(Db).fromValue("db").integrationCheck(Effect.die("bug")))
      const exit = yield* Effect.exit(startAndStop(app.toLayer()))
      expect(defectOf(exit)).toBe("bug")
      expect(Cause.pretty(causeOf(exit))).toContain("at Db (check)")
    }),
  )
})

describe("a check", () => {
  it.effect("runs only when its binding is reached and chosen", () =>
    Effect.gen(function* () {
      const { lines, note } = journal()
      const app = Module.make(
        make(Db).fromValue("real").integrationCheck(note("real")).tagged(Mode.Prod),
        make(Db).fromValue("fake").integrationCheck(note("fake")).tagged(Mode.Test),
        make(Mailer).fromValue("mailer").integrationCheck(note("mailer")),
      )
      yield* startAndStop(app.toLayer({ activation: [Mode.Test], roots: [Db] }))
      expect(lines).toEqual(["fake"])
    }),
  )

  it.effect("closes what it opens as soon as it has its answer", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      yield* Layer.build(
        Module.make(make(Db).fromResource(resource("Db")).integrationCheck(resource("probe"))).toLayer(),
      )
      expect(lines).toEqual(["open probe", "close probe", "open Db"])
    }),
  )

  it.effect("can list its own binding, and then comes after it and before the rest", () =>
    Effect.gen(function* () {
      const { lines, note, resource } = journal()
      const app = Module.make(
        make(Cache).fromResource(resource("Cache")),
        make(Db)
          .fromResource(resource("Db"))
          .integrationCheck([Db], (db) => note(`ping ${db}`)),
      )
      yield* Layer.build(app.toLayer())
      expect(lines).toEqual(["open Db", "ping Db", "open Cache"])
    }),
  )

  it.effect("goes before its binding, also when the bootstrap needs that", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Region).using(Db),
        make(Db)
          .fromResource(resource("Db"))
          .integrationCheck(Effect.delay(Effect.fail("down"), "1 second")),
      )
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer())))).toEqual([expect.any(Unavailable)])
      expect(lines).toEqual([])
    }),
  )
})
