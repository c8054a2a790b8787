/** The text after `from` in an import, for a file that no import names yet. */
import { dirname, relative, resolve } from "node:path"
import type { SourceFile } from "typescript/ast"
import type { Host } from "../compiler/host.ts"
import { findInstalled, type Package, packageOf, slashed } from "../compiler/packages.ts"
import { ownSources } from "../compiler/projects.ts"
import { importDeclarations, specifierOf } from "./exports.ts"

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier)

export const relativeSpecifier = (from: string, to: string): string => {
  const path = slashed(relative(dirname(from), to))
  return isRelative(path) ? path : `./${path}`
}

/** The same import as `specifier` in the file `old`, for the file `from`. */
export const moved = (specifier: string, old: string, from: string): string =>
  isRelative(specifier) ? relativeSpecifier(from, resolve(dirname(old), specifier)) : specifier

/** How relative imports end here: as in `model`, or else in the project, or else as its options ask. */
const extensionIn = (host: Host, model: SourceFile): "ts" | "js" | "" => {
  for (const source of [model, ...ownSources(host)]) {
    const specifier = importDeclarations(source)
      .map(specifierOf)
      .find((text) => isRelative(text) && /(\.[cm]?[jt]sx?|\/[^./]+)$/.test(text))
    if (specifier !== undefined)
      return /\.[cm]?tsx?$/.test(specifier) ? "ts" : /\.[cm]?jsx?$/.test(specifier) ? "js" : ""
  }
  return host.options.allowImportingTsExtensions || host.options.rewriteRelativeImportExtensions ? "ts" : "js"
}

export const fileSpecifier = (host: Host, model: SourceFile, from: string, to: string): string => {
  const specifier = relativeSpecifier(from, to)
  const extension = extensionIn(host, model)
  if (extension === "ts" && !/\.d\.[cm]?ts$/.test(to)) return specifier
  const asJs = specifier.replace(/(?:\.d)?\.([cm]?)tsx?$/, ".$1js")
  return extension === "" ? asJs.replace(/(\/index)?\.js$/, "") : asJs
}

const targetsOf = (entry: unknown): Array<string> =>
  typeof entry === "string"
    ? [entry]
    : entry && typeof entry === "object"
      ? Object.values(entry).flatMap(targetsOf)
      : []

/** A path within a package, the same for a source file and what is built from it. */
const stem = (path: string): string =>
  path.replace(/^(\.\/)?((dist|src|lib|build|out)\/)?/, "").replace(/(\.d)?\.[cm]?[jt]sx?$/, "")

/** The subpath under which a package's `exports` give a file: "" for the main entry. */
const subpathOf = (owner: Package, file: string): string | undefined => {
  const path = slashed(relative(owner.dir, file))
  const { exports } = owner.manifest
  if (exports === undefined) return stem(path) === "index" ? "" : `/${path.replace(/(?:\.d)?\.([cm]?)tsx?$/, ".$1js")}`
  const isMap = typeof exports === "object" && Object.keys(exports ?? {}).some((key) => key.startsWith("."))
  const entries = Object.entries<unknown>(isMap ? (exports as Record<string, unknown>) : { ".": exports })
  const starIn = (pattern: string, text: string): string | undefined => {
    const [start, end] = pattern.split("*")
    if (end === undefined) return pattern === text ? "" : undefined
    return text.startsWith(start) && text.endsWith(end) ? text.slice(start.length, text.length - end.length) : undefined
  }
  const isBlocked = (subpath: string) => entries.some(([key, to]) => to === null && starIn(key, subpath) !== undefined)
  return entries
    .flatMap(([key, entry]) =>
      targetsOf(entry).flatMap((target) => {
        const star = starIn(stem(target), stem(path))
        return star === undefined ? [] : [key.replace("*", () => star)]
      }),
    )
    .find((subpath) => !isBlocked(subpath))
    ?.slice(1)
}

/** Whether an import of the package by its name finds it from the file `from`. */
const canImport = (from: string, { manifest }: Package): boolean =>
  manifest.name !== undefined && findInstalled(dirname(from), manifest.name) !== undefined

/** Names a file of another package through that package's `exports`, and never by a relative path. */
export const packageSpecifier = (from: string, to: string): string | undefined => {
  const owner = packageOf(to)
  const subpath = owner && canImport(from, owner) ? subpathOf(owner, to) : undefined
  return subpath === undefined ? undefined : `${owner!.manifest.name}${subpath}`
}
