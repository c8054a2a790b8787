/** Roles that are workers, and roles in an app that restarts. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Fiber } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { App } from "effect-stage/app"
import { Host } from "effect-stage/host"
import { recordLogs } from "../runtime/support/journal.ts"
import { runToEnd } from "../runtime/support/run.ts"
import { invoke, journal, key } from "./support.ts"

const [Db, Api, Migrate, Seed] = [key("Db"), key("Api"), key("Migrate"), key("Seed")]
class Job extends Context.Service<Job, void>()("Job") {}

const quiet = () => bootstrap(recordLogs().logging)

describe("a task that is a worker", () => {
  it.effect.each([Job, Seed])("ends before the next role starts, also through an alias", (role) =>
    Effect.gen(function* () {
      const { events, note, resource } = journal()
      const work = (host: Host["Service"]) => Effect.all([host.whenRunning, resource("lease"), note("worked")])
      const module = Module.make(
        Host.bind(),
        make(Job).fromWorker([Host], work),
        make(Seed).using(Job),
        make(Migrate).fromEffect(note("next")),
      )
      const { code } = yield* invoke(
        App.command({ name: "app", module, tasks: { job: role as typeof Job, next: Migrate } }),
        "run job next",
      )
      expect([code, events]).toEqual([0, ["begin lease", "end lease", "worked", "next", "release lease"]])
    }),
  )

  it.effect.each(["stop", "log"] as const)("fails the run with its error under onFailure: %s", (onFailure) =>
    Effect.gen(function* () {
      const { events, note } = journal()
      const job = make(Job).fromWorker(Effect.andThen(Effect.yieldNow, Effect.fail("lost")), { onFailure })
      const module = Module.make(quiet(), job, make(Migrate).fromEffect(note("next")))
      const { code, stderr } = yield* invoke(
        App.command({ name: "app", module, tasks: { job: Job, next: Migrate } }),
        "run job next",
      )
      expect([code, stderr, events]).toEqual([1, expect.stringMatching(/The worker Job .* failed: lost/), []])
    }),
  )
})

describe("in a restart", () => {
  it.effect.each([
    ["is not run again", [], ["Db", "Api"]],
    ["is run again for a service that depends on it", [Migrate], ["Db", "Migrate", "Api"]],
  ] as const)("a finished task %s, and no role is held", ([, extra, started]) =>
    Effect.gen(function* () {
      const { note, resource, until } = journal()
      let host!: Host["Service"]
      const wire = () =>
        Module.make(
          Host.bind(),
          make(Db).fromResource(resource("db")),
          make(Migrate).fromEffect([Db], Effect.succeed("migrated")),
          make(Api)
            .fromEffect([Host, Db], (it) => Effect.as(note("up"), (host = it)))
            .addDependency(...(extra as readonly [typeof Migrate])),
        )
      const command = App.command({ name: "app", module: wire(), tasks: { migrate: Migrate }, services: { api: Api } })
      const app = yield* Effect.forkChild(invoke(command, "run migrate api"))
      yield* until("up")
      expect(yield* host.restart(Db)).toEqual({ stopped: ["Api", "Migrate", "Db"], started })
      expect((yield* host.update(wire())).started).toEqual(started)
      expect((yield* host.health).up).toBe(true)
      yield* Fiber.interrupt(app)
    }),
  )
})

it.effect.each([
  ["fails", Effect.fail("lost"), "WorkerError"],
  ["hangs", Effect.never, "TimeoutError"],
] as const)("a restart goes back when a task that is a worker %s", ([, second, _tag]) =>
  Effect.gen(function* () {
    const { note, resource, until } = journal()
    let host!: Host["Service"]
    const runs = [Effect.void, second, Effect.void]
    const module = Module.make(
      Host.bind(),
      quiet(),
      make(Db).fromResource(resource("db")),
      make(Job).fromWorker([Db], () => runs.shift()!),
      make(Api).fromEffect([Host, Job], (it) => Effect.as(note("up"), (host = it))),
    )
    const command = App.command({ name: "app", module, tasks: { job: Job }, services: { api: Api } })
    const app = yield* Effect.forkChild(invoke(command, "run job api"))
    yield* until("up")
    expect(yield* runToEnd(Effect.flip(host.restart(Db)))).toMatchObject({ reason: "start", cause: { _tag } })
    expect((yield* host.health).up).toBe(true)
    yield* Fiber.interrupt(app)
  }),
)

describe("a dry run", () => {
  it.effect("lets no worker past whenRunning", () =>
    Effect.gen(function* () {
      const { events, note } = journal()
      const job = make(Job).fromWorker([Host], (host) => Effect.andThen(host.whenRunning, note("took a job")))
      const module = Module.make(Host.bind(), job, bootstrap([Job]), make(Api).fromValue("api"))
      const { code } = yield* invoke(App.command({ name: "app", module, services: { api: Api } }), "run api --dry-run")
      expect([code, events]).toEqual([0, []])
    }),
  )
})
