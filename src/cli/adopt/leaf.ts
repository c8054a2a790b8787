/** What can be told of one leaf of a tower from its code: what it sets, what it holds, and what to call it. */
import * as fs from "node:fs"
import type { CallExpression, Node } from "typescript/ast"
import { cached } from "../collections.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { isOwn } from "../compiler/projects.ts"
import { isReference, layerType } from "../compiler/services.ts"
import { bare, calleeOf, isName, originOf, symbolBehind } from "../compiler/syntax.ts"
import { camelCase, fileWord, pascalCase } from "../keys/access.ts"
import { holderOf, localName } from "../keys/exports.ts"
import { walkThrough } from "./references.ts"
import { childrenOf, nodesOf, type Part, type Tower } from "./tower.ts"

/** The function that makes the layer, or the layer's own name. In a pipe, that is the last step. */
const makerOf = ({ span }: Pick<Part, "span">): Node => {
  const { node, steps } = span
  const isPipe = ts.isCallExpression(node) && /(^|\.)pipe$/.test(node.expression.getText().slice(-5))
  return calleeOf(bare(isPipe ? (node.arguments[(steps ?? node.arguments.length) - 1] ?? node) : node))
}

export const makerOrigin = (host: Host, part: Pick<Part, "span">): string => originOf(host, makerOf(part))

/** `Layer.succeed` runs nothing, so when and how often it is built makes no difference. */
export const isValue = (host: Host, part: Part): boolean => makerOrigin(host, part) === "effect/layer#succeed"

/** Whether a library makes it, whose code is not read and may look for services that its type does not name. */
export const isFromLibrary = (host: Host, part: Part): boolean => {
  const file = host.fileOf(symbolBehind(host, makerOf(part)))
  return file !== undefined && !isOwn(file) && !makerOrigin(host, part).startsWith("effect/layer#")
}

export const apiOrigin = "effect/http-api/httpapibuilder#layer"
export const rpcOrigin = "effect/rpc/rpcserver#layerHttp"

/** The call of a library's function that a leaf is, if it is just that. */
export const callOf = (host: Host, { span }: Part, origin: string): CallExpression | undefined =>
  span.steps === undefined && ts.isCallExpression(span.node) && originOf(host, span.node.expression) === origin
    ? span.node
    : undefined

const settingModules =
  /\/(logger|configprovider|tracer|errorreporter|otlp|otlplogger|otlptracer|testclock|testconsole|devtools|devtoolsclient|nodesdk|websdk|otellogger|oteltracer|frameworksdk)#(layer|enable)|metric#(en|dis)ableRuntimeMetricsLayer/

/** A library's layer that provides no key sets a reference if its code makes it as one makes a keyed layer. */
const librarySets = cached((host: Host, symbol: Symbol): boolean => {
  if (settingModules.test(host.origin(symbol))) return true
  const type = host.typeOf(symbol)
  if (layerType(host, host.signature(type)?.result ?? type)?.provides.length !== 0) return false
  const file = host
    .declaration(symbol)
    ?.getSourceFile()
    .fileName.replace(/\.d\.([cm]?)ts$/, ".$1js")
  if (file === undefined || !fs.existsSync(file)) return false
  const code =
    fs
      .readFileSync(file, "utf8")
      .split(/^(?=export |const |\/\*\*)/m)
      .find((piece) => piece.startsWith(`export const ${symbol.name} =`)) ?? ""
  return !code.includes("effectDiscard") && /^[^\n]*\bLayer\.(succeed|sync|effect)\(/.test(code)
})

/**
 * The references that a layer sets for what it is provided to, which its type does not show. The libraries' references
 * all count as one, since a layer such as `Otlp.layer` does not say which of them it sets.
 */
export const referencesSetBy = (host: Host, part: Part): Set<Symbol | "library"> => {
  const found = new Set<Symbol | "library">()
  const visit = (node: Node): boolean => {
    if (isName(node)) {
      const symbol = host.symbolAt(node)
      const file = host.fileOf(symbol)
      const isConstant = symbol?.valueDeclaration?.kind === ts.SyntaxKind.VariableDeclaration
      if (isConstant && !isOwn(file) && !host.origin(symbol).startsWith("effect/layer#") && librarySets(host, symbol))
        found.add("library")
      return true
    }
    if (!ts.isCallExpression(node)) return true
    const origin = originOf(host, calleeOf(node))
    if (/^effect\/(layer|effect)#provide$/.test(origin)) {
      if (node.arguments.length > 1) walkThrough(host, [node.arguments[0]], visit)
      return false
    }
    if (origin === "effect/layer#effectDiscard" || origin === "effect/http/httprouter#serve") return false
    if (!/^effect\/(layer#(succeed|sync|effect)|context#(make|add))$/.test(origin)) return true
    const first = ts.isCallExpression(node.expression) ? node.expression : node
    for (const key of first.arguments.slice(0, origin.endsWith("#add") ? 2 : 1)) {
      const symbol = isReference(host, host.typeAt(key)) ? symbolBehind(host, key) : undefined
      if (symbol !== undefined) found.add(isOwn(host.fileOf(symbol)) ? symbol : "library")
    }
    return origin.startsWith("effect/context#")
  }
  walkThrough(host, nodesOf(part.span), visit)
  return found
}

/** Whether its code names other layers, which the rest of the app may use too. */
export const holdsLayers = (host: Host, { span }: Part): boolean => {
  if (isName(span.node)) return false
  let found = false
  walkThrough(host, nodesOf(span), (node) => {
    found ||= isName(node) && layerType(host, host.typeAt(node)) !== undefined
    return !found && !(ts.isCallExpression(node) && makerOrigin(host, { span: { node } }) === "effect/layer#fresh")
  })
  return found
}

/** Whether its code provides layers to a layer. */
export const providesInside = (host: Host, { span }: Part): boolean => {
  let found = false
  walkThrough(host, nodesOf(span), (node) => {
    if (!ts.isCallExpression(node)) return !found
    const origin = originOf(host, node.expression)
    found ||= /^effect\/layer#provide(Merge)?$/.test(origin)
    return !found && !/^effect\/layer#(effect|effectDiscard|sync|succeed)$/.test(origin)
  })
  return found
}

/** `Users.layer` for a field, and the plain name for a constant. */
export const pathOfSymbol = (host: Host, symbol: Symbol): string => {
  const holder = holderOf(host, symbol)
  if (holder === undefined) return symbol.name
  const name = localName(holder) ?? camelCase(fileWord(holder.declaration.getSourceFile().fileName))
  return [name, ...holder.members].join(".")
}

/** How a report names a part. */
export const describe = (host: Host, part: Part): string => {
  if (part.names.length > 0) return pathOfSymbol(host, part.names[0])
  const { node } = part.span
  if (isName(node)) return node.getText()
  const maker = makerOf(part)
  const first = ts.isCallExpression(node) && node.expression === maker ? node.arguments[0] : undefined
  const args =
    first !== undefined && isName(first) && (node as CallExpression).arguments.length > 1
      ? `${first.getText()}, …`
      : "…"
  return `${isName(maker) ? `${maker.getText()}(${args})` : "a layer"} in ${pathOfSymbol(host, part.home)}`
}

const meaningful = (name: string): string =>
  camelCase(pascalCase(name).replace(/(^Make|Layer|Live|NoDeps|Default)(?!\p{Ll})/gu, ""))

/** A word for a part, from which its name or its key's name is made: `migrations`, `sqliteClient`. */
export const wordFor = (host: Host, part: Part): string => {
  const { node } = part.span
  const maker = makerOf(part)
  const given = ts.isCallExpression(node) && part.span.steps === undefined ? node.arguments[0] : undefined
  const isEffects = makerOrigin(host, part).startsWith("effect/layer#")
  const candidates = [
    ...part.names.map((name) => pathOfSymbol(host, name)),
    ...(part.names.length > 0 ? [fileWord(node.getSourceFile().fileName)] : []),
    ...(!isEffects && isName(maker) ? [maker.getText()] : []),
    ...(given !== undefined && isName(given)
      ? [`${part.shape.kind === "fresh" ? "fresh " : ""}${given.getText().replace(/^this\b/, "")}`]
      : []),
    pathOfSymbol(host, part.home),
  ]
  return candidates.map(meaningful).find((word) => word !== "") ?? "step"
}

/** A word for several parts: the name of the smallest named part that holds them all. */
export const wordForAll = (host: Host, tower: Tower, parts: ReadonlyArray<Part>): string => {
  const held = new Map<Part, ReadonlySet<Part>>()
  for (const part of tower.parts) {
    held.set(
      part,
      new Set([...(parts.includes(part) ? [part] : []), ...childrenOf(part).flatMap((child) => [...held.get(child)!])]),
    )
    if (held.get(part)!.size === parts.length && part.names.length > 0 && part !== tower.root)
      return wordFor(host, part)
  }
  return "dependencies"
}
