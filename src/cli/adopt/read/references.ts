/** Finds the places in the project that mention a declaration, and the places that assign to something. */
import type { CallExpression, Node, SourceFile } from "typescript/ast"
import { append, cached, once, remember, unique } from "../../collections.ts"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { codeNamed } from "../../compiler/lookUps.ts"
import { ownSources } from "../../compiler/projects.ts"
import {
  ancestor,
  bare,
  calleeOf,
  initializerOf,
  isFunction,
  isName,
  isVariableName,
  ownDeclaration,
  walk,
} from "../../compiler/syntax.ts"
import { specifierOf } from "../../keys/exports.ts"

/** Something that may set a property: `object.name = x`, `object[key] = x` or `Object.assign(object, …)`. */
export interface PropertyWrite {
  readonly node: Node
  readonly object: Node
  /** Absent when the name is computed. */
  readonly name: string | undefined
}

/** Whether an expression is assigned to or deleted, alone or in a pattern. */
export const isAssigned = (node: Node): boolean => {
  const { parent } = node
  const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind
  if (ts.isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken
    return parent.left === node && kind >= FirstAssignment && kind <= LastAssignment
  }
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent))
    return parent.operator === PlusPlusToken || parent.operator === MinusMinusToken
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node
  const isInPattern =
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent.parent ?? parent)
  return ts.isDeleteExpression(parent) || ((isInPattern || uncast(parent) !== parent) && isAssigned(parent))
}

/** The expression without its casts, which change its type and leave its value alone. */
export const uncast = (node: Node): Node => {
  const inner = bare(node)
  return ts.isAsExpression(inner) ? uncast(inner.expression) : inner
}

const setsProperties = /^(Object\.(assign|definePropert(y|ies))|Reflect\.(set|defineProperty))$/

const propertyWrite = (node: Node): PropertyWrite | undefined => {
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) {
    const name = ts.isPropertyAccessExpression(node) ? node.name.text : undefined
    return isAssigned(node) ? { node, object: uncast(node.expression), name } : undefined
  }
  if (!ts.isCallExpression(node) || node.arguments.length === 0 || !isName(node.expression)) return undefined
  const isWrite = setsProperties.test(node.expression.getText())
  return isWrite ? { node, object: uncast(node.arguments[0]), name: undefined } : undefined
}

/** One pass over the project's syntax, which asks the compiler nothing. */
const indexOf = once((host: Host) => {
  /** Every identifier that is not in a type or an import, by its text. */
  const byText = new Map<string, Array<Node>>()
  /** The names under which something is imported or exported, other than its own. */
  const aliases = new Set<string>()
  /** The names that stand for a whole module. */
  const namespaces = new Set<string>()
  const writes: Array<PropertyWrite> = []
  for (const source of ownSources(host)) {
    walk(source, (node) => {
      if ((ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) && node.propertyName) aliases.add(node.name.text)
      if (ts.isImportClause(node) && node.name) aliases.add(node.name.text)
      const isNamespace = ts.isNamespaceImport(node) || ts.isNamespaceExport(node)
      if (isNamespace) namespaces.add(node.name.text)
      if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node) || isNamespace) return false
      if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return false
      if (ts.isIdentifier(node) && !ts.isImportClause(node.parent)) append(byText, node.text, node)
      const write = propertyWrite(node)
      if (write !== undefined) writes.push(write)
      return true
    })
  }
  return { byText, aliases, namespaces, writes }
})

/** The identifiers with this text, whatever they stand for. */
export const identifiersNamed = (host: Host, text: string): ReadonlyArray<Node> => indexOf(host).byText.get(text) ?? []

export const propertyWrites = (host: Host): ReadonlyArray<PropertyWrite> => indexOf(host).writes

/** The identifiers with one text, by what they stand for. Only the texts that are asked for are ever resolved. */
const resolved = cached((host: Host, text: string) => {
  const bySymbol = new Map<Symbol | undefined, Array<Node>>()
  for (const node of identifiersNamed(host, text)) {
    const { parent } = node
    const isOwnName = (parent as { readonly name?: Node }).name === node
    // `const { layer } = Users` takes a member without writing `Users.layer`.
    if (ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === node) {
      append(bySymbol, host.memberSymbol(host.typeAt(parent.parent), text), node)
    } else if (ts.isPropertyAccessExpression(parent) && isOwnName) append(bySymbol, host.symbolAt(parent), parent)
    else if (!isOwnName || ts.isShorthandPropertyAssignment(parent)) append(bySymbol, host.symbolAt(node), node)
  }
  return bySymbol
})

/** The expressions in the project that name a symbol. */
export const referencesTo = cached((host: Host, symbol: Symbol): ReadonlyArray<Node> =>
  unique([symbol.name, ...indexOf(host).aliases]).flatMap((text) => resolved(host, text).get(symbol) ?? []),
)

/** Whether an expression only leads to one member, as `a` does in `a.b`. */
export const isQualifier = (node: Node): boolean =>
  ts.isPropertyAccessExpression(node.parent) && node.parent.expression === node

const modulesUsedWhole = once((host: Host): Set<Symbol | undefined> => {
  const uses = [...indexOf(host).namespaces].flatMap((text) => identifiersNamed(host, text))
  return new Set(uses.filter((use) => isVariableName(use) && !isQualifier(use)).map((use) => host.symbolAt(use)))
})

/** Whether a module is passed around as an object, as in `Object.values(Jobs)`. Any export of it may then be read. */
export const isUsedWhole = (host: Host, module: Symbol | undefined): boolean =>
  module !== undefined && modulesUsedWhole(host).has(module)

const rootOf = (name: Node): Node => (ts.isPropertyAccessExpression(name) ? rootOf(name.expression) : name)

/**
 * Visits some code, and the constants and functions of the project that it names, each once. `visit` returns `false`
 * to skip what is below a node.
 */
export const walkThrough = (host: Host, code: ReadonlyArray<Node>, visit: (node: Node) => boolean): void => {
  const pending = new Set(code)
  for (const start of pending) {
    walk(start, (node) => {
      if (ts.isTypeNode(node) || !visit(node)) return false
      if (!isName(node) || (ts.isIdentifier(node) && !isVariableName(node))) return true
      // To resolve a member of a local value, the compiler would have to check the whole function.
      const root = ts.isPropertyAccessExpression(node) ? ownDeclaration(host, rootOf(node)) : undefined
      if (root !== undefined && ancestor(root, isFunction)) return true
      const declaration = ownDeclaration(host, node)
      const behind = declaration && (isFunction(declaration) ? declaration : initializerOf(declaration))
      if (behind !== undefined) pending.add(behind)
      return behind === undefined
    })
  }
}

/** The names that a file declares at its top, or imports from anywhere but Effect. */
const topLevelNames = once((source: SourceFile): Set<string> => {
  const names = new Set(["this"])
  for (const statement of source.statements) {
    if (ts.isImportDeclaration(statement) && /^@?effect(\/|$)/.test(specifierOf(statement))) continue
    walk(statement, (node) => {
      const { name, initializer } = (node.parent ?? {}) as { readonly name?: Node; readonly initializer?: Node }
      if (ts.isIdentifier(node) && name === node) names.add(node.text)
      return node !== initializer && !ts.isBlock(node) && !ts.isClassElement(node) && !ts.isHeritageClause(node)
    })
  }
  return names
})

const codeByText = cached((_host: Host, _source: SourceFile) => new Map<string, Node | undefined>())

/** The top-level code that this code names. A local name that hides a top-level one is taken for that. */
const namedIn = cached((host: Host, code: Node): Set<Node> => {
  const source = code.getSourceFile()
  const found = new Set<Node>()
  walk(code, (node) => {
    if (!isName(node) || (ts.isIdentifier(node) && !isVariableName(node))) return !ts.isTypeNode(node)
    const [text, root] = [node.getText(), rootOf(node).getText()]
    if (!topLevelNames(source).has(root)) return false
    const resolve = () => codeNamed(host, node)
    const behind = root === "this" ? resolve() : remember(codeByText(host, source), text, resolve)
    if (behind !== undefined) found.add(behind)
    return behind === undefined
  })
  return found
})

/** Some code, and all the code of the project that it may run. It asks the compiler far less than `walkThrough` does. */
export const reachableCode = (host: Host, code: ReadonlyArray<Node>): Array<Node> => {
  const all = new Set(code)
  for (const next of all) for (const named of namedIn(host, next)) all.add(named)
  return [...all]
}

/** The calls in some code, by the last word of what they call: `provide` for `Layer.provide(…)`. */
const callsByWord = once((code: Node) => {
  const calls = new Map<string, Array<CallExpression>>()
  walk(code, (node) => {
    const callee = ts.isCallExpression(node) ? calleeOf(node) : undefined
    const word = callee && (ts.isPropertyAccessExpression(callee) ? callee.name : callee)
    if (word !== undefined && ts.isIdentifier(word)) append(calls, word.text, node as CallExpression)
  })
  return calls
})

export const callsIn = (code: ReadonlyArray<Node>, ...words: ReadonlyArray<string>): Array<CallExpression> =>
  code.flatMap((next) => words.flatMap((word) => callsByWord(next).get(word) ?? []))
