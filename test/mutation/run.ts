/**
 * Shows that the tests can fail. In a copy of the project it breaks each rule in turn, and expects a test to notice.
 * Every array that a file in `mutants/` exports is a list of mutants.
 *
 * Arguments pick the mutants whose name, source file or list contains one of them:
 * `npm run test:mutation -- timeout src/types mutants/http.ts`. With `--check`, the run only tells which mutants no
 * longer match the source, which takes a second.
 */
import * as fs from "node:fs"
import { join } from "node:path"
import { parseArgs } from "node:util"
import { root } from "../support/project.ts"
import { type Mutant, mutate } from "./mutant.ts"
import { createSandbox, type Verdict } from "./sandbox.ts"

const { values: flags, positionals: words } = parseArgs({
  options: { check: { type: "boolean" } },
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

/** Says why the mutant cannot be tried on today's source and tests, if it cannot. */
const faultsOf = (mutant: Mutant): ReadonlyArray<string> => {
  const missing = mutant.tests.filter((path) => !fs.existsSync(join(root, "test", path)))
  try {
    mutate(fs.readFileSync(join(root, "src", mutant.file), "utf8"), mutant)
    return missing.map((path) => `test/${path} does not exist`)
  } catch (error) {
    return [(error as Error).message]
  }
}

const picked = (await Promise.all(fs.readdirSync(join(import.meta.dirname, "mutants")).map(pickFrom))).flat()
if (picked.length === 0) giveUp(`No mutant matches ${words.join(" or ")}.`)

const outdated = picked.flatMap((it) => faultsOf(it).map((fault) => `OUTDATED  ${it.name}\n          ${fault}`))
if (outdated.length > 0) giveUp(outdated.join("\n"))
console.log(`All ${picked.length} mutants match the source.`)
if (flags.check) process.exit(0)

const sandbox = createSandbox()
process.on("exit", sandbox.remove)
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1))

const trial = (mutant: Mutant): Promise<Verdict> =>
  sandbox
    .testWith(mutant.file, (source) => mutate(source, mutant), mutant.tests)
    .catch((error) => ({ _tag: "Broken", why: String(error) }))

// A test that fails anyway would seem to catch every mutant.
const baseline = await sandbox.test([...new Set(picked.flatMap((mutant) => mutant.tests))])
if (baseline._tag !== "Passed") {
  giveUp(`The tests fail without a mutant: ${baseline._tag === "Failed" ? baseline.test : baseline.why}`)
}

let caught = 0
for (const mutant of picked) {
  const verdict = await trial(mutant)
  if (verdict._tag === "Failed") caught++
  console.log(
    verdict._tag === "Failed"
      ? `caught    ${mutant.name}\n          by: ${verdict.test}`
      : verdict._tag === "Passed"
        ? `SURVIVED  ${mutant.name}\n          in src/${mutant.file}`
        : `BROKEN    ${mutant.name}\n          ${verdict.why}`,
  )
}
console.log(`\nThe tests caught ${caught} of ${picked.length} mutants.`)
process.exitCode = caught === picked.length ? 0 : 1
