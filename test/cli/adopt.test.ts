import * as fs from "node:fs"
import { describe, expect, it } from "vitest"
import { adopt, everything, imports, service, services } from "./adopting.ts"
import { code, compilerOptions, journal, project } from "./support.ts"

it("writes a module and a report", async () => {
  const adopted = await adopt(code`
    const database = migrations.pipe(Layer.provideMerge(db))
    export const AppLive = Layer.mergeAll(users, orders).pipe(Layer.provide(database))
  `)
  expect(adopted.text).toBe(code`
    import { Context } from "effect"
    import { make, Module } from "effect-stage"
    import type { AppLive as HandWired } from "./app.ts"
    import { Db, db, migrations, Orders, orders, Users, users } from "./services.ts"

    // These keys hold nothing. Each stands for something that has started, so that others can wait for it.
    export class MigrationsReady extends Context.Service<MigrationsReady, void>()("AppLive/MigrationsReady") {}

    export const app = Module.make(
      make(Db).fromLayer(db),
      make(MigrationsReady).fromLayerDiscard([Db], migrations),
      make(Users).fromLayer([Db], users).addDependency(MigrationsReady),
      make(Orders).fromLayer([Db], orders).addDependency(MigrationsReady),
    )

    // The annotation checks that it has the type of the hand-wired layer. Drop it when that layer goes.
    export const AppLive: typeof HandWired = app.toLayer({ roots: [Orders, Users], shareLayers: true })
  `)
  expect(adopted.stdout).toBe(code`
    3 of 3 services can be overridden.

    Built in a test too, by addDependency. Make it .after where a test can do without:
      MigrationsReady (migrations) before users, orders

    Next:
      1. Import AppLive from src/module.ts in place of src/app.ts, and run your tests.
      2. Delete the hand-wired AppLive.
      3. If MigrationsReady must come before all else, as a migration must, add bootstrap([MigrationsReady]). A binding that you add later will not wait for it otherwise.
      4. Keep the lists complete with effect-stage sync, and with sync --check in CI.
  `)
  expect(await adopted.run("sync", "--check")).toMatchObject({ code: 0 })
  expect(await adopted.run("adopt", "src/app.ts", "AppLive")).toMatchObject({ code: 0, stdout: adopted.text })
  expect(await adopted.run("adopt", "src/app.ts", "AppLive", "--out", "src/module.ts", "--force")).toMatchObject({
    code: 0,
  })
  expect(adopted.read("src/module.ts")).toBe(adopted.text)

  // The check in the file is a real one.
  adopted.write({ "src/module.ts": adopted.text.replace("[Orders, Users]", "[Orders]") })
  expect(await adopted.compile()).toMatch(/src\/module.ts.* is not assignable/)
})

it("knows Effect's functions by what they are, not by their names", async () => {
  const adopted = await adopt(code`
    import { provide as supply } from "effect/Layer"
    const all = Layer.mergeAll
    export const AppLive = (supply(db)(all(users, Layer.empty, orders)) satisfies Layer.Layer<Users>).pipe(Layer.merge([cache]))
  `)
  expect(adopted.parts).toEqual([
    "make(Db).fromLayer(db)",
    "make(Users).fromLayer([Db], users)",
    "make(Orders).fromLayer([Db], orders)",
    "make(Cache).fromLayer(cache)",
  ])
})

describe("two providers of one key", () => {
  const app = `export const AppLive = Layer.merge(Layer.provide(users, db), Layer.provide(orders, replica))`

  it("become names", async () => {
    const adopted = await adopt(app)
    expect(adopted.parts?.slice(2)).toEqual([
      `make(named(Db, "replica")).fromLayer(replica)`,
      `make(Orders).fromLayer([Db], orders).annotateParameter(Db, "replica")`,
    ])
    await adopted.compare()
  })

  it("get a new key where a name would build the provider twice", async () => {
    const adopted = await adopt(app, {
      "src/job.ts": `import { replica } from "./services.ts"\nexport const job = [replica]`,
    })
    expect(adopted.parts).toContain(`make(named(Db, "replica")).using(ReplicaKey)`)
    await adopted.compare("Layer.merge(layer, replica)")
  })

  it("stay together where a name would build their user twice", async () => {
    const adopted = await adopt(app, {
      "src/job.ts": `import { orders } from "./services.ts"\nexport const job = [orders]`,
    })
    expect(adopted.parts).toContain("make(Orders).fromLayer(Layer.provide(orders, replica))")
    expect(adopted.stdout).toMatch(/Kept together.*\n {2}src\/services.ts:\d+ replica, with Db\n {4}Db has another/)
    await adopted.compare("Layer.provideMerge(Layer.provide(orders, db), layer)")
  })

  it("that race for one layer are kept whole, with what leads to them", async () => {
    const adopted = await adopt(code`
      const racing = Layer.merge(Layer.provide(users, db), Layer.provide(users, replica))
      export const AppLive = Layer.provide(racing, cache)
    `)
    expect(adopted.parts).toEqual(["make(Cache).fromLayer(cache)", "make(Users).fromLayer(racing).after(Cache)"])
    expect(adopted.stdout).toContain("users is given Db from two places")
    await adopted.compare()
  })

  it("leave a key that comes from outside unbound", async () => {
    const adopted = await adopt(`export const AppLive = Layer.merge(users, Layer.provide(orders, replica))`)
    await adopted.compare("Layer.provide(layer, db)")
  })
})

describe("a layer that sets a reference", () => {
  it("becomes a bootstrap, after what did not see it and in the tower's order", async () => {
    const adopted = await adopt(code`
      import { ConfigProvider, Logger } from "effect"
      export const AppLive = Layer.merge(zoned, users).pipe(
        Layer.provideMerge(Logger.layer([])),
        Layer.provideMerge(Layer.effect(Zone, Db)),
        Layer.provide([db, cache]),
        Layer.provideMerge(ConfigProvider.layer(ConfigProvider.fromUnknown({}))),
      )
    `)
    expect(adopted.parts?.slice(0, 3)).toEqual([
      "bootstrap(ConfigProvider.layer(ConfigProvider.fromUnknown({})))",
      "bootstrap([Db], Layer.effect(Zone, Db)).after(Cache)",
      "bootstrap(Logger.layer([]))",
    ])
    await adopted.compare()
  })

  it("is given to one layer, where only that saw it", async () => {
    const adopted = await adopt(
      `export const AppLive = Layer.mergeAll(Layer.provide(zoned, Layer.succeed(Zone, "eu")), db, cache)`,
    )
    expect(adopted.parts).toContain(`make(Zoned).fromLayer(Layer.provide(zoned, Layer.succeed(Zone, "eu")))`)
    await adopted.compare()
  })

  it("is reported where the program now sees it too", async () => {
    const adopted = await adopt(`export const AppLive = Layer.provide(zoned, Layer.succeed(Zone, "eu"))`)
    expect(adopted.stdout).toMatch(/Not quite as by hand:\n {2}src\/app.ts:4 .*\n.*also reaches the program/)
  })
})

describe("an expression", () => {
  it("is copied once, with the private constants that only it uses", async () => {
    const adopted = await adopt(code`
      const name = "inline"
      const opened: Array<string> = []
      function open() { return built(name + opened.push(name), []) }
      const inline = Layer.effect(Db, Effect.suspend(open))
      export const AppLive = Layer.merge(Layer.provide(users, inline), Layer.provide(orders, inline))
    `)
    expect(adopted.text).toContain(code`
      const name = "inline"
      const opened: Array<string> = []
      function open() { return built(name + opened.push(name), []) }
      const inline = Layer.effect(Db, Effect.suspend(open))
    `)
    await adopted.compare()
  })

  it.each([
    [
      "shares private state with other code",
      `const opened: Array<1> = []\nexport const count = () => opened.length`,
      `Layer.sync(Db, () => String(opened.push(1)))`,
      "uses opened, which is not exported",
    ],
    [
      "would run a function again",
      `export const open = () => "db"`,
      `Layer.succeed(Db, open())`,
      "would run open a second time",
    ],
    ["depends on its file", "", `Layer.succeed(Db, typeof import.meta)`, "depends on the file that it is in"],
  ])("is not copied if it %s", async (_name, around, layer, reason) => {
    const infra = `${imports}${everything}${around}\nexport const infra = Layer.merge(cache, ${layer})`
    const adopted = await adopt(
      `import { infra } from "./infra.ts"\nexport const AppLive = Layer.provide(users, infra)`,
      { "src/infra.ts": infra },
    )
    expect(adopted.parts?.[0]).toBe("makeAll([Cache, Db]).fromLayer(infra)")
    expect(adopted.stdout).toContain(reason)
    expect(adopted.code).toBe(0)
  })

  it("is not copied if code outside the tower builds it too", async () => {
    const adopted = await adopt(
      `import { infra } from "./infra.ts"\nexport const AppLive = Layer.provide(users, infra)`,
      {
        "src/infra.ts": `${imports}${everything}export const infra = Layer.merge(cache, Layer.effect(Db, built("inline", [])))`,
        "src/job.ts": `import { infra as all } from "./infra.ts"\nexport const job = all`,
      },
    )
    expect(adopted.stdout).toContain("other code uses it through infra")
    await adopted.compare(`Layer.merge(layer, (await import("./src/job.ts")).job)`)
  })

  it.each([[[]], [["--split"]]])(
    "that is fresh is built once for a layer that other code builds too (%j)",
    async (args) => {
      const adopted = await adopt(
        `import { own } from "./own.ts"\nexport const AppLive = Layer.merge(own, Layer.provide(orders, db))`,
        {
          "src/own.ts": `${imports}${everything}export const own = Layer.provide(users, Layer.fresh(db))`,
          "src/job.ts": `import { own } from "./own.ts"\nexport const job = own`,
        },
        ...args,
      )
      await adopted.compare(`Layer.merge(layer, (await import("./src/job.ts")).job)`)
    },
  )

  it("that hides its layers is bound whole, and shares them", async () => {
    const adopted = await adopt(code`
      const traced = users.pipe(Layer.provide(db), Layer.withSpan("users"), Layer.provide(cache))
      export const AppLive = Layer.merge(traced, Layer.provide(orders, db))
    `)
    expect(adopted.parts).toContain(
      `make(Users).fromLayer(users.pipe(Layer.provide(db), Layer.withSpan("users"))).after(Cache)`,
    )
    expect(adopted.stdout).toContain("It provides layers inside")
    await adopted.compare()
  })

  it("that is a condition is bound with what any branch needs", async () => {
    const adopted = await adopt(code`
      const either = Date.now() > 0 ? users : Layer.effect(Users, Cache)
      export const AppLive = Layer.provide(Layer.mergeAll(either), [db, cache])
    `)
    expect(adopted.parts?.[2]).toMatch(/^make\(Users\).fromLayer\(\[Cache, Db\], /)
    await adopted.compare()
  })

  it("that is an array which changes is not taken apart", async () => {
    const adopted = await adopt(code`
      export const jobs: [Layer.Layer<never>, ...Array<Layer.Layer<never>>] = [db]
      jobs.push(cache)
      export const AppLive = Layer.provide(zoned, Layer.mergeAll(...jobs))
    `)
    expect(adopted.stdout).toContain("relies on what src/app.ts:5 does as it loads")
    await adopted.compare()
  })
})

it("keeps an error out of the type where Layer.orDie did", async () => {
  const adopted = await adopt(code`
    const failing = Layer.effect(Db, Effect.fail("down"))
    export const AppLive = Layer.provide(users, failing).pipe(Layer.orDie)
  `)
  expect(adopted.parts).toEqual(["make(Db).fromLayer(Layer.orDie(failing))", "make(Users).fromLayer([Db], users)"])
})

it("provides a key that it cannot name beside the module", async () => {
  const hidden = `${imports}${everything}${service("Hidden", "Db").replace("export ", "")}`
  const adopted = await adopt(
    `import { hidden } from "./hidden.ts"\nexport const AppLive = Layer.provide(Layer.merge(users, hidden), db)`,
    { "src/hidden.ts": hidden },
  )
  expect(adopted.text).toContain("Layer.provideMerge(\n  hidden,\n  app.toLayer(")
  await adopted.compare()
})

it("shows a library's layer a service that nothing else wants", async () => {
  const adopted = await adopt(
    `import { FetchHttpClient } from "effect/http"\nexport const AppLive = Layer.provide(FetchHttpClient.layer, cache)`,
  )
  expect(adopted.parts?.[1]).toBe("make(HttpClient.HttpClient).fromLayer([optional(Cache)], FetchHttpClient.layer)")
})

it("writes in the style of the tower's file, wherever the new file goes", async () => {
  const app = `import * as Layer from 'effect/Layer';\r\nimport { db, users } from '@/services.js';\r\nexport default users.pipe(\r\n\tLayer.provide(db),\r\n\tLayer.orDie,\r\n);\r\n`
  const folder = project({
    "tsconfig.json": JSON.stringify({
      compilerOptions: { ...compilerOptions, jsx: "preserve", paths: { "@/*": ["./src/*"] } },
      include: ["src"],
    }),
    "src/journal.ts": journal,
    "src/services.ts": services,
    "src/app.tsx": `\uFEFF${app}`,
  })
  expect(await folder.run("adopt", "src/app.tsx", "default", "--out", "new folder/app.ts")).toMatchObject({
    code: 0,
    stderr: "",
  })
  const text = folder.read("new folder/app.ts")
  expect(text).toContain(`import { Db, db, Users, users } from '@/services.js';\r\n`)
  expect(text).toContain(`Module.make(\r\n\tmake(Db).fromLayer(db),\r\n`)
  expect(text).toContain(`export default layer;\r\n`)
  expect(text).not.toMatch(/[^\r]\n|"/)
})

describe("adopt writes nothing", () => {
  it("for a result whose declarations cannot be written", async () => {
    const options = { ...compilerOptions, declaration: true, isolatedDeclarations: true }
    const adopted = await adopt(`export const AppLive: Layer.Layer<Users> = Layer.provide(users, db)`, {
      "tsconfig.json": JSON.stringify({ compilerOptions: options, include: ["src"] }),
    })
    expect(adopted).toMatchObject({ code: 1, stderr: expect.stringMatching(/module.ts:\d+ export const app/) })
  })

  it.each([
    [
      "for a need that has no key",
      `export const AppLive = Layer.merge(db, null! as Layer.Layer<Cache, never, Date>)`,
      1,
      /app.ts:4 .*\n.*Date has no key/,
    ],
    [
      "for a tower that is typed any",
      `export const AppLive = Layer.merge(db, null! as Layer.Layer<Cache, never, any>)`,
      1,
      /app.ts:4 a layer in AppLive\n.*typed as any/,
    ],
    [
      "for a need that nothing meets, and that the tower's type hides",
      `export const AppLive: Layer.Layer<Users, never, any> = Layer.merge(users, cache)`,
      1,
      /users\n.*It needs Db, which nothing in the tower gives it/,
    ],
    ["for a syntax error", `export const AppLive = Layer.merge(db, cache`, 1, /app.ts:4 has a syntax error/],
    [
      "for a result that would not compile",
      `export const AppLive: Layer.Layer<Users> = Layer.merge(users, cache)`,
      1,
      /would not compile:\n.*module.ts:\d+/,
    ],
    ["for one layer", `export const AppLive = Layer.orDie(db)`, 1, /nothing to take apart/],
    [
      "for a tower in which no override would reach anything",
      `const hidden = () => Layer.provideMerge(Layer.empty, db)\nexport const AppLive = Layer.provide(migrations, hidden())`,
      1,
      /hidden\(…\) in AppLive, with Db/,
    ],
    ["for a tower that can change", `export let AppLive = db`, 1, /Declare it with const/],
    ["for a tower that is not exported", `const AppLive = db`, 2, /does not export AppLive/],
    ["for a name that is not there", `export const Live = db`, 2, /has no AppLive. Its layers are Live\./],
  ])("%s", async (_name, app, exit, message) => {
    const adopted = await adopt(app)
    expect(adopted).toMatchObject({ code: exit, stderr: expect.stringMatching(message) })
    expect(fs.existsSync(adopted.path("src/module.ts"))).toBe(false)
  })
})
