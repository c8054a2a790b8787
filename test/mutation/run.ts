/**
 * Shows that the tests can fail. In a copy of the project it breaks each rule in turn, and expects a test to notice.
 * Every array that a file in `mutants/` exports is a list of mutants.
 *
 * Arguments pick the mutants whose name, source file or list contains one of them:
 * `npm run test:mutation -- timeout src/types mutants/http.ts`. With `--check`, the run only tells which mutants no
 * longer match the source, which takes a second. `--jobs` is how many are tried at once, by default one for each core.
 */
import * as fs from "node:fs"
import { availableParallelism } from "node:os"
import { join } from "node:path"
import { parseArgs } from "node:util"
import { root } from "../support/project.ts"
import { type Mutant, mutate } from "./mutant.ts"
import { createSandbox, type Sandbox, type Verdict } from "./sandbox.ts"

const { values: flags, positionals: words } = parseArgs({
  options: { check: { type: "boolean" }, jobs: { type: "string", default: String(availableParallelism()) } },
  allowPositionals: true,
})

const giveUp = (message: string): never => {
  console.error(message)
  process.exit(1)
}

const pickFrom = async (list: string): Promise<ReadonlyArray<Mutant>> => {
  const exported: Record<string, unknown> = await import(`./mutants/${list}`)
  const mutants: ReadonlyArray<Mutant> = Object.values(exported).filter(Array.isArray).flat()
  const isPicked = ({ file, name }: Mutant) =>
    words.some((word) => [`test/mutation/mutants/${list}`, join("src", file), name].some((it) => it.includes(word)))
  return words.length === 0 ? mutants : mutants.filter(isPicked)
}

const filesAt = (path: string): Array<string> =>
  fs.globSync([`test/${path}`, `test/${path}/**`], { cwd: root }).filter((file) => file.endsWith(".test.ts"))

const filesOf = (mutants: ReadonlyArray<Mutant>): Array<string> => [
  ...new Set([...new Set(mutants.flatMap(({ tests }) => tests))].flatMap(filesAt)),
]

/** Says why the mutant cannot be tried on today's source and tests, if it cannot. */
const faultsOf = (mutant: Mutant): ReadonlyArray<string> => {
  const missing = mutant.tests.filter((path) => filesAt(path).length === 0)
  try {
    mutate(fs.readFileSync(join(root, "src", mutant.file), "utf8"), mutant)
    return missing.map((path) => `test/${path} has no test`)
  } catch (error) {
    return [(error as Error).message]
  }
}

const picked = (await Promise.all(fs.readdirSync(join(import.meta.dirname, "mutants")).map(pickFrom))).flat()
if (picked.length === 0) giveUp(`No mutant matches ${words.join(" or ")}.`)

const jobs = Number(flags.jobs)
if (!Number.isInteger(jobs) || jobs < 1) giveUp(`--jobs must be a whole number from 1, but is ${flags.jobs}.`)

const current = picked.filter((mutant) => {
  const faults = faultsOf(mutant)
  for (const fault of faults) console.log(`OUTDATED  ${mutant.name}\n          ${fault}`)
  return faults.length === 0
})
console.log(`${current.length} of ${picked.length} mutants match the source.`)
if (flags.check || current.length === 0) process.exit(current.length === picked.length ? 0 : 1)

const sandboxes = Array.from({ length: Math.min(jobs, current.length) }, createSandbox)
process.on("exit", () => sandboxes.forEach((sandbox) => sandbox.remove()))
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1))

// A test that fails anyway would seem to catch every mutant. So all must pass first, and that run also times them.
const times = new Map<string, number>()
const allFiles = filesOf(current)
const share = (at: number) => allFiles.filter((_, index) => index % sandboxes.length === at)
for (const baseline of await Promise.all(sandboxes.map((sandbox, at) => sandbox.test(share(at))))) {
  if (baseline._tag === "Passed") for (const [file, time] of baseline.times) times.set(file, time)
  else giveUp(`The tests fail without a mutant: ${baseline._tag === "Failed" ? baseline.test : baseline.why}`)
}
const timeOf = (file: string): number => times.get(file) ?? 0

/** The quickest files go first. A test counts as hung after 15 seconds plus ten times what the slowest file took. */
const trial = (sandbox: Sandbox, mutant: Mutant): Promise<Verdict> => {
  const files = filesOf([mutant]).sort((a, b) => timeOf(a) - timeOf(b))
  const timeout = Math.ceil(15_000 + 10 * Math.max(...files.map(timeOf)))
  return sandbox
    .withChange(
      mutant.file,
      (source) => mutate(source, mutant),
      () => sandbox.test(files, timeout),
    )
    .catch((error) => ({ _tag: "Broken", why: String(error) }))
}

const describe = ({ file, name }: Mutant, verdict: Verdict): string => {
  if (verdict._tag === "Failed") return `caught    ${name}\n          by: ${verdict.test}`
  return verdict._tag === "Passed"
    ? `SURVIVED  ${name}\n          in ${join("src", file)}`
    : `BROKEN    ${name}\n          ${verdict.why}`
}

let caught = 0
// All the sandboxes take from this one iterator.
const queue = current.values()
await Promise.all(
  sandboxes.map(async (sandbox) => {
    for (const mutant of queue) {
      const verdict = await trial(sandbox, mutant)
      if (verdict._tag === "Failed") caught++
      console.log(describe(mutant, verdict))
    }
  }),
)
console.log(`\nThe tests caught ${caught} of ${picked.length} mutants, in ${Math.round(process.uptime())} seconds.`)
process.exitCode = caught === picked.length ? 0 : 1
