/** `--split`: gives an exported name to each leaf that the new file cannot reach, in the file where the leaf is. */
import type { CallExpression, Node, SourceFile } from "typescript/ast"
import { append, cached, once, remember } from "../../collections.ts"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { loadPath } from "../../compiler/loading.ts"
import { packageOf } from "../../compiler/packages.ts"
import { isOwn, ownSources } from "../../compiler/projects.ts"
import { ancestor, contains, hasModifier, isFunction, placeOf, variableNames, walk } from "../../compiler/syntax.ts"
import { styleOf } from "../../edit/style.ts"
import { afterComments, applyEdits, type Edit, indentAt, insert, lineStart, startsLine } from "../../edit/text.ts"
import { camelCase, fileWord, pascalCase } from "../../keys/access.ts"
import { exportsOf, holderOf } from "../../keys/exports.ts"
import type { Place } from "../../report.ts"
import { isInFrame } from "../read/frame.ts"
import { isUsedWhole, referencesTo } from "../read/references.ts"
import type { Part, Towers } from "../read/tower.ts"
import { pathOfSymbol, wordFor } from "../read/words.ts"
import { closerOf, endOf, marginOf, reindent, type Uncopyable } from "./copy.ts"
import type { Reach } from "./reach.ts"

export interface Split {
  readonly texts: Map<string, string>
  /** What was done, in words. */
  readonly changes: Array<{ readonly place: Place; readonly what: string }>
}

/** `dbLive` for `live` in db.ts. */
const inFile = (source: SourceFile, name: string): string => camelCase(fileWord(source.fileName)) + pascalCase(name)

const statementOf = (node: Node): Node => (ts.isSourceFile(node.parent) ? node : statementOf(node.parent))

/** Where the comments that belong to a declaration start: those directly above it, but not a file's first comment. */
const startWithComments = (declaration: Node): number => {
  const { text } = declaration.getSourceFile()
  const start = declaration.getStart()
  if (!startsLine(text, start)) return start
  const from = declaration.pos === 0 ? declaration.getStart(undefined, true) : afterComments(text, declaration.pos)
  const above = text.slice(from, start)
  const gaps = [...above.matchAll(/(?:\r?\n[ \t]*){2,}(?=\/[/*]|$)/g)].at(-1)
  return from + (gaps === undefined ? /^\s*/.exec(above)![0].length : gaps.index + gaps[0].length)
}

/**
 * A fresh layer is built once for the layer around it, and under a name it would be built for each use. So it goes
 * inside a `suspend`, written as the file writes the other functions of `Layer`. An array may give it several uses.
 */
const suspendFor = (host: Host, { shape, span, home }: Part): string | undefined => {
  if (shape.kind !== "fresh" || (host.isList(host.typeOf(home)) && referencesTo(host, home).length > 1))
    return undefined
  let written: string | undefined
  walk(statementOf(span.node), (node) => {
    const isOfLayer =
      ts.isPropertyAccessExpression(node) && host.origin(host.symbolAt(node)).startsWith("effect/layer#")
    if (isOfLayer) written = `${node.expression.getText()}.suspend`
  })
  return written
}

/** The modules that export all that a module does: itself, and those that reach it by `export *`. */
const barrelsOf = cached((host: Host, module: Symbol): Array<Symbol> => {
  const barrels = new Set([module])
  const stars = ownSources(host).flatMap(({ statements }) =>
    statements.filter((next) => ts.isExportDeclaration(next)).filter((next) => !next.exportClause),
  )
  for (const barrel of barrels) {
    for (const star of stars)
      if (host.symbolAt(star.moduleSpecifier!) === barrel) barrels.add(host.moduleSymbol(star.getSourceFile())!)
  }
  return [...barrels]
})

/** Collects the edits of one round. */
export class Splitter {
  readonly #host: Host
  readonly #edits = new Map<SourceFile, Array<Edit>>()
  readonly #changes: Split["changes"] = []
  readonly #exported = new Set<Symbol>()
  /** The names that are in use in a class, in a file, or among the exports of a module. */
  readonly #taken = new Map<Node | Symbol, Set<string>>()

  constructor(host: Host) {
    this.#host = host
  }

  #exportedNames(source: SourceFile): Array<Set<string>> {
    const host = this.#host
    return barrelsOf(host, host.moduleSymbol(source)!).map((barrel) =>
      remember(this.#taken, barrel, () => new Set(host.exports(barrel).map(({ name }) => name))),
    )
  }

  /** Takes the first of these names that is free in each scope, or else the last with a number. */
  #claim(scopes: ReadonlyArray<Set<string>>, ...choices: ReadonlyArray<string>): string {
    const isFree = (name: string) => scopes.every((taken) => !taken.has(name))
    let name = choices.find(isFree)
    for (let n = 2; name === undefined; n++) name = [choices.at(-1)! + n].find(isFree)
    for (const taken of scopes) taken.add(name)
    return name
  }

  /** Exports the top-level declaration that holds a symbol. Returns false if it is exported already, or cannot be. */
  export(symbol: Symbol): boolean {
    const host = this.#host
    const holder = holderOf(host, symbol)
    if (holder === undefined || ts.isSourceFile(holder.declaration) || !isOwn(host.fileOf(symbol))) return false
    if (this.#exported.has(holder.symbol)) return true
    const { declaration } = holder
    const source = declaration.getSourceFile()
    const variable = ts.isBindingElement(declaration) ? ancestor(declaration, ts.isVariableDeclaration) : declaration
    const statement = variable && ts.isVariableDeclaration(variable) ? variable.parent.parent : declaration
    const module = host.moduleSymbol(source)
    if (statement.parent !== source || module === undefined || exportsOf(host, module).has(holder.symbol)) return false
    this.#exported.add(holder.symbol)
    const own = holder.symbol.name
    const name = this.#claim(this.#exportedNames(source), own, inFile(source, own))
    const { newline, semicolon } = styleOf(source)
    // The keyword would also export whatever else the statement declares.
    const isAlone = ts.isVariableStatement(statement)
      ? statement.declarationList.declarations.every((next) => next === declaration)
      : host.declarations(holder.symbol).length === 1
    const clause = `${newline}export { ${name === own ? own : `${own} as ${name}`} }${semicolon}`
    const isPlain = isAlone && name === own
    append(
      this.#edits,
      source,
      isPlain ? insert(statement.getStart(), "export ") : insert(afterComments(source.text, statement.end), clause),
    )
    this.#changes.push({ place: placeOf(statement), what: `exported ${own}${name === own ? "" : ` as ${name}`}` })
    return true
  }

  #claimField(owner: Node & { readonly name?: Node | undefined }, name: string): string {
    const host = this.#host
    const members = () => new Set(host.memberNames(host.typeOf(host.symbolAt(owner.name!)!)))
    return this.#claim([remember(this.#taken, owner, members)], name)
  }

  #claimExport(source: SourceFile, name: string): string {
    const local = remember(this.#taken, source, () => new Set(variableNames(source).map(({ text }) => text)))
    return this.#claim(
      [local, ...this.#exportedNames(source)],
      name,
      ...(local.has(name) ? [] : [inFile(source, name)]),
    )
  }

  /**
   * Moves a leaf into a declaration of its own, just before the one that it is in. `isBare` asks for `layerNoDeps`.
   * Returns false if the leaf cannot be moved.
   */
  hoist(part: Part, isBare: boolean): boolean {
    const host = this.#host
    const { span, home } = part
    const source = span.node.getSourceFile()
    const { text } = source
    const { newline, semicolon } = styleOf(source)
    const field = ancestor(span.node, ts.isPropertyDeclaration)
    const owner = field?.parent
    const isField =
      owner !== undefined && ts.isClassDeclaration(owner) && owner.name !== undefined && ts.isSourceFile(owner.parent)
    const namespaced = ancestor(span.node, (node) => ts.isModuleBlock(node.parent ?? node))
    const anchor = isField ? field! : (namespaced ?? statementOf(span.node))
    // It could use a name that the same statement declares earlier.
    if (ts.isVariableStatement(anchor) && !contains(anchor.declarationList.declarations[0], span.node)) return false
    if (field !== undefined && !isField) return false

    const word = wordFor(host, part)
    const own = home.name === "default" ? "layer" : home.name
    const wanted = isBare ? `${own}NoDeps` : isField ? `layer${pascalCase(word)}` : `${word}Layer`
    const name = isField ? this.#claimField(owner, wanted) : this.#claimExport(source, wanted)
    const start = span.node.getStart()
    const margin = indentAt(text, anchor.getStart())
    const written = text.slice(start, endOf(span)) + closerOf(span, newline)
    let value = reindent(written, marginOf(text, start, written), margin)
    // Inside `Layer.suspend` it may use what is declared later, so it stays inside one.
    const thunk = ancestor(span.node, isFunction)
    const suspend = thunk === undefined ? suspendFor(host, part) : (thunk.parent as CallExpression).expression.getText()
    if (suspend === undefined && part.shape.kind === "fresh") return false
    if (suspend !== undefined) value = `${suspend}(() => ${value})`

    const isReadonly = isField && hasModifier(anchor, ts.SyntaxKind.ReadonlyKeyword)
    const declaration = `${isField ? `static ${isReadonly ? "readonly " : ""}` : "export const "}${name} = ${value}`
    const at = startWithComments(anchor)
    const gap = !startsLine(text, at)
      ? "; "
      : semicolon + newline + (/[\r\n]/.test(value) ? newline : "") + text.slice(lineStart(text, at), at)
    append(this.#edits, source, insert(at, declaration + gap))
    const usesThis = isField && (thunk === undefined || ts.isArrowFunction(thunk))
    append(
      this.#edits,
      source,
      this.#replacement(part, isField ? `${usesThis ? "this" : owner.name!.text}.${name}` : name),
    )
    if (isField || namespaced !== undefined) this.export(home)
    const shown = isField ? `${owner.name!.text}.${name}` : name
    this.#changes.push({ place: placeOf(anchor), what: `${shown}, out of ${pathOfSymbol(host, home)}` })
    return true
  }

  /** Puts a name in place of a span. What is left of a pipe goes on from that name. */
  #replacement({ span }: Part, name: string): Edit {
    const start = span.node.getStart()
    if (span.steps === undefined) return { start, end: span.node.end, text: name }
    const call = span.node as CallExpression
    const isMethod = this.#host.origin(this.#host.symbolAt(call.expression)) === "effect/pipeable#pipe"
    if (!isMethod) return { start: call.arguments[0].getStart(), end: endOf(span), text: name }
    const { text } = call.getSourceFile()
    return {
      start,
      end: text.indexOf(",", endOf(span)) + 1 + Number(/^, \S/.test(text.slice(endOf(span), endOf(span) + 3))),
      text: `${name}.pipe(`,
    }
  }

  result(): Split | undefined {
    if (this.#edits.size === 0) return undefined
    // An `export` goes after a declaration that is put in at the same place.
    const isExport = ({ text }: Edit) => Number(text === "export ")
    const texts = [...this.#edits].map(
      ([source, edits]) =>
        [
          source.fileName,
          applyEdits(
            source.text,
            edits.sort((a, b) => isExport(a) - isExport(b)),
          ),
        ] as const,
    )
    return { texts: new Map(texts), changes: this.#changes }
  }
}

/** The layers that start a declaration's chain of `provide`s. Each is that declaration without its dependencies. */
const bareLayersIn = once(({ parts }: Towers): Set<Part> => {
  const found = new Set<Part>()
  for (const part of parts.toReversed()) {
    const { shape } = part
    const isWrapper = shape.kind === "orDie" || shape.kind === "suspend"
    const inner = shape.kind === "provide" ? shape.self : isWrapper ? shape.parts[0] : undefined
    if (inner !== undefined && (part.names.includes(part.home) || found.has(part))) found.add(inner)
  }
  return found
})

/** Whether the new file could import a new export beside a declaration, and nothing else would notice it. */
const canGainNames = (host: Host, reach: Reach, symbol: Symbol, out: string): boolean => {
  const declaration = host.declaration(symbol)!
  const source = declaration.getSourceFile()
  if (loadPath(host, source.fileName, out) !== undefined) return false
  if (ts.isPropertyDeclaration(declaration) && reach.isImportable(symbol)) return true
  const barrels = barrelsOf(host, host.moduleSymbol(source)!)
  if (barrels.some((barrel) => isUsedWhole(host, barrel))) return false
  // Another package may list the names that it exports.
  return packageOf(source.fileName) === packageOf(out) || barrels.some((barrel) => reach.isImportable(barrel))
}

/** Makes the edit that lets the new file reach a leaf. Returns false if there is none. */
export const splitLeaf = (
  host: Host,
  splitter: Splitter,
  towers: Towers,
  reach: Reach,
  part: Part,
  out: string,
): boolean => {
  const { hidden } = reach.leaf(part) as Uncopyable
  const exports = (symbol: Symbol | undefined) =>
    symbol !== undefined && canGainNames(host, reach, symbol, out) && splitter.export(symbol)
  // A leaf of a frame may use its parameters, so it cannot move out.
  if (part.isReference || isInFrame(towers.frame, part.span.node)) return exports(hidden)
  if (part.names.length > 0) return exports(part.names[0])
  return canGainNames(host, reach, part.home, out) && splitter.hoist(part, bareLayersIn(towers).has(part))
}
