/** What the code of a layer of routes, handlers or middleware shows about how it is built. */
import type { Node } from "typescript/ast"
import type { Host, Type } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { effectNeeds, typeOrigin } from "../../compiler/services.ts"
import { bare, calleeOf, isFunction, isName, originOf, walk } from "../../compiler/syntax.ts"
import { certainValue } from "./certain.ts"
import { bodyOf, resultOf } from "./frame.ts"
import { codeOf } from "./leaf.ts"
import { callsIn, reachableCode } from "./references.ts"
import type { Part } from "./tower.ts"

export const isHandlers = (host: Host, type: Type): boolean =>
  isGroup(host, type) || typeOrigin(host, type) === "effect/rpc/rpc#Handler"

export const isGroup = (host: Host, type: Type): boolean =>
  typeOrigin(host, type) === "effect/http-api/httpapigroup#Service"

export const holdsHandlers = (host: Host, provides: ReadonlyArray<Type>): boolean =>
  provides.some((type) => isHandlers(host, type))

export const isListener = (host: Host, type: Type): boolean =>
  typeOrigin(host, type) === "effect/http/httpserver#HttpServer"

/** Whether a generator yields nothing but keys. */
const onlyTakesServices = (host: Host, generator: Node): boolean => {
  let isOnly = true
  walk(bodyOf(generator)!, (node) => {
    if (ts.isYieldExpression(node))
      isOnly &&= node.expression !== undefined && host.member(host.typeAt(node.expression), "Service") !== undefined
    return isOnly && !isFunction(node)
  })
  return isOnly
}

/** Whether a constructor, or the function that gives it, at most takes services before it has its result. */
const runsNothing = (host: Host, expression: Node | undefined): boolean => {
  if (expression === undefined) return false
  const node = bare((isName(expression) && certainValue(host, expression)) || expression)
  const type = host.typeAt(node)
  if (effectNeeds(host, host.signature(type)?.result ?? type) === undefined) return true
  if (isFunction(node)) return runsNothing(host, resultOf(host, node))
  const isGenerator =
    ts.isCallExpression(node) && /^effect\/effect#(gen|fn|fnUntraced)$/.test(originOf(host, calleeOf(node)))
  const generator = isGenerator ? node.arguments.at(-1) : undefined
  return bodyOf(generator) !== undefined && onlyTakesServices(host, generator!)
}

/** Whether all that it does as it is built is to take services, and add to the router or make handlers. It never waits. */
export const onlyRegisters = (host: Host, { span }: Part): boolean => {
  const isMiddleware = ts.isPropertyAccessExpression(span.node) && span.node.name.text === "layer"
  const made = isMiddleware ? span.node.expression : span.node
  const node = bare((isName(made) && certainValue(host, made)) || made)
  if (span.steps !== undefined || !ts.isCallExpression(node)) return false
  const origin = originOf(host, calleeOf(node))
  if (/^effect\/http\/httprouter#(cors|add)$/.test(origin)) return true
  if (/^effect\/(http-api\/httpapibuilder#group|rpc\/rpcgroup#toLayer)$/.test(origin))
    return runsNothing(host, node.arguments.at(-1))
  if (origin !== "effect/http/httprouter#middleware") return false
  // Middleware is a function of the request's effect, or an effect that gives such a function.
  return effectNeeds(host, host.typeAt(node.arguments[0])) === undefined || runsNothing(host, node.arguments[0])
}

/** Whether it adds middleware for all routes. The router applies those in the order in which they are added. */
export const addsGlobalMiddleware = (host: Host, part: Part): boolean =>
  callsIn(reachableCode(host, codeOf(host, part)), "cors", "middleware", "addGlobalMiddleware").some((call) => {
    const origin = originOf(host, calleeOf(call))
    // The only option of `middleware` is `global`.
    return (
      origin.startsWith("effect/http/httprouter#") && (!origin.endsWith("#middleware") || call.arguments.length > 1)
    )
  })
