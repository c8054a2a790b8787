/** Finds a TypeScript that has the compiler API, which came with 7.1. It is no peer, so that it blocks no install. */
import * as fs from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import type * as Ast from "typescript/ast"
import type * as Files from "typescript/fs"
import type * as Sync from "typescript/sync"
import { Stop } from "../report.ts"
import { findInstalled, readManifest, upFrom } from "./packages.ts"

/** The compiler's functions on syntax trees. These three are set by `loadCompiler`, before anything reads them. */
export let ts: typeof Ast
export let compiler: typeof Sync
export let compilerFiles: typeof Files

const alias = "typescript-7"

/** Both compilers bring a `tsc`, and npm would link the one that it adds last. */
const npm = "npm install --save-dev --no-bin-links"

const installers = [
  ["pnpm-lock.yaml", "pnpm add --save-dev"],
  ["yarn.lock", "yarn add --dev"],
  ["bun.lock", "bun add --dev"],
  ["bun.lockb", "bun add --dev"],
  ["package-lock.json", npm],
]

const installCommand = (dir: string): string => {
  const [installer = npm] = upFrom(dir).flatMap((above) =>
    installers.filter(([lock]) => fs.existsSync(join(above, lock))).map(([, command]) => command),
  )
  return `${installer} ${alias}@npm:typescript@7.1`
}

/** "typescript", and every name under which a package.json at or above `dir` installs it. */
const namesFrom = (dir: string): Array<string> => {
  const dependencies = upFrom(dir).flatMap((above) => {
    const manifest = readManifest(above)
    return Object.entries({ ...manifest?.dependencies, ...manifest?.devDependencies })
  })
  return [
    "typescript",
    alias,
    ...dependencies.filter(([, to]) => /^npm:typescript(@|$)/.test(to)).map(([name]) => name),
  ]
}

const hasApi = (version: string): boolean => {
  const [major, minor] = version.split(".").map(Number)
  return major > 7 || (major === 7 && minor >= 1)
}

/** Loads the compiler of the project in `dir`, or else one that is installed beside this package. */
export const loadCompiler = async (dir: string): Promise<void> => {
  const names = namesFrom(dir)
  const installed = [dir, dirname(fileURLToPath(import.meta.url))]
    .flatMap((from) => names.flatMap((name) => findInstalled(from, name) ?? []))
    .map((home) => ({ home, version: readManifest(home)?.version ?? "0" }))
  const usable = installed.find(({ version }) => hasApi(version))
  if (usable === undefined) {
    const found = installed.length === 0 ? "none is installed" : `this project has ${installed[0].version}`
    throw new Stop(
      2,
      `The command reads your types with TypeScript 7.1 or later, and ${found}.\n` +
        `Add it under another name, which leaves "typescript" as it is:\n\n  ${installCommand(dir)}\n\n` +
        "Both bring a tsc, so check afterwards that tsc --version is still yours.",
    )
  }
  const require = createRequire(join(fs.realpathSync(usable.home), "package.json"))
  const load = async <A>(entry: string) => (await import(pathToFileURL(require.resolve(entry)).href)) as A
  try {
    ts = await load<typeof Ast>("typescript/ast")
    compiler = await load<typeof Sync>("typescript/sync")
    compilerFiles = await load<typeof Files>("typescript/fs")
  } catch (error) {
    throw new Stop(2, `TypeScript ${usable.version} at ${usable.home} cannot be loaded: ${String(error)}`)
  }
}
