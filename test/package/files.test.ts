/** The built package: which files each entry point loads, what a user's bundler can drop, and where its maps lead. */
import * as fs from "node:fs"
import { join } from "node:path"
import { afterAll, beforeAll, describe, expect, it } from "@effect/vitest"
import * as esbuild from "esbuild"
import { build } from "rolldown"
import manifest from "../../package.json" with { type: "json" }
import { createProject, type Project, root } from "../support/project.ts"

const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => manifest.name + path.slice(1))

let project: Project
beforeAll(async () => void (project = await createProject()))
afterAll(() => project.remove())

const run = async (program: string, ...flags: Array<string>) => {
  project.write("main.js", program)
  const { stdout, stderr } = await project.node([...flags, "main.js"])
  expect(stderr).toBe("")
  return stdout.trim()
}

const filesLoadedBy = async (entry: string) => {
  const urls = await run(`
    import { registerHooks } from "node:module"
    registerHooks({ load: (url, context, next) => (console.log(url), next(url, context)) })
    await import("${entry}")
  `)
  return urls.split("\n").flatMap((url) => url.split("/effect-stage/dist/").slice(1))
}

describe("in Node", () => {
  it("the core is two files", async () => {
    expect(await filesLoadedBy("effect-stage")).toEqual(["index.js", "core.js"])
  })

  it("beside Effect, Context and Layer, the core loads few of Effect's files but for Config", async () => {
    const urls = await run(`
      import { registerHooks } from "node:module"
      await Promise.all(["Effect", "Context", "Layer"].map((name) => import("effect/" + name)))
      const empty = { format: "module", source: "", shortCircuit: true }
      registerHooks({ load: (url, context, next) => (console.log(url), url.endsWith("/Config.js") ? empty : next(url, context)) })
      await import("effect-stage")
    `)
    const files = urls.split("\n").flatMap((url) => url.split("/effect/dist/").slice(1))
    expect(files.sort()).toEqual(["Config.js", "Fiber.js", "Latch.js"])
  })

  it.each(entries.slice(1))("%s is a few files on top of the same core", async (entry) => {
    const files = await filesLoadedBy(entry)
    expect(files).toContain("core.js")
    expect(files.length).toBeLessThanOrEqual(4)
  })

  it("no source file is in two bundles, and the core's holds nothing of another entry point", () => {
    const dist = join(project.dir, "node_modules/effect-stage/dist")
    const maps = fs.readdirSync(dist, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".js.map"))
    const sourcesOf = (map: string): Array<string> =>
      JSON.parse(fs.readFileSync(join(dist, map), "utf8")).sources.map((path: string) => join(dist, map, "..", path))
    const sources = maps.flatMap(sourcesOf)
    expect(sources.length).toBeGreaterThan(50)
    expect(sources.filter((file, index) => sources.indexOf(file) !== index)).toEqual([])
    expect(sources.filter((file) => !fs.existsSync(file))).toEqual([])
    expect(sourcesOf("core.js.map").filter((file) => /src.(app|cli|graph|http|vitest)\W/.test(file))).toEqual([])
  })

  it("the core exports what its source does, and no function or class has another name", async () => {
    const names = Object.entries(await import("../../src/index.ts")).map(([key, it]) => [key, (it as Function).name])
    const built = await run(`
      import * as core from "effect-stage"
      console.log(JSON.stringify(Object.fromEntries(Object.entries(core).map(([key, it]) => [key, it.name]))))
    `)
    expect(JSON.parse(built)).toEqual(Object.fromEntries(names))
  })

  it("a stack trace leads to the line of the source", async () => {
    const stack = await run(
      `import { make } from "effect-stage"
      try { make(1) } catch (error) { console.log(error.stack) }`,
      "--enable-source-maps",
    )
    const [, file, line] = /effect-stage.(src.*\.ts):(\d+)/.exec(stack)!
    expect(fs.readFileSync(join(root, file), "utf8").split("\n")[Number(line) - 1]).toContain("new TypeError")
  })
})

/** The sources lack this file, which only the build makes. */
const external = ["./template.js"]

/** Each gives the minified bundle of a file, with what it needs of Effect. */
const bundlers = {
  esbuild: async (file: string) => {
    const options = { bundle: true, minify: true, format: "esm", write: false } as const
    return (await esbuild.build({ entryPoints: [file], external, ...options })).outputFiles[0].text
  },
  rolldown: async (input: string) =>
    (await build({ input, external, write: false, output: { minify: true } })).output[0].code,
}

describe.each(Object.entries(bundlers))("%s", (_, bundle) => {
  const codeOf = (name: string, from: string) => {
    project.write("entry.js", `export { ${name} } from ${JSON.stringify(from)}`)
    return bundle(join(project.dir, "entry.js"))
  }
  const sizeOf = async (name: string, from: string) => (await codeOf(name, from)).length

  it("takes Effect's Config only for Activation", async () => {
    const typeId = /~effect\/Config\b/
    expect(await codeOf("Activation", "effect-stage")).toMatch(typeId)
    expect(await codeOf("make, Module", "effect-stage")).not.toMatch(typeId)
  })

  it.each([
    ["Mode", ""],
    ["make", ""],
    ["Module", ""],
    ["toJson", "/graph"],
  ])("takes no more for %s from the package than from its separate source files", async (name, entry) => {
    const fromSource = await sizeOf(name, `./node_modules/effect-stage/src${entry}/index.ts`)
    // Short names are dealt out differently, which moves the size a little.
    expect(await sizeOf(name, `effect-stage${entry}`)).toBeLessThan(fromSource * 1.02 + 50)
  })
})

describe("toHtml", () => {
  // Without source positions, which do depend on the bundler.
  const program = `
    import * as Context from "effect/Context"
    import { make, Mode, Module } from "effect-stage"
    import { toHtml } from "effect-stage/graph"
    Error.stackTraceLimit = 0
    const [A, B] = ["A", "B"].map((name) => Context.Service(name))
    console.log(toHtml(Module.make(make(A).from([B], (b) => b), make(B).fromValue(1).tagged(Mode.Test))))
  `

  it.each([{ minify: true }, { keepNames: true }, { target: "es2017" }, { target: "es2017", minify: true }])(
    "gives the same bytes after bundling with %j",
    async (options) => {
      const stdin = { contents: program, resolveDir: project.dir }
      const { outputFiles } = await esbuild.build({ stdin, bundle: true, write: false, logLevel: "error", ...options })
      const page = await run(program)
      expect(page).toMatch(/"name":"A".*addEventListener/s)
      expect(await run(outputFiles[0].text)).toBe(page)
    },
  )
})
