/** Reads the command line, and runs the command that it names. */
import { fileURLToPath } from "node:url"
import { parseArgs } from "node:util"
import { adopt } from "./adopt/adopt.ts"
import { packageOf } from "./compiler/packages.ts"
import { help } from "./help.ts"
import { type Outcome, Stop, type Surroundings } from "./report.ts"
import { sync } from "./sync/sync.ts"

const options = {
  project: { type: "string", short: "p" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
  check: { type: "boolean" },
  prune: { type: "boolean" },
  out: { type: "string", short: "o" },
  force: { type: "boolean" },
  split: { type: "boolean" },
  "no-order": { type: "boolean" },
} as const

const allowed = new Map([
  ["sync", ["project", "check", "prune"]],
  ["adopt", ["project", "out", "force", "split", "no-order"]],
])

const misuse = (message: string): Stop => new Stop(2, `${message} See effect-stage --help.`)

const parse = (args: ReadonlyArray<string>) => {
  try {
    return parseArgs({ args: [...args], options, allowPositionals: true })
  } catch (error) {
    // Node's first sentence names the option. The rest is advice that does not apply here.
    throw misuse(`${(error as Error).message.split(/\.\s|\.$/)[0]}.`)
  }
}

const printed = (stdout: string): Outcome => ({ code: 0, stdout, stderr: "" })

const dispatch = async (args: ReadonlyArray<string>, surroundings: Surroundings): Promise<Outcome> => {
  const { values, positionals } = parse(args)
  const [command, ...rest] = positionals
  if (values.help || command === "help") return printed(help(command === "help" ? rest[0] : command))
  if (values.version) return printed(`${packageOf(fileURLToPath(import.meta.url))?.manifest.version}\n`)
  if (command === undefined) return { code: 2, stdout: "", stderr: help(undefined) }
  const known = allowed.get(command)
  if (known === undefined) throw misuse(`There is no command "${command}". The commands are sync and adopt.`)
  const foreign = Object.keys(values).find((name) => !known.includes(name))
  if (foreign !== undefined) throw misuse(`${command} has no option --${foreign}.`)
  const { project, out, check = false, prune = false, force = false, split = false } = values
  if (command === "sync") return sync({ paths: rest, project, check, prune }, surroundings)
  const [file, ...names] = rest
  if (names.length === 0) throw misuse("adopt takes a file and the name of a layer that the file exports.")
  return adopt({ file, names, project, out, force, split, keepsOrder: !values["no-order"] }, surroundings)
}

export const run = async (args: ReadonlyArray<string>, surroundings: Surroundings): Promise<Outcome> => {
  try {
    return await dispatch(args, surroundings)
  } catch (error) {
    if (error instanceof Stop) return { code: error.code, stdout: "", stderr: `${error.message}\n` }
    throw error
  }
}
