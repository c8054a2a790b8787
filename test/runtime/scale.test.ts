/** Depth never overflows the stack, and work and memory grow no faster than the graph. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Latch, Layer, Scope } from "effect"
import { bootstrap, make, Module, named } from "effect-stage"
import { Db, Url } from "./support/keys.ts"
import { errorsOf, startAndStop } from "./support/run.ts"
import { liveBytes, mapOperations, stackFrames, survivors } from "./support/cost.ts"

class Count extends Context.Service<Count, number>()("Count") {}
class Session extends Context.Service<Session, object>()("Session") {}
class Open extends Context.Service<Open, (url: string) => Effect.Effect<object, string, Scope.Scope>>()("Open") {}
class Descend extends Context.Service<Descend, () => Effect.Effect<number, never, Scope.Scope>>()("Descend") {}

const Level = Context.Reference("Level", { defaultValue: () => 0 })

const times = <A>(length: number, make: (index: number) => A) => Array.from({ length }, (_, index) => make(index))
const count = (index: number) => named(Count, index)
const layerOf = (app: Module.Any) => app.toLayer() as Layer.Layer<Count>

/** Each binding is one more than the one before, and `Count` is the last. */
const chain = (length: number, link: (index: number) => Module.Any | ReturnType<typeof plainLink>): Module.Any =>
  Module.fromIterable([make(count(0)).fromValue(0), ...times(length, link), make(Count).using(count(length))])

const plainLink = (index: number) => make(count(index + 1)).from([count(index)], (n) => n + 1)

const resourceLink = (pause: Effect.Effect<void>) => (index: number) =>
  make(count(index + 1)).fromResource([count(index)], (n) => ({
    acquire: Effect.as(pause, n + 1),
    release: () => pause,
  }))

const nextLevel = () =>
  bootstrap(
    Layer.effect(
      Level,
      Effect.map(Level, (level) => level + 1),
    ),
  )

/** Graphs of a given size, in each of which `Count` comes to that size. */
const shapes: Record<string, (size: number) => Module.Any> = {
  "a chain of functions": (size) => chain(size, plainLink),
  "a chain of resources": (size) => chain(size, resourceLink(Effect.void)),
  "a chain of resources that yield": (size) => chain(size, resourceLink(Effect.yieldNow)),
  "one binding that lists all the others": (size) =>
    Module.fromIterable([
      ...times(size, (index) => make(count(index)).fromEffect(Effect.as(Effect.yieldNow, 1))),
      make(Count).fromEffect(times(size, count), (...all) => Effect.succeed(all.length)),
    ]),
  "a row of bootstrap layers": (size) =>
    Module.fromIterable([...times(size, nextLevel), make(Count).fromEffect(Level)]),
  "private modules that each have a bootstrap": (size) =>
    chain(size, (index) => {
      const link = make(count(index + 1)).fromEffect([count(index)], (n) => Effect.map(Level, (one) => n + one))
      return Module.make(nextLevel(), link).expose(count(index + 1))
    }),
}

describe.each(Object.entries(shapes))("%s", (_, shape) => {
  it.effect("of 5,000 is built and released", () =>
    Effect.gen(function* () {
      expect(yield* Effect.provide(Count, layerOf(shape(5000)))).toBe(5000)
    }),
  )

  it.effect("takes four times the work at four times the size", () =>
    Effect.gen(function* () {
      const work = (size: number) => mapOperations(Effect.suspend(() => startAndStop(layerOf(shape(size)))))
      expect((yield* work(400)) / (yield* work(100))).toBeLessThan(4.5)
    }),
  )
})

it.effect("a failure at the end of a long chain releases all of it", () =>
  Effect.gen(function* () {
    let steps = 0
    const failing = make(Db).fromEffect([Count], Effect.fail("refused"))
    const app = Module.make(chain(5000, resourceLink(Effect.sync(() => steps++))), failing)
    expect(errorsOf(yield* Effect.exit(startAndStop(layerOf(app))))).toEqual(["refused"])
    expect(steps).toBe(10_000)
  }),
)

it.effect("subcontexts that call each other 1,500 deep use little of the stack, going in or coming out", () =>
  Effect.gen(function* () {
    const frames: Array<number> = []
    const measure = Effect.sync(() => frames.push(stackFrames()))
    const innermost = Module.make(make(Count).fromResource({ acquire: Effect.as(measure, 0), release: () => measure }))
    let module = innermost
    for (let depth = 0; depth < 1500; depth++) {
      module = Module.make(
        make(Descend).fromSubcontext({ module, root: Count }),
        make(Count).fromEffect([Descend], (descend) => Effect.map(descend(), (n) => n + 1)),
      ) as unknown as typeof innermost
    }
    expect(yield* Count.pipe(Effect.tap(measure), Effect.provide(module.toLayer()), Effect.tap(measure))).toBe(1500)
    expect(frames).toHaveLength(4)
    expect(Math.max(...frames)).toBeLessThan(1500)
  }),
)

describe("a subcontext's call", () => {
  const sessions = (onOpen: (session: object) => void) => {
    const open = Effect.gen(function* () {
      const session = { url: yield* Url, parent: yield* Count }
      onOpen(session)
      yield* Effect.addFinalizer(() => Effect.succeed(session))
      yield* Effect.forkChild(Effect.as(Effect.never, session))
      return session.url === "/bad" ? yield* Effect.fail("404") : session
    })
    const module = Module.make(make(Session).fromEffect([Count, Url], open))
    return make(Open).fromSubcontext({ module, locals: [Url], root: Session })
  }
  const inApp = <A, E>(app: Module.Any, program: Effect.Effect<A, E, Open>) =>
    Effect.provide(program, app.toLayer({ releaseTimeout: "1 second" }) as Layer.Layer<Open>)

  it.effect("keeps none of its services alive, whether it succeeds or fails", () =>
    Effect.gen(function* () {
      const refs: Array<WeakRef<object>> = []
      const program = Effect.gen(function* () {
        const open = yield* Open
        const held = yield* Effect.scoped(open("/held"))
        for (let index = 0; index < 100; index++) {
          yield* Effect.scoped(open("/good"))
          // In a scope that stays open.
          yield* Effect.flip(open("/bad"))
        }
        return { held, left: yield* survivors(refs) }
      })
      const app = Module.make(
        chain(1, plainLink),
        sessions((session) => refs.push(new WeakRef(session))),
      )
      const { left } = yield* inApp(app, Effect.scoped(program))
      expect(refs).toHaveLength(201)
      // The one that is held, and a few that the running fiber or the engine's compiler may still refer to.
      expect(left).toBeGreaterThanOrEqual(1)
      expect(left).toBeLessThan(10)
    }),
  )

  it.effect.each([
    ["a call", "constructor"],
    ["a call", "finalizer"],
    ["a whole build", "constructor"],
  ])("is not kept by the next job, which is %s that its %s starts", ([job, starter]) =>
    Effect.gen(function* () {
      const [scope, last] = [yield* Effect.scope, yield* Latch.make()]
      const refs: Array<WeakRef<object>> = []
      const next: Effect.Effect<unknown, unknown> = Effect.suspend(() => {
        if (refs.length === 200) return Effect.andThen(last.open, Effect.never)
        return job === "a call" ? Effect.scoped(open("/")) : Effect.provide(Effect.void, module.toLayer())
      })
      const startNext = Effect.forkIn(next, scope)
      const session = Effect.map(starter === "finalizer" ? Effect.addFinalizer(() => startNext) : startNext, () => {
        const session = {}
        refs.push(new WeakRef(session))
        return session
      })
      const module = Module.make(make(Session).fromEffect(session))
      const app = Module.make(make(Open).fromSubcontext({ module, locals: [Url], root: Session }))
      const open = Context.get(yield* Layer.build(app.toLayer()), Open)
      yield* Effect.andThen(next, last.await)
      expect(yield* survivors(refs)).toBeLessThan(10)
    }),
  )

  it.effect("leaves the heap flat over 10,000 calls", () =>
    Effect.gen(function* () {
      const scope = yield* Effect.scope
      const pair = Open.use((open) =>
        Effect.andThen(Effect.scoped(open("/")), Effect.flip(Scope.provide(open("/bad"), scope))),
      )
      const heapAfter = (pairs: number) => Effect.andThen(Effect.repeat(pair, { times: pairs - 1 }), liveBytes)
      const app = Module.make(
        chain(1, plainLink),
        sessions(() => {}),
      )
      const [warm, later] = yield* inApp(app, Effect.all([heapAfter(5000), heapAfter(5000)]))
      // Less than one small object for each call.
      expect((later - warm) / 10_000).toBeLessThan(50)
    }),
  )

  const call = Effect.scoped(
    Effect.annotateLogs(
      Open.use((open) => open("/")),
      "id",
      1,
    ),
  )
  const costUnder = (size: number, child: Module.Any, work: Effect.Effect<unknown, unknown, Open>) =>
    inApp(
      Module.make(nextLevel(), chain(size, resourceLink(Effect.void)), child),
      Effect.andThen(work, mapOperations(Effect.replicateEffect(work, 20))),
    )

  it.effect("of plain functions costs the same under a parent of 10 bindings or of 1,000", () =>
    Effect.gen(function* () {
      const module = Module.make(make(Session).from([Count, Url, Level], (...all) => all))
      const child = Module.make(make(Open).fromSubcontext({ module, locals: [Url], root: Session }))
      const small = yield* costUnder(10, child, call)
      expect(small).toBeGreaterThan(0)
      expect(yield* costUnder(1000, child, call)).toBeLessThan(small * 1.1)
    }),
  )

  it.effect("reads its caller's context once, however many resources it has", () =>
    Effect.gen(function* () {
      const resources = (length: number) => {
        const parts = times(length, (index) =>
          make(named(Session, index)).fromResource({ acquire: Effect.succeed({}), release: () => Effect.void }),
        )
        const root = make(Session).from(
          times(length, (index) => named(Session, index)),
          () => ({}),
        )
        const module = Module.fromIterable([...parts, root]) as never
        return Module.make(make(Open).fromSubcontext({ module, locals: [Url], root: Session }))
      }
      const growth = (length: number) =>
        Effect.map(
          Effect.forEach([10, 1000], (size) => costUnder(size, resources(length), call)),
          ([small, large]) => large - small,
        )
      const one = yield* growth(1)
      expect(one / 20 / 990).toBeLessThan(3.5)
      expect(yield* growth(5)).toBeLessThan(one * 1.01)
    }),
  )
})
