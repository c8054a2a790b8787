/** `slowAfter`: a binding that hangs is named while it does. */
import { expect, it } from "@effect/vitest"
import { Effect, Fiber } from "effect"
import { TestClock } from "effect/testing"
import { bootstrap, type BuildOptions, make, Module } from "effect-stage"
import { marked } from "../support/marks.ts"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Users } from "./support/keys.ts"
import { runFor, startAndStop } from "./support/run.ts"

const linesAfter = Effect.fnUntraced(function* (options: BuildOptions) {
  const { logging, logs } = recordLogs()
  const { resource } = journal()
  const app = Module.make(
    bootstrap(logging),
    make(Db).fromResource(resource("Db", { opens: 25 })), // @db
    make(Cache).fromResource(resource("Cache", { opens: 4, closes: 11 })), // @cache
    make(Users).fromResource([Db], resource("Users", { opens: 1, closes: 1 })),
  )
  const fiber = yield* runFor(0, startAndStop(app.toLayer(options)))
  yield* TestClock.adjust("10 minutes")
  yield* Fiber.await(fiber)
  return logs.map(marked)
})

it.effect("names each binding that is slow to start or to release, at growing intervals, and none that waits", () =>
  Effect.map(linesAfter({ slowAfter: "5 seconds" }), (lines) =>
    expect(lines).toEqual([
      "Warn Db (@db) has been starting for 5s",
      "Warn Db (@db) has been starting for 10s",
      "Warn Db (@db) has been starting for 20s",
      "Warn Cache (@cache) has been releasing for 5s",
      "Warn Cache (@cache) has been releasing for 10s",
    ]),
  ),
)

it.effect("stops once a timeout has left the binding behind", () =>
  Effect.map(
    linesAfter({ slowAfter: "5 seconds", acquireTimeout: "6 seconds", releaseTimeout: "6 seconds" }),
    (lines) =>
      expect(lines).toEqual([
        "Warn Db (@db) has been starting for 5s",
        "Warn Cache (@cache) has been releasing for 5s",
      ]),
  ),
)

it.effect("is off by default", () => Effect.map(linesAfter({}), (lines) => expect(lines).toEqual([])))
