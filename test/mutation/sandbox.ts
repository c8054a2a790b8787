/** A copy of the project in which the source can be changed and tests can be run. */
import { spawn } from "node:child_process"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { exec, modules, root } from "../support/project.ts"

export type Verdict =
  | { readonly _tag: "Passed" }
  | { readonly _tag: "Failed"; readonly test: string }
  /** No test gave an answer, as after a syntax error. */
  | { readonly _tag: "Broken"; readonly why: string }

interface Report {
  readonly success: boolean
  readonly testResults: ReadonlyArray<{
    readonly message: string
    readonly assertionResults: ReadonlyArray<{ readonly status: string; readonly fullName: string }>
  }>
}

const copied = [
  "src",
  "page",
  "test",
  "scripts",
  "package.json",
  "tsconfig.json",
  "tsconfig.build.json",
  "vitest.config.ts",
]

const verdictOf = ({ success, testResults }: Report): Verdict => {
  const failed = testResults.flatMap((file) => file.assertionResults).find((test) => test.status === "failed")
  if (failed !== undefined) return { _tag: "Failed", test: failed.fullName }
  if (success) return { _tag: "Passed" }
  return { _tag: "Broken", why: testResults.find((file) => file.message)?.message ?? "no test failed, but the run did" }
}

export const createSandbox = () => {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "effect-stage-mutation-")))
  for (const name of copied) fs.cpSync(join(root, name), join(dir, name), { recursive: true })
  fs.symlinkSync(modules, join(dir, "node_modules"))
  const report = join(dir, "report.json")
  const stop = new AbortController()

  /** Threads, so that ending the process also ends a test that is stuck in a loop. */
  const vitest = (args: ReadonlyArray<string>) =>
    new Promise((resolve) => {
      const command = [join(modules, "vitest/vitest.mjs"), "run", "--pool=threads", "--maxWorkers=1", ...args]
      spawn(process.execPath, command, { cwd: dir, stdio: "ignore", timeout: 600_000, signal: stop.signal })
        .on("error", resolve)
        .on("close", resolve)
    })

  const test = async (tests: ReadonlyArray<string>): Promise<Verdict> => {
    // The tests of the types and of the command read the built package, where the others import the source.
    const usesBuild = tests.some((path) => /^(types|cli)\//.test(path))
    if (usesBuild) {
      const build = await exec(dir, process.execPath, ["scripts/build.js", "--noUnusedLocals", "false"])
      if (build.code !== 0) return { _tag: "Broken", why: build.stdout + build.stderr }
    }
    fs.rmSync(report, { force: true })
    const output = ["--reporter=json", `--outputFile=${report}`]
    await vitest([...tests.map((path) => `test/${path}`), "--bail=1", "--no-isolate", "--no-cache", ...output])
    if (!fs.existsSync(report)) return { _tag: "Broken", why: "vitest wrote no report" }
    return verdictOf(JSON.parse(fs.readFileSync(report, "utf8")))
  }

  return {
    test,
    /** Runs the tests with one source file changed. */
    testWith: async (file: string, change: (source: string) => string, tests: ReadonlyArray<string>) => {
      const path = join(dir, "src", file)
      const source = fs.readFileSync(path, "utf8")
      fs.writeFileSync(path, change(source))
      return test(tests).finally(() => fs.writeFileSync(path, source))
    },
    remove: () => {
      stop.abort()
      fs.rmSync(dir, { recursive: true, force: true })
    },
  }
}
