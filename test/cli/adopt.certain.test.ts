import { describe, expect, it } from "vitest"
import { adopt, everything, imports, service } from "./adopting.ts"
import { code } from "./support.ts"

const header = imports + everything
const usersOn = "get(made.AppLive, Users)"

describe("a name whose value is not certain is one layer, as it was written", () => {
  const holders = `export class Fake { static layer = db }\nexport class Real { static layer = replica }\nconst isProd = Date.now() > 0\n`
  it.each([
    [
      "a choice of modules",
      `import * as A from "./a.ts"\nimport * as B from "./b.ts"\nexport const it = !isProd ? A : B`,
    ],
    ["a choice of classes", `export const it = !isProd ? Fake : Real`],
    ["a constant with another's type", `export const it: typeof Fake = Real`],
    ["a class that extends a choice", `export class it extends (!isProd ? Fake : Real) {}`],
    ["a field that is assigned", `export class it { static layer = db }\nit.layer = replica`],
    [
      "a field that is assigned through another name",
      `export class it { static layer = db }\nconst other = isProd ? it : Fake\nother.layer = replica`,
    ],
    [
      "an object that is passed around",
      `export const it = { layer: db }\nconst set = (to: Record<string, unknown>, name: string) => (to[name] = replica)\nset(it, "layer")`,
    ],
    [
      "an object with a spread",
      `const more: { layer?: typeof db } = { layer: replica }\nexport const it = { layer: db, ...more }`,
    ],
  ])("%s", async (_, declaration) => {
    const adopted = await adopt(`${holders}${declaration}\nexport const AppLive = Layer.provide(users, it.layer)`, {
      "src/a.ts": `${header}export const layer = db`,
      "src/b.ts": `${header}export const layer = replica`,
    })
    expect(adopted.parts).toEqual(["make(Db).fromLayer(it.layer)", "make(Users).fromLayer([Db], users)"])
    expect((await adopted.use(usersOn)).result).toEqual(["Users(replica())"])
  })

  it("a default export of a choice", async () => {
    const adopted = await adopt(
      `import chosen from "./chosen.ts"\nexport const AppLive = Layer.provide(users, chosen)`,
      {
        "src/chosen.ts": `${header}${holders}const it = !isProd ? Fake : Real\nexport default it.layer`,
      },
    )
    expect((await adopted.use(usersOn)).result).toEqual(["Users(replica())"])
  })

  it("with what any of its values looks for", async () => {
    const adopted = await adopt(code`
      export class Fake { static layer = db }
      export class Real { static layer = Layer.effect(Db, built("real", [Effect.serviceOption(Cache)])) }
      export const it = Date.now() < 0 ? Fake : Real
      export const AppLive = Layer.provide(it.layer, cache)
    `)
    expect(adopted.parts).toContain("make(Db).fromLayer([optional(Cache)], it.layer)")
  })

  it("and is read when it was, if it changes later", async () => {
    const app = `export let current = db\nexport const AppLive = Layer.provide(users, current)\ncurrent = replica`
    expect(await adopt(app)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("reads current, which may change"),
    })
    expect((await (await adopt(app, {}, "--split")).use(usersOn)).result).toEqual(["Users(Db())"])
  })

  it("and stays inside Layer.suspend", async () => {
    const adopted = await adopt(code`
      export let current = db
      export const swap = () => (current = replica)
      export const AppLive = Layer.suspend(() => Layer.provide(users, current))
    `)
    const { result } = await adopted.use(`((await import("./src/app.ts")).swap(), ${usersOn})`)
    expect(result).toEqual(["Users(replica())"])
  })

  it("and a getter makes a layer for each use", async () => {
    const adopted = await adopt(
      code`
      export class Pool { static get layer() { return Layer.effect(Db, built("pool", [])) } }
      export const AppLive = Layer.merge(Layer.provide(users, Pool.layer), Layer.provide(orders, Pool.layer))
    `,
      {},
      "--split",
    )
    await adopted.compare()
  })
})

it("does not call a function again that does more than make a layer", async () => {
  const adopted = await adopt(code`
    export const opened: Array<1> = []
    export const open = () => (opened.push(1), db)
    export const AppLive = Layer.provide(users, open())
  `)
  expect(adopted).toMatchObject({ code: 1, stderr: expect.stringContaining("would run open a second time") })
})

describe("the new file loads as the old one did", () => {
  const noting = (name: string) => `import { events } from "./journal.ts"\nevents.push("start ${name}")\n`
  const tower = `export const AppLive = Layer.provide(users, db)\n`
  const loaded = async (adopted: Awaited<ReturnType<typeof adopt>>) => (await adopted.use("Effect.void")).started

  it("with its imports in their order, and without the old file", async () => {
    const adopted = await adopt(`import "./z.ts"\nimport "./a.ts"\n${tower}`, {
      "src/z.ts": noting("z"),
      "src/a.ts": noting("a"),
    })
    expect(await loaded(adopted)).toEqual(["z", "a"])
    expect(adopted.text).not.toContain(`import "./app.ts"`)
  })

  it("with the old file's own statements", async () => {
    expect(await loaded(await adopt(noting("old") + tower))).toEqual(["old"])
  })

  it("but does not start the app, where the old file does", async () => {
    const adopted = await adopt(`${tower}const fiber = AppLive.pipe(Layer.launch, Effect.runFork)\n${noting("later")}`)
    expect(await loaded(adopted)).toEqual([])
    expect(adopted.stdout).toContain("In src/app.ts, import AppLive from src/module.ts")
  })

  it("and says so where it must import a file that starts the app", async () => {
    const adopted = await adopt(
      `${service("Own")}\nexport const AppLive = Layer.merge(own, db)\nEffect.runFork(Layer.launch(AppLive))`,
    )
    expect(adopted.stdout).toContain("Move the code at src/app.ts:7 to another file")
  })

  it("and names a user of the tower whose import of the new file would close a circle", async () => {
    const adopted = await adopt(`import { own } from "./own.ts"\nexport const AppLive = Layer.merge(own, db)`, {
      "src/own.ts": `${header}import { AppLive } from "./app.ts"\n${service("Own")}\nexport const all = (): unknown => AppLive`,
    })
    expect(adopted.stdout).toMatch(/In src\/own.ts, .* would close a circle/)
  })
})

it("names the layer whose type is at fault, however deep it is", async () => {
  const adopted = await adopt(code`
    export const jobs = Layer.effectDiscard(Effect.void as Effect.Effect<void, never, unknown>)
    export const workers = Layer.merge(jobs, cache)
    export const AppLive = Layer.merge(db, workers)
  `)
  expect(adopted).toMatchObject({ code: 1, stderr: expect.stringMatching(/app.ts:4 jobs\n.*typed as unknown/) })
})

it("counts a service only if an override reaches every user of it", async () => {
  const adopted = await adopt(code`
    export const inner = Layer.effect(Orders, Effect.provide(built("Orders", [Cache]), cache))
    export const sealed = () => Layer.provide(users, db)
    export const AppLive = Layer.mergeAll(sealed(), db, inner, cache, zoned)
  `)
  expect(adopted.stdout).toMatch(/^3 of 5 services can be overridden\.\n[^]*sealed.*, with Db\n[^]*inner, with Cache\n/)
})

it("reports a look-up in a method that no list can serve", async () => {
  const adopted = await adopt(code`
    class Hidden extends Context.Service<Hidden, string>()("Hidden") {}
    export class Finder extends Context.Service<Finder, { find: Effect.Effect<unknown> }>()("Finder") {}
    export const hidden = Layer.effect(Hidden, built("Hidden", []))
    export const finder = Layer.succeed(Finder, { find: Effect.serviceOption(Hidden) })
    export const job = Layer.effectDiscard(Finder.use((it) => it.find))
    export const AppLive = Layer.provide(job, [finder, hidden])
  `)
  expect(adopted.stdout).toMatch(/finder\n.*looks for Hidden when it is called. By hand, a call from job found it/)
})

it("makes no bootstrap of a service that keeps a logger to itself", async () => {
  const adopted = await adopt(code`
    import { Logger } from "effect"
    export const quiet = Layer.unwrap(Effect.gen(function* () {
      const silent = Logger.layer([])
      return Layer.succeed(Db, yield* built("quiet", []).pipe(Effect.provide(silent)))
    }))
    export const AppLive = Layer.provideMerge(users, quiet)
  `)
  expect(adopted.parts).toEqual(["make(Db).fromLayer(quiet)", "make(Users).fromLayer([Db], users)"])
})
