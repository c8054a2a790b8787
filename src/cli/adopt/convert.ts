/** From a project to the texts that `adopt` writes: the new file, and the files that `--split` edits. All in memory. */
import { basename } from "node:path"
import type { Host, Symbol } from "../compiler/host.ts"
import { isOwn } from "../compiler/projects.ts"
import { layerType } from "../compiler/services.ts"
import { initializerOf, placeOf } from "../compiler/syntax.ts"
import type { Rewrite } from "../edit/write.ts"
import { accessTo } from "../keys/access.ts"
import { exportsOf, holderOf } from "../keys/exports.ts"
import { fileSpecifier } from "../keys/specifiers.ts"
import { Obstacle, paragraphs, section, showPath, showPlace, Stop, type Surroundings } from "../report.ts"
import { type Plan, planTower, Refusal } from "./plan.ts"
import { print, type Printed } from "./print.ts"
import { type Split, splitLeaves, Splitter } from "./split.ts"
import { showRemarks } from "./summary.ts"

export interface Request {
  readonly file: string
  /** `AppLive`, or `Users.layer` for a member. */
  readonly name: string
  /** Where the new file will be. */
  readonly out: string
  readonly split: boolean
}

export interface Conversion extends Printed {
  /** The project with the edits of `--split`. */
  readonly host: Host
  readonly plan: Plan
  readonly edits: ReadonlyArray<Rewrite>
  readonly changes: Split["changes"]
}

const findLayer = (host: Host, cwd: string, { file, name }: Request): { symbol: Symbol; isExported: boolean } => {
  const source = host.source(file)!
  const module = host.moduleSymbol(source)
  const exported = module === undefined ? [] : host.exports(module)
  const [first, ...members] = name.split(".")
  const top = host.target(exported.find((symbol) => symbol.name === first))
  const local = top ?? (source.statements.length > 0 ? host.lookUp(first, source.statements.at(-1)!) : undefined)
  const symbol = members.reduce((outer, member) => outer && host.memberSymbol(host.typeOf(outer), member), local)
  const shown = showPath(cwd, file)
  if (symbol === undefined || (top === undefined && host.declaration(local)?.getSourceFile() !== source)) {
    const layers = [...(module ? exportsOf(host, module) : [])].filter(
      ([next]) => next.valueDeclaration && layerType(host, host.typeOf(next)),
    )
    const hint =
      layers.length === 0 ? "It exports no layer." : `Its layers are ${layers.map(([, text]) => text).join(", ")}.`
    throw new Stop(2, `${shown} has no ${name}. ${hint}`)
  }
  const declaration = host.declaration(symbol)
  const where = declaration === undefined ? shown : showPlace(cwd, placeOf(declaration))
  const type = host.typeOf(symbol)
  if (host.isUnknown(type))
    throw new Stop(1, `${where} ${name} is typed as ${host.show(type)}. Mend the compile error that hides its type.`)
  if (layerType(host, type) === undefined)
    throw new Stop(2, `${where} ${name} is no layer. Its type is ${host.show(type)}.`)
  if (!isOwn(host.fileOf(symbol)) || initializerOf(declaration) === undefined) {
    throw new Stop(
      1,
      `${where} ${name} is no constant of this project, so its layers cannot be read. Declare it with const.`,
    )
  }
  return { symbol, isExported: top !== undefined }
}

const checkSyntax = (host: Host, cwd: string, files: Iterable<string>): void => {
  for (const file of files) {
    const [error] = host.syntaxErrors(file)
    if (error === undefined) continue
    const place = showPlace(cwd, { file, line: (error.startPosition?.line ?? 0) + 1 })
    throw new Stop(1, `${place} has a syntax error: ${error.text} Mend it first. No file was changed.`)
  }
}

/** The new file, and the edited ones, must not have a compile error that the command has made. */
const checkResult = (opened: Host, cwd: string, { file, out }: Request, { host, text, edits }: Conversion): void => {
  let checked = host.with(new Map([[out, text]]))
  if (checked.source(out) === undefined) {
    // The tsconfig does not include the place of the new file, but it includes whatever a file of its own imports.
    const source = host.source(file)!
    const importing = `${source.text}\nimport ${JSON.stringify(fileSpecifier(host, source, file, out))}`
    checked = host.with(
      new Map([
        [out, text],
        [file, importing],
      ]),
    )
  }
  const isWorse = (edited: string) =>
    checked.typeErrors(edited).length > 0 && checked.typeErrors(edited).length > opened.typeErrors(edited).length
  const files = [
    out,
    ...edits.map((edit) => edit.file).filter((edited) => checked.syntaxErrors(edited).length > 0 || isWorse(edited)),
  ]
  const errors = files.flatMap((next) => [...checked.syntaxErrors(next), ...checked.typeErrors(next)])
  if (errors.length === 0) return
  const lines = errors.slice(0, 5).map((error) => {
    const line = (error.startPosition?.line ?? 0) + 1
    const code = checked
      .source(error.fileName!)!
      .text.split(/\r\n?|\n/)
      [line - 1].trim()
    return `  ${showPlace(cwd, { file: error.fileName!, line })} ${code}\n    ${explain(error)}`
  })
  const advice =
    "No file was changed. Mend any compile error in the layers that these lines name, or adopt a smaller tower first."
  throw new Stop(1, paragraphs([...section("The result would not compile:", lines), advice]).trimEnd())
}

interface Message {
  readonly text: string
  readonly messageChain?: ReadonlyArray<Message> | undefined
}

const explain = ({ text, messageChain = [] }: Message): string =>
  messageChain.length === 0 ? text : `${text}\n    ${explain(messageChain.at(-1)!)}`

/** Naming one layer can stop another from being copied, so `--split` takes rounds. What is left then is kept together. */
const mostSplits = 10

export const convert = (opened: Host, request: Request, { cwd, progress }: Surroundings): Conversion => {
  const { file, name, out, split } = request
  // A file that is about to be replaced must not count as a user of the layers.
  let host = opened.source(out) === undefined ? opened : opened.with(new Map([[out, "export {}\n"]]))
  const texts = new Map<string, string>()
  const changes: Split["changes"] = []
  checkSyntax(host, cwd, [file])
  for (let round = 1; ; round++) {
    progress(
      texts.size === 0 ? `Reading the layers of ${name}` : `Reading ${name} again, with ${changes.length} new names`,
    )
    const { symbol, isExported } = findLayer(host, cwd, request)
    if (!isExported && !split)
      throw new Stop(2, `${showPath(cwd, file)} does not export ${name}. Export it, or adopt with --split.`)
    const to = { file: out, model: host.source(file)! }
    const current = host
    let result: Plan | Split
    try {
      result = planTower(host, symbol, to, split, (reading) => {
        checkSyntax(current, cwd, new Set(reading.tower.parts.map(({ span }) => span.node.getSourceFile().fileName)))
        if (isExported) return split && round <= mostSplits ? splitLeaves(current, reading) : undefined
        const splitter = new Splitter(current)
        splitter.export(symbol)
        return splitter.result()
      })
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      throw new Stop(
        1,
        `${section(`${name} cannot be adopted:`, showRemarks(host, cwd, error.remarks))[0]}\n\nNo file was changed.`,
      )
    }
    if ("texts" in result) {
      for (const [edited, text] of result.texts) texts.set(edited, text)
      changes.push(...result.changes)
      host = host.with(result.texts)
      continue
    }

    const holder = holderOf(host, symbol)!
    const access = accessTo(host, to, holder)
    if (access instanceof Obstacle)
      throw new Stop(1, `${basename(out)} cannot import ${name}. ${access.reason} ${access.cure}`)
    const { names } = result
    const handWired = () =>
      [names.import({ ...access, local: "HandWired" }, undefined, file, true), ...holder.members].join(".")
    const printed = print(host, result, name.split(".").at(-1)!, handWired)
    const edits = [...texts].map(([edited, after]) => ({ file: edited, before: opened.source(edited)!.text, after }))
    const conversion = { ...printed, host, plan: result, edits, changes }
    progress("Compiling the result")
    checkResult(opened, cwd, request, conversion)
    return conversion
  }
}
