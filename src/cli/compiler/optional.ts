/**
 * Finds what a constructor reads with `Effect.serviceOption`, which leaves no trace in its type. It follows the code
 * that runs while the service is built, and not the service's methods, which run in their callers' context.
 */
import type { CallExpression, Node } from "typescript/ast"
import { once } from "../collections.ts"
import type { Host, Symbol, Type } from "./host.ts"
import { ts } from "./load.ts"
import { identifierOf, layerType } from "./services.ts"
import { bare, calleeOf, initializerOf, isFunction, isName, originOf, ownDeclaration, walk } from "./syntax.ts"

/** The identifier of each key that is read, with the key's own symbol where it is written as a name. */
export type Reads = ReadonlyMap<Type, Symbol | undefined>

const known = once((_host: Host) => new Map<Node, Reads>())

/** What is read when the thing that `declaration` names is run or called. */
const readsBehind = (host: Host, declaration: Node): Reads => {
  const cache = known(host)
  if (!cache.has(declaration)) {
    // A function that calls itself finds this, and adds nothing.
    cache.set(declaration, new Map())
    const code = isFunction(declaration) ? declaration : initializerOf(declaration)
    if (code !== undefined) cache.set(declaration, optionalReads(host, [code]))
  }
  return cache.get(declaration)!
}

/** What is read when these expressions are run, or called if they are functions. */
export const optionalReads = (host: Host, code: ReadonlyArray<Node>): Reads => {
  const reads = new Map<Type, Symbol | undefined>()
  const providedInside = new Set<Type>()

  const read = (key: Node): void => {
    const identifier = identifierOf(host, host.typeAt(key))
    if (identifier !== undefined) reads.set(identifier, isName(key) ? host.symbolAt(key) : undefined)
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
      if (holdsValues) stored(argument)
      else if (origin === "effect/effect#all" && ts.isObjectLiteralExpression(argument)) argument.forEachChild(run)
      else run(argument)
    }
  }

  const run = (start: Node): void =>
    walk(start, (node) => {
      if (ts.isTypeNode(node) || ts.isParameterDeclaration(node) || ts.isClassLikeDeclaration(node)) return false
      if (ts.isFunctionDeclaration(node) && node !== start) return false
      if (ts.isVariableDeclaration(node) || ts.isObjectLiteralExpression(node)) stored(node)
      else if (ts.isCallExpression(node)) call(node)
      else if (ts.isPropertyAssignment(node)) run(node.initializer)
      else if (isName(node)) follow(node)
      else return true
      return false
    })

  const follow = (name: Node): void => {
    const declaration = ownDeclaration(host, name)
    if (declaration !== undefined) for (const [type, symbol] of readsBehind(host, declaration)) reads.set(type, symbol)
    else if (ts.isPropertyAccessExpression(name) && name.name.text === "pipe") follow(name.expression)
  }

  for (const node of code.map(bare)) {
    // At the top, an object is a resource's `acquire` and `release`.
    if (ts.isObjectLiteralExpression(node)) node.forEachChild(run)
    else run(node)
  }
  for (const service of providedInside) reads.delete(service)
  return reads
}
