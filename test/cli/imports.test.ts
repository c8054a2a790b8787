import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { after, before, code, compilerOptions, createFolder, type Folder, key, project } from "./support.ts"

const context = `import { Context, Effect } from "effect"\n`
const stage = `import { make } from "effect-stage"\n`

/** A file with a key, and an effect that needs it. */
const service = (name: string, declaration = key(name)) =>
  `${context}${declaration}\nexport const use${name} = ${name}.useSync(String)\n`

describe("a key is imported", () => {
  const library = {
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, paths: { "~/*": ["./src/*"] } } }),
    "src/lib/out.ts": service("Out"),
    "src/lib/plain.ts": service("Plain"),
    "src/lib/aliased.ts": service("Aliased"),
    "src/lib/lonely.ts": service("Lonely"),
    "src/lib/barrel/inner.ts": service("Inner"),
    "src/lib/barrel/index.ts": `export * from "./inner.ts"\n`,
    "src/lib/spaced.ts": service("Service"),
    "src/lib/fallback.ts": service("Fallback", key("Fallback").replace("export", "export default")),
    "src/lib/shape.ts": `export interface Shape { readonly a: 1 }\n`,
    "src/lib/apart.ts": service(
      "Apart",
      `import type { Shape } from "./shape.ts"\nexport const Apart = Context.Service<Shape>("Apart")`,
    ),
    "src/lib/nested.ts": `${context}export namespace Nested { ${key("Key")} }\nexport const useNested = Nested.Key.useSync(String)\n`,
    "src/needs.ts": [
      ...["Plain", "Aliased", "Lonely", "Apart", "Fallback", "Nested"].map(
        (name) => `export { use${name} } from "./lib/${name.toLowerCase()}.ts"`,
      ),
      `export { useInner } from "./lib/barrel/inner.ts"`,
      `export { useService } from "./lib/spaced.ts"`,
      `export { Out } from "./lib/out.ts"`,
      `import { FileSystem } from "effect"`,
      `import { HttpClient } from "effect/http/HttpClient"`,
      `import * as everything from "effect/sql"`,
      `export const useFiles = FileSystem.FileSystem.useSync(String)`,
      `export const useClient = HttpClient.useSync(String)`,
      `export const useSql = everything.SqlClient.SqlClient.useSync(String)`,
    ].join("\n"),
    "src/cases/neighbour.ts": code`
      import { Aliased } from "~/lib/aliased.js"
      import { Inner } from "../lib/barrel/index.ts"
      import * as Spaced from "../lib/spaced.ts"
      import Backup from "../lib/fallback.ts"
    `,
    "src/far/away/stranger.ts": `import { Aliased } from "../../lib/aliased.ts"\n`,
  }
  /** The effect, the imports before, the imports after, and the entry. */
  const cases: Record<string, [string, string, string, string]> = {
    "as the nearest file does, with its alias and extension": [
      "useAliased",
      "",
      `import { Aliased } from "~/lib/aliased.js"`,
      "Aliased",
    ],
    "through a barrel": ["useInner", "", `import { Inner } from "../lib/barrel/index.ts"`, "Inner"],
    "as a namespace": ["useService", "", `import * as Spaced from "../lib/spaced.ts"`, "Spaced.Service"],
    "as a default export": ["useFallback", "", `import Backup from "../lib/fallback.ts"`, "Backup"],
    "from its own file, where nothing imports it": [
      "useLonely",
      "",
      `import { Lonely } from "../lib/lonely.ts"`,
      "Lonely",
    ],
    "from the file of its constant, not that of its type": [
      "useApart",
      "",
      `import { Apart } from "../lib/apart.ts"`,
      "Apart",
    ],
    "through the namespace that holds it": ["useNested", "", `import { Nested } from "../lib/nested.ts"`, "Nested.Key"],
    "into an import that is there": [
      "useFiles",
      `import { Effect, Layer } from "effect"`,
      `import { Effect, FileSystem, Layer } from "effect"`,
      "FileSystem.FileSystem",
    ],
    "from a library, as the project does": [
      "useClient",
      "",
      `import { HttpClient } from "effect/http/HttpClient"`,
      "HttpClient",
    ],
    "from a library's index, where nothing imports it": [
      "useSql",
      "",
      `import { SqlClient } from "effect/sql"`,
      "SqlClient.SqlClient",
    ],
    "under the name that it has already": [
      "usePlain",
      `import { Plain as Mine } from "../lib/plain.ts"`,
      `import { Plain as Mine } from "../lib/plain.ts"`,
      "Mine",
    ],
    "as a value, where it was a type": [
      "usePlain",
      `import { type Plain } from "../lib/plain.ts"`,
      `import { Plain } from "../lib/plain.ts"`,
      "Plain",
    ],
    "as a value, among names that stay types": [
      "usePlain",
      `import type { Plain, usePlain as T } from "../lib/plain.ts"`,
      `import { Plain, type usePlain as T } from "../lib/plain.ts"`,
      "Plain",
    ],
    "under another name, where its own is taken": [
      "useLonely",
      `const Lonely = 1`,
      `import { Lonely as LibLonely } from "../lib/lonely.ts"\nconst Lonely = 1`,
      "LibLonely",
    ],
  }
  const text = (effect: string, imports: string, list: string) =>
    `${stage}import { Out, ${effect} } from "../needs.ts"\n${imports}\nmake(Out).fromEffect(${list}${effect})\n`
  const lines = (source: string) => source.split("\n").filter(Boolean).sort()
  let folder: Folder
  beforeAll(async () => {
    const files = Object.values(cases).map(([effect, imports], index) => [
      `src/cases/${index}.ts`,
      text(effect, imports, ""),
    ])
    folder = createFolder({ ...library, ...Object.fromEntries(files) })
    const { code, output } = await folder.run("sync")
    expect(code, output).toBe(0)
  })
  afterAll(() => folder.remove())

  it.each(Object.keys(cases).map((name, index) => [name, index] as const))("%s", (name, index) => {
    const [effect, , imports, entry] = cases[name]
    expect(lines(folder.read(`src/cases/${index}.ts`))).toEqual(lines(text(effect, imports, `[${entry}], `)))
  })

  it("so that the project compiles", async () => expect(await folder.compile()).toBe(""))
})

describe("a new import", () => {
  const rest = `${stage}import { Out, useFiles } from "./needs.ts"\nmake(Out).fromEffect(«[FileSystem.FileSystem], »useFiles)\n`
  const added = `import { FileSystem } from "effect"`
  const cases: Record<string, string> = {
    "goes below the head of the file": `#!/usr/bin/env node\n// The head.\n\n«${added}\n»`,
    "goes below a directive on the same line": `"use strict"; «${added}\n»`,
    "goes below a comment that ends on the first import's line": `/* a\n b */ import {} from "other"«\n${added}»\n`,
    "parts no comment from its import": `// @ts-expect-error\nimport _ from "untyped"«\n${added}»\n`,
    "goes below an import for effect": `import {} from "a"\nimport "./needs.ts"«\n${added}»\n`,
    "leaves the next line its semicolon": `import {} from "a"«\n${added}»\n;[1].map(String)\n`,
    "ends its line": `import {} from "a";«\n${added};\n»void 0\n`,
    "parts no comment from a name": `import {\n  «FileSystem,\n  »// @ts-expect-error\n  Gone,\n} from "effect"\n`,
  }
  let folder: Folder
  beforeAll(async () => {
    folder = createFolder({
      ...Object.fromEntries(Object.values(cases).map((text, index) => [`src/${index}.ts`, before(text + rest)])),
      "src/needs.ts": `${service("Out")}import { FileSystem } from "effect"\nexport const useFiles = FileSystem.FileSystem.useSync(String)`,
    })
    const { code, output } = await folder.run("sync")
    expect(code, output).toBe(0)
  })
  afterAll(() => folder.remove())

  it.each(Object.keys(cases).map((name, index) => [name, index] as const))("%s", (name, index) => {
    expect(folder.read(`src/${index}.ts`)).toBe(after(cases[name] + rest))
  })
})

it("nothing is written if an import would not compile, but a list may show that a key is not bound", async () => {
  const app = `${stage}import { Out, useDb } from "./needs.ts"\nexport const out = make(Out).fromEffect(useDb)\n`
  const folder = project({
    "src/db.ts": service("Db"),
    "src/needs.ts": `${service("Out")}export { useDb } from "./db.ts"`,
    "src/habit.ts": `// @ts-expect-error\nimport { Db } from "./db"\nimport { Db as Same } from "./db.mjs"`,
    "src/db.mts": `export type * from "./db.ts"`,
    "src/app.ts": app,
  })
  expect(await folder.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/would not compile:\n  src.app.ts:\d+ .*Db[^]*No file was changed/),
  })
  expect(folder.read("src/app.ts")).toBe(app)

  const use = `import { Module } from "effect-stage"\nimport type { Layer } from "effect"\nexport const all: Layer.Layer<Out> = Module.make(out).toLayer()`
  folder.write({ "src/habit.ts": "", "src/app.ts": app.replace("(useDb)", "([], useDb)") + use })
  expect(await folder.compile()).not.toContain("app.ts(6,")
  expect(await folder.run("sync")).toMatchObject({ code: 0 })
  expect(await folder.compile()).toMatch(/app.ts\(7,[^]*'Db' is not assignable/)
})

it("--prune takes away the imports that only a dropped entry used", async () => {
  const bindings = (a: string, b: string) =>
    `make(Out).fromLayer(${a}layer)\nmake(Out).fromLayer(${b}layer)\nuseB.pipe()\n`
  const out = `import { Layer } from "effect"\n${stage}import { Out } from "./out.ts"\n`
  const layer = `const layer = Layer.succeed(Out, "")\n`
  const folder = project({
    "src/out.ts": service("Out"),
    "src/a.ts": service("A"),
    "src/b.ts": service("B"),
    "src/app.ts": `${out}import { A } from "./a.ts"\nimport { B, useB } from "./b.ts"\n${layer}${bindings("[A], ", "[B], ")}`,
  })
  await folder.run("sync", "--prune")
  expect(folder.read("src/app.ts")).toBe(`${out}import { useB } from "./b.ts"\n${layer}${bindings("", "")}`)
})

describe("in a workspace", () => {
  const workspace = () => {
    const manifest = (name: string, exports?: object) => JSON.stringify({ name, type: "module", exports })
    const config = JSON.stringify({ extends: "../../tsconfig.base.json", include: ["src"] })
    const folder = project({
      "pnpm-workspace.yaml": "packages: [packages/*]\n",
      "tsconfig.base.json": JSON.stringify({ compilerOptions }),
      "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "packages/app" }, { path: "packages/core" }] }),
      "packages/deep/package.json": manifest("@shop/deep", { ".": "./src/index.ts" }),
      "packages/deep/src/index.ts": service("Deep"),
      "packages/core/package.json": manifest("@shop/core", { ".": "./src/index.ts", "./keys/*": "./src/keys/*.ts" }),
      "packages/core/tsconfig.json": config,
      "packages/core/src/keys/db.ts": service("Db"),
      "packages/core/src/inner.ts": service("Inner"),
      "packages/core/src/index.ts": code`
        ${stage}import { Db, useDb } from "./keys/db.ts"
        export { useDb }
        export { useInner } from "./inner.ts"
        export { useDeep } from "@shop/deep"
        make(Db).named("copy").fromEffect(useDb)
      `,
      "packages/app/package.json": manifest("@shop/app"),
      "packages/app/tsconfig.json": config,
      "packages/app/src/out.ts": service("Out"),
      "packages/app/src/app.ts": code`
        import { useDb, useDeep, useInner } from "@shop/core"
        ${stage}import { Out } from "./out.ts"
        make(Out).fromEffect(useDb)
        make(Out).fromEffect(useInner)
        make(Out).fromEffect(useDeep)
      `,
    })
    // As pnpm lays it out, a package sees only its own dependencies.
    folder.link("packages/app/node_modules/@shop/core", folder.path("packages/core"))
    folder.link("packages/core/node_modules/@shop/deep", folder.path("packages/deep"))
    return folder
  }

  it("a key comes through its package's exports, or is refused, and never by a relative path", async () => {
    const folder = workspace()
    const { code, output } = await folder.run("sync")
    expect(folder.read("packages/app/src/app.ts")).toContain(`import { Db } from "@shop/core/keys/db"`)
    expect(folder.read("packages/app/src/app.ts")).not.toContain("../")
    expect(output).toContain("Inner is in the package @shop/core, and no import from here reaches it.")
    expect(output).toContain("Deep is in the package @shop/deep, and no import from here reaches it.")
    expect(folder.read("packages/core/src/index.ts")).toContain("fromEffect([Db], useDb)")
    expect(code).toBe(1)
  })

  it("a key comes through any chain of barrels and namespaces", async () => {
    const folder = workspace()
    const app = (imports: string, list: string) =>
      `${imports}${stage}import { Out, useInner } from "./out.ts"\nmake(Out).fromEffect(${list}useInner)\n`
    const core = (names: string) => `import { ${names} } from "@shop/core"\n`
    folder.write({
      "packages/core/src/index.ts": `export * as Store from "./store.ts"\nexport { useInner } from "./inner.ts"`,
      "packages/core/src/store.ts": `export * as Parts from "./parts.ts"`,
      "packages/core/src/parts.ts": `export * from "./inner.ts"`,
      "packages/app/src/out.ts": `${service("Out")}export { useInner } from "@shop/core"`,
      "packages/app/src/app.ts": app("", ""),
    })
    expect(await folder.run("sync")).toMatchObject({ code: 0 })
    expect(folder.read("packages/app/src/app.ts")).toBe(app(core("Store"), "[Store.Parts.Inner], "))
    folder.write({ "packages/app/src/app.ts": app(core("Store as Mine"), "") })
    await folder.run("sync")
    expect(folder.read("packages/app/src/app.ts")).toBe(app(core("Store as Mine"), "[Mine.Parts.Inner], "))
  })

  it("one package's project leaves the others alone", async () => {
    const folder = workspace()
    await folder.run("sync", "--project", "packages/app")
    expect(folder.read("packages/app/src/app.ts")).toContain("fromEffect([Db], useDb)")
    expect(folder.read("packages/core/src/index.ts")).toContain("fromEffect(useDb)")
  })
})
