/** Questions about syntax trees that several parts of the command ask. */
import type { Expression, Identifier, Node, SyntaxKind } from "typescript/ast"
import type { Place } from "../report.ts"
import type { Host, Symbol } from "./host.ts"
import { ts } from "./load.ts"
import { isOwn } from "./projects.ts"

export const placeOf = (node: Node): Place => {
  const source = node.getSourceFile()
  return { file: source.fileName, line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1 }
}

/** Visits a node and all below it, in source order. `visit` returns `false` to skip what is below. */
export const walk = (node: Node, visit: (node: Node) => boolean | undefined | void): void => {
  if (visit(node) !== false) node.forEachChild((child) => walk(child, visit))
}

export const contains = (outer: Node, inner: Node): boolean =>
  outer.getSourceFile() === inner.getSourceFile() && outer.pos <= inner.pos && inner.end <= outer.end

export const ancestor = (node: Node, test: (node: Node) => boolean): Node | undefined => {
  let above: Node | undefined = node.parent
  while (above !== undefined && !test(above)) above = above.parent
  return above
}

export const hasModifier = (node: Node, kind: SyntaxKind): boolean =>
  node.getModifiers()?.some((modifier) => modifier.kind === kind) === true

export const isFunction = (node: Node): boolean =>
  ts.isArrowFunction(node) ||
  ts.isFunctionExpression(node) ||
  ts.isFunctionDeclaration(node) ||
  ts.isMethodDeclaration(node) ||
  ts.isGetAccessorDeclaration(node) ||
  ts.isSetAccessorDeclaration(node) ||
  ts.isConstructorDeclaration(node)

/** Whether the code inside a node runs later than the code around it: a function, or a field of an instance. */
export const isDelayed = (node: Node): boolean =>
  isFunction(node) || (ts.isPropertyDeclaration(node) && !hasModifier(node, ts.SyntaxKind.StaticKeyword))

/** The expression without what leaves its value and type alone: parentheses, `!`, `satisfies` and `as const`. */
export const bare = (node: Node): Node =>
  ts.isParenthesizedExpression(node) ||
  ts.isNonNullExpression(node) ||
  ts.isSatisfiesExpression(node) ||
  (ts.isAsExpression(node) && node.type.getText() === "const")
    ? bare(node.expression)
    : node

/** Whether it is `a`, `this` or `a.b.c`. */
export const isName = (node: Node): boolean =>
  ts.isIdentifier(node) ||
  node.kind === ts.SyntaxKind.ThisKeyword ||
  (ts.isPropertyAccessExpression(node) && isName(node.expression))

/** Whether an identifier declares or uses a variable or a type, rather than naming a property. */
export const isVariableName = (node: Node): node is Identifier => {
  if (!ts.isIdentifier(node)) return false
  const { parent } = node
  if (ts.isQualifiedName(parent)) return parent.left === node
  if (ts.isImportSpecifier(parent) || ts.isBindingElement(parent)) return parent.propertyName !== node
  const isMember =
    ts.isPropertyAccessExpression(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isClassElement(parent) ||
    ts.isTypeElement(parent)
  return !isMember || (parent as { readonly name?: Node }).name !== node
}

export const variableNames = (root: Node): Array<Identifier> => {
  const names: Array<Identifier> = []
  walk(root, (node) => {
    if (isVariableName(node)) names.push(node)
  })
  return names
}

/** The value that a constant, a field or a default export is given where it is declared. */
export const initializerOf = (declaration: Node | undefined): Expression | undefined => {
  if (declaration === undefined) return undefined
  if (ts.isExportAssignment(declaration)) return declaration.expression
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name as Identifier
  const isFixed = ts.isVariableDeclaration(declaration)
    ? (declaration.parent.flags & ts.NodeFlags.Const) !== 0
    : ts.isPropertyDeclaration(declaration)
      ? hasModifier(declaration, ts.SyntaxKind.StaticKeyword)
      : ts.isPropertyAssignment(declaration)
  return isFixed ? (declaration as { readonly initializer?: Expression }).initializer : undefined
}

/** The declaration of what a name stands for, if it is in the user's own source. */
export const ownDeclaration = (host: Host, name: Node): Node | undefined => {
  const symbol = host.symbolAt(name)
  return isOwn(host.fileOf(symbol)) ? host.declaration(symbol) : undefined
}

/** The symbol that a name stands for, also through constants that only rename it. */
export const symbolBehind = (host: Host, node: Node): Symbol | undefined => {
  const seen = new Set<Node>()
  for (let name = bare(node); isName(name) && !seen.has(name);) {
    seen.add(name)
    const value = initializerOf(ownDeclaration(host, name))
    if (value === undefined || !isName(bare(value))) return host.symbolAt(name)
    name = bare(value)
  }
  return undefined
}

/** Which library function a name stands for, as `Host.origin` writes it. */
export const originOf = (host: Host, node: Node): string => host.origin(symbolBehind(host, node))

/** The function at the start of `f(a)(b)`. */
export const calleeOf = (node: Node): Node => (ts.isCallExpression(node) ? calleeOf(bare(node.expression)) : node)
