/** Finds the tsconfig that a command means, and opens it with the projects that it refers to. */
import * as fs from "node:fs"
import { dirname, join, resolve } from "node:path"
import type { API, CompilerOptions, ParsedCommandLine } from "typescript/sync"
import { once } from "../collections.ts"
import { showPath, Stop } from "../report.ts"
import { Host } from "./host.ts"
import { checkLinker, checkSomeEffect } from "./installed.ts"
import { compiler, compilerFiles, loadCompiler } from "./load.ts"
import { moduleOf, slashed, upFrom } from "./packages.ts"

export interface Project {
  readonly config: string
  /** The files that its tsconfig names, without those that they import. */
  readonly roots: ReadonlyArray<string>
  open(): Host
}

/** The real path of a file or folder that the user named. */
export const existing = (cwd: string, path: string): string => {
  if (!fs.existsSync(resolve(cwd, path))) throw new Stop(2, `${path} does not exist.`)
  return slashed(fs.realpathSync.native(resolve(cwd, path)))
}

const isFolder = (path: string): boolean => fs.statSync(path, { throwIfNoEntry: false })?.isDirectory() === true

const configAt = (path: string): string => (isFolder(path) ? slashed(join(path, "tsconfig.json")) : path)

/** The tsconfig that `--project` names, or the nearest at or above `path`, if the compiler can read packages there. */
export const findConfig = (cwd: string, given: string | undefined, path: string): string => {
  checkLinker(given === undefined ? path : resolve(cwd, given))
  if (given !== undefined) return existing(cwd, showPath(cwd, configAt(resolve(cwd, given))))
  const nearest = upFrom(isFolder(path) ? path : dirname(path))
    .map(configAt)
    .find((config) => fs.existsSync(config))
  if (nearest !== undefined) return nearest
  throw new Stop(2, `There is no tsconfig.json at or above ${showPath(cwd, path)}. Name one with --project.`)
}

/** The codes of syntax errors, and of a file that cannot be read or found. An option that 7.1 dropped is no obstacle. */
const isFatal = (code: number): boolean => code < 2000 || [5012, 5014, 5083, 5092, 6053, 18000].includes(code)

/**
 * The options that give an older project's tsconfig the meaning that it has for its own compiler. TypeScript 7 ignores
 * `baseUrl`, and no longer takes every `@types` package by default.
 */
const olderMeaning = ({ baseUrl, paths = {}, types }: CompilerOptions & { readonly baseUrl?: string }): object => {
  const fromBase = Object.entries({ "*": ["*"], ...paths }).map(
    ([pattern, targets]) => [pattern, targets.map((target) => slashed(resolve(baseUrl ?? "", target)))] as const,
  )
  return {
    ...(baseUrl !== undefined && { paths: Object.fromEntries(fromBase) }),
    ...(types === undefined && { types: ["*"] }),
  }
}

const referencesOf = ({ projectReferences = [] }: ParsedCommandLine): Array<string> =>
  projectReferences.map(({ path }) => configAt(path)).filter((config) => fs.existsSync(config))

/** Reads these tsconfigs, and those that they refer to. */
const readConfigs = (api: API, cwd: string, configs: ReadonlyArray<string>): Map<string, ParsedCommandLine> => {
  const all = new Set(configs)
  const read = new Map<string, ParsedCommandLine>()
  for (const config of all) {
    const parsed = api.parseConfigFile(config)
    const error = [api.readConfigFile(config).error, ...parsed.errors].find((found) => found && isFatal(found.code))
    if (error !== undefined) {
      const line = error.startPosition === undefined ? "" : `:${error.startPosition.line + 1}`
      throw new Stop(2, `${showPath(cwd, error.fileName || config)}${line} cannot be read: ${error.text}`)
    }
    read.set(config, parsed)
    for (const reference of referencesOf(parsed)) all.add(reference)
  }
  return read
}

/** Each project is opened through a tsconfig that extends its own, and exists only in memory. */
const standIn = (config: string): string => `${config}.effect-stage.json`

const projectsOf = (api: API, configs: ReadonlyMap<string, ParsedCommandLine>): Array<Project> => {
  const standIns = Array.from(configs, ([config, parsed]): [string, string] => [
    standIn(config),
    JSON.stringify({
      extends: config,
      compilerOptions: olderMeaning(parsed.options),
      references: referencesOf(parsed).map((reference) => ({ path: standIn(reference) })),
    }),
  ])
  return Array.from(configs, ([config, { fileNames }]) => ({
    config,
    roots: fileNames,
    open: () => {
      const fileSystem = compilerFiles.createFileSystemLayer(standIns)
      return new Host(api, api.createSnapshot({ openProjects: [standIn(config)], fileSystem }), standIn(config))
    },
  }))
}

/** Starts the compiler for `use`, and stops it afterwards. */
export const withProjects = async <A>(
  cwd: string,
  configs: ReadonlyArray<string>,
  use: (projects: ReadonlyArray<Project>) => A,
): Promise<A> => {
  await loadCompiler(cwd, dirname(configs[0]))
  let api: API
  try {
    api = new compiler.API({ cwd })
  } catch (error) {
    throw new Stop(2, `The TypeScript compiler does not start: ${String(error)}`)
  }
  try {
    const projects = projectsOf(api, readConfigs(api, cwd, configs))
    checkSomeEffect(
      cwd,
      projects.flatMap(({ roots }) => roots),
    )
    return use(projects)
  } finally {
    api.close()
  }
}

export const isStage = (file: string | undefined): boolean =>
  file !== undefined && moduleOf(file).startsWith("effect-stage/")

/** Whether a file is the user's own source, which can be read and edited. */
export const isOwn = (file: string | undefined): boolean =>
  file !== undefined && /(?<!\.d)\.[cm]?tsx?$/.test(file) && !file.includes("/node_modules/") && !isStage(file)

export const ownSources = once((host: Host) => host.files.filter(isOwn).map((file) => host.source(file)!))
