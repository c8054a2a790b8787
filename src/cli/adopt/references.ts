/** Who refers to a declaration, and what a piece of code refers to. */
import type { Node } from "typescript/ast"
import { append, cached, once } from "../collections.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { ownSources } from "../compiler/projects.ts"
import { initializerOf, isFunction, isName, ownDeclaration, walk } from "../compiler/syntax.ts"

/** Every identifier of the project that is used as a value, by its text. */
const identifiers = once((host: Host) => {
  const byText = new Map<string, Array<Node>>()
  const renamed = new Set<string>()
  for (const source of ownSources(host)) {
    walk(source, (node) => {
      if ((ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) && node.propertyName) renamed.add(node.name.text)
      if (ts.isImportClause(node) && node.name) renamed.add(node.name.text)
      if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node) || ts.isNamespaceImport(node)) return false
      if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return false
      if (ts.isIdentifier(node) && !ts.isImportClause(node.parent)) append(byText, node.text, node)
      return true
    })
  }
  return { byText, renamed }
})

/** The identifiers with one text, by what they stand for. Only the texts that are asked for are ever resolved. */
const resolved = cached((host: Host, text: string) => {
  const bySymbol = new Map<Symbol | undefined, Array<Node>>()
  for (const node of identifiers(host).byText.get(text) ?? []) {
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
  [...new Set([symbol.name, ...identifiers(host).renamed])].flatMap((text) => resolved(host, text).get(symbol) ?? []),
)

/** Whether an array may hold more than it is declared with, because something calls `push` or the like on it. */
export const isChanged = (host: Host, symbol: Symbol): boolean =>
  referencesTo(host, symbol).some(
    ({ parent }) =>
      (ts.isPropertyAccessExpression(parent) &&
        /^(push|unshift|splice|pop|shift|sort|reverse|fill)$/.test(parent.name.text)) ||
      (ts.isElementAccessExpression(parent) && ts.isBinaryExpression(parent.parent) && parent.parent.left === parent),
  )

/**
 * Visits some code, and the constants and functions of the project that it names, each once. `visit` returns `false`
 * to skip what is below a node.
 */
export const walkThrough = (host: Host, code: ReadonlyArray<Node>, visit: (node: Node) => boolean): void => {
  const pending = new Set(code)
  for (const start of pending) {
    walk(start, (node) => {
      if (ts.isTypeNode(node) || !visit(node)) return false
      if (!isName(node)) return true
      const declaration = ownDeclaration(host, node)
      const behind = declaration && (isFunction(declaration) ? declaration : initializerOf(declaration))
      if (behind !== undefined) pending.add(behind)
      return behind === undefined
    })
  }
}
