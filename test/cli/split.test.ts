import * as fs from "node:fs"
import { expect, it } from "vitest"
import { after, before, code, compilerOptions, journal, project } from "./support.ts"
import { chain } from "./towers/chain.ts"

const header = `import { Context, Effect, Layer, pipe } from "effect"\nimport { built } from "./journal.ts"\n`
const base = (name: string) => `class ${name} extends Context.Service<${name}, string>()("${name}")`

const source = code`
  ${header}
  export ${base("Db")} {}
  «export »const db = Layer.effect(Db, built("Db", []))

  export ${base("Users")} {
    «static readonly layerNoDeps = Layer.effect(
      this,
      Effect.gen(function* () {
        return yield* built("Users", [Db]) // the constructor
      }),
    )

    »/** With the database. */
    static readonly layer: Layer.Layer<Users> = ‹Layer.effect(
      this,
      Effect.gen(function* () {
        return yield* built("Users", [Db]) // the constructor
      }),
    )›«this.layerNoDeps».pipe(Layer.provide(db))
  }

  export ${base("Orders")} {}
  export ${base("Mail")} {}
  const ordersLayerNoDeps = "taken"

  «export const mailLayer = Layer.effect(Mail, built("Mail", []))
  export const ordersLayerNoDeps2 = Layer.effect(Orders, built("Orders", [Mail, Users]))
  »// Sends mail.
  export const ordersLayer = Layer.provide(‹Layer.effect(Orders, built("Orders", [Mail, Users]))›«ordersLayerNoDeps2», [‹Layer.effect(Mail, built("Mail", []))›«mailLayer», Users.layer])

  export ${base("Audit")} {}
  «export const auditNoDeps = Layer.effect(Audit, built("Audit", [Db])).pipe(Layer.withSpan("audit"))
  »export const audit = ‹Layer.effect(Audit, built("Audit", [Db]))›«auditNoDeps».pipe(‹Layer.withSpan("audit"), ›Layer.provide(db))

  export ${base("Late")} {}
  «export const lateNoDeps = Layer.suspend(() => Layer.effect(Late, make))
  »export const late = Layer.suspend(() => pipe(‹Layer.effect(Late, make)›«lateNoDeps», Layer.provide(db)))
  const make = built("Late", [Db])
`

const app = code`
  import { Layer } from "effect"
  import { audit, late, ordersLayer } from "./services.ts"
  export const AppLive = Layer.mergeAll(ordersLayer, audit, late)
`
const [unsplit, split] = [before(source), after(source)]
const adopt = ["adopt", "src/app.ts", "AppLive", "--out", "src/module.ts", "--force"]

it.each([["\n"], ["\r\n"]])(
  "names each bare layer where it is, and a second run changes nothing (%j)",
  async (newline) => {
    const folder = project({
      "src/journal.ts": journal,
      "src/services.ts": unsplit.replaceAll("\n", newline),
      "src/app.ts": app,
    })
    const first = await folder.run(...adopt, "--split")
    expect(first.output).toContain("Users.layerNoDeps, out of Users.layer")
    expect(first.output).not.toContain("Kept together")
    expect(folder.read("src/services.ts")).toBe(split.replaceAll("\n", newline))
    const module = folder.read("src/module.ts")
    expect((await folder.run(...adopt, "--split")).output).not.toContain("--split edited")
    expect([folder.read("src/services.ts"), folder.read("src/module.ts")]).toEqual([
      split.replaceAll("\n", newline),
      module,
    ])
  },
)

it("edits no source without --split, and none when a file cannot be written", async () => {
  const folder = project({ "src/journal.ts": journal, "src/services.ts": unsplit, "src/app.ts": app })
  expect(await folder.run(...adopt)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/services.ts:\d+ audit, with Db\n.*\n.*--split/),
  })
  fs.chmodSync(folder.path("src/module.ts"), 0o444)
  expect(await folder.run(...adopt, "--split")).toMatchObject({ code: 1, stderr: expect.stringContaining("read-only") })
  expect(folder.read("src/services.ts")).toBe(unsplit)
})

it("moves all of 80 services that come with their dependencies, and an override of the deepest reaches every other", async () => {
  const folder = project(chain(80).handWired)
  expect((await folder.run(...adopt, "--split")).output).toMatch(/^80 of 80 services can be overridden/)
  const origins = await folder.evaluate(code`
    import { Effect, Layer } from "effect"
    import { make } from "effect-stage"
    import { app } from "./src/module.ts"
    import { S0 } from "./src/s0.ts"
    const built = Layer.build(app.overriddenBy(make(S0).fromValue({ origins: ["fake"] })).toLayer())
    const context = await Effect.runPromise(Effect.scoped(built))
    console.log(JSON.stringify([...context.mapUnsafe.values()].flatMap((service) => service.origins ?? [])))
  `)
  expect(origins).toEqual(Array.from({ length: 80 }, () => "fake"))
})

it("names a layer in another package of a workspace only where that package would export the name", async () => {
  const service = (name: string) =>
    `${header}export ${base(name)} {}\nexport const ${name}Live = Layer.provide(Layer.effect(${name}, built("${name}", [])), Layer.empty)\n`
  const folder = project({
    "core/package.json": JSON.stringify({ name: "@shop/core", type: "module", exports: "./src/index.ts" }),
    "core/src/journal.ts": journal,
    "core/src/open.ts": service("Open"),
    "core/src/listed.ts": service("Listed"),
    "core/src/index.ts": `export * from "./open.ts"\nexport { Listed, ListedLive } from "./listed.ts"\n`,
    "src/app.ts": `import { ListedLive, OpenLive } from "@shop/core"\nimport { Layer } from "effect"\nexport const AppLive = Layer.merge(OpenLive, ListedLive)\n`,
  })
  folder.link("node_modules/@shop/core", folder.path("core"))
  expect(await folder.run(...adopt, "--split")).toMatchObject({ code: 0, stderr: "" })
  expect(folder.read("src/module.ts")).toContain(
    `import { Listed, ListedLive, Open, OpenLiveNoDeps } from "@shop/core"`,
  )
  expect(folder.read("core/src/listed.ts")).toBe(service("Listed"))
})

const shop = `${header}export ${base("Db")} {}\nexport const db = Layer.effect(Db, built("Db", []))\n`

it("exports no name that a barrel has already, or gains from another file", async () => {
  const service = (name: string) => code`
    ${header}import { Db, db } from "./db.ts"
    export ${base(name)} {}
    const live = Layer.effect(${name}, built("${name}", [Db])), other = 1
    export const ${name}Live = Layer.provide(live, db)
    export const ${name}Test = Layer.provide(live, Layer.succeed(Db, "test" + other))
  `
  const folder = project({
    "src/journal.ts": journal,
    "src/db.ts": shop,
    "src/mail.ts": service("Mail"),
    "src/users.ts": service("Users"),
    "src/index.ts": `export * from "./mail.ts"\nexport * from "./users.ts"\n`,
    "src/app.ts": `import { Layer } from "effect"\nimport { MailLive, UsersLive } from "./index.ts"\nexport const AppLive = Layer.merge(MailLive, UsersLive)\n`,
  })
  expect((await folder.run(...adopt, "--split")).output).toMatch(/^3 of 3 services/)
  expect(folder.read("src/mail.ts")).toContain("other = 1\nexport { live }\n")
  expect(folder.read("src/users.ts")).toContain("other = 1\nexport { live as usersLive }\n")
  expect(await folder.compile()).toBe("")
})

it.each([["`a\n      b`"], ['"a\\\n      b"']])("indents no line inside a string (%j)", async (text) => {
  const folder = project({
    "src/journal.ts": journal,
    "src/db.ts": shop,
    "src/users.ts": `${header}import { db } from "./db.ts"\nexport ${base("Users")} {}
export const users = Layer.provide(
    Layer.succeed(
      Users,
      ${text},
    ),
    db,
)\n`,
    "src/app.ts": `import { Layer } from "effect"\nimport { users } from "./users.ts"\nexport const AppLive = Layer.mergeAll(users)\n`,
  })
  expect((await folder.run(...adopt, "--split")).output).toContain("usersNoDeps, out of users")
  expect(folder.read("src/users.ts")).toContain(text)
})

it("names no layer inside a part that stays whole, nor in a module that is used as an object", async () => {
  const files = {
    "src/journal.ts": journal,
    "src/db.ts": shop,
    "src/racing.ts": code`
      ${header}import { Db, db } from "./db.ts"
      export ${base("Users")} {}
      const users = Layer.effect(Users, built("Users", [Db]))
      export const racing = Layer.merge(Layer.provide(users, db), Layer.provide(users, Layer.effect(Db, built("replica", []))))
    `,
    "src/jobs.ts": `${header}import { Db, db } from "./db.ts"\nexport const job = Layer.provide(Layer.effectDiscard(built("job", [Db])), db)\n`,
    "src/app.ts": code`
      import { Layer } from "effect"
      import * as Jobs from "./jobs.ts"
      import { racing } from "./racing.ts"
      export const count = Object.keys(Jobs).length
      export const AppLive = Layer.merge(racing, Jobs.job)
    `,
  }
  const folder = project(files)
  expect(await folder.run(...adopt, "--split")).toMatchObject({
    code: 0,
    output: expect.not.stringContaining("edited"),
  })
  for (const [file, text] of Object.entries(files)) expect(folder.read(file)).toBe(text)
})

it.each([
  ["this project", "src"],
  ["a project beside it", "test"],
])("changes nothing if a file of %s would gain an error", async (_, dir) => {
  const users = `${header}import { Db, db } from "./db.ts"\nexport ${base("Users")} {\n  static layer = Layer.provide(Layer.effect(this, Db), db)\n}\n`
  const config = (include: string) => JSON.stringify({ compilerOptions, include: [include] })
  const folder = project({
    "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "src.json" }, { path: "test.json" }] }),
    "src.json": config("src"),
    "test.json": config("test"),
    "src/journal.ts": journal,
    "src/db.ts": shop,
    "src/users.ts": users,
    "src/app.ts": `import { Layer } from "effect"\nimport { Users } from "./users.ts"\nexport const AppLive = Layer.mergeAll(Users.layer)\n`,
    [`${dir}/admins.ts`]: `import { Users } from "../src/users.ts"\nexport class Admins extends Users {\n  static layerNoDeps = 1\n}\n`,
  })
  expect(await folder.run(...adopt, "--split")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`would not compile:\n  ${dir}/admins.ts:2`),
  })
  expect(folder.read("src/users.ts")).toBe(users)
})
