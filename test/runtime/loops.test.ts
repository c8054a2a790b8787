/** A lazy loop starts, and is released, as one unit. The property test has the general case. */
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, type Layer, Result, type Scope } from "effect"
import { lazy, make, Module, named } from "effect-stage"
import { journal } from "./support/journal.ts"
import { Db, Region, Server, Url, Users } from "./support/keys.ts"
import { runToEnd, startAndStop } from "./support/run.ts"

class Bus extends Context.Service<Bus, Effect.Effect<string>>()("Bus") {}
class Open extends Context.Service<Open, () => Effect.Effect<string, never, Scope.Scope>>()("Open") {}

/** Bus and Users form the loop, and only Users lists Db. */
const looped = () => {
  const notes = journal()
  const loop = Module.make(
    make(Bus).fromResource([lazy(Users)], (users) => Effect.as(notes.resource("Bus", { closes: 1 }), users)),
    make(Users).fromResource([Bus, Db], notes.resource("Users", { opens: 1 })),
    make(Db).fromResource(notes.resource("Db", { opens: 1 })),
  )
  const client = Effect.flatMap(Effect.flatten(Bus), (users) => notes.resource(`client of ${users}`, { closes: 1 }))
  return { ...notes, loop, client }
}

const opened = ["open Db", "open Bus", "open Users", "open client of Users"]
const closed = ["close client of Users", "close Users", "close Bus", "close Db"]

describe.each([1, 2, "unbounded"] as const)("at concurrency %s", (concurrency) => {
  it.effect.each([[[Server]], [[Bus, Server]], [[Server, Db, Users]]] as const)(
    "a service that lists one member gets the whole loop (%#)",
    ([roots]) =>
      Effect.gen(function* () {
        const { client, lines, loop } = looped()
        const app = Module.make(make(Server).fromResource([Bus], client), loop)
        yield* runToEnd(startAndStop(app.toLayer({ concurrency, roots })))
        expect(lines).toEqual([...opened, ...closed])
      }),
  )

  it.effect("so does the bootstrap", () =>
    Effect.gen(function* () {
      const { client, lines, loop } = looped()
      yield* runToEnd(
        startAndStop(Module.make(loop, make(Region).fromResource([Bus], client)).toLayer({ concurrency })),
      )
      expect(lines).toEqual([...opened, ...closed])
    }),
  )

  it.effect("so does an integration check", () =>
    Effect.gen(function* () {
      const { client, lines, loop } = looped()
      const app = Module.make(make(Url).fromValue("").integrationCheck([Bus], client), loop)
      yield* runToEnd(startAndStop(app.toLayer({ concurrency })))
      expect(lines).toEqual([...opened, ...closed])
    }),
  )

  it.effect.each(["the child", "the parent"])("so does a subcontext, with the loop in %s", (where) =>
    Effect.gen(function* () {
      const { client, lines, loop } = looped()
      const [inner, outer] = where === "the child" ? [[loop], []] : [[], [loop]]
      const module = Module.make(make(Server).fromResource([Bus], client), ...inner)
      const app = Module.make(
        make(Url).fromEffect([Open], (open) => open()),
        make(Open).fromSubcontext({ module, root: Server }),
        ...outer,
      )
      yield* runToEnd(startAndStop(app.toLayer({ concurrency })))
      expect(lines).toEqual([...opened, ...closed])
    }),
  )
})

it.effect("a loop can pass through a subcontext, whose lazy entry leads back to the parent", () =>
  Effect.gen(function* () {
    const { lines, resource } = journal()
    const module = Module.make(make(Server).fromEffect([lazy(Users)], (users) => users))
    const app = Module.make(
      make(Url).fromEffect([Open], (open) => Effect.flatMap(open(), (users) => resource(`client of ${users}`))),
      make(Open).fromSubcontext({ module, root: Server }),
      make(Users).fromResource([Open], resource("Users", { opens: 1 })),
    )
    yield* runToEnd(startAndStop(app.toLayer()))
    expect(lines).toEqual(["open Users", "open client of Users", "close client of Users", "close Users"])
  }),
)

it.effect("members that do not list each other start side by side", () =>
  Effect.gen(function* () {
    const { resource, timeline } = journal()
    const app = Module.make(
      make(Db).fromResource([lazy(Users)], () => resource("Db", { opens: 1 })),
      make(Users).fromResource([lazy(Db)], () => resource("Users", { opens: 1 })),
    )
    yield* runToEnd(startAndStop(app.toLayer()))
    expect(timeline.slice(0, 2).toSorted()).toEqual(["1s open Db", "1s open Users"])
  }),
)

it.effect("a loop of 10,000 is built before its user", () =>
  Effect.gen(function* () {
    const links = Array.from({ length: 10_000 }, (_, at) => make(named(Db, at + 1)).from([named(Db, at)], () => "end"))
    const app: Module.Any = Module.make(
      make(Server).fromEffect([Bus], (bus) => bus),
      make(Bus).from([lazy(named(Db, 10_000))], (last) => last),
      make(named(Db, 0)).from([Bus], () => ""),
      Module.fromIterable(links),
    )
    expect(yield* Effect.provide(Server, app.toLayer() as Layer.Layer<Server>)).toBe("end")
  }),
)

it("a member that is in the bootstrap takes its whole loop there", () => {
  const app = Module.make(
    make(Region).from([lazy(Users)], () => "eu"),
    make(Users).using(Region),
    make(Db).fromValue(""),
  )
  const phases = Result.getOrThrow(app.plan()).steps.map(({ key, phase }) => `${key} ${phase}`)
  expect(phases).toEqual(["Region bootstrap", "Users bootstrap", "Db main"])
})

it.effect("a worker in a loop begins when the loop is whole", () =>
  Effect.gen(function* () {
    const Job = Context.Service<"Job", void>("Job")
    const { lines, note, resource } = journal()
    const app = Module.make(
      make(Job).fromWorker([lazy(Users)], (users) => Effect.flatMap(users, note)),
      make(Users).fromResource([Job], resource("Users", { opens: 1 })),
    )
    yield* runToEnd(Effect.provide(Effect.sleep("1 second"), app.toLayer()))
    expect(lines).toEqual(["open Users", "Users", "close Users"])
  }),
)
