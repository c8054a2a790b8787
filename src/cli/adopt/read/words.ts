/** What the report and the new file call the parts of a tower. */
import type { CallExpression } from "typescript/ast"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { isName } from "../../compiler/syntax.ts"
import { camelCase, fileWord, pascalCase } from "../../keys/access.ts"
import { holderOf, localName } from "../../keys/exports.ts"
import { makerOf, makerOrigin } from "./leaf.ts"
import { childrenOf, type Part, type Tower } from "./tower.ts"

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

/** A word for several parts, from the smallest named part that holds them all. */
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
