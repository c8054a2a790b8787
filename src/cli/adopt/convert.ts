/** From a project to the texts that `adopt` writes: the new file, and the files that `--split` edits. All in memory. */
import { unique } from "../collections.ts"
import { gainedErrors, showErrors } from "../compiler/errors.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { withImporters } from "../compiler/loading.ts"
import type { Rewrite } from "../edit/write.ts"
import { fileSpecifier } from "../keys/specifiers.ts"
import {
  count,
  listed,
  Obstacle,
  paragraphs,
  section,
  showPath,
  showPlace,
  Stop,
  type Surroundings,
} from "../report.ts"
import { type Adoption, planTowers, splitLeaves } from "./plan/plan.ts"
import { type Split, Splitter } from "./plan/split.ts"
import { Refusal } from "./plan/units.ts"
import { type Frame, isInFrame } from "./read/frame.ts"
import { readOldFile } from "./read/loading.ts"
import { readTowers, Wholes } from "./read/tower.ts"
import { type Coverage, coverageOf, layersOf } from "./report/coverage.ts"
import { type Result, showRemarks } from "./report/summary.ts"
import { findTarget } from "./target.ts"
import { frameProblem } from "./write/framed.ts"
import { print } from "./write/print.ts"

export interface Job {
  readonly file: string
  /** Each is like `AppLive`, or like `Users.layer` for a member. */
  readonly names: ReadonlyArray<string>
  /** Where the new file will be. */
  readonly out: string
  readonly split: boolean
  readonly keepsOrder: boolean
}

export interface Conversion extends Result {
  /** The project with the edits of `--split`. */
  readonly host: Host
  readonly edits: ReadonlyArray<Rewrite>
}

const checkSyntax = (host: Host, cwd: string, files: Iterable<string>): void => {
  for (const file of files) {
    const [error] = host.syntaxErrors(file)
    if (error === undefined) continue
    const place = showPlace(cwd, { file, line: (error.startPosition?.line ?? 0) + 1 })
    throw new Stop(1, `${place} has a syntax error: ${error.text} Mend it first. No file was changed.`)
  }
}

/** The project with the new file. A tsconfig that leaves that file's place out still includes whatever it imports. */
const withNewFile = (host: Host, { file, out }: Job, text: string): Host => {
  const added = host.with(new Map([[out, text]]))
  if (added.source(out) !== undefined) return added
  const source = host.source(file)!
  const importing = `${source.text}\nimport ${JSON.stringify(fileSpecifier(host, source, file, out))}`
  return host.with(
    new Map([
      [out, text],
      [file, importing],
    ]),
  )
}

const stopForErrors = (host: Host, cwd: string, errors: ReturnType<typeof gainedErrors>): void => {
  if (errors.length === 0) return
  const advice =
    "No file was changed. Mend any compile error in the layers that these lines name, or adopt a smaller tower first."
  throw new Stop(
    1,
    paragraphs([...section("The result would not compile:", showErrors(host, cwd, errors)), advice]).trimEnd(),
  )
}

/** No file may gain a compile error. Only the written files and those that import them can, here or in `others`. */
const checkResult = (
  opened: Host,
  others: Iterable<Host>,
  cwd: string,
  job: Job,
  { host, text, edits }: Conversion,
): void => {
  const texts = new Map([...edits.map(({ file, after }) => [file, after] as const), [job.out, text]])
  const written = withNewFile(host, job, text)
  const files = withImporters(written, texts.keys())
  // What is wrong with a file that is replaced is no excuse for the new one.
  stopForErrors(written, cwd, gainedErrors(withoutOut(opened, job.out), written, [job.out]))
  stopForErrors(
    written,
    cwd,
    gainedErrors(
      opened,
      written,
      files.filter((file) => file !== job.out),
    ),
  )
  if (edits.length === 0 && opened.source(job.out) === undefined) return
  for (const other of others) {
    const own = new Map([...texts].filter(([file]) => other.source(file) !== undefined))
    const edited = other.with(own)
    const unchecked = withImporters(edited, own.keys()).filter((file) => !files.includes(file))
    stopForErrors(edited, cwd, gainedErrors(other, edited, unchecked))
  }
}

/** A file that is about to be replaced must not count as a user of the layers. */
const withoutOut = (host: Host, out: string): Host =>
  host.source(out) === undefined ? host : host.with(new Map([[out, "export {}\n"]]))

const exporting = (host: Host, symbols: ReadonlyArray<Symbol | undefined>): Split | undefined => {
  const splitter = new Splitter(host)
  for (const symbol of symbols) if (symbol !== undefined) splitter.export(symbol)
  return splitter.result()
}

/** What keeps a frame from being written, after any edit that would help. */
const checkFrame = (host: Host, adoption: Adoption, frame: Frame): Split | undefined => {
  const { request, plans, keyless } = adoption
  const [{ tower, bindings }] = plans
  const problem = frameProblem(adoption, frame)
  const split = exporting(host, [problem?.hidden])
  if (request.split && split !== undefined) return split
  if (problem !== undefined) {
    const cure = split ? "Adopt with --split, which exports it." : "Pass that in as a parameter, and adopt again."
    throw new Refusal([{ part: tower.root, obstacle: new Obstacle(`The code around it ${problem.why}.`, cure) }])
  }
  // The final layer is written outside the frame.
  const beside = new Set(bindings.inlinedIn(bindings.program.unit))
  for (const unit of beside) for (const inner of bindings.inlinedIn(unit)) beside.add(inner)
  const local = [...beside].find(({ part }) => isInFrame(frame, part.span.node))
  if (local === undefined) return undefined
  const reason = "The final layer passes it on, so it cannot be in the module, and it is made inside the function."
  const [cause] = local.provides.flatMap((type) => keyless(type) ?? [])
  throw new Refusal([
    { part: local.part, obstacle: new Obstacle(reason, cause?.cure ?? "Move it out of the function.") },
  ])
}

/** One look at the project: the plan, or else the edits that `--split` must make before the next look. */
const attempt = (host: Host, cwd: string, { file, names, out, split, keepsOrder }: Job): Adoption | Split => {
  const targets = names.map((name) => findTarget(host, cwd, host.source(file)!, name))
  const framed = targets.findIndex(({ frame }) => frame !== undefined)
  if (framed >= 0 && names.length > 1)
    throw new Stop(
      1,
      `${names[framed]} makes its tower in a function or an effect, so it cannot share a module. Adopt it by itself.`,
    )
  const symbols = targets.map(({ symbol }) => symbol)
  if (unique(symbols).length < symbols.length) throw new Stop(2, `${listed(names)} name one layer twice.`)
  const hidden = targets.filter(({ isExported }) => !isExported)
  if (hidden.length > 0) {
    const edits = split
      ? exporting(
          host,
          hidden.map(({ symbol }) => symbol),
        )
      : undefined
    if (edits !== undefined) return edits
    throw new Stop(
      2,
      `${showPath(cwd, file)} does not export ${names[targets.indexOf(hidden[0])]}. Export it, or adopt with --split.`,
    )
  }
  const [{ frame }] = targets
  const { parts } = readTowers(host, symbols, frame, new Wholes())
  checkSyntax(host, cwd, unique(parts.map(({ span }) => span.node.getSourceFile().fileName)))
  const old = readOldFile(host, host.source(file)!, symbols)
  const adoption = planTowers(host, { old, names: symbols, frame, out, split, keepsOrder })
  return (frame && checkFrame(host, adoption, frame)) ?? splitLeaves(host, adoption) ?? adoption
}

/** A module of one binding, or one in which nothing can be overridden, is no better than the layer. */
const checkGain = ({ plans, towers }: Adoption, { services, groups, kept }: Coverage): void => {
  const isOneLayer = unique(plans.flatMap(layersOf).map(({ part }) => part)).length < 2
  if (!isOneLayer && (services.all === 0 || services.reached + groups.reached > 0)) return
  const obstacle = new Obstacle(
    "It is one layer as far as is certain, so there is nothing to take apart.",
    "Adopt a constant that puts layers together with Layer.provide or Layer.merge.",
  )
  throw new Refusal(isOneLayer ? [{ part: towers.all[0].root, obstacle }] : kept)
}

/** `others` are the projects that the tsconfig refers to, which are opened only if a file of theirs may be affected. */
export const convert = (
  opened: Host,
  job: Job,
  { cwd, progress }: Surroundings,
  others: Iterable<Host> = [],
): Conversion => {
  const shown = job.names.join(", ")
  let host = withoutOut(opened, job.out)
  const texts = new Map<string, string>()
  const changes: Split["changes"] = []
  checkSyntax(host, cwd, [job.file])
  try {
    progress(`Reading the layers of ${shown}`)
    let adoption = attempt(host, cwd, job)
    // Naming one layer can stop another from being copied. Each round names more, so the rounds end.
    while ("texts" in adoption) {
      for (const [edited, text] of adoption.texts) texts.set(edited, text)
      changes.push(...adoption.changes)
      host = host.with(adoption.texts)
      progress(`Reading ${shown} again, with ${count(changes.length, "new name")}`)
      adoption = attempt(host, cwd, job)
    }
    const coverage = coverageOf(host, adoption)
    checkGain(adoption, coverage)
    const printed = print(
      host,
      adoption,
      job.names.map((name) => name.split(".").at(-1)!),
    )
    const edits = [...texts].map(([file, after]) => ({ file, before: opened.source(file)!.text, after }))
    const conversion = { ...printed, host, adoption, coverage, edits, changes }
    progress("Compiling the result")
    checkResult(opened, others, cwd, job, conversion)
    return conversion
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    const reasons = section(`${shown} cannot be adopted:`, showRemarks(host, cwd, error.remarks))
    throw new Stop(1, paragraphs([...reasons, "No file was changed."]).trimEnd())
  }
}
