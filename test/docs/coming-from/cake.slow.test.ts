import { describe, expect, it, onTestFinished } from "@effect/vitest"
import { Context, Effect } from "effect"
import { make, Module } from "effect-stage"
import { compilers, createProject } from "../../support/project.ts"
import { connect, Db, Host, noted, read } from "./support.ts"

class Page extends Context.Service<Page, string>()("Page") {}

const stack = (...parts: Array<string>) => `
  import { Context, Effect } from "effect"
  import { make, Module } from "effect-stage"
  class Db extends Context.Service<Db, string>()("Db") {}
  class Page extends Context.Service<Page, string>()("Page") {}
  const pages = Module.make(make(Page).from([Db], (db) => "rows of " + db))
  await Effect.runPromise(Effect.provide(Page, Module.make(${["pages", ...parts].join(", ")}).toLayer()))
`

describe("the Cake pattern", () => {
  it("the stack does not compile until a database is added", async () => {
    const project = await createProject()
    onTestFinished(() => project.remove())
    project.write("open.ts", stack())
    project.write("closed.ts", stack('make(Db).fromValue("postgres")'))
    const compilerOptions = { strict: true, noEmit: true, module: "nodenext", skipLibCheck: true }
    project.write("tsconfig.json", JSON.stringify({ compilerOptions }))

    const { stdout } = await project.node([compilers["7"], "--pretty", "false"])
    expect(stdout.match(/^\S+(?=,\d+\): error)/gm)).toEqual(["open.ts(7"])
    expect(stdout).toContain("Type 'Db' is not assignable to type 'never'")
  })

  it.effect("swapping the database touches one line", () =>
    Effect.gen(function* () {
      const pages = Module.make(make(Page).from([Db], (db) => `rows of ${db.host}`))
      const postgres = make(Db).fromValue(connect("postgres"))
      const sqlite = make(Db).fromValue(connect("sqlite"))
      expect(yield* read(Module.make(pages, postgres).toLayer(), Page)).toBe("rows of postgres")
      expect(yield* read(Module.make(pages, sqlite).toLayer(), Page)).toBe("rows of sqlite")
    }),
  )

  it.effect.each(["012", "021", "102", "120", "201", "210"])("start-up order needs no list: parts as %s", (order) =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const parts = [
        make(Host).fromResource(noted(log, "host", "main")),
        make(Db).fromResource([Host], noted(log, "db", connect("main"))),
        make(Page).fromResource([Db], noted(log, "page", "rows")),
      ]
      yield* read(Module.fromIterable(Array.from(order, (index) => parts[Number(index)])).toLayer(), Page)
      expect(log).toEqual(["+host", "+db", "+page", "-page", "-db", "-host"])
    }),
  )
})
