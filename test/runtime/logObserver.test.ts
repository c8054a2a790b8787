/** The lines that logObserver writes. */
import { describe, expect, it } from "@effect/vitest"
import { Clock, Config, Effect, Layer, References } from "effect"
import { bootstrap, logObserver, make, Module, named } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Region, Server, Url, Users } from "./support/keys.ts"
import { runToExit, startAndStop } from "./support/run.ts"

const { resource } = journal()

const linesOf = Effect.fnUntraced(function* (app: Module.Any, level: "Info" | "Debug" = "Info", concurrency?: number) {
  const { logging, logs } = recordLogs()
  const layer = app.toLayer({ observer: logObserver, concurrency }) as Layer.Layer<never, unknown>
  yield* runToExit(
    startAndStop(layer).pipe(Effect.provide(logging), Effect.provideService(References.MinimumLogLevel, level)),
  )
  return logs
})

it.effect("logs start-up and shut-down with durations, and names the chain that made start-up slow", () =>
  Effect.gen(function* () {
    const app = Module.make(
      make(Url).fromValue("url"),
      make(Db).fromResource([Url], resource("Db", { opens: 2, closes: 0.25 })),
      make(Cache).fromResource(resource("Cache", { opens: 2.25, closes: 1 })),
      make(Users).fromResource([Db], resource("Users", { opens: 1.5 })),
      make(Server).fromResource([Users, Cache], resource("Server", { opens: 0.5 })),
    )
    expect(yield* linesOf(app)).toEqual([
      "Info Started Db in 2s",
      "Info Started Cache in 2.25s",
      "Info Started Users in 1.5s",
      "Info Started Server in 500ms",
      "Info Start-up took 4s. Slowest chain: Db 2s -> Users 1.5s -> Server 500ms",
      "Info Released Server in 0ms",
      "Info Released Users in 0ms",
      "Info Released Db in 250ms",
      "Info Released Cache in 1s",
      "Info Shut-down took 1s",
    ])
  }),
)

it.effect("puts no step in the slowest chain for merely having ended just before the next began", () =>
  Effect.gen(function* () {
    const app = Module.make(
      make(Db).fromResource(resource("Db", { opens: 1 })),
      make(Cache).fromResource(resource("Cache", { opens: 3 })),
      make(Users).fromResource([Db], resource("Users", { opens: 1 })),
    )
    expect(yield* linesOf(app, "Info", 1)).toContain("Info Start-up took 5s. Slowest chain: Cache 3s")
  }),
)

it.effect.each([
  { sleeps: 50, slowest: "Db 400ms" },
  { sleeps: 900, slowest: "Cache 900ms" },
])("blames the step that kept the thread, and not one that waited for it ($slowest)", ({ sleeps, slowest }) =>
  Effect.gen(function* () {
    let now = 0
    const clock = Object.assign(Object.create(yield* Clock.Clock), {
      monotonicTimeNanosUnsafe: () => BigInt(now * 1e6),
    })
    const reach = (millis: number) => Effect.sync(() => String((now = Math.max(now + 1, millis))))
    const app = Module.make(
      make(Cache).fromEffect(Effect.andThen(Effect.yieldNow, reach(sleeps))),
      make(Db).fromEffect(reach(400)),
    )
    const { logging, logs } = recordLogs()
    yield* startAndStop(app.toLayer({ observer: logObserver })).pipe(
      Effect.provide(logging),
      Effect.provideService(Clock.Clock, clock),
    )
    expect(logs.find((line) => line.includes("Slowest"))).toMatch(new RegExp(`chain: ${slowest}$`))
  }),
)

it.effect("follows the slowest chain through an earlier phase", () =>
  Effect.gen(function* () {
    const app = Module.make(
      make(Db).fromResource(resource("Db", { opens: 1 })),
      make(Region).fromResource(resource("eu", { opens: 3 })),
    )
    expect(yield* linesOf(app)).toContain("Info Start-up took 4s. Slowest chain: Region 3s -> Db 1s")
  }),
)

it.effect("leaves out the middle of a long chain", () =>
  Effect.gen(function* () {
    const links = Array.from({ length: 30 }, (_, index) =>
      make(named(Db, index)).fromResource(index === 0 ? [] : [named(Db, index - 1)], resource("", { opens: 1 })),
    )
    const summary = (yield* linesOf(Module.fromIterable(links))).find((line) => line.includes("Slowest"))
    expect(summary).toMatch(/chain: Db\[0\] 1s -> .* -> \.\.\. 18 more \.\.\. -> .* -> Db\[29\] 1s$/)
  }),
)

it.effect("shows starts and plain bindings only when debugging", () =>
  Effect.gen(function* () {
    const app = Module.make(make(Url).fromValue("url"))
    expect(yield* linesOf(app)).toEqual(["Info Start-up took 0ms", "Info Shut-down took 0ms"])
    expect((yield* linesOf(app, "Debug")).filter((line) => line.startsWith("Debug"))).toEqual([
      "Debug Starting Url",
      "Debug Started Url in 0ms",
      "Debug Released Url in 0ms",
    ])
  }),
)

it.effect("tells a failure from the interruptions that it causes", () =>
  Effect.gen(function* () {
    const app = Module.make(
      make(Db).fromResource({ acquire: Effect.succeed("db"), release: () => Effect.delay(Effect.die("stuck"), 1000) }),
      make(Cache).fromEffect(Effect.never),
      make(Users).fromEffect(Effect.delay(Effect.fail("no table"), "2 seconds")),
    )
    expect(yield* linesOf(app)).toEqual([
      "Info Started Db in 0ms",
      "Error Users failed to start after 2s: no table",
      "Info Interrupted Cache after 2s",
      "Error Db failed to release after 1s: stuck",
      "Info Shut-down took 1s",
    ])
  }),
)

it.effect("shows a step of any kind that is slow", () =>
  Effect.gen(function* () {
    const app = Module.make(
      make(Url).fromConfig(Config.mapEffect(Config.succeed("url"), (url) => Effect.delay(Effect.succeed(url), 100))),
    )
    expect(yield* linesOf(app)).toContain("Info Started Url in 100ms")
  }),
)

describe("with a logger in the bootstrap", () => {
  const linesOfBoth = (level: "Info" | "Debug") => {
    const { logging, logs } = recordLogs()
    const app = Module.make(bootstrap(logging), make(Db).fromResource(resource("Db")))
    return Effect.map(linesOf(app, level), (outer) => ({ inner: logs, outer }))
  }

  it.effect("every line goes to that logger", () =>
    Effect.gen(function* () {
      expect(yield* linesOfBoth("Info")).toEqual({
        inner: [
          "Info Started Db in 0ms",
          "Info Start-up took 0ms",
          "Info Released Db in 0ms",
          "Info Shut-down took 0ms",
        ],
        outer: [],
      })
    }),
  )

  it.effect("but for the debug lines from before it is built and after it is released", () =>
    Effect.gen(function* () {
      const { outer } = yield* linesOfBoth("Debug")
      expect(outer).toEqual([
        "Debug Starting bootstrap",
        "Debug Started bootstrap in 0ms",
        "Debug Released bootstrap in 0ms",
      ])
    }),
  )
})
