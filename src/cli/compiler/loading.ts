/** Which of the project's files import which, and what that means for the order in which they load. */
import type { ExportDeclaration, ImportDeclaration, Node, SourceFile } from "typescript/ast"
import { append, cached, once } from "../collections.ts"
import type { Host, Symbol } from "./host.ts"
import { ts } from "./load.ts"
import { isOwn, ownSources } from "./projects.ts"
import { ancestor, isDelayed, isVariableName, walk } from "./syntax.ts"

interface Link {
  readonly from: string
  /** Absent for an import that the command is about to add. */
  readonly statement?: ImportDeclaration | ExportDeclaration
}

/** The project's own file that a module's symbol stands for. */
export const fileOfModule = (host: Host, module: Symbol | undefined): string | undefined =>
  isOwn(host.fileOf(module)) ? host.declaration(module)?.getSourceFile().fileName : undefined

/** For each file, the imports and re-exports that name it. */
const linksTo = once((host: Host): Map<string, Array<Link>> => {
  const statements = ownSources(host)
    .flatMap((source) => source.statements)
    .filter((node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
    .filter(({ moduleSpecifier }) => moduleSpecifier !== undefined)
  host.learn(statements.map(({ moduleSpecifier }) => moduleSpecifier!))
  const links = new Map<string, Array<Link>>()
  for (const statement of statements) {
    const to = fileOfModule(host, host.symbolAt(statement.moduleSpecifier!))
    if (to !== undefined) append(links, to, { from: statement.getSourceFile().fileName, statement })
  }
  return links
})

/** Counts an import that is about to be added, since two new imports can close a circle between them. */
export const noteImport = (host: Host, from: string, module: Symbol | undefined): void => {
  const to = fileOfModule(host, module)
  if (to !== undefined) append(linksTo(host), to, { from })
}

const isErased = (node: Node): boolean =>
  ts.isImportDeclaration(node) ||
  ts.isInterfaceDeclaration(node) ||
  (ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword) ||
  (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node))

/** Where each name of a file is used as a value. */
const valueUses = once((source: SourceFile): Map<string, Array<Node>> => {
  const uses = new Map<string, Array<Node>>()
  walk(source, (node) => {
    if (ts.isIdentifier(node) && ((node.parent as Named).name !== node || isUseOfItsName(node))) {
      append(uses, node.text, node)
    }
    return !isErased(node)
  })
  return uses
})

type Named = Node & { readonly name?: Node }

const isUseOfItsName = ({ parent }: Node): boolean =>
  ts.isPropertyAccessExpression(parent) || ts.isShorthandPropertyAssignment(parent) || ts.isExportSpecifier(parent)

/** Whether a statement is left once the types are gone. Most compilers drop an import that only types use. */
export const loadsItsFile = cached((host: Host, statement: ImportDeclaration | ExportDeclaration): boolean => {
  const isVerbatim = host.options.verbatimModuleSyntax === true
  if (ts.isExportDeclaration(statement)) {
    const { isTypeOnly, exportClause: clause } = statement
    if (isTypeOnly || isVerbatim || clause === undefined || !ts.isNamedExports(clause)) return !isTypeOnly
    return clause.elements.some((entry) => !entry.isTypeOnly && host.symbolAt(entry.name)?.valueDeclaration)
  }
  const clause = statement.importClause
  if (clause?.phaseModifier === ts.SyntaxKind.TypeKeyword) return false
  if (clause === undefined || isVerbatim) return true
  const uses = valueUses(statement.getSourceFile())
  let isUsed = false
  walk(clause, (node) => void (isUsed ||= isVariableName(node) && (uses.get(node.text) ?? []).some(isVariableName)))
  return isUsed
})

/** These files and all that import them, however far. Each importer maps to the file that it imports on the way. */
const importersOf = (host: Host, files: Iterable<string>, counts: (link: Link) => boolean) => {
  const next = new Map<string, string | undefined>(Array.from(files, (file) => [file, undefined]))
  for (const file of next.keys()) {
    for (const link of linksTo(host).get(file) ?? [])
      if (!next.has(link.from) && counts(link)) next.set(link.from, file)
  }
  return next
}

/** These files, and each own file whose types can depend on them. */
export const withImporters = (host: Host, files: Iterable<string>): Array<string> => [
  ...importersOf(host, files, () => true).keys(),
]

const isLive = (host: Host, { statement }: Link): boolean => statement === undefined || loadsItsFile(host, statement)

const loadersOf = (host: Host, file: string) => importersOf(host, [file], (link) => isLive(host, link))

/** The files by which loading `from` loads `to`, with both ends. Nothing if it does not. */
export const loadPath = (host: Host, from: string, to: string): Array<string> | undefined => {
  const next = loadersOf(host, to)
  if (!next.has(from)) return undefined
  const path = [from]
  while (path.at(-1) !== to) path.push(next.get(path.at(-1)!)!)
  return path
}

/** Whether `from` has an import of `to` that is left at run time. */
export const loadsDirectly = (host: Host, from: string, to: string): boolean =>
  (linksTo(host).get(to) ?? []).some((link) => link.from === from && link.statement && isLive(host, link))

/**
 * Whether code may run before the files that load its file have loaded. Code in a function does not, if that function
 * has a name that none of those files uses as it loads.
 */
export const mayRunOnLoad = (host: Host, code: Node): boolean => {
  const files = [...loadersOf(host, code.getSourceFile().fileName).keys()].map((file) => host.source(file)!)
  const seen = new Set<Node>()
  const mayRun = (node: Node): boolean => {
    let outermost: Node | undefined
    for (let above = ancestor(node, isDelayed); above; above = ancestor(above, isDelayed)) outermost = above
    if (outermost === undefined) return !ts.isExportSpecifier(node.parent)
    if (seen.has(outermost)) return false
    seen.add(outermost)
    const { name } = (ts.isVariableDeclaration(outermost.parent) ? outermost.parent : outermost) as Named
    const isPlain = ts.isFunctionDeclaration(outermost) || ts.isVariableDeclaration(outermost.parent)
    const symbol = name && (isPlain || ts.isMethodDeclaration(outermost)) ? host.symbolAt(name) : undefined
    if (symbol === undefined) return true
    return files.some((source) =>
      namesFor(host, source, symbol, name!.getText())
        .flatMap((text) => valueUses(source).get(text) ?? [])
        .some((use) => host.symbolAt(use) === symbol && mayRun(use)),
    )
  }
  return mayRun(code)
}

/** A symbol's own name, and those under which a file imports it. */
const namesFor = (host: Host, source: SourceFile, symbol: Symbol, own: string): Array<string> => {
  const names = [own]
  for (const statement of source.statements.filter((node) => ts.isImportDeclaration(node))) {
    walk(statement, (node) => {
      if (isVariableName(node) && node.text !== own && host.symbolAt(node) === symbol) names.push(node.text)
    })
  }
  return names
}

/** Whether a file reads a value each time that it loads, so that reading it once more cannot fail. */
export const readsOnLoad = (host: Host, source: SourceFile, symbol: Symbol, name: string): boolean => {
  const isUncertain = (node: Node) =>
    isDelayed(node) ||
    ts.isConditionalExpression(node) ||
    ts.isBinaryExpression(node) ||
    ts.isExportDeclaration(node) ||
    (ts.isStatement(node) && node.parent !== source)
  return (valueUses(source).get(name) ?? []).some((use) => !ancestor(use, isUncertain) && host.symbolAt(use) === symbol)
}
