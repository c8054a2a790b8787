import { describe, expect, it, vi } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { Axis, bootstrap, make, many, Mode, modify, Module, Repo, setOf, World } from "effect-stage"
import * as services from "../../support/services.ts"

const { bind, Client, Db, key, Mailer, Route, Server, sessionOf, Settings, summary, Users } = services

describe("verify", () => {
  const module = Module.make(
    bind(Users, "users", Db),
    bind(Db, "real", Settings).tagged(Mode.Prod, Repo.Prod),
    bind(Db, "fake").tagged(Mode.Test),
  )
  const found = (options?: object) => module.verify(options).map(({ key, activation }) => [key, activation])

  it("finds the issues of each combination, with the activation that shows them", () => {
    expect(new Set(found())).toEqual(
      new Set([
        ["Db", [Mode.Prod, Repo.Dummy]],
        ["Settings", [Mode.Prod, Repo.Prod]],
      ]),
    )
  })

  it("expects the provided keys from outside", () => {
    expect(found({ provided: [Settings] })).toEqual([["Db", [Mode.Prod, Repo.Dummy]]])
  })

  it("ignores an excluded combination, and not its choices one by one", () => {
    expect(found({ exclude: [[Mode.Prod, Repo.Dummy]] })).toEqual([["Settings", [Mode.Prod, Repo.Prod]]])
    expect(found({ exclude: [[Mode.Prod]] })).toEqual([])
  })

  it("is not silenced by an exclusion on an axis that the module does not use", () => {
    expect(found({ exclude: [[World.Real], [World.Mock, Mode.Prod]] })).toHaveLength(2)
  })

  it("looks only at what the roots reach", () => {
    expect(found({ roots: [] })).toEqual([])
    expect(summary(module.verify({ roots: [Mailer] }))).toEqual(["Missing Mailer"])
  })

  it("tries choices that no tag names", () => {
    const Zone = Axis.make("Zone", ["East", "West", "North"])
    const zones = Module.make(bind(Db, "east").tagged(Zone.East), bind(Db, "west").tagged(Zone.West))
    expect(zones.verify({ roots: [Db] })).toMatchObject([{ key: "Db", activation: [Zone.North] }])
  })

  it("checks a module with no axis once", () => {
    expect(Module.make(make(Db).todo()).verify()).toMatchObject([{ _tag: "Todo", key: "Db", activation: [] }])
  })

  it("sees a cycle only where one activation has all of its links", () => {
    const halves = (back: any) =>
      Module.make(bind(Users, "a", Db).tagged(Mode.Prod), bind(Db, "b", Users).tagged(back)).verify({
        provided: [Users, Db],
      })
    expect(halves(Mode.Test)).toEqual([])
    expect(halves(Repo.Dummy)).toMatchObject([{ _tag: "Cycle", activation: [Mode.Prod, Repo.Dummy] }])
  })

  it("uses the axes of a subcontext's module", () => {
    const issues = Module.make(sessionOf(bind(Client, "client").tagged(World.Real))).verify()
    expect(issues).toMatchObject([{ _tag: "Missing", key: "Client", activation: [World.Mock] }])
  })

  it("checks the bootstrap and bound references whatever the roots are", () => {
    const Level = Context.Reference<any>("Level", { defaultValue: () => 0 })
    const always = Module.make(bootstrap([Mailer], () => Layer.empty).tagged(Mode.Prod), bind(Level, "level", Settings))
    expect(summary(always.verify({ roots: [] }))).toEqual(["Missing Mailer", "Missing Settings"])
  })

  it("runs no user code", () => {
    const user: any = vi.fn()
    const everything = Module.make(
      bootstrap(user),
      make(Db).fromEffect(Effect.sync(user)).modify(user).integrationCheck(user).tagged(Mode.Prod),
      modify(Db).by(user),
      many(Route).add([Db], user).collect(user),
    )
    expect(summary(everything.verify())).toEqual(["Missing Db"])
    expect(user).not.toHaveBeenCalled()
  })
})

describe("with 30 independent axes, whose billion activations cannot be tried one by one,", () => {
  const features = Array.from({ length: 30 }, (_, index) => ({
    axis: Axis.make(`Flag${index}`, ["Off", "On"]),
    feature: key(`Feature${index}`),
  }))
  const switches = Module.fromIterable(
    features.flatMap(({ axis, feature }) => [bind(feature, "on", Db).tagged(axis.On), bind(feature, "off")]),
  )
  const allOn = features.map(({ axis }) => axis.On)

  it("finds an issue that they all share, once", () => {
    const module = Module.make(switches, bind(Server, "server", ...features.map(({ feature }) => feature)))
    expect(summary(module.verify({ roots: [Server] }))).toEqual(["Missing Db"])
    expect(module.verify({ provided: [Db] })).toEqual([])
    expect(module.verify({ exclude: allOn.map((choice) => [choice]) })).toEqual([])
  })

  it("copes when they all feed one set, or all change one key", () => {
    const parts = features.flatMap(({ axis, feature }): Array<any> => [
      many(Route).ref(feature).tagged(axis.On).weak(feature),
      modify(Db).by(String).tagged(axis.On),
    ])
    expect(summary(Module.make(switches, ...parts).verify({ roots: [setOf(Route)] }))).toEqual(["Missing Db"])
  })

  it("copes when each has its own private module, or its own override of one key", () => {
    const hidden = features.map(({ axis, feature }) =>
      Module.make(bind(Db, "own").tagged(axis.On), bind(feature, "feature", Db)).expose(feature),
    )
    expect(summary(Module.fromIterable(hidden).verify())).toEqual(["Missing Db"])
    const overridden = allOn.reduce((left: any, on) => left.overriddenBy(bind(Db, "db").tagged(on)), Module.make())
    expect(overridden.verify({ roots: [Db] })).toMatchObject([{ activation: features.map(({ axis }) => axis.Off) }])
  })

  it("finds an issue that only one activation of them all has", () => {
    const chain = features.flatMap(({ axis, feature }, index) => [
      bind(feature, "on", features[index + 1]?.feature ?? Db).tagged(axis.On),
      bind(feature, "off"),
    ])
    const issues = Module.fromIterable(chain).verify({ roots: [features[0].feature] })
    expect(issues).toMatchObject([{ _tag: "Missing", key: "Db", activation: allOn }])
  })
})
