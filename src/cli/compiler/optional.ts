/**
 * Finds what code reads with `Effect.serviceOption`, which leaves no trace in its type. A constructor reads its own
 * context, a service's method reads its caller's, and a handler reads its request's.
 */
import type { CallExpression, Node } from "typescript/ast"
import { once } from "../collections.ts"
import type { Host, Symbol, Type } from "./host.ts"
import { ts } from "./load.ts"
import { ownSources } from "./projects.ts"
import { identifierOf, isRouter, isScope, layerType, typeOrigin } from "./services.ts"
import { bare, calleeOf, initializerOf, isFunction, isName, originOf, ownDeclaration, walk } from "./syntax.ts"

/** The identifier of each key that is read, with the key's own symbol where it is written as a name. */
export type Reads = ReadonlyMap<Type, Symbol | undefined>

/** The code that runs while a service is built, or also the functions and effects that it keeps for later. */
type Extent = "construction" | "all"

/** For each look-up, the expression of its key, with that key's identifier. */
type LookUps = ReadonlyMap<Node, Type>

const known = once((_host: Host) => ({ construction: new Map<Node, LookUps>(), all: new Map<Node, LookUps>() }))

const hasLookUps = once((host: Host) => ownSources(host).some(({ text }) => text.includes("serviceOption")))

/** What is read when the thing that `declaration` names is run or called. */
const lookUpsBehind = (host: Host, declaration: Node, extent: Extent): LookUps => {
  const cache = known(host)[extent]
  if (!cache.has(declaration)) {
    // A function that calls itself finds this, and adds nothing.
    cache.set(declaration, new Map())
    const code = isFunction(declaration) ? declaration : initializerOf(declaration)
    if (code !== undefined) cache.set(declaration, lookUps(host, [code], extent))
  }
  return cache.get(declaration)!
}

/** What is read when these expressions are run, or called if they are functions. */
const lookUps = (host: Host, code: ReadonlyArray<Node>, extent: Extent): LookUps => {
  const reads = new Map<Node, Type>()
  if (!hasLookUps(host)) return reads
  const isAll = extent === "all"
  const providedInside = new Set<Type>()

  const read = (key: Node): void => {
    const identifier = identifierOf(host, host.typeAt(key))
    if (identifier !== undefined) reads.set(key, identifier)
  }

  /** A value that is only stored runs nothing, except for what it yields on the way. */
  const stored = (value: Node): void =>
    walk(value, (node) => {
      if (ts.isYieldExpression(node)) run(node)
      return !ts.isYieldExpression(node) && !isFunction(node)
    })

  const call = (node: CallExpression): void => {
    const origin = originOf(host, calleeOf(node))
    const [first, second] = node.arguments
    const isLookUp = (step: Node | undefined) => step && originOf(host, step) === "effect/effect#serviceOption"
    if (origin === "effect/effect#serviceOption" && first !== undefined) return read(first)
    if (origin === "effect/function#pipe" && isLookUp(second)) read(first)
    if (origin.endsWith("#pipe") && ts.isPropertyAccessExpression(node.expression) && isLookUp(first)) {
      read(node.expression.expression)
    }
    if (/^effect\/(layer|effect)#provide(Merge)?$/.test(origin) && first !== undefined) {
      const given = bare(node.arguments.at(-1)!)
      for (const layer of ts.isArrayLiteralExpression(given) ? given.elements : [given]) {
        for (const service of layerType(host, host.typeAt(layer))?.provides ?? []) providedInside.add(service)
      }
    }
    run(node.expression)
    const holdsValues = /^effect\/(layer|effect)#(succeed|sync)$|^effect\/context#of$/.test(origin)
    for (const argument of node.arguments) {
      if (holdsValues && !isAll) stored(argument)
      else if (origin === "effect/effect#all" && ts.isObjectLiteralExpression(argument)) argument.forEachChild(run)
      else run(argument)
    }
  }

  const run = (start: Node): void =>
    walk(start, (node) => {
      if (ts.isTypeNode(node) || ts.isParameterDeclaration(node) || ts.isClassLikeDeclaration(node)) return false
      if (ts.isFunctionDeclaration(node) && node !== start) return false
      if (!isAll && (ts.isVariableDeclaration(node) || ts.isObjectLiteralExpression(node))) stored(node)
      else if (ts.isCallExpression(node)) call(node)
      else if (ts.isPropertyAssignment(node)) run(node.initializer)
      else if (isName(node)) follow(node)
      else return true
      return false
    })

  const follow = (name: Node): void => {
    const declaration = ownDeclaration(host, name)
    if (declaration !== undefined)
      for (const [key, type] of lookUpsBehind(host, declaration, extent)) reads.set(key, type)
    else if (ts.isPropertyAccessExpression(name) && name.name.text === "pipe") follow(name.expression)
  }

  for (const node of code.map(bare)) {
    // At the top, an object is a resource's `acquire` and `release`.
    if (ts.isObjectLiteralExpression(node)) node.forEachChild(run)
    else run(node)
  }
  // What is provided to a layer need not reach the code that runs later.
  return isAll ? reads : new Map([...reads].filter(([, type]) => !providedInside.has(type)))
}

const toReads = (host: Host, found: Iterable<readonly [Node, Type]>): Reads =>
  new Map(Array.from(found, ([key, type]) => [type, isName(key) ? host.symbolAt(key) : undefined]))

/** What a constructor reads while its service is built. */
export const optionalReads = (host: Host, code: ReadonlyArray<Node>): Reads =>
  toReads(host, lookUps(host, code, "construction"))

/** The look-ups that the lists can decide. The server gives the other keys to every request. */
const listable = (host: Host, found: LookUps): Array<[Node, Type]> =>
  [...found].filter(
    ([, type]) =>
      !isScope(host, type) &&
      !isRouter(host, type) &&
      !/^effect\/.*#(HttpServerRequest|ParsedSearchParams|RouteContext|ParentSpan)$/.test(typeOrigin(host, type)),
  )

/** What a layer of routes or handlers reads, while it is built or in a request. */
export const routeReads = (host: Host, code: ReadonlyArray<Node>): Reads =>
  toReads(host, listable(host, lookUps(host, code, "all")))

/** What a service reads after it is built, in its methods. */
export const methodReads = (host: Host, code: ReadonlyArray<Node>): Reads => {
  const early = lookUps(host, code, "construction")
  return toReads(
    host,
    listable(host, lookUps(host, code, "all")).filter(([key]) => !early.has(key)),
  )
}
