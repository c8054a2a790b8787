/** From a requirement's type to the key that has it. */
import * as fs from "node:fs"
import type { Node, SourceFile } from "typescript/ast"
import { append, cached, once, unique } from "../collections.ts"
import type { Host, Symbol, Type } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { isOwn, ownSources } from "../compiler/projects.ts"
import { derivationOf, identifierOf, requestNeeds, typeOrigin } from "../compiler/services.ts"
import { calleeOf, walk } from "../compiler/syntax.ts"
import { Obstacle } from "../report.ts"

export type Key =
  | { readonly kind: "declared"; readonly symbol: Symbol }
  | { readonly kind: "named"; readonly base: Key; readonly name: string | number }
  | { readonly kind: "set"; readonly base: Key }

const looksLikeKey = /\b(Service|Key|Reference)\b/

/** Whether a constant or a field makes a key, by its looks. One that only renames a key is not a second key. */
const makesKey = (node: Node): boolean => {
  if (!ts.isVariableDeclaration(node) && !ts.isPropertyDeclaration(node) && !ts.isPropertyAssignment(node)) return false
  if (node.initializer === undefined) return node.type !== undefined && looksLikeKey.test(node.type.getText())
  return ts.isCallExpression(node.initializer) && looksLikeKey.test(calleeOf(node.initializer).getText())
}

/** The keys that these files hold in constants, by identifier. A reference has none, so its own type stands in. */
const constantsIn = (host: Host, sources: ReadonlyArray<SourceFile>): Map<Type, Array<Symbol>> => {
  const keys = new Map<Type, Array<Symbol>>()
  for (const source of sources.filter(({ text }) => looksLikeKey.test(text))) {
    walk(source, (node) => {
      const symbol = makesKey(node) ? host.symbolAt((node as Node & { readonly name: Node }).name) : undefined
      if (symbol === undefined) return
      const type = host.typeOf(symbol)
      if (host.member(type, "~effect/Context/Service")) append(keys, identifierOf(host, type) ?? type, symbol)
    })
  }
  return keys
}

const ownConstants = once((host: Host) => constantsIn(host, ownSources(host)))

/** Reading every library's syntax tree is slow, so the text picks the files that may hold the key. */
const libraryConstants = (host: Host, type: Type): Array<Symbol> => {
  const names = host.symbolsOf(type).map(({ name }) => name.replaceAll("$", "\\$"))
  if (names.length === 0) return []
  const pattern = new RegExp(`\\b(Service|Key)<([^<>,]*\\.)?(${names.join("|")})\\b`)
  const files = host.files.filter(
    (file) => !isOwn(file) && fs.existsSync(file) && pattern.test(libraryText(host, file)),
  )
  const sources = files.map((file) => host.source(file)!)
  return constantsIn(host, sources).get(type) ?? []
}

const libraryText = cached((_: Host, file: string) => fs.readFileSync(file, "utf8"))

const derivedKey = (host: Host, type: Type): Key | Obstacle | undefined => {
  const derivation = derivationOf(host, type)
  if (derivation === undefined) return undefined
  const [inner, name] = host.typeArguments(type)
  const base = keyOf(host, inner)
  if (base instanceof Obstacle) return base
  if (derivation === "SetOf") return { kind: "set", base }
  if (name.isStringLiteralType() || name.isNumberLiteralType()) return { kind: "named", base, name: name.value }
  return new Obstacle(`The name in ${host.show(type)} is not a literal.`, "List that key by hand.")
}

const keyless = (host: Host, type: Type): Obstacle => {
  const reason = `${host.show(type)} has no key.`
  if (requestNeeds(host, type) !== undefined) {
    return new Obstacle(reason, `It belongs to a route: add the layer with Http.route, from "effect-stage/http".`)
  }
  switch (typeOrigin(host, type)) {
    case "effect/http-api/httpapigroup#Service":
      return new Obstacle(reason, `Bind the group with Http.group and its API with Http.api, from "effect-stage/http".`)
    case "effect/rpc/rpc#Handler":
      return new Obstacle(reason, "Handlers go to their layer by Layer.provide, or to a server by Http.rpc.")
    default:
      return new Obstacle(reason, "Declare a key for it with Context.Service, or provide it inside the layer.")
  }
}

export const keyOf: (host: Host, type: Type) => Key | Obstacle = cached((host: Host, type: Type): Key | Obstacle => {
  if (host.isUnknown(type)) {
    return new Obstacle(
      `Its services are typed as ${host.show(type)}, which names no key.`,
      "Give it an exact type, or mend the compile error that hides its type.",
    )
  }
  if (host.isGeneric(type)) {
    return new Obstacle(
      `Its services are the generic type ${host.show(type)}, which only a caller knows.`,
      "Take the list as a parameter, or make the binding where the type is known.",
    )
  }
  const derived = derivedKey(host, type)
  if (derived !== undefined) return derived
  const isItsKey = (symbol: Symbol) => symbol.valueDeclaration && identifierOf(host, host.typeOf(symbol)) === type
  const own = host.symbolsOf(type).find(isItsKey)
  if (own !== undefined) return { kind: "declared", symbol: own }
  const isOurs = host.symbolsOf(type).some((symbol) => isOwn(host.fileOf(symbol)))
  const found = unique([...(ownConstants(host).get(type) ?? []), ...(isOurs ? [] : libraryConstants(host, type))])
  if (found.length === 1) return { kind: "declared", symbol: found[0] }
  if (found.length === 0) return keyless(host, type)
  return new Obstacle(
    `The type ${host.show(type)} identifies several keys: ${found.map(({ name }) => name).join(", ")}.`,
    "List the one that is meant by hand, or give each key a type of its own.",
  )
})
