/** A copy of the project in which the source can be changed and tests can be run. */
import { spawn } from "node:child_process"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join, relative } from "node:path"
import { exec, modules, root } from "../support/project.ts"

export type Verdict =
  /** With the milliseconds that each file took. */
  | { readonly _tag: "Passed"; readonly times: ReadonlyMap<string, number> }
  | { readonly _tag: "Failed"; readonly test: string }
  /** No test gave an answer, as after a syntax error. */
  | { readonly _tag: "Broken"; readonly why: string }

interface Report {
  readonly success: boolean
  readonly testResults: ReadonlyArray<{
    readonly name: string
    readonly message: string
    readonly startTime: number
    readonly endTime: number
    readonly assertionResults: ReadonlyArray<{ readonly status: string; readonly fullName: string }>
  }>
}

const copied = [
  "src",
  "page",
  "test",
  "scripts",
  "docs",
  "examples",
  "README.md",
  "LICENSE",
  "package.json",
  "tsconfig.json",
  "tsconfig.build.json",
  "vitest.config.ts",
]

/** Such a test reads the built package, where the others import the source. */
const usesBuild = (file: string): boolean =>
  /^test\/(cli|package)\//.test(file) || fs.readFileSync(join(root, file), "utf8").includes("createProject(")

const verdictOf = (dir: string, { success, testResults }: Report): Verdict => {
  const failed = testResults.flatMap((file) => file.assertionResults).find((test) => test.status === "failed")
  if (failed !== undefined) return { _tag: "Failed", test: failed.fullName }
  const times = new Map(testResults.map((file) => [relative(dir, file.name), file.endTime - file.startTime]))
  if (success) return { _tag: "Passed", times }
  return { _tag: "Broken", why: testResults.find((file) => file.message)?.message ?? "no test failed, but the run did" }
}

export type Sandbox = ReturnType<typeof createSandbox>

export const createSandbox = () => {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "effect-stage-mutation-")))
  const filter = (path: string) => !path.endsWith("node_modules")
  for (const name of copied) fs.cpSync(join(root, name), join(dir, name), { recursive: true, filter })
  fs.symlinkSync(modules, join(dir, "node_modules"))
  const report = join(dir, "report.json")
  const stop = new AbortController()

  const vitest = async (files: ReadonlyArray<string>, timeout: number | undefined): Promise<Verdict> => {
    if (files.length === 0) return { _tag: "Passed", times: new Map() }
    fs.rmSync(report, { force: true })
    const command = [join(modules, "vitest/vitest.mjs"), "run", "-c", "test/mutation/vitest.config.ts"]
    command.push("--reporter=json", `--outputFile=${report}`, ...(timeout ? [`--testTimeout=${timeout}`] : []))
    const env = { ...process.env, TEST_FILES: JSON.stringify(files), NODE_COMPILE_CACHE: join(dir, ".compiled") }
    await new Promise((resolve) => {
      spawn(process.execPath, command, { cwd: dir, env, stdio: "ignore", timeout: 1_200_000, signal: stop.signal })
        .on("error", resolve)
        .on("close", resolve)
    })
    if (!fs.existsSync(report)) return { _tag: "Broken", why: "vitest wrote no report" }
    return verdictOf(dir, JSON.parse(fs.readFileSync(report, "utf8")))
  }

  /** Runs the files in order, up to the first failure. Those that need a build go last, so often none is made. */
  const test = async (files: ReadonlyArray<string>, timeout?: number): Promise<Verdict> => {
    fs.rmSync(join(dir, "dist"), { recursive: true, force: true })
    const first = await vitest(
      files.filter((file) => !usesBuild(file)),
      timeout,
    )
    if (first._tag !== "Passed" || !files.some(usesBuild)) return first
    const build = await exec(dir, process.execPath, ["scripts/build.js", "--noUnusedLocals", "false"])
    if (build.code !== 0) return { _tag: "Broken", why: build.stdout + build.stderr }
    const second = await vitest(files.filter(usesBuild), timeout)
    return second._tag === "Passed" ? { _tag: "Passed", times: new Map([...first.times, ...second.times]) } : second
  }

  return {
    test,
    /** Runs `action` with one source file changed. */
    withChange: async <A>(file: string, change: (source: string) => string, action: () => Promise<A>) => {
      const path = join(dir, "src", file)
      const source = fs.readFileSync(path, "utf8")
      fs.writeFileSync(path, change(source))
      return action().finally(() => fs.writeFileSync(path, source))
    },
    remove: () => {
      stop.abort()
      fs.rmSync(dir, { recursive: true, force: true })
    },
  }
}
