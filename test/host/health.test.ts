import { describe, expect, it } from "@effect/vitest"
import { Cause, Duration, Effect, Exit, Fiber, Scope } from "effect"
import { lazy, make, modify, Module, named } from "effect-stage"
import type { Health } from "effect-stage/host"
import { TestClock } from "effect/testing"
import { runFor, runToEnd } from "../runtime/support/run.ts"
import { Api, Cache, Db, Job, Other, Url, world } from "./support/world.ts"

const summary = ({ checks, up }: Health) => [up, ...checks.map((it) => `${it.key} ${it.up ? "up" : "down"}`)]

describe("a check", () => {
  it.effect("follows its service down and up, and only a change is logged", () =>
    Effect.gen(function* () {
      const { logs, start, wire } = world()
      const service = { isUp: true }
      const other = make(Other)
        .fromValue(service)
        .healthCheck((it: any) => (it.isUp ? Effect.void : Effect.fail("refused")))
      const host = yield* start(
        wire(
          other,
          make(Job)
            .fromValue(1)
            .healthCheck(() => Effect.die("never built")),
        ),
        [Other],
      )
      for (const isUp of [true, false, false, true]) {
        service.isUp = isUp
        const health = yield* host.health
        expect(summary(health)).toEqual([isUp, `Other ${isUp ? "up" : "down"}`])
        expect(health.checks[0].cause && Cause.squash(health.checks[0].cause)).toBe(isUp ? undefined : "refused")
      }
      expect(logs).toEqual([
        expect.stringMatching(/^Warn .*Other \(.*failed: refused$/),
        expect.stringMatching(/^Info .*passes again$/),
      ])
    }),
  )

  it.effect.each<readonly [string, () => unknown, RegExp]>([
    ["throws", () => JSON.parse("{"), /SyntaxError/],
    ["returns no effect", () => true, /must return an effect/],
    ["interrupts itself", () => Effect.interrupt, /nterrupt/],
  ])("that %s is down, and counts only if it is critical", ([, check, text]) =>
    Effect.gen(function* () {
      for (const critical of [true, false]) {
        const { start, wire } = world()
        const host = yield* start(
          wire(
            make(Other)
              .fromValue(1)
              .healthCheck(check as never, { critical }),
          ),
          [Other],
        )
        const health = yield* host.health
        expect(health).toMatchObject({ up: !critical, state: "running", checks: [{ up: false, critical }] })
        expect(Cause.pretty(health.checks[0].cause!)).toMatch(text)
      }
    }),
  )

  it.effect("gets the binding's own result, and sees every key that the binding needs", () =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      const spare = named(Cache, "spare") as any
      const other = (make(Other) as any)
        .from([Cache, lazy(Api)], () => "own")
        .annotateParameter(Cache, "spare")
        .modifyBy([Db], (it: string) => `${it} modified`)
        .addDependency(Url)
        .healthCheck((it: string) =>
          Effect.flatMap(Effect.all([Cache, spare, Api, Db, Url]), (all) => note([it, ...all].join())),
        )
      const host = yield* start(
        wire(
          other,
          make(spare).fromValue("spare"),
          modify(Other).by(() => "mutated"),
        ),
        [Other],
      )
      yield* host.health
      expect(since()).toEqual(["own modified,spare,spare,api on one,one,one"])
    }),
  )

  it.effect("of a private binding runs too", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const hidden = Module.make(
        make(Job)
          .fromValue(1)
          .healthCheck(() => Effect.void),
        make(Other).using(Job),
      ).expose(Other)
      expect(summary(yield* (yield* start(wire(hidden), [Other])).health)).toEqual([true, "Job up"])
    }),
  )
})

describe("checks", () => {
  it.effect("run side by side, each in its own scope and within checkTimeout, once for callers that overlap", () =>
    Effect.gen(function* () {
      const { resource, start, timeline, wire } = world({ checkTimeout: "3 seconds" })
      const checked = (key: any, seconds: number) =>
        make(key)
          .fromValue(1)
          .healthCheck(() => Effect.andThen(resource(key.key), Effect.sleep(seconds * 1000)))
      const host = yield* start(wire(checked(Job, 2), checked(Other, 9)), [Job, Other])
      const first = yield* runFor(1, host.health)
      const second = yield* runFor(0, host.health)
      yield* Fiber.interrupt(first)
      yield* TestClock.adjust("2 seconds")
      const health = yield* Fiber.join(second)
      expect(summary(health)).toEqual([false, "Job up", "Other down"])
      expect(health.checks.map((it) => Duration.toSeconds(it.duration))).toEqual([2, 3])
      expect(Cause.pretty(health.checks[1].cause!)).toMatch(/Other \(.*\) did not end within 3s/)
      expect(timeline).toEqual(["0s open Job", "0s open Other", "2s close Job", "3s close Other"])
    }),
  )

  it.effect("that cannot be stopped hold up no answer, and do not pile up", () =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      const stuck = () => Effect.uninterruptible(Effect.andThen(note("check"), Effect.sleep("9 seconds")))
      const host = yield* start(wire(make(Other).fromValue(1).healthCheck(stuck)), [Other])
      for (let turn = 0; turn < 3; turn++) expect((yield* Fiber.join(yield* runFor(2, host.health))).up).toBe(false)
      expect(since()).toEqual(["check"])
      yield* TestClock.adjust("1 minute")
    }),
  )

  it.effect("that are stuck on an old service do not count against the new one", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const pings = [Effect.uninterruptible(Effect.sleep("1 hour")), Effect.void]
      const other = make(Other)
        .from([], () => pings.shift())
        .healthCheck((ping: any) => ping)
      const host = yield* start(wire(other), [Other])
      expect((yield* Fiber.join(yield* runFor(2, host.health))).up).toBe(false)
      yield* runToEnd(host.restart(Other))
      expect((yield* Fiber.join(yield* runFor(2, host.health))).up).toBe(true)
      yield* TestClock.adjust("1 hour")
    }),
  )

  it.effect("go on through a reload that changes nothing", () =>
    Effect.gen(function* () {
      const { start, wire } = world()
      const other = make(Other)
        .fromValue(1)
        .healthCheck(() => Effect.never)
      const host = yield* start(wire(other), [Other])
      const health = yield* runFor(1, host.health)
      yield* host.reload
      yield* TestClock.adjust("1 second")
      expect(summary(yield* Fiber.join(health))).toEqual([false, "Other down"])
    }),
  )

  it.effect("are stopped before a restart or a shut-down releases anything", () =>
    Effect.gen(function* () {
      const { endless, resource, since, start, wire } = world()
      const scope = yield* Scope.make()
      const other = make(Other)
        .fromResource(resource("other"))
        .healthCheck(() => endless("check"))
      const host = yield* Scope.provide(start(wire(other), [Other]), scope)
      yield* runFor(1, host.health)
      yield* host.restart(Other)
      const last = yield* runFor(1, host.health)
      yield* Scope.close(scope, Exit.void)
      expect(since()).toEqual(["interrupt check", "close other", "open other", "interrupt check", "close other"])
      expect(yield* Fiber.join(last)).toEqual({ up: false, state: "stopping", checks: [] })
    }),
  )

  it.effect.each([true, false])("do not run in a restart, where the last answer stands: %s", (isUp) =>
    Effect.gen(function* () {
      const { note, since, start, wire } = world()
      const starts = [Effect.void, Effect.never]
      const opens = () => starts.shift()!
      const check = () => Effect.andThen(note("check"), isUp ? Effect.void : Effect.fail("refused"))
      const host = yield* start(wire(make(Other).fromResource(opens).healthCheck(check)), [Other])
      const before = yield* host.health
      yield* runFor(1, host.restart(Other))
      expect([yield* host.health, since()]).toEqual([{ ...before, up: isUp, state: "restarting" }, ["check"]])
    }),
  )
})

it.effect.each([
  ["stop", false],
  ["log", true],
] as const)("a worker that has failed under onFailure: %s is down until it is restarted", ([onFailure, up]) =>
  Effect.gen(function* () {
    const { start, wire } = world()
    const runs = [Effect.fail("lost"), Effect.never]
    const host = yield* start(wire(make(Job).fromWorker(() => runs.shift()!, { onFailure })), [Job])
    expect(yield* host.health).toMatchObject({ up, checks: [{ key: "Job", up: false, critical: !up }] })
    yield* host.restart(Job)
    expect(yield* host.health).toEqual({ up: true, state: "running", checks: [] })
  }),
)
