/** What each module exports, and how the project's files import it. */
import type { ImportDeclaration, Node, SourceFile } from "typescript/ast"
import { append, cached, once } from "../collections.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { ownSources } from "../compiler/projects.ts"
import { bare, hasModifier } from "../compiler/syntax.ts"

export interface Import {
  readonly source: SourceFile
  readonly declaration: ImportDeclaration
  readonly specifier: string
  readonly module: Symbol
}

/** One name that an import declares. */
export interface Imported {
  readonly from: Import
  /** The name in the other module: "default", "*" for the whole module, or that of an export. */
  readonly name: string
  readonly local: Node
  readonly isType: boolean
}

export const importDeclarations = (source: SourceFile): Array<ImportDeclaration> =>
  source.statements.filter((statement) => ts.isImportDeclaration(statement))

export const specifierOf = (declaration: ImportDeclaration): string =>
  declaration.moduleSpecifier.getText().slice(1, -1)

export const isTypeImport = (declaration: ImportDeclaration): boolean =>
  declaration.importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword

export const importsOf = cached((host: Host, source: SourceFile): Array<Import> =>
  importDeclarations(source).flatMap((declaration) => {
    const module = host.symbolAt(declaration.moduleSpecifier)
    return module === undefined ? [] : [{ source, declaration, specifier: specifierOf(declaration), module }]
  }),
)

export const namesIn = (from: Import): Array<Imported> => {
  const { name, namedBindings: bindings } = from.declaration.importClause ?? {}
  const isType = isTypeImport(from.declaration)
  const names: Array<Imported> = name === undefined ? [] : [{ from, name: "default", local: name, isType }]
  if (bindings === undefined) return names
  if (ts.isNamespaceImport(bindings)) return [...names, { from, name: "*", local: bindings.name, isType }]
  for (const { propertyName, name: local, isTypeOnly } of bindings.elements) {
    names.push({ from, name: (propertyName ?? local).text, local, isType: isType || isTypeOnly })
  }
  return names
}

const isTypeExport = (host: Host, symbol: Symbol): boolean =>
  symbol.declarations.some(({ kind }) => kind === ts.SyntaxKind.ExportSpecifier) &&
  host.declarations(symbol).some((node) => ts.isExportSpecifier(node) && ts.isTypeOnlyExportDeclaration(node))

/** The name under which a module exports each thing. */
export const exportsOf = cached((host: Host, module: Symbol): ReadonlyMap<Symbol, string> => {
  const names = new Map<Symbol, string>()
  for (const symbol of host.exports(module)) {
    const target = host.target(symbol)
    if (target === undefined || isTypeExport(host, symbol)) continue
    if (!names.has(target) || symbol.name === target.name) names.set(target, symbol.name)
  }
  return names
})

interface Index {
  /** The imports of each module. */
  readonly byModule: Map<Symbol, Array<Import>>
  /** The imported names that stand for each thing, or for each module as a namespace. */
  readonly byTarget: Map<Symbol, Array<Imported>>
  /** The modules that export each thing, among those that the project imports or exports from. */
  readonly exporters: Map<Symbol, Array<Symbol>>
}

/** The project's files that export from others. One of them may be the entry point of a package. */
const barrelModules = (host: Host): Array<Symbol> =>
  ownSources(host)
    .filter(({ statements }) => statements.some((next) => ts.isExportDeclaration(next) && next.moduleSpecifier))
    .flatMap((source) => host.moduleSymbol(source) ?? [])

export const importIndex = once((host: Host): Index => {
  const index: Index = { byModule: new Map(), byTarget: new Map(), exporters: new Map() }
  host.learn(
    ownSources(host)
      .flatMap(importDeclarations)
      .map(({ moduleSpecifier }) => moduleSpecifier),
  )
  const imports = ownSources(host).flatMap((source) => importsOf(host, source))
  host.learn(imports.flatMap(namesIn).flatMap(({ local, name }) => (name === "*" ? [] : [local])))
  for (const from of imports) {
    append(index.byModule, from.module, from)
    for (const imported of namesIn(from)) {
      const target = imported.name === "*" ? from.module : host.symbolAt(imported.local)
      if (target !== undefined) append(index.byTarget, target, imported)
    }
  }
  const modules = new Set([...index.byModule.keys(), ...barrelModules(host)])
  for (const module of modules) {
    for (const target of exportsOf(host, module).keys()) {
      append(index.exporters, target, module)
      // Each of Effect's many modules has a path of its own, so they need not be read.
      const isModule = target.valueDeclaration?.kind === ts.SyntaxKind.SourceFile
      if (isModule && !/^@?effect\//.test(host.origin(target))) modules.add(target)
    }
  }
  return index
})

/** A declaration that has a name of its own in some scope, and the members that lead from it to the thing. */
export interface Holder {
  readonly declaration: Node
  readonly symbol: Symbol
  readonly members: ReadonlyArray<string>
}

const nameOf = (declaration: Node): Node | undefined => (declaration as { readonly name?: Node }).name

/** The class, object or namespace of which a declaration is a public member. */
const containerOf = (declaration: Node): Node | undefined => {
  const { StaticKeyword, PrivateKeyword, ProtectedKeyword, ExportKeyword } = ts.SyntaxKind
  const { parent } = declaration
  if (ts.isClassDeclaration(parent)) {
    const isHidden = hasModifier(declaration, PrivateKeyword) || hasModifier(declaration, ProtectedKeyword)
    return hasModifier(declaration, StaticKeyword) && !isHidden ? parent : undefined
  }
  if (ts.isObjectLiteralExpression(parent)) {
    let above = parent.parent
    while (bare(above) === parent) above = above.parent
    return ts.isVariableDeclaration(above) || ts.isPropertyAssignment(above) ? above : undefined
  }
  const statement = ts.isVariableDeclaration(declaration) ? parent.parent : declaration
  if (statement.parent === undefined || !ts.isModuleBlock(statement.parent)) return undefined
  const isPublic = hasModifier(statement, ExportKeyword) || statement.getSourceFile().isDeclarationFile
  return isPublic ? statement.parent.parent : undefined
}

export const holderOf = (host: Host, symbol: Symbol): Holder | undefined => {
  const declaration = host.declaration(symbol) ?? host.declarations(symbol)[0]
  if (declaration === undefined) return undefined
  if (ts.isSourceFile(declaration)) return { declaration, symbol, members: [] }
  const [container, name] = [containerOf(declaration), nameOf(declaration)]
  const containerName = container && nameOf(container)
  const outer = containerName && ts.isIdentifier(containerName) ? host.symbolAt(containerName) : undefined
  if (outer === undefined || name === undefined || !ts.isIdentifier(name)) return { declaration, symbol, members: [] }
  const holder = holderOf(host, outer)
  return holder && { ...holder, members: [...holder.members, name.text] }
}

/** The name that a thing has in its own file. A default export may have none. */
export const localName = (holder: Holder): string | undefined => nameOf(holder.declaration)?.getText()
