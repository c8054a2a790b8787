import { describe, expect, it } from "@effect/vitest"
import { Config, Effect } from "effect"
import { Command } from "effect/cli"
import { make, Mode, Module } from "effect-stage"
import { App } from "effect-stage/app"
import { invoke, key } from "./support.ts"

const [Api, Job] = [key("Api"), key("Job")]

const small = {
  name: "app",
  module: Module.make(make(Api).fromValue(0), make(Job).fromValue(0)),
  services: { api: Api },
  tasks: { job: Job },
}

describe("help", () => {
  it.effect("lists the subcommands, and the roles by kind", () =>
    Effect.gen(function* () {
      const app = Command.withDescription(App.command(small), "Does things")
      const { code, stdout } = yield* invoke(app, "")
      expect([code, stdout]).toEqual([
        0,
        expect.stringMatching(/Does things[^]*\n +run .*\n +check .*\n +graph .*\n +why .*\n +settings /),
      ])
      expect((yield* invoke(app, "run --help")).stdout).toContain("Services: api. Tasks: job.")
    }),
  )

  it.effect("shows the roles and the axes at the top, under any description", () =>
    Effect.gen(function* () {
      const app = Command.withDescription(App.command({ ...small, activation: [Mode.Prod] }), "Does things")
      expect((yield* invoke(app, "--help")).stdout).toMatch(/Services: api\. Tasks: job\.[^]*Mode:Prod\|Test/i)
    }),
  )

  it.effect.each(["run apl", "run job apl", "graph apl", "why Api apl", "run constructor"])(
    "%s lists the valid roles",
    (line) =>
      Effect.gen(function* () {
        const { code, stderr } = yield* invoke(App.command(small), line)
        expect([code, stderr]).toEqual([1, expect.stringContaining('Expected: "api" | "job"')])
      }),
  )

  it.effect("run needs a role", () =>
    Effect.gen(function* () {
      expect(yield* invoke(App.command(small), "run")).toMatchObject({
        code: 1,
        stdout: expect.stringMatching(/api.*job/),
      })
    }),
  )

  it.effect("it can be a subcommand of another", () =>
    Effect.gen(function* () {
      const tool = Command.withSubcommands(Command.make("tool"), [App.command(small)])
      expect((yield* invoke(tool, "app check")).stdout).toBe("api: ok\njob: ok")
    }),
  )
})

it.each([
  [{ name: "" }, 'the name must be one word that does not start with "-": "".'],
  [{ module: undefined }, "the module is undefined"],
  [{ module: make(Api).fromValue(0) }, "Wrap it in Module.make."],
  [{ services: undefined, tasks: {} }, "there is nothing to run"],
  [{ services: [Api] }, "services must be an object of names and keys, but is an array."],
  [{ services: { api: undefined } }, "the service api is undefined, where a Context key is needed."],
  [{ tasks: { "--job": Job } }, "the name of a task must be one word"],
  [{ tasks: { job: "Job" } }, "the task job must be a Context key"],
  [{ tasks: { api: Job } }, "api is both a service and a task."],
  [{ activation: [Mode.Prod, Mode.Test] }, "two choices of one axis"],
  [{ activationConfig: Config.String("USE") }, "activationConfig must be a string"],
  [{ exclude: [Mode.Test] }, "exclusion 1 (index 0) must be an array of one or more choices"],
  [{ releaseTimeout: "soon" }, "releaseTimeout must be a duration"],
  [{ service: {} }, "service is no option."],
])("a mistake in the options throws at once: %#", (change, message) => {
  const declare = () => App.command({ ...small, ...change } as never)
  expect(declare).toThrow(TypeError)
  expect(declare).toThrow(message)
})
