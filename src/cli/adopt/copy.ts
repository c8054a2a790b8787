/** Copies an expression into the new file, with imports for the names in it and copies of the private ones. */
import type { CallExpression, Identifier, Node } from "typescript/ast"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { packageOf } from "../compiler/packages.ts"
import { effectNeeds, layerType } from "../compiler/services.ts"
import {
  ancestor,
  bare,
  calleeOf,
  contains,
  hasModifier,
  initializerOf,
  isFunction,
  isVariableName,
  originOf,
  walk,
} from "../compiler/syntax.ts"
import { applyEdits, type Edit, indentAt } from "../edit/text.ts"
import { importsOf, namesIn } from "../keys/exports.ts"
import type { Names, Pending } from "../keys/names.ts"
import { moved } from "../keys/specifiers.ts"
import { Obstacle } from "../report.ts"
import { referencesTo } from "./references.ts"
import { nodesOf, type Span } from "./tower.ts"

/** Why an expression cannot be copied: the end of a sentence that starts with its name. */
export class Uncopyable {
  readonly why: string
  constructor(why: string) {
    this.why = why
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

/** Moves the lines after the first from the indentation `from` to `to`, unless a template's text would change. */
export const reindent = (text: string, from: string, to: string): string =>
  /`[^`]*[\r\n][^`]*`/.test(text)
    ? text
    : text.replace(/(\r\n?|\n)([ \t]*)/g, (all, newline: string, indent: string) =>
        indent.startsWith(from) && indent + from !== "" ? newline + to + indent.slice(from.length) : all,
      )

/** The indentation that a span's later lines count from: that of its closing bracket, if that starts a line. */
export const marginOf = (text: string, start: number, written: string): string =>
  /[\r\n]([ \t]*)[)\]}][^\r\n]*$/.exec(written)?.[1] ?? indentAt(text, start)

const isPrimitive = (node: Node | undefined): boolean =>
  node !== undefined && (ts.isLiteralExpression(bare(node)) || /^(true|false)$/.test(bare(node).getText()))

export class Copier {
  /** The private declarations that have been copied, each after those that it uses. */
  readonly declarations: Array<string> = []
  /** The names that copied code declares for itself or takes from the globals, which no import may hide. */
  readonly reserved = new Set<string>()
  readonly #host: Host
  readonly #names: Names
  readonly #file: string
  readonly #isCopied: (node: Node) => boolean
  readonly #isLeftBehind: (node: Node) => boolean
  readonly #privates = new Map<Symbol, Pending | Uncopyable>()

  /**
   * `isCopied` tells the code that moves to the new file, and `isLeftBehind` the code whose old file is no longer
   * loaded afterwards, so that running it here is not running it twice.
   */
  constructor(
    host: Host,
    names: Names,
    file: string,
    isCopied: (node: Node) => boolean,
    isLeftBehind: (node: Node) => boolean,
  ) {
    this.#host = host
    this.#names = names
    this.#file = file
    this.#isCopied = isCopied
    this.#isLeftBehind = isLeftBehind
  }

  /** `own` renames the declaration that the span is. */
  copy(span: Span, own?: readonly [Symbol, Pending]): Pending | Uncopyable {
    const start = span.node.getStart()
    const renames: Array<[Node, Pending]> = []
    let problem: Uncopyable | undefined
    for (const root of nodesOf(span)) {
      walk(root, (node) => {
        const isOwn = own !== undefined && isVariableName(node) && this.#host.symbolAt(node) === own[0]
        const found = isOwn ? own[1] : (this.#hazard(node, span.node) ?? this.#rename(node, span.node))
        if (found instanceof Uncopyable) problem ??= found
        else if (found !== undefined) renames.push([node, found])
        return problem === undefined
      })
    }
    if (problem !== undefined) return problem
    const { text } = span.node.getSourceFile()
    const { newline } = this.#names.style
    return () => {
      const edits = renames.map(([node, name]): Edit => {
        const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && name() !== node.getText()
        return {
          start: node.getStart() - start,
          end: node.end - start,
          text: isShorthand ? `${node.getText()}: ${name()}` : name(),
        }
      })
      const copied = applyEdits(text.slice(start, endOf(span)), edits) + closerOf(span, newline)
      return reindent(copied, marginOf(text, start, copied), "").replace(/\r\n?|\n/g, newline)
    }
  }

  /** What would mean something else in another file, or would happen a second time. */
  #hazard(node: Node, whole: Node): Uncopyable | undefined {
    const host = this.#host
    const { ImportKeyword, SuperKeyword } = ts.SyntaxKind
    if (
      ts.isMetaProperty(node) ||
      ts.isImportTypeNode(node) ||
      ts.isPrivateIdentifier(node) ||
      node.kind === ImportKeyword ||
      node.kind === SuperKeyword
    ) {
      return new Uncopyable("depends on the file that it is in")
    }
    if (!ts.isCallExpression(node) && !ts.isNewExpression(node) && !ts.isAwaitExpression(node)) return undefined
    const delay = ancestor(node, isFunction)
    if (this.#isLeftBehind(node) || (delay !== undefined && contains(whole, delay))) return undefined
    if (ts.isCallExpression(node)) {
      const type = host.typeAt(node)
      const isDescription = layerType(host, type) !== undefined || effectNeeds(host, type) !== undefined
      if (isDescription || /^@?effect\/.*#(?!.*(Unsafe|run[A-Z]))/.test(originOf(host, calleeOf(node))))
        return undefined
    }
    return new Uncopyable(`would run ${node.getText().split(/[(\r\n]/)[0]} a second time`)
  }

  #rename(node: Node, whole: Node): Pending | Uncopyable | undefined {
    const host = this.#host
    if (node.kind === ts.SyntaxKind.ThisKeyword) {
      const owner = ancestor(
        node,
        (above) => (isFunction(above) && !ts.isArrowFunction(above)) || ts.isClassElement(above),
      )
      if (owner === undefined || contains(whole, owner)) return undefined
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
    if (packageOf(source.fileName) !== packageOf(this.#file)) return undefined
    const found = importsOf(this.#host, source)
      .flatMap(namesIn)
      .find(({ local }) => local.getText() === name.text)
    if (found === undefined || this.#host.symbolAt(name) !== this.#host.symbolAt(found.local)) return undefined
    const { specifier, module } = found.from
    const access = {
      specifier: moved(specifier, source.fileName, this.#file),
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
      if (this.#isCopied(use)) return true
      const user = ancestor(use, (above) => isTopLevel(above))
      const name = (user as { readonly name?: Node } | undefined)?.name
      const outer = name && this.#host.symbolAt(name)
      if (outer === undefined || !(this.#names.symbol(outer) instanceof Obstacle)) return false
      return referencesTo(this.#host, outer).length > 0 && this.#isOnlyForCopies(outer, seen)
    })
  }

  #private(symbol: Symbol, declaration: Node): Pending | Uncopyable {
    const refusal = new Uncopyable(`uses ${symbol.name}, which is not exported`)
    if (this.#privates.has(symbol)) return this.#privates.get(symbol)!
    // A declaration that leads back to itself finds this.
    this.#privates.set(symbol, refusal)
    const value = initializerOf(declaration)
    const isCopyable = isTopLevel(declaration) && (value !== undefined || ts.isFunctionDeclaration(declaration))
    if (!isCopyable || !(isPrimitive(value) || this.#isOnlyForCopies(symbol, new Set()))) return refusal
    let name: string | undefined
    const text = this.copy({ node: declaration }, [symbol, () => name!])
    if (text instanceof Uncopyable) return text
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
