/** Finds a TypeScript that has the compiler API, which came with 7.1. It is no peer, so that it blocks no install. */
import * as fs from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import type * as Ast from "typescript/ast"
import type * as Files from "typescript/fs"
import type * as Sync from "typescript/sync"
import { Stop } from "../report.ts"
import { findInstalled, isAtLeast, readManifest, upFrom } from "./packages.ts"

/** The compiler's functions on syntax trees. These three are set by `loadCompiler`, before anything reads them. */
export let ts: typeof Ast
export let compiler: typeof Sync
export let compilerFiles: typeof Files

const alias = "typescript-7"

/** Where a compiler can be installed that the project's package manager does not know of. */
const aside = "node_modules/.cache/effect-stage"

const inProject = (installer: string): string =>
  `Add it under another name, which leaves "typescript" as it is:\n\n  ${installer} ${alias}@npm:typescript@7.1\n\n` +
  "Both bring a tsc, so check afterwards that tsc --version is still yours."

/** Both compilers bring a `tsc`, and npm would link the one that it adds last. */
const withNpm = inProject("npm install --save-dev --no-bin-links")

/** pnpm and Yarn would link the `tsc` of an alias in place of the project's, at every install. */
const apart =
  "Install it apart from the project's packages, which leaves your tsc and your lockfile as they are:\n\n" +
  `  npm install --prefix ${aside} typescript@7.1`

const adviceByLockfile = [
  ["pnpm-lock.yaml", apart],
  ["yarn.lock", apart],
  ["bun.lock", inProject("bun add --dev")],
  ["bun.lockb", inProject("bun add --dev")],
  ["package-lock.json", withNpm],
]

const adviceFor = (dir: string): string =>
  upFrom(dir).flatMap((above) =>
    adviceByLockfile.filter(([lockfile]) => fs.existsSync(join(above, lockfile))).map(([, advice]) => advice),
  )[0] ?? withNpm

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

/** The beta of 7.1 lacks part of the API. */
const hasApi = (version: string): boolean => isAtLeast(version, "7.1.0")

/** Loads the compiler of the project in `dir`, or else one that is installed apart or beside this package. */
export const loadCompiler = async (cwd: string, dir: string): Promise<void> => {
  const names = namesFrom(dir)
  const asides = [...upFrom(dir), cwd].map((above) => join(above, aside)).filter((folder) => fs.existsSync(folder))
  const installed = [dir, ...asides, dirname(fileURLToPath(import.meta.url))]
    .flatMap((from) => names.flatMap((name) => findInstalled(from, name) ?? []))
    .map((home) => ({ home, version: readManifest(home)?.version ?? "0" }))
  const usable = installed.find(({ version }) => hasApi(version))
  if (usable === undefined) {
    const found = installed.length === 0 ? "none is installed" : `this project has ${installed[0].version}`
    const beta = installed.some(({ version }) => version.startsWith("7.1.")) ? " The beta of 7.1 is not enough." : ""
    throw new Stop(
      2,
      `The command reads your types with TypeScript 7.1 or later, and ${found}.${beta}\n${adviceFor(dir)}`,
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
