/** `effect-stage sync`: completes the lists of some files, in rounds, since one list's type can depend on another. */
import { dirname } from "node:path"
import type { SourceFile } from "typescript/ast"
import { remember, unique } from "../collections.ts"
import type { Host } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { isInside } from "../compiler/packages.ts"
import { existing, findConfig, isOwn, type Project, withProjects } from "../compiler/projects.ts"
import { placeOf, variableNames } from "../compiler/syntax.ts"
import { importEdits, unusedImportEdits } from "../edit/imports.ts"
import { applyEdits } from "../edit/text.ts"
import { type Rewrite, writeAll } from "../edit/write.ts"
import { Names } from "../keys/names.ts"
import { Obstacle, type Outcome, showPath, Stop, type Surroundings } from "../report.ts"
import { checkInstalled, checkResult } from "./checks.ts"
import { complete } from "./complete.ts"
import { sitesIn } from "./sites.ts"
import { type Finding, summary } from "./summary.ts"

export interface SyncOptions {
  readonly paths: ReadonlyArray<string>
  readonly project: string | undefined
  readonly check: boolean
  readonly prune: boolean
}

/** What is known of one file across the rounds. */
interface Progress {
  readonly file: string
  readonly before: string
  after: string
  readonly findings: Array<Finding>
  /** The names in entries that were dropped, whose imports may now be unused. */
  readonly dropped: Set<string>
}

/** Gives the file's text after one round. */
const round = (host: Host, source: SourceFile, state: Progress, prune: boolean): string => {
  const sites = sitesIn(host, source)
  if (sites.length === 0) return source.text
  const names = new Names(host, { file: source.fileName, model: source }, false)
  const [broken] = host.syntaxErrors(source.fileName)
  const edits = sites.flatMap((site, index) => {
    const callee = site.call.expression
    const place = placeOf(ts.isPropertyAccessExpression(callee) ? callee.name : callee)
    const finding = (state.findings[index] ??= {
      place,
      line: place.line,
      verb: site.verb,
      changes: [],
      obstacles: [],
      stale: [],
      unlisted: [],
    })
    finding.line = place.line
    if (broken !== undefined) {
      const reason = `Line ${(broken.startPosition?.line ?? 0) + 1} has a syntax error: ${broken.text}`
      if (index === 0) finding.obstacles = [new Obstacle(reason, "Mend it first. No list in this file was read.")]
      return []
    }
    const result = complete(host, names, site, prune)
    finding.obstacles = Array.isArray(result) ? result : []
    if (Array.isArray(result)) return []
    finding.changes.push(...result.changes)
    finding.stale = result.stale
    finding.unlisted = result.unlisted
    for (const { text } of result.dropped.flatMap(variableNames)) state.dropped.add(text)
    return result.edits
  })
  if (edits.length > 0) return applyEdits(source.text, [...edits, ...importEdits(host, source, names)])
  return state.dropped.size === 0
    ? source.text
    : applyEdits(source.text, unusedImportEdits(host, source, state.dropped))
}

/** Lists that depend on each other settle in as many rounds as their chain is long. */
const mostRounds = 30

const syncProject = (
  opened: Host,
  files: ReadonlyArray<string>,
  all: Map<string, Progress>,
  prune: boolean,
  { cwd, progress }: Surroundings,
): void => {
  const edited = [...all.values()].filter(({ before, after }) => before !== after)
  const start = opened.with(new Map(edited.map(({ file, after }) => [file, after])))
  let host = start
  for (let count = 1; ; count++) {
    const texts = new Map<string, string>()
    for (const [index, file] of files.entries()) {
      progress(`Round ${count}, file ${index + 1} of ${files.length}: ${showPath(cwd, file)}`)
      const source = host.source(file)!
      checkInstalled(host, cwd, source)
      const state = remember(all, file, () => ({
        file,
        before: source.text,
        after: source.text,
        findings: [],
        dropped: new Set<string>(),
      }))
      state.after = round(host, source, state, prune)
      if (state.after !== source.text) texts.set(file, state.after)
    }
    if (texts.size === 0) {
      progress("Compiling the result")
      const changed = files.filter((file) => all.get(file)!.before !== all.get(file)!.after)
      return checkResult(start, host, cwd, changed)
    }
    if (count === mostRounds) {
      const file = showPath(cwd, [...texts.keys()][0])
      throw new Stop(
        1,
        `The lists in ${file} still change after ${count} rounds. Write them by hand. No file was changed.`,
      )
    }
    host = host.with(texts)
  }
}

export const sync = async (options: SyncOptions, surroundings: Surroundings): Promise<Outcome> => {
  const { cwd, progress } = surroundings
  const paths = options.paths.map((path) => existing(cwd, path))
  const configs = unique(
    (paths.length > 0 ? paths : [existing(cwd, ".")]).map((path) => findConfig(cwd, options.project, path)),
  )
  const all = new Map<string, Progress>()

  // Without paths, a project that is only referred to is left alone, unless it lies in the folder of the named one.
  const isMeant = (project: Project, file: string) =>
    paths.length > 0 ? paths.some((path) => isInside(path, file)) : isInside(dirname(configs[0]), project.config)
  await withProjects(cwd, configs, (projects) => {
    for (const project of projects) {
      const isNew = (file: string) => isOwn(file) && !all.has(file) && isMeant(project, file)
      if (!configs.includes(project.config) && !project.roots.some(isNew)) continue
      progress(`Reading ${showPath(cwd, project.config)}`)
      const host = project.open()
      // A file that is only imported counts too, unless it is another project's or lies outside this one.
      const others = new Set(projects.flatMap((other) => (other === project ? [] : other.roots)))
      const roots = new Set(project.roots)
      const belongs = (file: string) =>
        roots.has(file) || (!others.has(file) && isInside(dirname(project.config), file))
      const files = host.files.filter((file) => isNew(file) && belongs(file)).sort()
      syncProject(host, files, all, options.prune, surroundings)
    }
  })

  const states = [...all.values()]
  const unread =
    paths.length > 0
      ? paths.find((path) => !states.some(({ file }) => isInside(path, file)))
      : all.size === 0
        ? cwd
        : undefined
  if (unread !== undefined) {
    const config = showPath(cwd, findConfig(cwd, options.project, unread))
    throw new Stop(
      2,
      `${config} includes no TypeScript file at ${showPath(cwd, unread)}. Name the right tsconfig with --project.`,
    )
  }
  const rewrites: Array<Rewrite> = states.filter(({ before, after }) => before !== after)
  if (!options.check) writeAll(cwd, rewrites)
  return summary(
    cwd,
    states.flatMap(({ findings }) => findings),
    options.check,
  )
}
