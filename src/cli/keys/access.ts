/** How a file can import a thing: as the nearest file of its package does, or else in the plainest way. */
import { basename, dirname, relative } from "node:path"
import type { SourceFile } from "typescript/ast"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { isInside, packageOf, slashed } from "../compiler/packages.ts"
import { isOwn } from "../compiler/projects.ts"
import { Obstacle } from "../report.ts"
import { exportsOf, type Holder, type Import, type Imported, importIndex, localName } from "./exports.ts"
import { fileSpecifier, isRelative, moved, packageSpecifier } from "./specifiers.ts"

/** A file that gets imports. It may not exist yet: `model` is the file whose habits it takes, often itself. */
export interface Destination {
  readonly file: string
  readonly model: SourceFile
}

/** An import, and the members that lead from the imported name to the thing. */
export interface Access {
  readonly specifier: string
  readonly module: Symbol | undefined
  /** "default", "*" or the name of an export. */
  readonly name: string
  readonly local: string
  readonly members: ReadonlyArray<string>
  /** The import that this one copies. */
  readonly precedent?: Imported
}

export const pascalCase = (text: string): string =>
  text.replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) => first.toUpperCase()).replace(/^\d+/, "")

export const camelCase = (text: string): string =>
  pascalCase(text).replace(/^\p{Lu}+(?!\p{Ll})|^./u, (start) => start.toLowerCase())

/** A file's name without its extension, or its folder's name if it is an index. */
export const fileWord = (file: string): string => {
  const word = basename(file).replace(/\..*/, "")
  return pascalCase(word === "index" ? basename(dirname(file)) : word)
}

const distance = (to: Destination, source: SourceFile): number =>
  source === to.model ? 0 : slashed(relative(dirname(to.file), source.fileName)).split("/").length

const canCopy = (host: Host, to: Destination, { source, specifier, module }: Import): boolean => {
  if (source.fileName === to.file) return true
  const home = packageOf(to.file)
  if (packageOf(source.fileName) !== home) return false
  const declaration = isOwn(host.fileOf(module)) || isRelative(specifier) ? host.declaration(module) : undefined
  if (declaration === undefined) return true
  const file = declaration.getSourceFile().fileName
  if (isRelative(specifier) && packageOf(file) !== home) return false
  // An index above a file is likely to export that file too, and importing it would close a circle.
  return !(basename(file).startsWith("index.") && isInside(dirname(file), to.file))
}

/** A module, and the names that lead from it to a thing: one, or more where `export * as` stands between. */
interface Route {
  readonly module: Symbol
  readonly members: ReadonlyArray<string>
}

/** The modules from which a symbol can be reached, nearest first. `home` is the module that declares it. */
const routesTo = (host: Host, symbol: Symbol, home: Symbol): Array<Route> => {
  const { exporters } = importIndex(host)
  const routes = new Map<Symbol, ReadonlyArray<string>>([[symbol, []]])
  for (const [target, members] of routes) {
    for (const module of [...(target === symbol ? [home] : []), ...(exporters.get(target) ?? [])]) {
      const name = routes.has(module) ? undefined : exportsOf(host, module).get(target)
      if (name !== undefined) routes.set(module, [name, ...members])
    }
  }
  return Array.from(routes, ([module, members]) => ({ module, members })).slice(1)
}

/** Every way to a thing that some import of the project shows, with those that already name it first. */
const shownWays = (
  host: Host,
  to: Destination,
  holder: Holder,
  routes: ReadonlyArray<Route>,
): Array<Array<[Import, Access]>> => {
  const { byModule, byTarget, exporters } = importIndex(host)
  const way = (from: Import, rest: Omit<Access, "specifier" | "module">): [Import, Access] => [
    from,
    { ...rest, specifier: moved(from.specifier, from.source.fileName, to.file), module: from.module },
  ]
  const copies = (target: Symbol, members: ReadonlyArray<string>) =>
    (byTarget.get(target) ?? [])
      .filter(({ from, name }) => name === "*" || exportsOf(host, from.module).has(target))
      .map((precedent) =>
        way(precedent.from, { name: precedent.name, local: precedent.local.getText(), members, precedent }),
      )
  const additions = (target: Symbol, members: ReadonlyArray<string>) =>
    (exporters.get(target) ?? []).flatMap((module) => {
      const name = exportsOf(host, module).get(target)!
      const local = name === "default" ? defaultName(holder) : name
      return (byModule.get(module) ?? []).map((from) => way(from, { name, local, members }))
    })
  const near = routes.filter(({ members }) => members.length === 1)
  const far = routes.filter(({ members }) => members.length > 1)
  const copiesOf = (some: ReadonlyArray<Route>) => some.flatMap(({ module, members }) => copies(module, members))
  const additionsOf = (some: ReadonlyArray<Route>) => some.flatMap(({ module, members }) => additions(module, members))
  return [
    [...copies(holder.symbol, []), ...copiesOf(near)],
    additionsOf(near),
    additions(holder.symbol, []),
    copiesOf(far),
    additionsOf(far),
  ]
}

const defaultName = (holder: Holder): string =>
  localName(holder) ?? camelCase(fileWord(holder.declaration.getSourceFile().fileName))

/** An import from the file that declares the thing. */
const directWay = (host: Host, to: Destination, holder: Holder, module: Symbol): Access | Obstacle => {
  const file = holder.declaration.getSourceFile().fileName
  const isModule = ts.isSourceFile(holder.declaration)
  const name = isModule ? "*" : exportsOf(host, module).get(holder.symbol)
  const shown = isModule ? fileWord(file) : defaultName(holder)
  if (name === undefined) return new Obstacle(`${shown} is not exported from ${basename(file)}.`, `Export ${shown}.`)
  const owner = packageOf(file)
  const isNear = owner === packageOf(to.file) && !file.includes("/node_modules/")
  const specifier = isNear ? fileSpecifier(host, to.model, to.file, file) : packageSpecifier(to.file, file)
  if (specifier === undefined) {
    return new Obstacle(
      `${shown} is in the package ${owner?.manifest.name ?? dirname(file)}, and no import from here reaches it.`,
      `Depend on that package, and see that one of its entry points exports ${shown}.`,
    )
  }
  // Effect's modules are made to be read as namespaces: `SqlClient.SqlClient`, `NodeFileSystem.layer`.
  return /^@?effect\//.test(specifier) && !isModule
    ? { specifier, module, name: "*", local: fileWord(file), members: [name] }
    : { specifier, module, name, local: name === "default" || isModule ? shown : name, members: [] }
}

/** An import from an entry point of the thing's package that no file of this package imports yet. */
const entryWays = (host: Host, to: Destination, holder: Holder, routes: ReadonlyArray<Route>): Array<Access> =>
  routes.flatMap(({ module, members: [name, ...members] }) => {
    const file = host.declaration(module)?.getSourceFile().fileName
    const isEntry = file !== undefined && packageOf(file) === packageOf(holder.declaration.getSourceFile().fileName)
    const specifier = isEntry ? packageSpecifier(to.file, file) : undefined
    const local = name === "default" ? defaultName(holder) : name
    return specifier === undefined ? [] : [{ specifier, module, name, local, members }]
  })

/** `isUsable` passes over some of the ways that the project's imports show. */
export const accessTo = (
  host: Host,
  to: Destination,
  holder: Holder,
  isUsable: (access: Access) => boolean = () => true,
): Access | Obstacle => {
  const source = holder.declaration.getSourceFile()
  // What `declare module "node:http"` holds is exported by that block, and not by its file.
  const home = host.moduleSymbol(source) ?? holder.symbol
  const routes = routesTo(host, holder.symbol, home)
  for (const ways of shownWays(host, to, holder, routes)) {
    let nearest: [number, Access] | undefined
    for (const [from, access] of ways) {
      const away = distance(to, from.source)
      const isNearer = nearest === undefined || away < nearest[0]
      if (isNearer && canCopy(host, to, from) && isUsable(access)) nearest = [away, access]
    }
    if (nearest !== undefined) return nearest[1]
  }
  const direct = directWay(host, to, holder, home)
  return direct instanceof Obstacle ? (entryWays(host, to, holder, routes)[0] ?? direct) : direct
}
