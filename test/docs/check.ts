/** Compiles and runs the programs of pages, in a project that holds the packed package. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { join } from "node:path"
import { stripVTControlCharacters } from "node:util"
import { compilers, modules, type Project } from "../support/project.ts"
import type { Page } from "./markdown.ts"
import { firstAbsent, firstUnshownWarning, programsOf, type Run } from "./programs.ts"

const compilerOptions = {
  target: "es2023",
  lib: ["esnext", "dom"],
  module: "nodenext",
  types: ["node"],
  strict: true,
  erasableSyntaxOnly: true,
  verbatimModuleSyntax: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
}

/** A page's files go in a folder that has the page's path. Gives the compiler's errors by page. */
const compile = async (project: Project, paths: ReadonlyArray<string>): Promise<Map<string, Array<string>>> => {
  const errors = new Map<string, Array<string>>()
  if (paths.length === 0) return errors
  project.write("tsconfig.json", JSON.stringify({ compilerOptions, include: paths.map((path) => `${path}/**/*.ts`) }))
  const { code, stdout, stderr } = await project.node([compilers["7"], "--pretty", "false"])
  if (code === 0) return errors
  for (const error of stdout.trim().split(/\n(?=\S)/)) {
    const [, path, line, message] = /^(.+?\.md)\/.+?\((\d+),\d+\): (.*)$/s.exec(error) ?? []
    if (path === undefined) throw new Error(`The compiler failed outside the pages:\n${stdout}${stderr}`)
    errors.set(path, [...(errors.get(path) ?? []), `${path}:${line}: ${message}`])
  }
  // One syntax error stops the compiler before it checks any types, so the other pages are not yet known to be sound.
  const others = paths.filter((path) => !errors.has(path))
  return new Map([...errors, ...(await compile(project, others))])
}

/** Both streams go to one file, which keeps the order in which a terminal would show them. */
const execute = async (project: Project, page: Page, args: ReadonlyArray<string>, timeout: number) => {
  const log = join(project.dir, page.path, "printed.log")
  const fd = fs.openSync(log, "w")
  const child = spawn(process.execPath, args, {
    cwd: join(project.dir, page.path),
    env: { ...process.env, NO_COLOR: "1", NODE_COMPILE_CACHE: join(project.dir, ".cache") },
    stdio: ["ignore", fd, fd],
    timeout,
    killSignal: "SIGKILL",
  })
  const [code] = await once(child, "exit").finally(() => fs.closeSync(fd))
  return { code: code as number | null, printed: stripVTControlCharacters(fs.readFileSync(log, "utf8")) }
}

const isTest = (run: Run) => run.file.endsWith(".test.ts")
const vitest = [join(modules, "vitest/vitest.mjs"), "run", "--reporter=verbose", "--maxWorkers=1"]

const runAll = async (project: Project, page: Page, runs: ReadonlyArray<Run>, timeout: number) => {
  // vitest is slow to start, so the test files that only have to pass share one process.
  const plain = runs.filter((run) => isTest(run) && run.output.length === 0 && run.args.length === 0)
  const batches = [...runs.filter((run) => !plain.includes(run)).map((run) => [run]), plain]
  const problems: Array<string> = []
  for (const batch of batches) {
    const [first] = batch
    if (first === undefined) continue
    const files = batch.map((run) => run.file)
    const args = [...(isTest(first) ? vitest : []), ...files, ...first.args]
    const { code, printed } = await execute(project, page, args, timeout)
    const absent = firstAbsent(first.output, printed)
    const warning = firstUnshownWarning(first.output, printed)
    const report = (line: number, what: string) =>
      problems.push(`${page.path}:${line}: ${files.join(", ")} ${what}\nIt printed:\n${printed}`)
    if (code !== 0) report(first.number, code === null ? "did not end by itself" : `ended with code ${code}`)
    else if (absent !== undefined) report(absent.number, `did not print, in its turn: ${absent.text.trim()}`)
    else if (warning !== undefined) report(first.number, `raised a warning that the page does not show: ${warning}`)
  }
  return problems
}

/** Compiles all the pages together, and gives a function that runs one of them and lists its problems. */
export const prepare = async (project: Project, pages: ReadonlyArray<Page>) => {
  const withCode: Array<string> = []
  for (const page of pages) {
    try {
      const { sources } = programsOf(page)
      for (const [file, source] of sources) project.write(join(page.path, file), source)
      if (sources.size > 0) withCode.push(page.path)
    } catch {
      // A malformed page throws again when it is checked, and so fails alone.
    }
  }
  const errors = await compile(project, withCode)
  return async (page: Page, timeout = 100_000): Promise<Array<string>> =>
    errors.get(page.path) ?? runAll(project, page, programsOf(page).runs, timeout)
}
