/** A build is cut short: from outside, by a constructor, or by the closing of its scope. */
import { describe, expect, it } from "@effect/vitest"
import { Cause, Effect, Exit, Fiber, Layer, Scope } from "effect"
import { make, Module } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Cache, Db, Server, Users } from "./support/keys.ts"
import { causeOf, defectOf, errorsOf, exitOf, runFor, runToEnd, runToExit, startAndStop } from "./support/run.ts"

const stuckOnUsers = ({ endless, resource }: ReturnType<typeof journal>) =>
  Module.make(
    make(Db).fromResource(resource("Db")),
    make(Users).fromEffect([Db], endless("Users")),
    make(Server).fromResource([Users], resource("Server")),
  ).toLayer()

const interruptAfter = <A, E>(seconds: number, effect: Effect.Effect<A, E>) =>
  Effect.flatMap(runFor(seconds, effect), (fiber) => {
    fiber.interruptUnsafe()
    return exitOf(fiber)
  })

describe("when the building fiber is interrupted", () => {
  it.effect("so are the constructors, nothing more starts, and all is released", () =>
    Effect.gen(function* () {
      const log = journal()
      const exit = yield* interruptAfter(1, startAndStop(stuckOnUsers(log)))
      expect(Cause.hasInterruptsOnly(causeOf(exit))).toBe(true)
      expect(log.lines).toEqual(["open Db", "interrupt Users", "close Db"])
    }),
  )

  it.effect("it waits for a constructor that cannot be, and keeps its error", () =>
    Effect.gen(function* () {
      const app = Module.make(make(Db).fromEffect(Effect.uninterruptible(Effect.delay(Effect.fail("late"), 5000))))
      const exit = yield* interruptAfter(1, startAndStop(app.toLayer()))
      expect(errorsOf(exit)).toEqual(["late"])
      expect(Exit.hasInterrupts(exit)).toBe(true)
    }),
  )

  it.effect("while a failure waits for another constructor, that failure is kept", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(
        make(Cache).fromResource(Effect.uninterruptible(resource("Cache", { opens: 5 }))),
        make(Db).fromEffect(Effect.delay(Effect.fail("refused"), "1 second")),
      )
      expect(errorsOf(yield* interruptAfter(2, startAndStop(app.toLayer())))).toEqual(["refused"])
      expect(timeline).toEqual(["5s open Cache", "5s close Cache"])
    }),
  )

  it.effect("during the rollback, the constructor's error and the finalizer's are both kept", () =>
    Effect.gen(function* () {
      const release = () => Effect.delay(Effect.die("finalizer"), "5 seconds")
      const app = Module.make(
        make(Db).fromResource({ acquire: Effect.succeed("db"), release }),
        make(Users).fromEffect([Db], Effect.fail("constructor")),
      )
      expect(errorsOf(yield* interruptAfter(1, startAndStop(app.toLayer())))).toEqual(["constructor", "finalizer"])
    }),
  )

  it.effect("in an uninterruptible region, the build goes on", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const app = Module.make(make(Db).fromResource(resource("Db", { opens: 5 })))
      yield* interruptAfter(1, Effect.uninterruptible(startAndStop(app.toLayer())))
      expect(timeline).toEqual(["5s open Db", "5s close Db"])
    }),
  )
})

describe("a constructor that interrupts itself", () => {
  const ways = {
    "Effect.interrupt": Effect.interrupt,
    "its own fiber": Effect.withFiber((fiber) =>
      Effect.andThen(
        Effect.sync(() => fiber.interruptUnsafe()),
        Effect.never,
      ),
    ),
    "a child that it joins": Effect.flatMap(Effect.forkChild(Effect.interrupt), Fiber.join),
  }

  it.effect.each(Object.entries(ways))("through %s interrupts the build", ([, interrupt]) =>
    Effect.gen(function* () {
      const { lines, resource } = journal()
      const app = Module.make(
        make(Db).fromResource(resource("Db")),
        make(Users).fromEffect([Db], interrupt),
        make(Server).fromResource([Users], resource("Server")),
      )
      expect(Cause.hasInterruptsOnly(causeOf(yield* runToExit(startAndStop(app.toLayer()))))).toBe(true)
      expect(lines).toEqual(["open Db", "close Db"])
    }),
  )
})

describe("closing the scope", () => {
  it.effect("in the middle of a build releases it all, and the build dies saying so", () =>
    Effect.gen(function* () {
      const log = journal()
      const scope = yield* Scope.make()
      const building = yield* runFor(1, Layer.buildWithScope(stuckOnUsers(log), scope))
      yield* runToEnd(Scope.close(scope, Exit.void))
      expect(log.lines).toEqual(["open Db", "interrupt Users", "close Db"])
      expect(defectOf(yield* exitOf(building))).toContain("scope was closed")
    }),
  )

  it.effect("before the build means that nothing is acquired", () =>
    Effect.gen(function* () {
      const log = journal()
      const scope = yield* Scope.make()
      yield* Scope.close(scope, Exit.void)
      expect(defectOf(yield* runToExit(Layer.buildWithScope(stuckOnUsers(log), scope)))).toContain("scope was closed")
      expect(log.lines).toEqual([])
    }),
  )
})
