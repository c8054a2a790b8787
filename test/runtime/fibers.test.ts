/** Fibers that a constructor forks, and the runtimes that a layer can be built in. */
import { describe, expect, it } from "@effect/vitest"
import { Effect, Exit, Layer, ManagedRuntime, Scope } from "effect"
import { make, Module } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Db, Server, Users } from "./support/keys.ts"
import { errorsOf, runToEnd, runToExit, startAndStop } from "./support/run.ts"

const forks = {
  forkChild: (effect: Effect.Effect<void>) => Effect.forkChild(effect, { startImmediately: true }),
  forkScoped: (effect: Effect.Effect<void>) => Effect.forkScoped(effect, { startImmediately: true }),
}

describe.each(Object.entries(forks))("a fiber from %s", (_, fork) => {
  it.effect("lives until its service is released, and has ended before what that needs is", () =>
    Effect.gen(function* () {
      const { note, resource, timeline } = journal()
      const poll = Effect.onInterrupt(Effect.never, () => Effect.delay(note("stop polling"), "1 second"))
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Users).fromEffect([Db], Effect.as(fork(poll), "users")),
        make(Server).fromResource([Users], resource("Server", { closes: 1 })),
      )
      yield* runToEnd(Effect.provide(Effect.sleep("10 seconds"), app.toLayer()))
      expect(timeline.slice(2)).toEqual(["11s close Server", "12s stop polling", "12s close Db"])
    }),
  )

  it.effect("has stopped before what its own constructor acquired earlier is closed", () =>
    Effect.gen(function* () {
      const { note, resource, timeline } = journal()
      const consume = Effect.onInterrupt(Effect.never, () => Effect.delay(note("commit"), "1 second"))
      const app = Module.make(make(Db).fromEffect(Effect.tap(resource("Db"), fork(consume))))
      yield* runToEnd(Effect.provide(Effect.sleep("10 seconds"), app.toLayer()))
      expect(timeline).toEqual(["0s open Db", "11s commit", "11s close Db"])
    }),
  )

  it.effect("inside a bound layer can close the scope that its service lives in", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const scope = yield* Scope.make()
      const shutDown = Effect.delay(Effect.scoped(Scope.close(scope, Exit.void)), "1 second")
      const app = Module.make(make(Db).fromLayer(Layer.effect(Db, Effect.tap(resource("Db"), fork(shutDown)))))
      yield* Layer.buildWithScope(app.toLayer(), scope)
      yield* runToEnd(Effect.sleep("1 minute"))
      expect(lines).toEqual(["open Db", "close Db"])
    }),
  )

  it.effect("outlives the fiber that built the layer", () =>
    Effect.gen(function* () {
      const { endless, lines } = journal()
      const scope = yield* Scope.make()
      const app = Module.make(make(Users).fromEffect(Effect.as(fork(endless("poller")), "users")))
      yield* runToEnd(Layer.buildWithScope(app.toLayer(), scope))
      expect(lines).toEqual([])
      yield* runToEnd(Scope.close(scope, Exit.void))
      expect(lines).toEqual(["interrupt poller"])
    }),
  )

  it.effect("ends when its constructor fails", () =>
    Effect.gen(function* () {
      const { endless, lines } = journal()
      const app = Module.make(make(Users).fromEffect(Effect.andThen(fork(endless("poller")), Effect.fail("no"))))
      expect(errorsOf(yield* runToExit(startAndStop(app.toLayer())))).toEqual(["no"])
      expect(lines).toEqual(["interrupt poller"])
    }),
  )

  it.effect("can close the scope that its own service lives in", () =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const scope = yield* Scope.make()
      const shutDown = Effect.delay(Scope.close(scope, Exit.void), "1 second")
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Server).fromEffect([Db], Effect.andThen(fork(shutDown), resource("Server"))),
      )
      yield* Layer.buildWithScope(app.toLayer(), scope)
      yield* runToEnd(Effect.sleep("1 minute"))
      expect(lines).toEqual(["open Db", "open Server", "close Server", "close Db"])
    }),
  )
})

describe("runtimes", () => {
  it("runSync builds and releases bindings that are synchronous, however long they run", () => {
    const { lines, note } = journal()
    const work = Effect.forEach(Array.from({ length: 5000 }), () => Effect.sync(() => {}), { discard: true })
    const release = (db: string) => Effect.andThen(work, note(`close ${db}`))
    const app = Module.make(
      make(Db).fromResource({ acquire: Effect.as(work, "db"), release }),
      make(Users).fromEffect([Db], (db) => Effect.as(Effect.yieldNow, `users of ${db}`)),
    )
    expect(Effect.runSync(Effect.provide(Users, app.toLayer()))).toBe("users of db")
    expect(lines).toEqual(["close db"])
  })

  describe.each(["directly", "in a nested module", "in a ManagedRuntime"])("under runSync, %s", (where) => {
    it("a constructor can yield until its sibling has run, and so can a finalizer", () => {
      const seen: Array<string> = []
      // Bounded, so that a regression fails and does not hang.
      const until = (word: string) =>
        Effect.gen(function* () {
          for (let turn = 0; turn < 1000 && !seen.includes(word); turn++) yield* Effect.yieldNow
          return seen.includes(word) ? "saw it" : "gave up"
        })
      const say = (word: string) =>
        Effect.andThen(
          Effect.yieldNow,
          Effect.sync(() => String(seen.push(word))),
        )
      const waiter = make(Users).fromResource({ acquire: until("opened"), release: () => say("closed") })
      const app = Module.make(
        where === "in a nested module"
          ? Module.make(make(Users).fromLayer(Module.make(waiter).toLayer()))
          : Module.make(waiter),
        make(Db).fromResource({ acquire: say("opened"), release: () => Effect.flatMap(until("closed"), say) }),
      )
      const layer = (app as Module.Any).toLayer() as Layer.Layer<Users>
      if (where === "in a ManagedRuntime") return expect(ManagedRuntime.make(layer).runSync(Users)).toBe("saw it")
      expect(Effect.runSync(Effect.provide(Users, layer))).toBe("saw it")
      expect(seen).toEqual(["opened", "closed", "saw it"])
    })
  })

  it("runSync returns though a forked fiber never stops yielding", () => {
    const busy = Effect.forkScoped(Effect.forever(Effect.yieldNow))
    const app = Module.make(make(Db).fromEffect(Effect.as(Effect.andThen(busy, Effect.yieldNow), "db")))
    expect(Effect.runSync(Effect.provide(Db, app.toLayer()))).toBe("db")
  })

  it("a ManagedRuntime builds once, and releases when it is disposed", async () => {
    const { lines, resource } = journal()
    const runtime = ManagedRuntime.make(Module.make(make(Db).fromResource(resource("Db"))).toLayer())
    expect([runtime.runSync(Db), await runtime.runPromise(Db)]).toEqual(["Db", "Db"])
    expect(lines).toEqual(["open Db"])
    await runtime.dispose()
    expect(lines).toEqual(["open Db", "close Db"])
  })
})
