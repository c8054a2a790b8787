/** A user's error is the user's, whatever its tag and its fields. */
import { expect, it } from "@effect/vitest"
import { Config, Data, Effect } from "effect"
import { CliError } from "effect/cli"
import { App } from "effect-stage/app"
import { make, Module } from "effect-stage"
import { invoke, key, unchecked } from "./support.ts"

const Job = key("Job")
const { cause } = Effect.runSync(Effect.flip(Config.String("STAGE_TEST_ABSENT")))
const tags = ["ConfigError", "WorkerError", "Unavailable", "TimeoutError", "WiringError", "WiringWarning"]
const errorsTagged = (tag: string) => [
  new (class extends Data.TaggedError(tag) {})(),
  new (class extends Data.TaggedError(tag)<object> {})({ key: "Job", reason: "mine", message: "mine", cause }),
  { _tag: tag, cause },
]

it.effect.each(tags)("one tagged %s reaches the caller of run as it is", (tag) =>
  Effect.gen(function* () {
    for (const error of errorsTagged(tag)) {
      const config = Config.mapEffect(Config.succeed(1), () => Effect.fail(error as never))
      for (const job of [make(Job).fromEffect(Effect.fail(error)), make(Job).fromConfig(config)]) {
        const app = App.command({ name: "app", module: Module.make(job), tasks: { job: Job } })
        const ended = yield* invoke(unchecked(app), "run job")
        expect(ended.error).toBe(error)
        expect(CliError.userMessage in error).toBe(false)
      }
    }
  }),
)
