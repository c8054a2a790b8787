/** A subcontext's calls: what each builds, what it sees, and how long that lives. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Option, References, Scope, Tracer } from "effect"
import { bootstrap, make, Module, type StepEvent } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Locale, Mailer, Region, Server, Url, Users } from "./support/keys.ts"
import { defectOf, runToEnd, runToExit, startAndStop } from "./support/run.ts"

type Call<E = never> = (url: string) => Effect.Effect<string, E, Scope.Scope>

class Request extends Context.Service<Request, Call<string>>()("Request") {}
class Tenant extends Context.Service<Tenant, (name: string) => Effect.Effect<Call<string>, never, Scope.Scope>>()(
  "Tenant",
) {}

/** Each call of `Request` runs `users`, which can list the parent's `Db` and the call's `Url`. */
const requests = (users: Effect.Effect<string, string, Db | Url | Scope.Scope>) =>
  make(Request).fromSubcontext({
    module: Module.make(make(Users).fromEffect([Db, Url], users)),
    locals: [Url],
    root: Users,
  })

const db = make(Db).fromValue("db")

const open = <E>(layer: Layer.Layer<Request, E>) => Effect.map(Layer.build(layer), Context.get(Request))

describe("a call", () => {
  it.effect("after the parent was released dies, and builds nothing", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(make(Db).fromResource(resource("Db")), requests(resource("Users")))
      const call = yield* Effect.scoped(open(app.toLayer()))
      const exit = yield* runToExit(Effect.scoped(call("late")))
      expect(String(defectOf(exit))).toContain("Request was called after its services were released")
      expect(lines.join()).not.toContain("Users")
    }),
  )

  it.effect("builds the child's own bindings in the caller's scope, and shares the parent's", () =>
    Effect.gen(function* () {
      const { lines, note, resource } = journal()
      const users = Effect.flatMap(Effect.all([Url, Db]), ([url, db]) => resource(`${url} on ${db}`))
      const app = Module.make(make(Db).fromResource(resource("Db")), requests(users))
      const serve = (url: string) =>
        Effect.scoped(
          Effect.flatMap(
            Request.use((call) => call(url)),
            note,
          ),
        )
      yield* Effect.provide(Effect.forEach(["/a", "/b"], serve), app.toLayer({ roots: [Request] }))
      const served = (url: string) => [`open ${url} on Db`, `${url} on Db`, `close ${url} on Db`]
      expect(lines).toEqual(["open Db", ...served("/a"), ...served("/b"), "close Db"])
    }),
  )

  it.effect("is apart from the calls that run beside it", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const users = Effect.flatMap(Url, (url) => resource(url, { opens: url.length }))
      const call = yield* open(Module.make(db, requests(users)).toLayer())
      const results = Effect.forEach(["/long", "/a"], (url) => Effect.scoped(call(url)), { concurrency: 2 })
      expect(yield* runToEnd(results)).toEqual(["/long", "/a"])
      expect(timeline).toEqual(["2s open /a", "2s close /a", "5s open /long", "5s close /long"])
    }),
  )

  it.effect("that fails is rolled back at once, and the next one works", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const users = Effect.flatMap(Url, (url) =>
        Effect.tap(resource(url), url === "/bad" ? Effect.fail("404") : Effect.void),
      )
      const call = yield* open(Module.make(db, requests(users)).toLayer())
      expect(yield* Effect.flip(call("/bad"))).toBe("404")
      expect(yield* call("/good")).toBe("/good")
      expect(lines).toEqual(["open /bad", "close /bad", "open /good"])
    }),
  )

  it.effect("that is interrupted releases what it has acquired", () =>
    Effect.gen(function* () {
      const { endless, lines, resource } = journal()
      const call = yield* open(
        Module.make(db, requests(Effect.andThen(resource("session"), endless("Users")))).toLayer(),
      )
      yield* runToEnd(Effect.timeoutOption(call("/"), "1 second"))
      expect(lines).toEqual(["open session", "interrupt Users", "close session"])
    }),
  )

  it.effect("from a constructor lives as long as that service, and ends before the parent's services", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Server).fromEffect([Request], (call) => call("/")),
        requests(resource("Users", { closes: 1 })),
        make(Db).fromResource(resource("Db", { opens: 1 })),
      )
      yield* runToEnd(startAndStop(app.toLayer()))
      expect(lines).toEqual(["open Db", "open Users", "close Users", "close Db"])
    }),
  )

  it.effect("reuses no layer from the parent or from another call", () =>
    Effect.gen(function* () {
      let count = 0
      const pool = Layer.sync(Cache, () => `pool ${++count}`)
      const module = Module.make(make(Cache).fromLayer(pool))
      const app = Module.make(
        make(Cache).fromLayer(pool),
        make(Request).fromSubcontext({ module, locals: [Url], root: Cache }),
      )
      const call = yield* open(app.toLayer())
      expect([yield* call("/"), yield* call("/")]).toEqual(["pool 2", "pool 3"])
    }),
  )

  it.effect("has no acquireTimeout and no observer", () =>
    Effect.gen(function* () {
      const steps = new Set<string>()
      const observer = (event: StepEvent) => steps.add(event.step.name)
      const app = Module.make(db, requests(Effect.delay(Url, "10 seconds")))
      const call = yield* open(app.toLayer({ acquireTimeout: "1 second", observer }))
      expect(yield* runToEnd(Effect.scoped(call("/slow")))).toBe("/slow")
      expect([...steps]).toEqual(["Db", "Request"])
    }),
  )

  it.effect("keeps the releaseTimeout", () =>
    Effect.gen(function* () {
      const app = Module.make(db, requests(Effect.acquireRelease(Url, () => Effect.never)))
      const call = yield* open(app.toLayer({ releaseTimeout: "1 second" }))
      expect(defectOf(yield* runToExit(Effect.scoped(call("/"))))).toContain("did not release within 1s")
    }),
  )
})

describe("a child's constructor", () => {
  it.effect("sees the parent's bootstrap under the child's own, which applies inside only", () =>
    Effect.gen(function* () {
      const settings = Effect.map(Effect.all([Region, Locale]), String)
      const module = Module.make(make(Locale).using(Url), make(Users).fromEffect(settings))
      const app = Module.make(
        make(Region).fromValue("eu"),
        make(Locale).fromValue("en"),
        make(Request).fromSubcontext({ module, locals: [Url], root: Users }),
      )
      const seen = Effect.all([Request.use((call) => call("fr")), settings])
      expect(yield* Effect.provide(Effect.scoped(seen), app.toLayer())).toEqual(["eu,fr", "eu,en"])
    }),
  )

  it.effect("sees the caller's span, log annotations and services", () =>
    Effect.gen(function* () {
      const users = Effect.gen(function* () {
        const span = yield* Effect.orDie(Effect.currentSpan)
        const parent = Option.getOrThrow(span.parent) as Tracer.Span
        const { id } = yield* References.CurrentLogAnnotations
        return [parent.name, span.name, id, (yield* Effect.serviceOption(Mailer))._tag].join()
      })
      const call = yield* Effect.withSpan(open(Module.make(db, requests(users)).toLayer()), "start-up")
      const request = call("/").pipe(
        Effect.withSpan("GET /"),
        Effect.annotateLogs("id", 7),
        Effect.provideService(Mailer, ""),
      )
      expect(yield* request).toBe("GET /,Users,7,Some")
    }),
  )

  it.effect("is not in the span of the start-up when the caller has none", () =>
    Effect.gen(function* () {
      const users = Effect.map(Effect.serviceOption(Tracer.ParentSpan), (span) => span._tag)
      const call = yield* Effect.withSpan(open(Module.make(db, requests(users)).toLayer()), "start-up")
      expect(yield* call("/")).toBe("None")
    }),
  )

  it.effect("logs to its private module's logger, unless the caller has set another", () =>
    Effect.gen(function* () {
      const [outer, inner, callers] = [recordLogs(), recordLogs(), recordLogs()]
      const logsUrl = requests(Effect.tap(Url, (url) => Effect.log(url)))
      const app = Module.make(
        bootstrap(outer.logging),
        Module.make(bootstrap(inner.logging), db, logsUrl).expose(Request),
      )
      const calls = Request.use((call) => Effect.andThen(call("/a"), Effect.provide(call("/b"), callers.logging)))
      yield* Effect.provide(Effect.scoped(calls), app.toLayer())
      expect([outer.logs, inner.logs, callers.logs]).toEqual([[], ["Info /a"], ["Info /b"]])
    }),
  )

  it.effect("logs to its private module's logger when a constructor calls it", () =>
    Effect.gen(function* () {
      const [outer, inner] = [recordLogs(), recordLogs()]
      const logsUrl = requests(Effect.tap(Url, (url) => Effect.log(url)))
      const app = Module.make(
        bootstrap(outer.logging),
        Module.make(bootstrap(inner.logging), db, logsUrl).expose(Request),
        make(Server).fromResource([Request], (call) => call("/a")),
      )
      yield* startAndStop(app.toLayer())
      expect([outer.logs, inner.logs]).toEqual([[], ["Info /a"]])
    }),
  )
})

it.effect("subcontexts nest: each level is built once for each of its own calls, and sees all that are around it", () =>
  Effect.gen(function* () {
    const { lines, resource } = journal()
    const request = Module.make(make(Users).fromResource([Db, Cache, Url], (...all) => resource(all.join(" "))))
    const tenant = Module.make(
      make(Cache).fromResource([Mailer], (name) => resource(name)),
      make(Request).fromSubcontext({ module: request, locals: [Url], root: Users }),
    )
    const app = Module.make(db, make(Tenant).fromSubcontext({ module: tenant, locals: [Mailer], root: Request }))
    const openTenant = Context.get(yield* Layer.build(app.toLayer()), Tenant)
    const acme = yield* openTenant("acme")
    yield* Effect.scoped(Effect.flatMap(openTenant("zen"), (zen) => Effect.andThen(acme("/a"), zen("/b"))))
    expect(lines).toEqual([
      "open acme",
      "open zen",
      "open db acme /a",
      "open db zen /b",
      "close db zen /b",
      "close db acme /a",
      "close zen",
    ])
  }),
)
