/** Projects and files as people have them. Each gives what a clean one gives, or a message that names the cause. */
import * as fs from "node:fs"
import { spawnSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { describe, expect, it } from "vitest"
import { code, compilerOptions, type Files, key, project } from "./support.ts"

const keys = code`
  import { Context, Effect } from "effect"
  ${key("Db")}
  ${key("Cache")}
  export const both = Effect.andThen(Db, Cache)
`

const source = (list: string) => code`
  // Größe: 𝒳
  import { Context } from "effect"
  import { make } from "effect-stage"
  import { both } from "./keys.ts"
  ${key("Out")}
  export const out = make(Out).fromEffect(
    ${list}both,
  )
`
const before = source("")
const after = source("[Cache, Db],\n    ").replace("{ both }", "{ both, Cache, Db }")

const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le")

it("an edit keeps line ends, indentation, quotes, semicolons and the encoding", async () => {
  const forms: Record<string, (text: string) => string | Buffer> = {
    "crlf.ts": (text) => text.replaceAll("\n", "\r\n"),
    "tabs.ts": (text) => text.replaceAll("  ", "\t"),
    "mark.ts": (text) => `\uFEFF${text}`,
    "little.ts": utf16,
    "big.ts": (text) => utf16(text).swap16(),
    "view.tsx": (text) => text,
    "module.mts": (text) => text,
    "no end.ts": (text) => text.trimEnd(),
  }
  const habits = (text: string) =>
    text
      .replaceAll('"', "'")
      .replace(/(\.ts'|'effect.*')$/gm, "$1;")
      .replaceAll("\n", "\r\n")
  const through = (imports: string, list: string) =>
    habits(
      `import { make, named } from "effect-stage"\nimport { Out, replica } from "./far.ts"\n${imports}make(Out).fromEffect(${list}replica)\n`,
    )
  const folder = project({
    "src/keys.ts": keys,
    "src/far.ts": `import { Context } from "effect"\nimport { named } from "effect-stage"\nimport { Db } from "./keys.ts"\n${key("Out")}\nexport const replica = named(Db, "r")`,
    "src/habits.ts": through("", ""),
    "src/unrelated.ts": "export const wrong: string = 1\nexport const = (",
    ...Object.fromEntries(Object.entries(forms).map(([file, form]) => [`src/${file}`, form(before)])),
  })
  fs.chmodSync(folder.path("src/tabs.ts"), 0o755)
  const { code, output } = await folder.run("sync")
  expect(code, output).toBe(0)
  for (const [file, form] of Object.entries(forms)) {
    expect(fs.readFileSync(folder.path(`src/${file}`)).toString("latin1"), file).toBe(
      Buffer.from(form(after)).toString("latin1"),
    )
  }
  expect(folder.read("src/habits.ts")).toBe(through(`import { Db } from "./keys.ts"\n`, `[named(Db, "r")], `))
  expect(fs.statSync(folder.path("src/tabs.ts")).mode & 0o777).toBe(0o755)
})

describe("a tsconfig", () => {
  const options = JSON.stringify(compilerOptions)
  const configs: Record<string, Files> = {
    "with comments, trailing commas, a byte-order mark and extends": {
      "config/base.json": `{ "compilerOptions": ${options} }`,
      "tsconfig.json": `\uFEFF// The app.\r\n{\r\n\t"extends": "./config/base.json", /* all */ "include": ["src",],\r\n}`,
    },
    "that only refers to others": {
      "tsconfig.json": `{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }`,
      "tsconfig.app.json": `{ "compilerOptions": ${options}, "include": ["src"] }`,
    },
    "that names only a file that imports the rest": {
      "tsconfig.json": `{ "compilerOptions": ${options}, "files": ["src/main.ts"] }`,
      "src/main.ts": `import "./app.ts"`,
    },
    "with options that TypeScript 7 has dropped": {
      "tsconfig.json": JSON.stringify({
        compilerOptions: {
          ...compilerOptions,
          module: "esnext",
          moduleResolution: "node",
          downlevelIteration: true,
          importsNotUsedAsValues: "remove",
        },
      }),
    },
  }
  it.each(Object.keys(configs))("%s", async (name) => {
    const folder = project({ "src/keys.ts": keys, "src/app.ts": before, ...configs[name] })
    const { code, output } = await folder.run("sync")
    expect(code, output).toBe(0)
    expect(folder.read("src/app.ts")).toBe(after)
  })

  it.each([
    [{ baseUrl: "src" }, "keys.ts"],
    [{ baseUrl: "src", paths: { "@/*": ["*"] } }, "@/keys.ts"],
  ])("with %j, which TypeScript 7 has dropped", async (more, specifier) => {
    const folder = project({
      "src/keys.ts": keys,
      "src/app.ts": before.replace("./keys.ts", specifier),
      "config/base.json": JSON.stringify({ compilerOptions: { ...compilerOptions, ...more, baseUrl: "../src" } }),
      "tsconfig.json": `{ "extends": "./config/base.json" }`,
    })
    const { code, output } = await folder.run("sync")
    expect(code, output).toBe(0)
    expect(folder.read("src/app.ts")).toBe(after.replace("./keys.ts", specifier))
  })

  it("with baseUrl, in a project that another refers to", async () => {
    const library = { ...compilerOptions, composite: true, noEmit: false, emitDeclarationOnly: true, baseUrl: "." }
    const folder = project({
      "lib/tsconfig.json": JSON.stringify({ compilerOptions: library }),
      "lib/inner.ts": keys,
      "lib/keys.ts": `export * from "inner.ts"`,
      "src/app.ts": before.replace("./keys", "../lib/keys"),
      "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src"], references: [{ path: "lib" }] }),
    })
    const { code, output } = await folder.run("sync")
    expect(code, output).toBe(0)
    expect(folder.read("src/app.ts")).toBe(after.replace("./keys", "../lib/keys"))
  })

  it.each([
    [`{ "include": ["src"]`, /tsconfig.json:1 cannot be read: '}' expected/],
    [`{ "extends": "./gone.json" }`, /cannot be read: .*gone.json/],
    [`{ "include": ["elsewhere"] }`, /tsconfig.json includes no TypeScript file at \./],
  ])("that is %s ends the command with 2", async (config, message) => {
    const folder = project({ "src/keys.ts": keys, "src/app.ts": before, "tsconfig.json": config })
    expect(await folder.run("sync")).toMatchObject({ code: 2, stderr: expect.stringMatching(message) })
  })
})

describe("no file is changed when one", () => {
  const attempt = async (content: string | Buffer, prepare = (_path: string) => {}) => {
    const folder = project({ "src/keys.ts": keys, "src/a.ts": before, "src/b.ts": content })
    prepare(folder.path("src/b.ts"))
    const { code, stderr } = await folder.run("sync")
    expect(code).toBe(1)
    expect(folder.read("src/a.ts")).toBe(before)
    expect(fs.readFileSync(folder.path("src/b.ts"))).toEqual(Buffer.from(content))
    expect(fs.readdirSync(folder.path("src"))).toEqual(["a.ts", "b.ts", "keys.ts"])
    return stderr
  }

  it("is read-only", async () => {
    expect(await attempt(before, (path) => fs.chmodSync(path, 0o444))).toBe(
      "src/b.ts cannot be written: it is read-only. No file was changed.\n",
    )
  })

  it("is in an encoding that an edit would damage", async () => {
    expect(await attempt(Buffer.from(before.replace("𝒳", ""), "latin1"))).toMatch(
      /src\/b.ts cannot be written: it is not valid UTF-8/,
    )
  })
})

it("a linked file stays a link", async () => {
  const folder = project({ "src/keys.ts": keys, "real/app.ts": before })
  fs.symlinkSync(folder.path("real/app.ts"), folder.path("src/app.ts"))
  await folder.run("sync")
  expect(fs.lstatSync(folder.path("src/app.ts")).isSymbolicLink()).toBe(true)
  expect(folder.read("real/app.ts")).toBe(after)
})

it("a file stays one with its hard links", async () => {
  const folder = project({ "src/keys.ts": keys, "src/app.ts": before })
  fs.linkSync(folder.path("src/app.ts"), folder.path("twin.txt"))
  await folder.run("sync")
  expect(folder.read("twin.txt")).toBe(after)
})

it.runIf(process.getuid?.() === 0)("a file that root edits keeps its owner", async () => {
  const folder = project({ "src/keys.ts": keys, "src/app.ts": before })
  fs.chownSync(folder.path("src/app.ts"), 1234, 5678)
  await folder.run("sync")
  expect(folder.read("src/app.ts")).toBe(after)
  expect(fs.statSync(folder.path("src/app.ts"))).toMatchObject({ uid: 1234, gid: 5678 })
})

describe.skipIf(process.platform === "win32")("a signal that comes between two files", () => {
  const signalled = (signal: string) => {
    const folder = project({ "src/keys.ts": keys, "src/a.ts": before, "src/b.ts": before })
    // The pause gives the signal the time to end the process, if nothing holds it back.
    folder.write({
      "hook.cjs": code`
        const fs = require("node:fs"), { renameSync } = fs
        fs.renameSync = (...args) => {
          renameSync(...args)
          if (args[1].endsWith("a.ts")) process.kill(process.pid, "${signal}")
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200)
        }
        require("node:module").syncBuiltinESMExports()
      `,
    })
    const main = new URL("../../src/cli/main.ts", import.meta.url)
    const ended = spawnSync(process.execPath, ["-r", "./hook.cjs", fileURLToPath(main), "sync"], { cwd: folder.dir })
    expect(ended.signal).toBe(signal)
    return { ...folder, names: () => fs.readdirSync(folder.path("src")) }
  }

  it("waits until all are written", () => {
    const folder = signalled("SIGTERM")
    expect(folder.names()).toEqual(["a.ts", "b.ts", "keys.ts"])
    expect(folder.read("src/b.ts")).toBe(after)
  })

  it("leaves a draft if it is SIGKILL, which the next run removes", async () => {
    const folder = signalled("SIGKILL")
    expect(folder.names()).toHaveLength(4)
    await folder.run("sync")
    expect(folder.names()).toEqual(["a.ts", "b.ts", "keys.ts"])
  })
})
