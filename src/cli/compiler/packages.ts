/** Which package a file belongs to, and which packages it can import. */
import * as fs from "node:fs"
import { dirname, join, relative, resolve } from "node:path"
import { remember } from "../collections.ts"

export interface Manifest {
  readonly name?: string
  readonly version?: string
  readonly exports?: unknown
  readonly dependencies?: Record<string, string>
  readonly devDependencies?: Record<string, string>
}

export interface Package {
  readonly dir: string
  readonly manifest: Manifest
}

export const slashed = (path: string): string => path.replaceAll("\\", "/")

/** `dir` and each folder above it. */
export const upFrom = (dir: string): Array<string> => {
  const dirs = [resolve(dir)]
  for (let above = dirname(dirs[0]); above !== dirs.at(-1); above = dirname(above)) dirs.push(above)
  return dirs
}

export const isInside = (dir: string, path: string): boolean =>
  !/^(\.\.(\/|$)|\/|\w:)/.test(slashed(relative(dir, path)))

export const readManifest = (dir: string): Manifest | undefined => {
  try {
    return JSON.parse(fs.readFileSync(join(dir, "package.json"), "utf8").replace(/^\uFEFF/, "")) as Manifest
  } catch {
    return undefined
  }
}

/** A prerelease comes before the version that it is named for. */
export const isAtLeast = (version: string, lowest: string): boolean => {
  const [numbers, prerelease] = version.split("+")[0].split("-")
  const parts = numbers.split(".").map(Number)
  const difference = lowest
    .split(".")
    .map((part, index) => parts[index] - Number(part))
    .find((next) => next !== 0)
  return difference === undefined ? prerelease === undefined : difference > 0
}

const packages = new Map<string, Package | undefined>()

/** A package.json without a name only sets the module format, unless there is no other. */
const packageAt = (dir: string): Package | undefined =>
  remember(packages, dir, () => {
    const manifest = readManifest(dir)
    if (manifest?.name !== undefined) return { dir, manifest }
    const above = dirname(dir) === dir ? undefined : packageAt(dirname(dir))
    return above ?? (manifest && { dir, manifest })
  })

export const packageOf = (file: string): Package | undefined => packageAt(dirname(resolve(file)))

/** The folder of the package that an import of `name` finds from `dir`. */
export const findInstalled = (dir: string, name: string): string | undefined =>
  upFrom(dir)
    .map((above) => join(above, "node_modules", name))
    .find((candidate) => fs.existsSync(join(candidate, "package.json")))

const modules = new Map<string, string>()

/**
 * Names a library's file the same way in its source and in its build: "effect/http/httprouter". It is in lower case,
 * as the compiler's paths are on a file system that ignores case.
 */
export const moduleOf = (file: string): string =>
  remember(modules, file, () => {
    const owner = packageOf(file)
    const path = owner && /^(?:dist|src)\/(.*?)(?:\.d)?\.[cm]?tsx?$/.exec(slashed(relative(owner.dir, file)))
    return path ? `${owner.manifest.name}/${path[1]}`.toLowerCase() : ""
  })
