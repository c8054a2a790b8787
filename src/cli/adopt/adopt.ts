/** `effect-stage adopt`: turns a hand-wired tower of layers into a module. */
import * as fs from "node:fs"
import { basename, dirname, extname, join, relative, resolve } from "node:path"
import type { Host } from "../compiler/host.ts"
import { checkEffect } from "../compiler/installed.ts"
import { findInstalled, packageOf, slashed, upFrom } from "../compiler/packages.ts"
import { existing, findConfig, type Project, withProjects } from "../compiler/projects.ts"
import { writeAll } from "../edit/write.ts"
import { type Outcome, paragraphs, showPath, Stop, type Surroundings } from "../report.ts"
import { convert } from "./convert.ts"
import { summary } from "./report/summary.ts"

export interface AdoptOptions {
  readonly file: string
  readonly names: ReadonlyArray<string>
  readonly project: string | undefined
  readonly out: string | undefined
  readonly force: boolean
  readonly split: boolean
  /** False for `--no-order`. */
  readonly keepsOrder: boolean
}

/** The real path that a file will have, though it and its folders may not exist yet. */
const futurePath = (path: string): string => {
  const present = upFrom(path).find((above) => fs.existsSync(above))!
  return slashed(join(fs.realpathSync.native(present), relative(present, path)))
}

const destination = (cwd: string, file: string, { out, force }: AdoptOptions): string => {
  if (out === undefined) return slashed(join(dirname(file), `${basename(file, extname(file))}.adopted${extname(file)}`))
  const path = futurePath(resolve(cwd, out))
  if (!/(?<!\.d)\.[cm]?tsx?$/.test(path))
    throw new Stop(2, `--out must name a TypeScript file, such as src/app.ts, and ${out} is none.`)
  if (path === file)
    throw new Stop(2, `--out must name another file than ${out}, since the new file checks its type against the old.`)
  if (fs.existsSync(path) && !force) throw new Stop(2, `${out} exists. Add --force to replace it.`)
  return path
}

/** The project that has the file, and the others, each of which is opened only when it is asked for. */
const openFor = (cwd: string, projects: ReadonlyArray<Project>, file: string): [Host, Iterable<Host>] => {
  const naming = projects.filter(({ roots }) => roots.includes(file))
  function* othersThan(chosen: Project) {
    for (const project of projects) if (project !== chosen && project.roots.length > 0) yield project.open()
  }
  for (const project of naming.length > 0 ? naming : projects) {
    const host = project.open()
    if (host.source(file) !== undefined) return [host, othersThan(project)]
  }
  throw new Stop(
    2,
    `${showPath(cwd, projects[0].config)} does not include ${showPath(cwd, file)}. Name the right tsconfig with --project.`,
  )
}

const checkInstalled = (cwd: string, out: string): void => {
  if (findInstalled(dirname(out), "effect-stage") !== undefined || packageOf(out)?.manifest.name === "effect-stage")
    return
  throw new Stop(
    2,
    `The new file imports effect-stage, which is not installed for ${showPath(cwd, dirname(out))}. Add it to the dependencies.`,
  )
}

export const adopt = async (options: AdoptOptions, surroundings: Surroundings): Promise<Outcome> => {
  const { cwd, progress } = surroundings
  const file = existing(cwd, options.file)
  if (!fs.statSync(file).isFile())
    throw new Stop(2, `${options.file} is no file. Name the file that exports the layer.`)
  const out = destination(cwd, file, options)
  const config = findConfig(cwd, options.project, file)
  progress(`Reading ${showPath(cwd, config)}`)
  return withProjects(cwd, [config], (projects) => {
    checkEffect(cwd, file)
    checkInstalled(cwd, out)
    const { names, split, keepsOrder } = options
    const [opened, others] = openFor(cwd, projects, file)
    const conversion = convert(opened, { file, names, out, split, keepsOrder }, surroundings, others)
    const { host, text, edits } = conversion
    const isPrinted = options.out === undefined
    const report = paragraphs(summary(host, cwd, conversion, isPrinted ? undefined : out))
    writeAll(cwd, [...edits, ...(isPrinted ? [] : [{ file: out, before: undefined, after: text }])])
    return isPrinted ? { code: 0, stdout: text, stderr: report } : { code: 0, stdout: report, stderr: "" }
  })
}
