/**
 * What the new file must import, and in which order, to load as the old one did. It imports the old file only if it has
 * to, because that file may be the one that starts the app.
 */
import type { ExportDeclaration, ImportDeclaration, Node, SourceFile } from "typescript/ast"
import { once, remember } from "../../collections.ts"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { fileOfModule, loadPath, loadsItsFile } from "../../compiler/loading.ts"
import { contains } from "../../compiler/syntax.ts"
import { exportsOf } from "../../keys/exports.ts"
import { fileSpecifier, moved } from "../../keys/specifiers.ts"
import { hasEffect } from "./effects.ts"
import { walkThrough } from "./references.ts"

type Link = ImportDeclaration | ExportDeclaration

const linksIn = (host: Host, source: SourceFile): Array<Link> =>
  source.statements
    .filter((node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
    .filter((link) => link.moduleSpecifier !== undefined && loadsItsFile(host, link))

const specifierIn = (link: Link): string => link.moduleSpecifier!.getText().slice(1, -1)

const targetOf = (host: Host, link: Link): SourceFile | undefined => {
  const file = fileOfModule(host, host.symbolAt(link.moduleSpecifier!))
  return file === undefined ? undefined : host.source(file)
}

/** Why the moment at which an import loads may matter: code that runs then, or an import that closes a circle. */
const reasonsIn = once((host: Host) => {
  const reasons = new Map<SourceFile, Node | undefined>()
  const open = new Set<SourceFile>()
  const behind = (link: Link): Node | undefined => {
    const target = targetOf(host, link)
    if (ts.isImportDeclaration(link) && link.importClause === undefined) return link
    // Effect and Node only define things. Of any other package that is not known.
    if (target === undefined)
      return /^(@?effect(-stage)?(\/|$)|node:)|\.json$/.test(specifierIn(link)) ? undefined : link
    if (open.has(target)) return link
    return remember(reasons, target, () => {
      open.add(target)
      let reason: Node | undefined
      for (const next of linksIn(host, target)) reason ??= behind(next)
      open.delete(target)
      return reason ?? target.statements.find((statement) => hasEffect(host, statement))
    })
  }
  return behind
})

export interface OldFile {
  readonly source: SourceFile
  /** The statement that runs a tower as the file loads, such as `runMain(Layer.launch(AppLive))`. */
  readonly launch: Node | undefined
  /** What keeps the new file from loading rightly without this one. */
  readonly needed: Node | undefined
  /** Nothing else will load it, so what is copied from it runs only once. */
  readonly isLeftBehind: boolean
}

/** `towers` are the names that are adopted, which `source` exports. */
export const readOldFile = (host: Host, source: SourceFile, towers: ReadonlyArray<Symbol>): OldFile => {
  const declarations = towers.map((tower) => host.declaration(tower)!)
  const effects = source.statements.filter((statement) => hasEffect(host, statement))
  const launch = effects.find((statement) => {
    let isFound = false
    walkThrough(
      host,
      [statement],
      (node) => !(isFound ||= ts.isIdentifier(node) && towers.includes(host.symbolAt(node)!)),
    )
    return isFound && !declarations.some((declaration) => contains(statement, declaration))
  })
  const isDeclaredHere = (symbol: Symbol) => host.declaration(symbol)?.getSourceFile() === source
  const isAlone = [...exportsOf(host, host.moduleSymbol(source)!).keys()]
    .filter(isDeclaredHere)
    .every((symbol) => towers.includes(symbol))

  // A constant that the towers use is copied with them, since a file that exports nothing else cannot be asked for it.
  const copied = new Set<Node>()
  if (isAlone) {
    walkThrough(host, declarations, (node) => {
      const isHere = node.getSourceFile() === source
      if (isHere && ts.isVariableDeclaration(node.parent)) copied.add(node.parent.parent.parent)
      return isHere
    })
  }
  // A file that starts the app goes on doing so, and its later statements go on running after the layers are made.
  const end = launch === undefined ? source.end : Math.max(...declarations.map(({ end }) => end))
  const circle = linksIn(host, source).find((link) => {
    const target = targetOf(host, link)
    return target !== undefined && loadPath(host, target.fileName, source.fileName) !== undefined
  })
  const needed = circle ?? effects.find((statement) => statement.pos < end && !copied.has(statement))
  return { source, launch, needed, isLeftBehind: isAlone && needed === undefined }
}

/** An import that must come first in the new file, and the place that makes it so. */
export interface EarlyImport {
  readonly specifier: string
  readonly module: Symbol | undefined
  readonly reason: Node
}

/** Either the old file, or those of its imports whose order may matter. `isImported` says that the new file uses it. */
export const earlyImports = (host: Host, old: OldFile, out: string, isImported: boolean): Array<EarlyImport> => {
  const { source, needed } = old
  const imports = linksIn(host, source).flatMap((link) => {
    const reason = reasonsIn(host)(link)
    const specifier = moved(specifierIn(link), source.fileName, out)
    return reason === undefined ? [] : [{ specifier, module: host.symbolAt(link.moduleSpecifier!), reason }]
  })
  const reason = needed ?? (isImported ? imports[0]?.reason : undefined)
  if (reason === undefined) return imports
  return [{ specifier: fileSpecifier(host, source, out, source.fileName), module: host.moduleSymbol(source), reason }]
}
