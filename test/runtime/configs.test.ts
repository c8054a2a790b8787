/** Settings are read early, and all the bad ones are reported together. */
import { inspect } from "node:util"
import { describe, expect, it } from "@effect/vitest"
import { Cause, Config, ConfigProvider, Context, Effect, Exit, Redacted, References, Result, Schema } from "effect"
import { bootstrap, logObserver, make, Mode, Module, named, type StepEvent } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Db, Region, Url } from "./support/keys.ts"
import { causeOf, defectOf, errorsOf, runToExit, startAndStop } from "./support/run.ts"

class Port extends Context.Service<Port, number>()("Port") {}
class Secret extends Context.Service<Secret, Redacted.Redacted<unknown>>()("Secret") {}

const withEnv = (env: Record<string, string>) => bootstrap(ConfigProvider.layer(ConfigProvider.fromEnv({ env })))

const settings = Module.make(
  make(Url).fromConfig(Config.String("DB_URL")),
  make(Port).fromConfig(Config.Port("PORT")),
  make(Secret).fromConfig(Config.Redacted("API_KEY")),
)

const reportOf = (exit: Exit.Exit<unknown, unknown>) => {
  expect(errorsOf(exit)).toEqual([expect.any(Config.ConfigError)])
  expect(Exit.hasDies(exit)).toBe(false)
  return (errorsOf(exit)[0] as Config.ConfigError).message
}

describe("bad settings", () => {
  it.effect.each([1, "unbounded"] as const)("are one report, before a database opens (concurrency %s)", (concurrency) =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(make(Db).fromResource(resource("Db")), settings, withEnv({ PORT: "eighty" }))
      const report = reportOf(yield* Effect.exit(startAndStop(app.toLayer({ concurrency }))))
      expect(report).toContain("3 settings are missing or invalid")
      expect(report).toMatch(
        /1\. Url \(.*configs\.test\.ts:\d+\)[^]*DB_URL[^]*2\. Port[^]*PORT[^]*3\. Secret[^]*API_KEY/,
      )
      expect(lines).toEqual([])
    }),
  )

  it.effect("are all waited for when the provider is slow, and are listed in a fixed order", () =>
    Effect.gen(function* () {
      const slow = ConfigProvider.make(([name]) => Effect.delay(Effect.undefined, name === "DB_URL" ? 5000 : 1000))
      const app = Module.make(settings, bootstrap(ConfigProvider.layer(slow)))
      expect(reportOf(yield* runToExit(startAndStop(app.toLayer())))).toMatch(/1\. Url[^]*2\. Port[^]*3\. Secret/)
    }),
  )

  it.effect("are still one report when a bound reference needs one of them", () =>
    Effect.gen(function* () {
      const app = Module.make(withEnv({}), make(Region).using(Url), settings)
      expect(reportOf(yield* Effect.exit(startAndStop(app.toLayer())))).toContain("3 settings")
    }),
  )

  it.effect("of which there is one give Effect's own error, printed with the binding", () =>
    Effect.gen(function* () {
      const provider = ConfigProvider.fromEnv({ env: {} })
      const own = yield* Effect.flip(Config.String("DB_URL").parse(provider))
      const exit = yield* Effect.exit(startAndStop(Module.make(settings, withEnv({})).toLayer({ roots: [Url] })))
      expect(reportOf(exit)).toBe(own.message)
      expect(Cause.pretty(causeOf(exit))).toMatch(/at Url \(.*configs\.test\.ts:\d+\)/)
    }),
  )

  it.effect("do not hide a config's defect", () =>
    Effect.gen(function* () {
      const broken = make(Db).fromConfig(Config.mapEffect(Config.succeed(""), () => Effect.die("bug")))
      const app = Module.make(withEnv({}), make(Url).fromConfig(Config.String("DB_URL")), broken)
      expect(errorsOf(yield* Effect.exit(startAndStop(app.toLayer())))).toEqual([expect.any(Config.ConfigError), "bug"])
    }),
  )
})

it.effect("after a config's defect, no more settings are read", () =>
  Effect.gen(function* () {
    const { endless, lines, note } = journal()
    const reading = (read: Effect.Effect<unknown>) => Config.mapEffect(Config.succeed(""), () => Effect.as(read, ""))
    const app = Module.make(
      make(named(Url, 1)).fromConfig(reading(Effect.delay(Effect.die("bug"), "1 second"))),
      make(named(Url, 2)).fromConfig(reading(endless("second"))),
      make(named(Url, 3)).fromConfig(reading(note("third"))),
    )
    expect(defectOf(yield* runToExit(startAndStop(app.toLayer({ concurrency: 2 }))))).toBe("bug")
    expect(lines).toEqual(["interrupt second"])
  }),
)

it.effect("the settings of pruned and inactive bindings are not read", () =>
  Effect.gen(function* () {
    const { lines, note } = journal()
    const provider = ConfigProvider.make((path) => Effect.as(note(path.join()), ConfigProvider.makeValue("80")))
    const app = Module.make(
      settings,
      make(Db).fromConfig(Config.String("PROD_DB")).tagged(Mode.Prod),
      make(Db)
        .from([Port], (port) => `db on ${port}`)
        .tagged(Mode.Test),
    )
    const db = Effect.provide(Db, app.toLayer({ activation: [Mode.Test], roots: [Db] }))
    expect(yield* Effect.provide(db, ConfigProvider.layer(provider))).toBe("db on 80")
    expect(lines).toEqual(["PORT"])
  }),
)

describe("a redacted value", () => {
  const env = withEnv({ API_KEY: "hunter2", PORT: "eighty" })
  const everything = (value: unknown) => inspect(value, { depth: null, getters: true }) + JSON.stringify(value)

  it.effect("reaches its consumer, and is in no plan, event or log", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const events: Array<StepEvent> = []
      const observer = (event: StepEvent) => (events.push(event), logObserver(event))
      const app = Module.make(env, bootstrap(logging), make(References.MinimumLogLevel).fromValue("All"), settings)
      const plan = Result.getOrThrow(app.plan({ roots: [Secret], observer }))
      expect(Redacted.value(yield* Effect.provide(Secret, plan.toLayer()))).toBe("hunter2")
      for (const shown of [plan.render(), plan.steps, app.bindings, events, logs].map(everything)) {
        expect(shown).toContain("Secret")
        expect(shown).not.toContain("hunter2")
      }
    }),
  )

  it.effect.each([[[Secret]], [[Secret, Port]]] as const)("that is invalid is not in the error (%#)", ([roots]) =>
    Effect.gen(function* () {
      const numeric = make(Secret).fromConfig(Config.schema(Schema.Redacted(Schema.Int), "API_KEY"))
      const app = Module.make(env, settings.overriddenBy(numeric))
      const exit = yield* Effect.exit(startAndStop(app.toLayer({ roots })))
      expect(reportOf(exit)).toContain("API_KEY")
      expect(Cause.pretty(causeOf(exit)) + everything(errorsOf(exit))).not.toContain("hunter2")
    }),
  )
})
