/** Small projects for the command to work on. They import the package as it was last built. */
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { expect, onTestFinished } from "vitest"
import { run } from "../../src/cli/run.ts"
import { compilers, exec, modules, root } from "../support/project.ts"

export type Files = Record<string, string | Buffer>

export const compilerOptions = {
  target: "es2023",
  lib: ["es2023", "esnext.disposable"],
  module: "nodenext",
  types: [],
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  verbatimModuleSyntax: true,
}

/** Writes the files into a new folder, whose path has a space in it. `packages` are what is installed there. */
export const createFolder = (files: Files, packages = ["effect", "@effect", "@types", "typescript"]) => {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "effect stage ")))
  const path = (file: string) => join(dir, file)
  const write = (more: Files) => {
    for (const [file, content] of Object.entries(more)) {
      fs.mkdirSync(dirname(path(file)), { recursive: true })
      fs.writeFileSync(path(file), content)
    }
  }
  const link = (file: string, target: string) => {
    fs.mkdirSync(dirname(path(file)), { recursive: true })
    fs.symlinkSync(target, path(file), "junction")
  }
  for (const name of packages) link(`node_modules/${name}`, join(modules, name))
  link("node_modules/effect-stage", root)
  write({
    "package.json": JSON.stringify({ name: "sample", type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src"] }),
    ...files,
  })
  return {
    dir,
    path,
    write,
    link,
    read: (file: string) => fs.readFileSync(path(file), "utf8"),
    /** Runs the command in this process. `output` is all that it printed. */
    run: async (...args: Array<string>) => {
      const outcome = await run(args, { cwd: dir, progress: () => {} })
      return { ...outcome, output: outcome.stdout + outcome.stderr }
    },
    compile: async (config = ".") => (await exec(dir, process.execPath, [compilers["7"], "-p", config])).stdout,
    /** Runs a program, and gives the JSON that it prints. */
    evaluate: async (code: string) => {
      write({ "evaluated.ts": code })
      const { stdout, stderr } = await exec(dir, process.execPath, ["--no-warnings", "evaluated.ts"])
      expect(stderr).toBe("")
      return JSON.parse(stdout)
    },
    remove: () => fs.rmSync(dir, { recursive: true, force: true }),
  }
}

export type Folder = ReturnType<typeof createFolder>

/** A folder that lasts as long as the test. */
export const project = (files: Files, packages?: Array<string>): Folder => {
  const folder = createFolder(files, packages)
  onTestFinished(folder.remove)
  return folder
}

/** A block of code without its first line break and the indentation of the test. */
export const code = (strings: TemplateStringsArray, ...values: Array<unknown>): string => {
  const text = String.raw({ raw: strings }, ...values)
  const margin = /^\n( *)/.exec(text)![1]
  return text.replaceAll(`\n${margin}`, "\n").slice(1).trimEnd() + "\n"
}

/** An exported key of shape `string`, with these lines as its members. */
export const key = (name: string, ...members: Array<string>): string =>
  `export class ${name} extends Context.Service<${name}, string>()("${name}") {${members.map((line) => `\n  ${line}`).join("")}${members.length > 0 ? "\n" : ""}}`

/** A file with `built`, a constructor that notes its start and its release, and whose value shows what it was given. */
export const journal = code`
  import { Effect } from "effect"
  export const events: Array<string> = []
  export const built = <const Inputs extends ReadonlyArray<Effect.Effect<unknown, never, unknown>>>(
    name: string,
    inputs: Inputs,
    turns = 0,
  ) =>
    Effect.gen(function* () {
      const given = yield* Effect.all(inputs) as Effect.Effect<Array<unknown>, never, Effect.Services<Inputs[number]>>
      const pause = Effect.forEach(Array.from({ length: turns }), () => Effect.yieldNow)
      const value = name + "(" + given.map((input) => JSON.stringify(input).replace(/["\\\\]/g, "")).join() + ")"
      events.push("start " + name)
      yield* pause
      events.push("ready " + value)
      yield* Effect.addFinalizer(() =>
        Effect.andThen(Effect.andThen(Effect.sync(() => events.push("stop " + name)), pause), Effect.sync(() => events.push("gone " + name))),
      )
      return value
    })
`
