/** What the code of a leaf shows and its type does not: how it is made, and which layers it holds. */
import * as fs from "node:fs"
import type { CallExpression, Node } from "typescript/ast"
import { cached } from "../../collections.ts"
import type { Host, Symbol, Type } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { isOwn } from "../../compiler/projects.ts"
import { layerType } from "../../compiler/services.ts"
import { bare, calleeOf, isName, isVariableName, originOf, symbolBehind } from "../../compiler/syntax.ts"
import { certainSymbol, givesLayer, possibleValues } from "./certain.ts"
import { nodesOf } from "./frame.ts"
import { callsIn, reachableCode, walkThrough } from "./references.ts"
import type { Part } from "./tower.ts"

/** The function that makes the layer, or the layer's own name. In a pipe, that is the last step. */
export const makerOf = ({ span }: Pick<Part, "span">): Node => {
  const { node, steps } = span
  const isPipe = ts.isCallExpression(node) && /(^|\.)pipe$/.test(node.expression.getText().slice(-5))
  return calleeOf(bare(isPipe ? (node.arguments[(steps ?? node.arguments.length) - 1] ?? node) : node))
}

export const makerOrigin = (host: Host, part: Pick<Part, "span">): string => originOf(host, makerOf(part))

/** The first line of the JavaScript that gives a library's constant its value. */
export const compiledValue = (host: Host, symbol: Symbol | undefined): string => {
  const file = host
    .declaration(symbol)
    ?.getSourceFile()
    .fileName.replace(/\.d\.([cm]?)ts$/, ".$1js")
  if (file === undefined || !file.endsWith("js") || !fs.existsSync(file)) return ""
  const lines = fs.readFileSync(file, "utf8").split("\n")
  return lines.find((line) => line.startsWith(`export const ${symbol!.name} =`)) ?? ""
}

/** `Layer.succeed` runs nothing, so when and how often it is built makes no difference. */
export const isValue = (host: Host, part: Part): boolean => {
  if (!part.isReference) return makerOrigin(host, part) === "effect/layer#succeed"
  const code = compiledValue(host, certainSymbol(host, part.span.node))
  return /^[^(]*= (\/\*#__PURE__\*\/)?Layer\.succeed\(/.test(code) && !code.includes(".pipe(")
}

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

/** Effect's functions that take the constructor of a service, a handler or a route, and no layer. */
const constructs = /^effect\/(layer#(effect|effectDiscard|sync|succeed)$|(http|http-api|rpc|ai)\/.*#(?!serve$))/

/** Visits the code that puts a layer together, and leaves out the constructors of its services. */
const walkAssembly = (host: Host, code: ReadonlyArray<Node>, visit: (node: Node) => void): void =>
  walkThrough(host, code, (node) => {
    visit(node)
    return !ts.isCallExpression(node) || !constructs.test(makerOrigin(host, { span: { node } }))
  })

/** A leaf's own expressions, and every layer that an uncertain name in them may stand for. */
export const codeOf = cached((host: Host, { span }: Part): ReadonlyArray<Node> => {
  const code = new Set(nodesOf(span))
  for (const start of code) {
    walkAssembly(host, [start], (node) => {
      const isRead = ts.isPropertyAccessExpression(node) || isVariableName(node)
      const isUncertain = isRead && !(isName(node) && certainSymbol(host, node))
      if (isUncertain) for (const value of possibleValues(host, node)) code.add(value)
    })
  }
  return [...code]
})

/** Whether it may hold other layers, which the rest of the app may use too. A library's layer may hold any. */
export const holdsLayers = (host: Host, { span }: Part): boolean => {
  const isLayer = (name: Node): boolean => {
    const symbol = host.symbolAt(name)
    const isOurs = isOwn(host.fileOf(symbol)) || host.origin(symbol).startsWith("effect/layer#")
    return (isOurs ? layerType : givesLayer)(host, host.typeAt(name)) !== undefined
  }
  let found = false
  walkThrough(host, nodesOf(span), (node) => {
    found ||= isName(node) && isLayer(node)
    return !found && !(ts.isCallExpression(node) && makerOrigin(host, { span: { node } }) === "effect/layer#fresh")
  })
  return found
}

/** The services of the layers that a call gives to something, as in `Layer.provide(x, layers)`. */
const givenBy = (host: Host, node: Node): ReadonlyArray<Type> => {
  const given = ts.isCallExpression(node) ? node.arguments.at(-1) : undefined
  const origin = given === undefined ? "" : originOf(host, (node as CallExpression).expression)
  if (!/^effect\/\w+#(provide|provideMerge|build)$/.test(origin)) return []
  const type = host.typeAt(given!)
  return (host.isList(type) ? host.typeArguments(type) : [type])
    .flatMap((entry) => host.alternatives(entry))
    .flatMap((layer) => layerType(host, layer)?.provides ?? [])
}

/**
 * The services that some code provides to itself, where no override reaches them. `toLayers` has those that it gives to
 * its layers, and `anywhere` also those that its constructors and methods give to an effect.
 */
export const providedInside = (host: Host, code: ReadonlyArray<Node>): Record<"toLayers" | "anywhere", Set<Type>> => {
  const toLayers = new Set<Type>()
  walkAssembly(host, code, (node) => givenBy(host, node).forEach((type) => toLayers.add(type)))
  const calls = callsIn(reachableCode(host, code), "provide", "provideMerge", "build")
  return { toLayers, anywhere: new Set([...toLayers, ...calls.flatMap((call) => givenBy(host, call))]) }
}
