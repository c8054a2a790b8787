/** Small projects for the command to work on. They import the package as it was last built. */
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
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
      if (stderr !== "") throw new Error(stderr)
      return JSON.parse(stdout)
    },
    remove: () => fs.rmSync(dir, { recursive: true, force: true }),
  }
}

export type Folder = ReturnType<typeof createFolder>
