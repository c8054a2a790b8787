/** What the suites are made of. Each scenario keeps a log, which goes into the report. */
import { afterAll, describe } from "@effect/vitest"
import { Context, Data, Effect, type Scope } from "effect"

export class Url extends Context.Service<Url, string>()("Url") {}
export class Pool extends Context.Service<Pool, string>()("Pool") {}
export class Db extends Context.Service<Db, string>()("Db") {}
export class Users extends Context.Service<Users, string>()("Users") {}
export class Mail extends Context.Service<Mail, string>()("Mail") {}
export class Plugin extends Context.Service<Plugin, string>()("Plugin") {}
export class Worker extends Context.Service<Worker, void>()("Worker") {}
export class Job extends Context.Service<Job, (url: string) => Effect.Effect<string, never, Scope.Scope>>()("Job") {}
export const Level = Context.Reference("Level", { defaultValue: () => "default" })

export class Refused extends Data.TaggedError("Refused")<{ readonly message: string }> {}

export const refuse = (message: string) => Effect.fail(new Refused({ message }))

export const crash = (message: string) => Effect.die(new Error(message))

/** For a test that never ends by itself, so that the length changes nothing. */
export const soon = { timeout: 250 }

/** Takes a turn of the event loop, so that whoever does not wait for it gets ahead. */
export const turn = Effect.promise(() => new Promise((resolve) => setImmediate(resolve)))

export const recorder = (log: Array<string>) => {
  const note = (...words: ReadonlyArray<unknown>) => Effect.sync(() => void log.push(words.join(" ")))
  /** Logs `+name` and `-name`. */
  const resource = (name: string, onRelease: Effect.Effect<unknown> = Effect.void) =>
    Effect.acquireRelease(Effect.as(note(`+${name}`), name), () => Effect.all([turn, note(`-${name}`), onRelease]))
  /** A constructor whose result names the service that it was given. */
  const over = (name: string) => (service: string) => resource(`${name}@${service}`)
  /** A test that logs the services that it was given. */
  const show = (...args: ReadonlyArray<unknown>) => note("test", ...args.slice(0, -1))
  return { note, over, resource, show }
}

export const scenario = (name: string, define: (tools: ReturnType<typeof recorder>) => void) =>
  describe(name, () => {
    const log: Array<string> = []
    // oxlint-disable-next-line no-empty-pattern -- vitest reads the first parameter as a list of its own fixtures.
    afterAll(({}, suite) => void Object.assign(suite.meta, { log }))
    define(recorder(log))
  })
