/** `update`: what counts as unchanged in another module. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Layer, Schedule, Scope } from "effect"
import { bootstrap, lazy, make, many, Mode, modify, Module, setOf } from "effect-stage"
import { Host } from "effect-stage/host"
import { survivors } from "../runtime/support/cost.ts"
import { Api, Cache, Db, Job, key, Other, statesOf, Url, world } from "./support/world.ts"

const nothing = { stopped: [], started: [] }

const [same, other] = [(it: unknown) => it, (it: unknown) => it]

describe("a binding that is declared anew", () => {
  const bind = () => make(Other) as any
  const base = () => bind().from([Db], same).modify(same)

  it.effect.each<readonly [string, () => unknown, boolean]>([
    ["just as it was", base, false],
    [
      "with another key object of the same string",
      () => (make(key("Other")) as any).from([key("Db")], same).modify(same),
      false,
    ],
    [
      "with a tag, an after, a retry and a health check",
      () =>
        base()
          .tagged("x")
          .after(Cache)
          .retry(Schedule.recurs(1))
          .healthCheck(() => Effect.void),
      false,
    ],
    ["with another function", () => bind().from([Db], other).modify(same), true],
    ["with another kind of source", () => bind().fromEffect([Db], Effect.succeed).modify(same), true],
    ["with another list", () => bind().from([Db, Url], same).modify(same), true],
    ["with another modifier", () => bind().from([Db], same).modify(other), true],
    ["with one more dependency", () => base().addDependency(Url), true],
  ])("%s", ([, declare, restarts]) =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const host = yield* start(wire(base()), [Other, Cache])
      expect((yield* host.update(wire(declare()))).started).toEqual(restarts ? ["Other", "Other (mutator)"] : [])
    }),
  )

  it.effect("gets its new health check at once", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const host = yield* start(wire(base().healthCheck(() => Effect.void)), [Other])
      yield* host.update(wire(base().healthCheck(() => Effect.fail("refused"))))
      expect((yield* host.health).up).toBe(false)
    }),
  )

  it.effect("stays, as an element or in a private module, when another comes before it", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      const sources = new Map(["a", "b", "c"].map((name) => [name, resource(name)]))
      const parts = (...names: Array<string>) =>
        names.map((name) =>
          Module.make(make(Job).fromResource(sources.get(name)!), (many(Other) as any).add([Job], same)).expose(),
        )
      const elements = (...names: Array<string>) => names.map((name) => many(Db).addResource(sources.get(name)!))
      for (const [declare, set] of [
        [parts, setOf(Other)],
        [elements, setOf(Db)],
      ] as const) {
        const host = yield* start(wire(...declare("b", "c")), [set])
        yield* host.update(wire(...declare("a", "b", "c")))
        expect(since()).toEqual(["open a"])
      }
    }),
  )
})

describe("an update", () => {
  it.effect("releases what is no longer needed, keeps the activation or takes another, and counts on", () =>
    Effect.gen(function* () {
      const { resource, since, start, wire } = world()
      const app = wire().overriddenBy(make(Db).fromResource(resource("memory")).tagged(Mode.Test))
      const host = yield* start(app, [Db], { activation: [Mode.Prod] })
      expect(yield* host.update(app, { activation: [Mode.Test] })).toEqual({ stopped: ["Db", "Url"], started: ["Db"] })
      expect(yield* host.update(app)).toEqual(nothing)
      expect([since(), (yield* host.status).activation]).toEqual([["close one", "open memory"], [Mode.Test]])
      expect((yield* statesOf(host)).Db).toBe("running 2")
    }),
  )

  it.effect("leaves a lazy entry and a subcontext working on what is kept", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const services: Record<string, any> = {}
      const child = Module.make(make(Api).from([Db], (db) => `call on ${db}`))
      const keep = (later: unknown, open: unknown) => Object.assign(services, { later, open })
      const parts = () => [
        (make(Other) as any).from([lazy(Cache), Job], keep),
        make(Job).fromSubcontext({ module: child, locals: [], root: Api }),
      ]
      const host = yield* start(wire(...parts()), [Other])
      for (let turn = 0; turn < 3; turn++) expect(yield* host.update(wire(...parts()))).toEqual(nothing)
      expect(yield* Effect.all([services.later, services.open()]) as Effect.Effect<unknown>).toEqual([
        "cache",
        "call on one",
      ])
    }),
  )

  it.effect.each<readonly [string, (wire: any) => Array<any>, object?]>([
    ["an unsound module", (wire) => [wire().without(Cache)], { _tag: "WiringError" }],
    ["a module that is none", () => [undefined], { name: "TypeError" }],
    ["an unknown option", (wire) => [wire(), { activations: [] }], { name: "TypeError" }],
    [
      "a new warning that fails the build",
      (wire) => [wire().overriddenBy(make(Job).fromValue(1))],
      { kind: "IdleOverride" },
    ],
    ["a plan without Host", (wire) => [wire().overriddenBy(make(Host).fromValue({} as never))]],
  ])("refuses %s, and changes nothing", ([, args, cause]) =>
    Effect.gen(function* () {
      const { since, start, wire } = world()
      const host = yield* start(wire(), [Api], { onWarning: "fail" })
      const [module, options] = args(wire)
      expect(yield* Effect.flip(host.update(module, options))).toMatchObject({ reason: "wiring", cause })
      expect([since(), yield* host.update(wire())]).toEqual([[], nothing])
    }),
  )

  it.effect("refuses a new mutator of a service in the output", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const host = yield* start(wire(), [], { roots: [Host, Cache] })
      yield* host.update(wire())
      expect(yield* Effect.flip(host.update(wire(modify(Cache).by(same))))).toMatchObject({ reason: "held" })
    }),
  )
})

describe("the first bootstrap stays", () => {
  const Level = Context.Reference("Level", { defaultValue: () => "default" })

  it.effect.each(["layer", "reference"])("when its %s is changed, removed and put back, and is released last", (kind) =>
    Effect.gen(function* () {
      const { logs, resource, since, start, wire } = world()
      const level = (name: string) => [
        make(Other).fromResource(resource(`under ${name}`)),
        kind === "layer"
          ? bootstrap([Other], () => Layer.effect(Level, resource(name)))
          : make(Level).fromResource([Other], resource(name)),
      ]
      const job = (...list: Array<any>) =>
        (make(Job) as any).fromResource([Level, ...list], (it: string) => resource(`job at ${it}`))
      const scope = yield* Scope.make()
      const host = yield* Scope.provide(start(wire(...level("first"), job()), [Job]), scope)
      for (const parts of [[...level("second"), job()], [job()], [...level("third"), job(Other)]]) {
        logs.length = 0
        yield* host.update(wire(...parts))
        expect([since(), logs]).toEqual([
          ["close job at first", "open job at first"],
          [expect.stringContaining("cannot be restarted")],
        ])
      }
      yield* Scope.close(scope, Exit.void)
      expect(since()).toEqual(["close job at first", "close first", "close under first"])
    }),
  )

  it.effect("when a layer is added, which is not built", () =>
    Effect.gen(function* () {
      const { logs, resource, since, start, wire } = world()
      const host = yield* start(wire(), [Api])
      expect(yield* host.update(wire(bootstrap(Layer.effect(Level, resource("late")))))).toEqual(nothing)
      expect([since(), logs, (yield* host.health).up]).toEqual([
        [],
        [expect.stringContaining("cannot be restarted")],
        true,
      ])
    }),
  )
})

it.live("no replaced service or module stays in memory, although each update keeps a service of the last", () =>
  Effect.gen(function* () {
    const { start, wire } = world()
    const keys = ["A", "B", "C"].map(key)
    const refs: Array<WeakRef<object>> = []
    const watched = <A extends object>(it: A) => (refs.push(new WeakRef(it)), it)
    const source = () => watched(() => Effect.map(Effect.context(), (context) => watched({ context })))
    const sources = keys.map(source)
    const app = () => wire(...keys.map((it, at) => (make(it) as any).fromEffect([lazy(Cache)], sources[at])))
    const host = yield* start(app(), keys)
    for (let turn = 0; turn < 90; turn++) {
      sources[turn % 3] = source()
      yield* host.update(app())
      yield* host.restart(keys[turn % 3])
    }
    expect(refs.length).toBeGreaterThan(250)
    expect(yield* survivors(refs)).toBeLessThan(20)
  }),
)
