/** Finds the references, such as a logger or a tracer, that a layer sets for the layers that it is provided to. */
import type { Node } from "typescript/ast"
import { cached } from "../../collections.ts"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { isOwn } from "../../compiler/projects.ts"
import { isReference, layerType } from "../../compiler/services.ts"
import { calleeOf, initializerOf, isName, originOf, symbolBehind } from "../../compiler/syntax.ts"
import { certainSymbol, givesLayer } from "./certain.ts"
import { codeOf, compiledValue, makerOrigin } from "./leaf.ts"
import { walkThrough } from "./references.ts"
import type { Part } from "./tower.ts"

/**
 * The libraries' references all count as one, since a layer such as `Otlp.layer` does not say which of them it sets.
 * The middleware of some routes is passed to them as a reference is, with no trace in the type.
 */
export type Reference = Symbol | "library" | "middleware"

const routeMiddleware = /^effect\/http\/httprouter#(layer|disableLogger)$/

const settingModules =
  /\/(logger|configprovider|tracer|errorreporter|otlp|otlplogger|otlptracer|testclock|testconsole|devtools|devtoolsclient|nodesdk|websdk|otellogger|oteltracer|frameworksdk)#(layer|enable)|metric#(en|dis)ableRuntimeMetricsLayer/

/** A library's layer sets a reference if it is made for a key, and yet its type shows no service. */
const librarySets = cached((host: Host, symbol: Symbol): boolean => {
  if (settingModules.test(host.origin(symbol))) return true
  if (givesLayer(host, host.typeOf(symbol))?.provides.length !== 0) return false
  return /\bLayer\.(succeed|sync|effect)\(/.test(compiledValue(host, symbol))
})

/**
 * Follows only the code whose value can end up in the layer's output. A logger that is given to an inner layer or to an
 * effect stays in there.
 */
export const referencesSetBy = cached((host: Host, part: Part): ReadonlySet<Reference> => {
  const found = new Set<Reference>()
  const visit = (node: Node): boolean => {
    // A constant counts where its name is used, and a statement only if it stores something.
    if (ts.isVariableStatement(node)) return initializerOf(node.declarationList.declarations[0]) === undefined
    if (ts.isExpressionStatement(node) && ts.isYieldExpression(node.expression)) return false
    if (isName(node) || ts.isPropertyAccessExpression(node)) {
      const symbol = host.symbolAt(node)
      const isConstant = symbol?.valueDeclaration?.kind === ts.SyntaxKind.VariableDeclaration
      const isForeign = isConstant && !isOwn(host.fileOf(symbol)) && !host.origin(symbol).startsWith("effect/layer#")
      // `HttpRouter.layer` has the same origin, and is a constant.
      const isMiddleware = routeMiddleware.test(host.origin(symbol)) && !(isConstant && symbol.name === "layer")
      if (isMiddleware) found.add("middleware")
      else if (isForeign && librarySets(host, symbol)) found.add("library")
      return !isMiddleware
    }
    if (!ts.isCallExpression(node)) return true
    const origin = originOf(host, calleeOf(node))
    if (/^effect\/\w+#provide(?!Merge)/.test(origin)) {
      const hasSelf =
        ts.isCallExpression(node.expression) || node.arguments.length > (origin.includes("Service") ? 2 : 1)
      if (hasSelf) walkThrough(host, [node.arguments[0]], visit)
      return false
    }
    // These take code that runs inside the layer, and pass on no reference of it.
    const maker = makerOrigin(host, { span: { node } })
    if (/^effect\/(layer#effectDiscard$|(http|http-api|rpc|ai)\/)/.test(maker)) return false
    if (!/^effect\/(layer#(succeed|sync|effect)|context#(make|add))$/.test(origin)) return true
    const first = ts.isCallExpression(node.expression) ? node.expression : node
    for (const key of first.arguments.slice(0, origin.endsWith("#add") ? 2 : 1)) {
      const symbol = isReference(host, host.typeAt(key)) ? symbolBehind(host, key) : undefined
      if (symbol !== undefined) found.add(isOwn(host.fileOf(symbol)) ? symbol : "library")
    }
    return origin.startsWith("effect/context#")
  }
  const code = codeOf(host, part)
  walkThrough(host, code, visit)
  // A layer with no service and no code to read, such as a parameter, is as likely a logger as anything.
  const { node } = part.span
  const isUnread = found.size === 0 && isName(node) && code.length === 1 && certainSymbol(host, node) === undefined
  if (isUnread && layerType(host, host.typeAt(node))?.provides.length === 0) found.add("library")
  return found
})
