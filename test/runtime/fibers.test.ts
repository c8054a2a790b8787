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

  it("a ManagedRuntime builds once, and releases when it is disposed", async () => {
    const { lines, resource } = journal()
    const runtime = ManagedRuntime.make(Module.make(make(Db).fromResource(resource("Db"))).toLayer())
    expect([runtime.runSync(Db), await runtime.runPromise(Db)]).toEqual(["Db", "Db"])
    expect(lines).toEqual(["open Db"])
    await runtime.dispose()
    expect(lines).toEqual(["open Db", "close Db"])
  })
})
