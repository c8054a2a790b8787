/** A recipe's `made` tells whether a wiring file that is evaluated again has changed it. */
import { describe, expect, it } from "@effect/vitest"
import { Config, Effect, Layer, Schedule } from "effect"
import * as stage from "effect-stage"
import { recipesOf, toTree } from "../../src/model/declaration.ts"
import { flatten } from "../../src/plan/flatten/index.ts"
import { Cache, Client, Db, Request, Route, Session, Users } from "../support/services.ts"

const { bootstrap, Functoid, make, makeAll, many, modify, Module, within } = stage as any

/** Two things of each sort, which stay the same when the wiring is declared again. */
const two = <A>(create: () => A) => [create(), create()] as const
const [f, g] = two(() => () => Effect.void)
const [effect, otherEffect] = two(() => Effect.sync(() => 1))
const [layer, otherLayer] = two(() => Layer.effectDiscard(Effect.void))
const [config, otherConfig] = two(() => Config.String("URL"))
const [schedule, otherSchedule] = two(() => Schedule.recurs(1))
const [Impl, OtherImpl] = two(
  () =>
    class {
      readonly rows = 0
    },
)
const [child, otherChild] = two(() => Module.make(make(Client).fromValue(1)))
class Pool {
  readonly acquire = effect
  readonly name = "pool"
  release() {
    return Effect.log(this.name)
  }
}
const [pool, otherPool] = two(() => new Pool())
const patch = within(Session, otherChild)
const session = (options: object = {}) => make(Session).fromSubcontext({ module: child, root: Client, ...options })
const listed = (it: unknown) => Functoid.make([Users], it)

/** No two of these may be taken for each other. */
const wirings: ReadonlyArray<() => unknown> = [
  ...[1, "1", 0, -0, NaN, undefined, f].map((value) => () => make(Db).fromValue(value)),
  ...[f, g].flatMap((it) => [
    () => make(Db).from([Users], it),
    () => make(Db).from(listed(it)),
    () => make(Db).from(listed(f).map(it)),
    () => make(Db).from(listed(f).map2(listed(f), it)),
    () => make(Db).from(Functoid.pure(it).addDependency(Users).after(Cache)),
    () => make(Db).fromEffect([Users], it),
    () => make(Db).fromResource({ acquire: effect, release: it }),
    () => make(Db).fromFactory([Users], it),
    () => make(Db).fromFactory(listed(it)),
    () => make(Db).fromTrait({ users: Users }, it),
    () => make(Db).fromValue(1).modify(it),
    () => make(Db).fromValue(1).integrationCheck([Users], it),
    () => modify(Db).by([Users], it),
    () => modify(Db).by(listed(it)),
    () => modify(Db).byEffect([Users], it),
    () => many(Route).add([Users], it),
    () => many(Route).collect(it),
  ]),
  ...["zip", "ap", "flatAp"].map((method) => () => make(Db).from(listed(f)[method](listed(g)))),
  () => make(Db).from(Functoid.make([Users, Users], f).zip(Functoid.make([], g))),
  ...[Impl, OtherImpl].flatMap((it) => [() => make(Db).fromClass(it), () => many(Route).addClass(it)]),
  ...[effect, otherEffect].flatMap((it) => [
    () => make(Db).fromEffect(it),
    () => make(Db).fromResource(it),
    () => make(Db).fromWorker(it),
    () => make(Db).fromValue(1).integrationCheck(it),
    () => many(Route).addEffect(it),
  ]),
  () => make(Db).fromResource({ acquire: otherEffect, release: f }),
  ...[pool, otherPool].map((it) => () => make(Db).fromResource(it)),
  ...[{ restart: schedule }, { restart: otherSchedule }, { resetAfter: "1 second" }, { onFailure: "log" }].map(
    (options) => () => make(Db).fromWorker(effect, { ...options }),
  ),
  ...[layer, otherLayer].flatMap((it) => [
    () => make(Db).fromLayer(it),
    () => make(Db).fromLayerDiscard(it),
    () => makeAll([Db, Cache]).fromLayer(it),
    () => makeAll([Cache, Db]).fromLayer(it),
    () => many(Route).addLayer(it),
    () => bootstrap(it),
    () => bootstrap([Users], it),
  ]),
  ...[config, otherConfig].map((it) => () => make(Db).fromConfig(it)),
  ...["users", "people"].map((name) => () => make(Db).fromTrait({ [name]: Users })),
  ...["using", "refEffect", "refResource"].map((method) => () => make(Db)[method](Users)),
  ...["ref", "weak"].map((method) => () => many(Route)[method](Users)),
  () => make(Db).todo(),
  () => bootstrap([Users]),
  () => many(Route),
  ...[
    {},
    { module: otherChild },
    { root: Users },
    { locals: [Request, Users] },
    { locals: [Users, Request] },
    { cache: { idle: "1 second" } },
    { cache: { idle: "2 seconds" } },
    { cache: { idle: "1 second", capacity: 1 } },
  ].map((options) => () => session(options)),
  () => Module.make(session()).overriddenBy(patch),
]

/** For each recipe outside a subcontext, or each recipe at all: its kind, its list and what it was made from. */
const contentsOf = (part: unknown, withInner: boolean): Array<unknown> =>
  flatten(toTree("test", part))
    .entries.filter(({ namespace }) => withInner || namespace.depth === 0)
    .flatMap(({ declaration }) => recipesOf(declaration))
    .flatMap(({ dependencies, kind, made }) => [kind, dependencies.map((it) => it.mode + it.key.key).join(), ...made])

const isSame = (a: Array<unknown>, b: Array<unknown>) =>
  a.length === b.length && a.every((it, index) => Object.is(it, b[index]))

describe("what a recipe was made from", () => {
  it("is the same when the same things are declared again", () => {
    expect(wirings.filter((it) => !isSame(contentsOf(it(), true), contentsOf(it(), true))).map(String)).toEqual([])
  })

  it("differs between any two that can behave differently", () => {
    const all = wirings.map((it) => contentsOf(it(), false))
    expect(wirings.filter((_, at) => all.findIndex((it) => isSame(it, all[at])) !== at).map(String)).toEqual([])
  })
})
