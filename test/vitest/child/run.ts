/** Runs files of `../suites` in a vitest of their own, where they are free to fail. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { beforeAll, expect } from "@effect/vitest"
import { exec, modules, root } from "../../support/project.ts"
import type { Report } from "./reporter.ts"

export const run = async (args: ReadonlyArray<string>): Promise<Report> => {
  const dir = mkdtempSync(join(tmpdir(), "effect-stage-"))
  const file = join(dir, "report.json")
  try {
    const command = [join(modules, "vitest/vitest.mjs"), "run", "-c", "test/vitest/child/vitest.config.ts", ...args]
    const { code, stderr } = await exec(root, process.execPath, command, { REPORT_FILE: file })
    expect(code, stderr).toBeLessThan(2)
    return JSON.parse(readFileSync(file, "utf8"))
  } finally {
    rmSync(dir, { recursive: true, force: true })
  }
}

/** Runs vitest with these arguments before the tests, and gives them a way to read each scenario's part of the report. */
export const reportOf = (...args: ReadonlyArray<string>) => {
  let report: Report
  beforeAll(async () => {
    report = await run(args)
    expect(report.stray).toEqual([])
  })
  const scenario = (name: string) => {
    const entries = report.entries.filter(({ path }) => path[0] === name)
    const tests = entries.filter(({ type }) => type === "test")
    expect(tests, `the tests of "${name}"`).not.toEqual([])
    return {
      log: entries[0].log,
      /** By test name: its state, then its errors or the reason why it was skipped. */
      outcomes: Object.fromEntries(
        tests.map(({ errors, note, path, state }) => [path.at(-1), [state, ...errors, ...(note ? [note] : [])]]),
      ),
      failures: entries.filter(({ state }) => state !== "passed" && state !== "skipped"),
      paths: tests.map(({ path }) => path.slice(1).join(" > ")),
      suiteErrors: entries.flatMap(({ errors, type }) => (type === "suite" ? errors : [])),
      stacks: entries.flatMap(({ stacks }) => stacks).join("\n"),
      console: report.console,
    }
  }
  /** The log of a scenario in which nothing may fail. */
  const logOf = (name: string) => {
    expect(scenario(name).failures).toEqual([])
    return scenario(name).log
  }
  return { logOf, scenario }
}

/** A log, written as one row for each test or release. */
export const inOrder = (...rows: ReadonlyArray<string | ReadonlyArray<string>>) => rows.flat()
