/** Restarts beside the other features: bootstraps, subcontexts, nested apps, loops and the build's options. */
import { describe, expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Effect, Exit, Fiber, Layer, Option, Schedule, Scope } from "effect"
import { bootstrap, lazy, logObserver, make, modify, Module, optional, type StepEvent } from "effect-stage"
import { Host } from "effect-stage/host"
import { TestClock } from "effect/testing"
import { runFor, runToEnd } from "../runtime/support/run.ts"
import { Api, Cache, Db, Job, key, Other, statesOf, Url, world } from "./support/world.ts"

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

it.effect("a setting that waits for a step is read after that step has run again", () =>
  Effect.gen(function* () {
    const { connect, env, since, start, wire } = world()
    const secrets = ["first", "second"]
    const parts = [
      make(Job).fromEffect(Effect.sync(() => void (env.SECRET = secrets.shift()))),
      make(Other).fromConfig(Config.String("SECRET")).addDependency(Job),
      make(key("Client")).fromResource([Other], connect),
    ]
    const host = yield* start(wire(...parts), [key("Client")])
    yield* host.restart(Job)
    expect(since()).toEqual(["close first", "open second"])
  }),
)

it.effect("a worker in a call has not failed when whenRunning ends it, because its caller restarts", () =>
  Effect.gen(function* () {
    const { logs, resource, start, wire } = world()
    const [Open, Inner] = [key("Open"), key("Inner")]
    const work = (host: Host["Service"]) => Effect.forever(Effect.delay(host.whenRunning, "1 second"))
    const module = Module.make(make(Inner).fromWorker([Host], work))
    const parts = [
      (make(Open) as any).fromSubcontext({ module, locals: [], root: Inner }),
      make(Job).fromResource([Open], (open: any) => open()),
      make(Other).fromResource([Job], () => resource("slow", { closes: 2 })),
    ]
    const scope = yield* Scope.make()
    const host = yield* Scope.provide(start(wire(...parts), [Other]), scope)
    yield* runToEnd(Effect.andThen(host.restart(Job), Scope.close(scope, Exit.void)))
    expect(logs).toEqual([])
  }),
)

it.effect("a shut-down in a restart does not hide why the new services could not start", () =>
  Effect.gen(function* () {
    const { logs, start, wire } = world()
    const runs = [Effect.void, Effect.onInterrupt(Effect.never, () => Effect.die("lost"))]
    const scope = yield* Scope.make()
    const host = yield* Scope.provide(start(wire(make(Job).fromEffect(() => runs.shift()!)), [Job]), scope)
    const restart = yield* runFor(1, Effect.flip(host.restart(Job)))
    yield* Scope.close(scope, Exit.void)
    expect(yield* Fiber.join(restart)).toMatchObject({ reason: "stopping", cause: "lost" })
    expect(logs).toEqual([expect.stringContaining("lost")])
  }),
)

it.effect("after an update, what started before a layer of the bootstrap is still released after it", () =>
  Effect.gen(function* () {
    const { resource, since, start, wire } = world()
    const parts = [
      make(Job).fromResource(resource("job")),
      make(Other).fromResource(resource("other")).after(Job),
      bootstrap([Other], () => Layer.effectDiscard(resource("layer"))),
    ]
    const scope = yield* Scope.make()
    const host = yield* Scope.provide(start(wire(...parts), [Job, Cache]), scope)
    yield* host.update(wire(...parts))
    yield* Scope.close(scope, Exit.void)
    expect(since()).toEqual(["close cache", "close layer", "close other", "close job"])
    expect(yield* statesOf(host)).toMatchObject({ Job: "stopped 1" })
  }),
)

it.effect("a worker can close the app in a restart that is stopping it", () =>
  Effect.gen(function* () {
    const { logs, resource, since, start, wire } = world()
    const scope = yield* Scope.make()
    const quit = (host: Host["Service"]) => Effect.andThen(host.whenStopping, Scope.close(scope, Exit.void))
    const parts = [make(Job).fromWorker([Host, Db, Cache], quit), make(Other).fromResource([Job], resource("other"))]
    const host = yield* Scope.provide(start(wire(...parts), [Other]), scope)
    expect(yield* runToEnd(Effect.flip(host.restart(Db)))).toMatchObject({ reason: "stopping" })
    expect([since(), logs.length]).toEqual([["close other", "close one", "close cache"], 1])
  }),
)
