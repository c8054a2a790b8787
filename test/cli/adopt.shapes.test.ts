import { describe, expect, it } from "vitest"
import { adopt } from "./adopting.ts"
import { code } from "./support.ts"

const faked = (module: string) =>
  `get(${module}.overriddenBy(make(Db).fromValue("fake")).toLayer({ roots: [Users] }), Users)`

describe("order", () => {
  const app = code`
    const database = migrations.pipe(Layer.provideMerge(db))
    export const AppLive = users.pipe(Layer.provide(zoned), Layer.provide(cache), Layer.provide(database))
  `

  it("holds in the whole app, while a test builds only what it needs and the steps that it was given", async () => {
    const adopted = await adopt(app)
    expect(adopted.parts).toContain("make(Users).fromLayer([Db], users).addDependency(MigrationsReady).after(Zoned)")
    expect(adopted.text).toContain("forced: [Cache, Zoned]")
    expect((await adopted.use("get(made.AppLive)")).started).toEqual(["Db", "migrations", "Cache", "Zoned", "Users"])
    expect((await adopted.use("get(made.app.toLayer({ roots: [Users] }))")).started).toEqual([
      "Db",
      "migrations",
      "Users",
    ])
  })

  it("is left out with --no-order, but for the steps", async () => {
    const adopted = await adopt(app, {}, "--no-order")
    expect(adopted.text).not.toContain(".after(")
    expect(adopted.parts).toContain("make(Users).fromLayer([Db], users).addDependency(MigrationsReady)")
    await adopted.compare()
  })

  it("kept a reference from some layers, which --no-order reports", async () => {
    const adopted = await adopt(
      `export const AppLive = Layer.merge(zoned, Layer.succeed(Zone, "eu"))`,
      {},
      "--no-order",
    )
    expect(adopted.stdout).toContain("the reference that it sets also reaches zoned")
  })

  it("makes a test wait for no step that was provided only to another layer", async () => {
    const adopted = await adopt(
      `export const AppLive = Layer.provide(zoned, Layer.provide(cache, Layer.provide(migrations, db)))`,
    )
    expect((await adopted.use("get(made.app.toLayer({ roots: [Zoned] }))")).started).toEqual(["Zoned"])
  })
})

describe("a function", () => {
  it("gives a function that returns the module, and keeps the statements that do not build the tower", async () => {
    const adopted = await adopt(code`
      export function AppLive(url: string, suffix = "!"): Layer.Layer<Users> {
        const address = url + suffix
        const own = Layer.succeed(Db, address)
        const infra = Layer.merge(own, cache) // all that the users need
        return Layer.provide(users, infra)
      }
    `)
    expect(adopted.text).toContain(code`
      export function app(url: string, suffix = "!") {
        const address = url + suffix
        const own = Layer.succeed(Db, address)
        return Module.make(
          make(Db).fromLayer(own),
          make(Cache).fromLayer(cache),
          make(Users).fromLayer([Db], users).after(Cache),
        )
      }
    `)
    const { result } = await adopted.use(`Effect.all([get(made.AppLive("a"), Users), ${faked(`made.app("b")`)}])`)
    expect(result).toEqual([["Users(a!)"], ["Users(fake)"]])
  })

  it("makes each of its layers once for a call, and those from outside it once for all calls", async () => {
    const adopted = await adopt(code`
      const shared = Layer.merge(zoned, Layer.effect(Cache, built("shared", [])))
      export const AppLive = (url: string) =>
        Layer.mergeAll(users, orders, shared).pipe(Layer.provide(Layer.effect(Db, built("a pool with a long name at " + url, []))))
    `)
    await adopted.compare(`Layer.merge(layer("a"), layer("b"))`)
  })

  it("takes a layer with no service that it is passed for one that may set a reference", async () => {
    const adopted = await adopt(`export const AppLive = (zone: Layer.Layer<never>) => Layer.provide(zoned, zone)`)
    expect((await adopted.use(`get(made.AppLive(Layer.succeed(Zone, "eu")), Zoned)`)).result).toEqual(["Zoned(eu)"])
  })

  it.each([
    [
      "a static method",
      `export class Wiring {\n  static readonly db = db\n  static layer(on: boolean) {\n    return Layer.provide(users, on ? this.db : replica)\n  }\n}`,
      "Wiring.layer",
      "layer",
    ],
    [
      "a default export",
      `export default function (on: boolean) {\n  return Layer.provide(users, on ? db : replica)\n}`,
      "default",
      "default",
    ],
  ])("may be %s", async (_, app, name, exported) => {
    const adopted = await adopt(app)
    expect(await adopted.run("adopt", "src/app.ts", name, "--out", "src/module.ts")).toMatchObject({
      code: 0,
      stderr: "",
    })
    expect((await adopted.use(`get(made.${exported}(false), Users)`)).result).toEqual(["Users(replica())"])
  })

  it("that uses a private name needs --split", async () => {
    const app = `const urls: Array<string> = []\nexport const count = () => urls.length\nexport const AppLive = () => Layer.provide(users, Layer.succeed(Db, "db" + urls.push("")))`
    expect(await adopt(app)).toMatchObject({ code: 1, stderr: expect.stringMatching(/uses urls[^]*--split/) })
    expect((await adopt(app, {}, "--split")).read("src/app.ts")).toContain("export const urls")
  })

  it("with two results is refused", async () => {
    const adopted = await adopt(
      `export const AppLive = (on: boolean) => {\n  if (on) return Layer.provide(users, replica)\n  return Layer.provide(users, db)\n}`,
    )
    expect(adopted).toMatchObject({ code: 1, stderr: expect.stringContaining("does not end in one tower") })
  })
})

describe("Layer.unwrap", () => {
  const tower = "Layer.provide(Layer.merge(users, orders), Layer.succeed(Db, url))"
  it.each([
    [
      "of a generator",
      `Layer.unwrap(Effect.gen(function* () {\n  const url = yield* built("url", [])\n  if (url === "") return yield* Effect.die("none")\n  return ${tower}\n}))`,
    ],
    ["in a pipe", `built("url", []).pipe(Effect.map((url) => ${tower}), Effect.orDie, Layer.unwrap)`],
    [
      "that is provided a layer",
      `Layer.unwrap(Effect.map(built("url", []), (url) => ${tower})).pipe(Layer.provide(cache))`,
    ],
  ])("%s gives an effect that ends in the module", async (_, layer) => {
    const adopted = await adopt(`export const AppLive = ${layer}`)
    await adopted.compare()
    const { result } = await adopted.use(`Effect.scoped(Effect.flatMap(made.app, (app) => ${faked("app")}))`)
    expect(result).toEqual(["Users(fake)"])
  })
})

describe("several towers", () => {
  it("become one module, with a layer for each that builds what it did", async () => {
    const adopted = await adopt(
      `export const AppLive = Layer.provide(users, Layer.provide(db, cache))\nexport const JobsLive = Layer.provide(orders, db)`,
      {},
      "JobsLive",
    )
    expect(adopted.parts).toHaveLength(4)
    expect(adopted.text).not.toContain("overriddenBy")
    expect((await adopted.use("get(made.AppLive)")).started).toEqual(["Cache", "Db", "Users"])
    expect((await adopted.use("get(made.JobsLive)")).started).toEqual(["Db", "Orders"])
  })

  it("each keep their own providers, references and needs", async () => {
    const adopted = await adopt(
      code`
        export const AppLive = Layer.provide(Layer.merge(users, zoned), db).pipe(Layer.provideMerge(Layer.succeed(Zone, "eu")))
        export const JobsLive = Layer.provide(Layer.merge(users, zoned), replica)
        export const OpenLive = Layer.merge(users, cache)
      `,
      {},
      "JobsLive",
      "OpenLive",
    )
    const all = `[get(made.AppLive, Users, Zoned), get(made.JobsLive, Users, Zoned), get(Layer.provide(made.OpenLive, Layer.succeed(Db, "given")), Users)]`
    expect((await adopted.use(`Effect.all(${all})`)).result).toEqual([
      ["Users(Db())", "Zoned(eu)"],
      ["Users(replica())", "Zoned(none)"],
      ["Users(given)"],
    ])
  })

  it("each keep their own order", async () => {
    const adopted = await adopt(
      `export const AppLive = Layer.provide(db, cache)\nexport const JobsLive = Layer.provide(cache, db)`,
      {},
      "JobsLive",
    )
    const { started } = await adopted.use("Effect.all([get(made.AppLive), get(made.JobsLive)])")
    expect(started).toEqual(["Cache", "Db", "Db", "Cache"])
  })
})
