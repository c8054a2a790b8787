/** `--split`: gives an exported name to each leaf that the new file cannot reach, in the file where the leaf is. */
import type { CallExpression, Node, SourceFile } from "typescript/ast"
import { append, remember } from "../collections.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import {
  ancestor,
  contains,
  hasModifier,
  isFunction,
  isName,
  placeOf,
  variableNames,
  walk,
} from "../compiler/syntax.ts"
import { styleOf } from "../edit/style.ts"
import { afterComments, applyEdits, type Edit, indentAt, insert, lineStart, startsLine } from "../edit/text.ts"
import { pascalCase } from "../keys/access.ts"
import { exportsOf, holderOf } from "../keys/exports.ts"
import type { Place } from "../report.ts"
import { closerOf, endOf, marginOf, reindent, Uncopyable } from "./copy.ts"
import { pathOfSymbol, wordFor } from "./leaf.ts"
import type { Reading } from "./plan.ts"
import { referencesTo } from "./references.ts"
import { isLeaf, type Part } from "./tower.ts"

export interface Split {
  readonly texts: Map<string, string>
  /** What was done, in words. */
  readonly changes: Array<{ readonly place: Place; readonly what: string }>
}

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

export class Splitter {
  readonly #host: Host
  readonly #edits = new Map<SourceFile, Array<Edit>>()
  readonly #changes: Split["changes"] = []
  readonly #exported = new Set<Node>()
  readonly #taken = new Map<Node, Set<string>>()

  constructor(host: Host) {
    this.#host = host
  }

  /** Exports the top-level declaration that holds a symbol, if it is not exported yet. */
  export(symbol: Symbol): void {
    const host = this.#host
    const holder = holderOf(host, symbol)
    if (holder === undefined || ts.isSourceFile(holder.declaration)) return
    const { declaration } = holder
    const source = declaration.getSourceFile()
    const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration
    const module = host.moduleSymbol(source)
    if (
      statement.parent !== source ||
      module === undefined ||
      exportsOf(host, module).has(holder.symbol) ||
      this.#exported.has(statement)
    )
      return
    this.#exported.add(statement)
    append(this.#edits, source, insert(statement.getStart(), "export "))
    this.#changes.push({ place: placeOf(statement), what: `exported ${holder.symbol.name}` })
  }

  #claim(scope: Node, first: string): string {
    const taken = remember(this.#taken, scope, () =>
      ts.isClassDeclaration(scope)
        ? new Set(this.#host.memberNames(this.#host.typeOf(this.#host.symbolAt(scope.name!)!)))
        : new Set(variableNames(scope).map(({ text }) => text)),
    )
    let name = first
    for (let n = 2; taken.has(name); n++) name = first + n
    taken.add(name)
    return name
  }

  /** Moves a leaf into a declaration of its own, just before the one that it is in. `isBare` asks for `layerNoDeps`. */
  hoist(part: Part, isBare: boolean): void {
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
    if (ts.isVariableStatement(anchor) && !contains(anchor.declarationList.declarations[0], span.node)) return
    if (field !== undefined && !isField) return

    const word = wordFor(host, part)
    const own = home.name === "default" ? "layer" : home.name
    const name = this.#claim(
      isField ? owner : source,
      isBare ? `${own}NoDeps` : isField ? `layer${pascalCase(word)}` : `${word}Layer`,
    )
    const start = span.node.getStart()
    const margin = indentAt(text, anchor.getStart())
    const written = text.slice(start, endOf(span)) + closerOf(span, newline)
    let value = reindent(written, marginOf(text, start, written), margin)
    // Inside `Layer.suspend` it may use what is declared later, so it stays inside one.
    const thunk = ancestor(span.node, isFunction)
    const suspend = thunk === undefined ? suspendFor(host, part) : (thunk.parent as CallExpression).expression.getText()
    if (suspend === undefined && part.shape.kind === "fresh") return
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

/** The edits that name the leaves of one reading. Nothing when none is left that can be named. */
export const splitLeaves = (host: Host, { tower, reach }: Reading): Split | undefined => {
  const splitter = new Splitter(host)
  // The layer at the start of a declaration's chain of `provide`s is that declaration without its dependencies.
  const bare = new Set<Part>()
  for (const part of tower.parts.toReversed()) {
    const { shape } = part
    const inner =
      shape.kind === "provide"
        ? shape.self
        : shape.kind === "orDie" || shape.kind === "suspend"
          ? shape.parts[0]
          : undefined
    if (inner !== undefined && (part.names.includes(part.home) || bare.has(part))) bare.add(inner)
  }
  const done = new Set<Part["span"]>()
  for (const part of tower.parts) {
    if (!isLeaf(part) || done.has(part.span) || !(reach.leaf(part) instanceof Uncopyable)) continue
    done.add(part.span)
    if (!reach.canGainNames(part.home)) continue
    if (part.names.length > 0 && !isName(part.span.node)) splitter.export(part.names[0])
    else if (!isName(part.span.node) || part.shape.kind === "fresh") splitter.hoist(part, bare.has(part))
    else
      for (const name of variableNames(part.span.node)) if (host.symbolAt(name)) splitter.export(host.symbolAt(name)!)
  }
  return splitter.result()
}
