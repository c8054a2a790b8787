/** Finds code that does more than compute a value, and so must not be left out, run twice or run at another time. */
import type { CallExpression, Node } from "typescript/ast"
import { once } from "../../collections.ts"
import type { Host } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { effectNeeds, layerType } from "../../compiler/services.ts"
import {
  bare,
  calleeOf,
  initializerOf,
  isDelayed,
  isName,
  originOf,
  ownDeclaration,
  walk,
} from "../../compiler/syntax.ts"
import { bodyOf } from "./frame.ts"
import { isAssigned, uncast } from "./references.ts"

/** Effect's functions only describe work, except for these. */
const runs = /^@?effect\/.*#.*(Unsafe|run[A-Z]|toWebHandler)/

const bodies = once((_host: Host) => new Map<Node, boolean>())

/** Any other function is trusted only if it gives a layer or an effect, and its body, where that is seen, does no more. */
const isHarmless = (host: Host, call: CallExpression): boolean => {
  const callee = calleeOf(call)
  const origin = originOf(host, callee)
  const steps = origin.endsWith("#pipe") ? call.arguments.map(uncast).filter(isName) : []
  if (/^@?effect\//.test(origin)) return !runs.test(origin) && !steps.some((step) => runs.test(originOf(host, step)))
  const type = host.typeAt(call)
  if (layerType(host, type) === undefined && effectNeeds(host, type) === undefined) return false
  const declaration = isName(callee) ? ownDeclaration(host, callee) : callee
  const code = declaration && bare(initializerOf(declaration) ?? declaration)
  const body = bodyOf(code)
  if (body === undefined) return true
  const cache = bodies(host)
  // A function that calls itself finds the first entry.
  if (!cache.has(body)) cache.set(body, true).set(body, effectIn(host, body) === undefined)
  return cache.get(body)!
}

/** The first thing with a possible effect that runs when this code is evaluated. Functions in it do not run then. */
export const effectIn = (host: Host, code: Node): Node | undefined => {
  let found: Node | undefined
  walk(code, (node) => {
    if (found !== undefined || isDelayed(node) || (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)))
      return false
    const isEffect = ts.isCallExpression(node)
      ? !isHarmless(host, node)
      : ts.isNewExpression(node) || ts.isAwaitExpression(node) || ts.isYieldExpression(node) || isAssigned(node)
    if (isEffect) found = node
    return true
  })
  return found
}

/** The same for a statement at the top of a file, where all but a declaration is there for its effect. */
export const hasEffect = (host: Host, statement: Node): boolean => {
  if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) return false
  const isDeclaration =
    ts.isVariableStatement(statement) ||
    ts.isExportAssignment(statement) ||
    (statement as { readonly name?: Node }).name !== undefined
  return !isDeclaration || effectIn(host, statement) !== undefined
}
