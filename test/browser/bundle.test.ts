/** The package, bundled for a browser. */
import { expect, it } from "@effect/vitest"
import { build, type BuildOptions } from "esbuild"
import { fileURLToPath } from "node:url"
import { names, useBrowser } from "./pages.ts"

const open = useBrowser()

/** Gives what the program exports as `result`. With no tsconfig.json, `effect-stage` leads to `dist`. */
const runInBrowser = async (contents: string, options: BuildOptions = {}) => {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL("../..", import.meta.url)) },
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    platform: "browser",
    globalName: "program",
    ...options,
    write: false,
  })
  const page = await open("<!doctype html><meta charset=utf-8>")
  await page.addScriptTag({ content: outputFiles[0].text })
  return page.evaluate(() => (globalThis as any).program.result)
}

it("the core builds a module and releases it in reverse", async () => {
  const log = await runInBrowser(`
    import { Context, Effect } from "effect"
    import { make, Mode, Module } from "effect-stage"

    const [Db, Users] = ["Db", "Users"].map((name) => Context.Service(name))
    const log = []
    const note = (line) => Effect.sync(() => log.push(line))
    const resource = (name) => Effect.acquireRelease(Effect.as(note("open " + name), name), () => note("close " + name))
    const app = Module.make(
      make(Users).fromResource([Db], (db) => resource("users on " + db)),
      make(Db).fromResource(resource("postgres")).tagged(Mode.Prod),
      make(Db).fromResource(resource("memory")).tagged(Mode.Test),
    )
    const program = Users.use((users) => note("use " + users))
    export const result = Effect.runPromise(Effect.provide(program, app.toLayer({ activation: [Mode.Test] }))).then(() => log)
  `)
  expect(log).toEqual([
    "open memory",
    "open users on memory",
    "use users on memory",
    "close users on memory",
    "close memory",
  ])
})

it("toHtml gives a page that works when it has itself run in a browser", async () => {
  const program = `
    import { toHtml } from "effect-stage/graph"
    import { office, officeRoots } from "./test/graph/samples.ts"
    export const result = toHtml(office, { roots: officeRoots })
  `
  const page = await open(await runInBrowser(program, { target: "es2017", logLevel: "error" }))
  await page.fill("#search", "url")
  await page.keyboard.press("Enter")
  expect(await names(page, ".selected")).toEqual(["Url"])
})
