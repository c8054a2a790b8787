/** Copies an expression into the new file, with imports for the names in it and copies of the private ones. */
import type { CallExpression, Identifier, Node } from "typescript/ast"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { packageOf } from "../../compiler/packages.ts"
import {
  ancestor,
  bare,
  contains,
  hasModifier,
  initializerOf,
  isDelayed,
  isFunction,
  isName,
  isVariableName,
  variableNames,
  walk,
} from "../../compiler/syntax.ts"
import { applyEdits, indentAt } from "../../edit/text.ts"
import { importsOf, namesIn } from "../../keys/exports.ts"
import type { Names, Pending } from "../../keys/names.ts"
import { moved } from "../../keys/specifiers.ts"
import { Obstacle } from "../../report.ts"
import { doubtfulExports, isSettled } from "../read/certain.ts"
import { effectIn } from "../read/effects.ts"
import { type Frame, isInFrame, nodesOf, type Span } from "../read/frame.ts"
import { referencesTo } from "../read/references.ts"

/** Why an expression cannot be copied: the end of a sentence that starts with its name. */
export class Uncopyable {
  readonly why: string
  /** The private declaration that stands in the way, if that is the reason. */
  readonly hidden: Symbol | undefined
  constructor(why: string, hidden?: Symbol) {
    this.why = why
    this.hidden = hidden
  }
}

export const endOf = ({ node, steps }: Span): number =>
  steps === undefined ? node.end : (node as CallExpression).arguments[steps - 1].end

/** What closes a pipe that is cut short. */
export const closerOf = ({ node, steps }: Span, newline: string): string => {
  if (steps === undefined) return ""
  const { text } = node.getSourceFile()
  const isUpright = /[\r\n]\s*\)$/.test(text.slice((node as CallExpression).arguments.at(-1)!.end, node.end))
  return isUpright ? `,${newline}${indentAt(text, node.end - 1)})` : ")"
}

/** Whether a line may start inside a template, a string or a JSX attribute, where indenting it would change the text. */
export const hasFixedLines = (text: string): boolean =>
  /`[^`]*[\r\n][^`]*`|\\[\r\n]|\w=("[^"]*|'[^']*)[\r\n]/.test(text)

/** Moves the lines after the first from the indentation `from` to `to`. */
export const reindent = (text: string, from: string, to: string): string =>
  hasFixedLines(text)
    ? text
    : text.replace(/(\r\n?|\n)([ \t]*)/g, (all, newline: string, indent: string) =>
        indent.startsWith(from) && indent + from !== "" ? newline + to + indent.slice(from.length) : all,
      )

/** The indentation that a span's later lines count from: that of its closing bracket, if that starts a line. */
export const marginOf = (text: string, start: number, written: string): string =>
  /[\r\n]([ \t]*)[)\]}][^\r\n]*$/.exec(written)?.[1] ?? indentAt(text, start)

const isTiedToFile = (node: Node): boolean =>
  ts.isMetaProperty(node) ||
  ts.isImportTypeNode(node) ||
  ts.isPrivateIdentifier(node) ||
  node.kind === ts.SyntaxKind.ImportKeyword ||
  node.kind === ts.SyntaxKind.SuperKeyword

export const holeAt = (node: Node, text: Pending): Hole => ({ node, start: node.getStart(), end: node.end, text })

const renamed = (node: Node, name: Pending): Hole =>
  holeAt(node, () => {
    const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && name() !== node.getText()
    return isShorthand ? `${node.getText()}: ${name()}` : name()
  })

const isPrimitive = (node: Node | undefined): boolean =>
  node !== undefined && (ts.isLiteralExpression(bare(node)) || /^(true|false)$/.test(bare(node).getText()))

/** A node that a copy leaves out, and the text that takes its range. */
export interface Hole {
  readonly node: Node
  readonly start: number
  readonly end: number
  readonly text: Pending
}

/** Where the copied code is from, and where it goes. */
export interface Move {
  readonly file: string
  readonly frame: Frame | undefined
  /** Whether code moves to the new file. */
  readonly isCopied: (node: Node) => boolean
  /** Whether the code's old file is no longer loaded afterwards, so that running it here is not running it twice. */
  readonly isLeftBehind: (node: Node) => boolean
}

export class Copier {
  /** The private declarations that have been copied, each after those that it uses. */
  readonly declarations: Array<string> = []
  /** The names that copied code declares for itself or takes from the globals, which no import may hide. */
  readonly reserved = new Set<string>()
  readonly #host: Host
  readonly #names: Names
  readonly #move: Move
  readonly #privates = new Map<Symbol, Pending | Uncopyable>()

  constructor(host: Host, names: Names, move: Move) {
    this.#host = host
    this.#names = names
    this.#move = move
  }

  copy(span: Span, holes: ReadonlyArray<Hole> = []): Pending | Uncopyable {
    const start = span.node.getStart()
    const { frame } = this.#move
    // Code of the frame stays in a copy of the frame, where its parameters and constants keep their names.
    const scope = isInFrame(frame, span.node) ? frame!.span.node : span.node
    const changes = [...holes]
    let problem = this.#timing(span)
    for (const root of nodesOf(span)) {
      walk(root, (node) => {
        if (problem !== undefined || holes.some((hole) => hole.node === node)) return false
        const found = isTiedToFile(node)
          ? new Uncopyable("depends on the file that it is in")
          : this.#rename(node, scope)
        if (found instanceof Uncopyable) problem = found
        else if (found !== undefined) changes.push(renamed(node, found))
        return true
      })
    }
    if (problem !== undefined) return problem
    const { text } = span.node.getSourceFile()
    const { newline } = this.#names.style
    return () => {
      const edits = changes.map((hole) => ({ start: hole.start - start, end: hole.end - start, text: hole.text() }))
      const copied = applyEdits(text.slice(start, endOf(span)), edits) + closerOf(span, newline)
      return reindent(copied, marginOf(text, start, copied), "").replace(/\r\n?|\n/g, newline)
    }
  }

  /** A copy is evaluated later than the original was, and as well as it. This finds what would show that. */
  #timing(span: Span): Uncopyable | undefined {
    const host = this.#host
    const { frame, isLeftBehind } = this.#move
    const around = ancestor(span.node, isFunction)
    // The result of a frame and the inside of `Layer.suspend` are evaluated when they were before.
    if (around !== undefined && (around !== frame?.inner || contains(frame.result, span.node))) return undefined
    let problem: Uncopyable | undefined
    for (const root of nodesOf(span)) {
      const effect = around === undefined && isLeftBehind(root) ? undefined : effectIn(host, root)
      const when = around === undefined ? "a second time" : "later than it does"
      if (effect !== undefined) return new Uncopyable(`would run ${effect.getText().split(/[(\r\n]/)[0]} ${when}`)
      walk(root, (node) => {
        const isRead = isName(node) && (!ts.isIdentifier(node) || isVariableName(node))
        if (isRead && !isSettled(host, node)) problem ??= new Uncopyable(`reads ${node.getText()}, which may change`)
        return !isRead && !isDelayed(node) && !ts.isTypeNode(node)
      })
    }
    return problem
  }

  #rename(node: Node, whole: Node): Pending | Uncopyable | undefined {
    const host = this.#host
    if (node.kind === ts.SyntaxKind.ThisKeyword) {
      const owner = ancestor(
        node,
        (above) => (isFunction(above) && !ts.isArrowFunction(above)) || ts.isClassElement(above),
      )
      if (owner === undefined || contains(whole, ts.isClassElement(owner) ? owner.parent : owner)) return undefined
      const { name } = owner.parent as { readonly name?: Node }
      const symbol = name && hasModifier(owner, ts.SyntaxKind.StaticKeyword) ? host.symbolAt(name) : undefined
      const written = symbol && this.#names.symbol(symbol)
      return written === undefined || written instanceof Obstacle
        ? new Uncopyable("is part of a class that is not exported")
        : written
    }
    if (!isVariableName(node)) return undefined
    const imported = this.#imported(node)
    if (imported !== undefined) return imported
    if (doubtfulExports(host, node).length > 0)
      return new Uncopyable(`uses ${node.text}, which may be a default export`)
    const symbol = host.symbolAt(node)
    const declaration = symbol && (host.declaration(symbol) ?? host.declarations(symbol)[0])
    const isGlobal =
      declaration === undefined ||
      host.moduleSymbol(declaration.getSourceFile()) === undefined ||
      ancestor(declaration, (above) => ts.isModuleDeclaration(above) && above.name.text === "global")
    if (symbol === undefined || isGlobal || contains(whole, declaration)) return void this.reserved.add(node.text)
    const written = this.#names.symbol(symbol)
    return written instanceof Obstacle ? this.#private(symbol, declaration) : written
  }

  /** The import that the name has in its own file, if that works from the new file too. */
  #imported(name: Identifier): Pending | undefined {
    const source = name.getSourceFile()
    if (packageOf(source.fileName) !== packageOf(this.#move.file)) return undefined
    const found = importsOf(this.#host, source)
      .flatMap(namesIn)
      .find(({ local }) => local.getText() === name.text)
    if (found === undefined || this.#host.symbolAt(name) !== this.#host.symbolAt(found.local)) return undefined
    const { specifier, module } = found.from
    const access = {
      specifier: moved(specifier, source.fileName, this.#move.file),
      module,
      name: found.name,
      local: name.text,
      members: [],
    }
    return () => this.#names.import(access, undefined, specifier, found.isType)
  }

  /** Whether only copied code uses a declaration, so that its state cannot be split between two copies. */
  #isOnlyForCopies(symbol: Symbol, seen: Set<Symbol>): boolean {
    if (seen.has(symbol)) return true
    seen.add(symbol)
    return referencesTo(this.#host, symbol).every((use) => {
      if (this.#move.isCopied(use)) return true
      const user = ancestor(use, (above) => isTopLevel(above))
      const name = (user as { readonly name?: Node } | undefined)?.name
      const outer = name && this.#host.symbolAt(name)
      if (outer === undefined || !(this.#names.symbol(outer) instanceof Obstacle)) return false
      return referencesTo(this.#host, outer).length > 0 && this.#isOnlyForCopies(outer, seen)
    })
  }

  #private(symbol: Symbol, declaration: Node): Pending | Uncopyable {
    const refusal = new Uncopyable(`uses ${symbol.name}, which is not exported`, symbol)
    if (this.#privates.has(symbol)) return this.#privates.get(symbol)!
    // A declaration that leads back to itself finds this.
    this.#privates.set(symbol, refusal)
    const value = initializerOf(declaration)
    const isCopyable = isTopLevel(declaration) && (value !== undefined || ts.isFunctionDeclaration(declaration))
    if (!isCopyable || !(isPrimitive(value) || this.#isOnlyForCopies(symbol, new Set()))) return refusal
    let name: string | undefined
    const ownNames = variableNames(declaration).filter((node) => this.#host.symbolAt(node) === symbol)
    const text = this.copy(
      { node: declaration },
      ownNames.map((node) => renamed(node, () => name!)),
    )
    if (text instanceof Uncopyable) return this.#privates.set(symbol, new Uncopyable(text.why, symbol)).get(symbol)!
    const pending = () => {
      if (name !== undefined) return name
      name = this.#names.claim(symbol.name)
      const copied = text()
      this.declarations.push(value === undefined ? copied : `const ${copied}${this.#names.style.semicolon}`)
      return name
    }
    this.#privates.set(symbol, pending)
    return pending
  }
}

const isTopLevel = (node: Node): boolean =>
  ts.isVariableDeclaration(node)
    ? ts.isSourceFile(node.parent.parent.parent)
    : ts.isFunctionDeclaration(node) && ts.isSourceFile(node.parent)
