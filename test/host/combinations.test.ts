/** Restarts beside the other features: bootstraps, subcontexts, nested apps, loops and the build's options. */
import { describe, expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Effect, Exit, Fiber, Layer, Option, Schedule, Scope } from "effect"
import { bootstrap, lazy, logObserver, make, modify, Module, optional, type StepEvent } from "effect-stage"
import { Host } from "effect-stage/host"
import { TestClock } from "effect/testing"
import { runFor, runToEnd } from "../runtime/support/run.ts"
import { Api, Cache, Db, Job, key, Other, Url, world } from "./support/world.ts"

const nothing = { stopped: [], started: [] }
const settings = (values: object) => ConfigProvider.layer(ConfigProvider.fromUnknown(values))

describe("a private bootstrap", () => {
  const [provider, url] = [settings({ URL: "private" }), Config.String("URL")]
  const tenant = (connect: any) =>
    Module.make(bootstrap(provider), make(Url).fromConfig(url), make(Job).fromResource([Url], connect)).expose(Job)

  it.effect("stays in place through a restart, an update and a reload", () =>
    Effect.gen(function* () {
      const { connect, since, start, wire } = world()
      const host = yield* start(wire(tenant(connect)), [Job])
      yield* host.restart(Url)
      yield* host.update(wire(tenant((it: string) => connect(it))))
      yield* host.restart(Url)
      expect(yield* host.reload).toEqual(nothing)
      expect(new Set(since())).toEqual(new Set(["close private", "open private"]))
    }),
  )

  it.effect("that is new refuses the update, as its module would start with the settings of another", () =>
    Effect.gen(function* () {
      const { connect, since, start, wire } = world()
      const host = yield* start(wire(make(Job).fromValue("job")), [Job])
      const error = yield* Effect.flip(host.update(wire(tenant(connect))))
      expect([error.reason, error.message, since()]).toEqual(["wiring", expect.stringContaining("private module"), []])
    }),
  )
})

it.effect("after an update, a setting of the bootstrap is still read as it was before the bootstrap", () =>
  Effect.gen(function* () {
    const { env, logs, start, wire } = world()
    env.VAULT = "first"
    const [name, vault] = [Config.String("VAULT"), () => settings({ URL: "from the vault" })]
    const parts = () => [make(Other).fromConfig(name), bootstrap([Other], vault)]
    const host = yield* start(wire(...parts()), [Api])
    yield* host.update(wire(...parts()))
    expect([yield* host.reload, logs]).toEqual([nothing, []])
    env.VAULT = "second"
    expect([yield* host.reload, logs]).toEqual([nothing, [expect.stringMatching(/Other .* cannot be restarted/)]])
  }),
)

it.effect("a worker that the bootstrap needs counts in the health", () =>
  Effect.gen(function* () {
    const { start, wire } = world()
    const parts = [make(Job).fromWorker(Effect.fail("lost")), bootstrap([Job], () => Layer.empty)]
    const host = yield* start(wire(...parts), [])
    expect(yield* host.health).toMatchObject({ up: false, checks: [{ key: "Job", critical: true }] })
  }),
)

it.effect("a worker in a lazy loop still runs again after an update", () =>
  Effect.gen(function* () {
    const { note, since, start, wire } = world()
    const work = () => Effect.andThen(note("run"), Effect.delay(Effect.fail("lost"), "1 second"))
    const hold = (job: unknown) => ({ job })
    const parts = () => [make(Other).from([lazy(Job)], hold), make(Job).fromWorker([Other], work, { restart })]
    const restart = Schedule.forever
    const host = yield* start(wire(...parts()), [Job])
    expect(yield* host.update(wire(...parts()))).toEqual(nothing)
    yield* TestClock.adjust("1 second")
    for (let turn = 0; turn < 5; turn++) yield* Effect.yieldNow
    expect(since()).toEqual(["run"])
  }),
)

it.effect("a restart that is too slow goes back, one step at a time under concurrency: 1", () =>
  Effect.gen(function* () {
    const { env, resource, since, start, wire } = world()
    const parts = [
      make(Job).fromResource([Url], (url: string) => (url === "one" ? resource("job") : Effect.never)),
      make(Other).fromResource([Url], () => resource("other", { opens: 1 })),
    ]
    const host = yield* Fiber.join(yield* runFor(1, start(wire(...parts), [Job, Other], { concurrency: 1 })))
    env.URL = "two"
    expect((yield* runToEnd(Effect.flip(host.reload))).message).toContain("the old services have started again")
    expect(since()).toEqual(["close other", "close job", "open job", "open other"])
  }),
)

describe("a subcontext", () => {
  const [Tenant, Inner] = [key("Tenant"), key("Inner")]

  it.effect("that is cached closes its children before what they need, and retries a new one", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      let [tries, open] = [0, undefined as any]
      const flaky = (name: string) => (tries++ % 2 === 0 ? Effect.fail("refused") : resource(name))
      const module = Module.make(make(Inner).fromResource([Tenant, Db], flaky).retry({ times: 1 }))
      const cache = { idle: "1 hour", capacity: 5 }
      const parts = [
        (make(Job) as any).fromSubcontext({ module, locals: [Tenant], root: Inner, cache }),
        make(Other).from([Job], (it: unknown) => void (open = it)),
      ]
      const host = yield* start(wire(...parts), [Other])
      yield* Effect.scoped(open("acme") as Effect.Effect<void>)
      yield* host.restart(Db)
      yield* Effect.scoped(open("acme") as Effect.Effect<void>)
      expect(since()).toEqual(["open acme", "close acme", "close one", "open one", "open acme"])
    }),
  )

  it.effect("that is kept still sees a bootstrap key, while a migration beside that key runs again", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      let open: any
      const module = Module.make(make(Inner).fromEffect(Effect.serviceOption(Cache)))
      const keep = (it: unknown) => void (open = it)
      const parts = (migration: Effect.Effect<void>) => [
        make(Api).fromEffect(migration),
        bootstrap([Api, Cache]),
        (make(Job) as any).fromSubcontext({ module, locals: [], root: Inner }),
        make(Other).from([Job], keep),
      ]
      const app = (migration: Effect.Effect<void>) => wire().overriddenBy(Module.make(...(parts(migration) as [])))
      const host = yield* start(app(Effect.void), [Other])
      const update = yield* runFor(1, host.update(app(Effect.sleep("2 seconds"))))
      const seen = Effect.scoped(Effect.suspend(() => open() as Effect.Effect<unknown>))
      expect(yield* seen).toEqual(Option.some("cache"))
      yield* TestClock.adjust("1 second")
      expect((yield* Fiber.join(update)).started).not.toContain("Job")
      expect(yield* seen).toEqual(Option.some("cache"))
    }),
  )
})

it.effect("an app inside a binding has a host of its own, and restarts with that binding", () =>
  Effect.gen(function* () {
    const { resource, since, start, wire } = world()
    let inner!: Host["Service"]
    const nested = Module.make(
      Host.bind(),
      make(Other).fromResource([Host, Db], (it: Host["Service"]) => ((inner = it), resource("inner"))),
    ) as any
    const job = (make(Job) as any).fromLayerDiscard([Db], nested.toLayer({ roots: [], forced: [Other] }))
    const host = yield* start(wire(job), [Job])
    const first = inner
    yield* first.restart(Other)
    yield* host.restart(Db)
    expect(since().join()).toBe("close inner,open inner,close inner,close one,open one,open inner")
    expect([(yield* first.status).state, (yield* inner.status).state]).toEqual(["stopping", "running"])
  }),
)

it.effect("an update binds an optional import, mutates it, and takes it away again", () =>
  Effect.gen(function* () {
    const { resource, since, start, wire } = world()
    const use = (other: Option.Option<unknown>) => resource(`job with ${String(Option.getOrElse(other, () => "none"))}`)
    const job = () => make(Job).fromResource([optional(Other)], use)
    const [bound, mutator] = [make(Other).fromValue("other"), modify(Other).by((it) => `new ${String(it)}`)]
    const host = yield* start(wire(job()), [Job])
    for (const parts of [[bound], [bound, mutator], []]) yield* host.update(wire(job(), ...parts))
    const opened = since().filter((it) => it.startsWith("open"))
    expect(opened).toEqual(["open job with other", "open job with new other", "open job with none"])
  }),
)

it.effect("an update that moves a service into the bootstrap releases it last", () =>
  Effect.gen(function* () {
    const { resource, since, start, wire } = world()
    const parts = [make(Job).fromEffect([Cache], Effect.void), make(Other).fromResource(resource("other"))]
    const scope = yield* Scope.make()
    const host = yield* Scope.provide(start(wire(...parts), [Other, Job]), scope)
    expect((yield* host.update(wire(...parts, bootstrap([Job])))).stopped).toEqual([])
    yield* Scope.close(scope, Exit.void)
    expect(since()).toEqual(["close other", "close cache"])
  }),
)

it.effect("the shut-down after an update is not reported as a restart", () =>
  Effect.gen(function* () {
    const { logging, logs, start, wire } = world()
    const events: Array<StepEvent> = []
    const observer = (event: StepEvent) => (events.push(event), logObserver(event))
    const scope = yield* Scope.make()
    const host = yield* Scope.provide(start(wire(make(Job).fromValue(1)), [Job], { observer }), scope)
    yield* host.update(wire(make(Job).fromValue(2)))
    events.length = logs.length = 0
    yield* Effect.provide(Scope.close(scope, Exit.void), logging)
    expect(events.filter((it) => it.restart)).toEqual([])
    expect(logs.filter((it) => it.includes("took"))).toEqual(["Info Shut-down took 0ms"])
  }),
)
