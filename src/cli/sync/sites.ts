/** Finds the calls that take a dependency list, and reads what their constructors require. */
import type { CallExpression, Node, SourceFile } from "typescript/ast"
import { unique } from "../collections.ts"
import type { Host, Type } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { isStage } from "../compiler/projects.ts"
import {
  effectNeeds,
  identifierOf,
  isRouter,
  isScope,
  layerType,
  requestNeeds,
  typeOrigin,
} from "../compiler/services.ts"
import { bare, symbolBehind, walk } from "../compiler/syntax.ts"
import { lineStart } from "../edit/text.ts"
import { importsOf, namesIn } from "../keys/exports.ts"

/** For each function, how many arguments come before its list. */
const leading = new Map([
  ...["fromEffect", "fromResource", "fromLayer", "fromLayerDiscard", "fromWorker", "fromFactory"].map(
    (name) => [name, 0] as const,
  ),
  ...["addEffect", "addResource", "addLayer", "byEffect", "integrationCheck", "bootstrap"].map(
    (name) => [name, 0] as const,
  ),
  ["route", 0],
  ["serve", 0],
  ["probes", 0],
  ["rpc", 1],
  ["group", 2],
])

const anyVerb = new RegExp(`\\b(${[...leading.keys()].join("|")})\\b`)

export interface Site {
  readonly call: CallExpression
  readonly verb: string
  /** What the method is called on. */
  readonly receiver: Node | undefined
  readonly list: Node | undefined
  /** The effect, resource or layer, or the function that gives it. */
  readonly body: Node
}

/** Whether the line above a node asks to leave it alone, or says that it is wrong on purpose. */
const isExempt = (node: Node): boolean => {
  const { text } = node.getSourceFile()
  const start = lineStart(text, node.getStart())
  const above = text.slice(lineStart(text, Math.max(0, start - (text[start - 2] === "\r" ? 2 : 1))), start)
  return /^\s*\/[/*]\s*(effect-stage-ignore|@ts-expect-error)/.test(above)
}

/** `fromWorker` and `Http.probes` take options after their effect or layer, with a list in front or without. */
const withoutOptions = (host: Host, args: ReadonlyArray<Node>): ReadonlyArray<Node> => {
  const isEffectFirst = args.length === 2 && !host.isList(host.typeAt(args[0]))
  return args.slice(0, isEffectFirst ? 1 : 2)
}

/** The calls of a file that take a list, in an order that edits to the lists do not change. */
export const sitesIn = (host: Host, source: SourceFile): Array<Site> => {
  if (!anyVerb.test(source.text)) return []
  const renamed = importsOf(host, source)
    .flatMap(namesIn)
    .flatMap(({ name, local }) => (leading.has(name) ? [local.getText()] : []))
  const sites: Array<Site> = []
  walk(source, (call) => {
    if (!ts.isCallExpression(call)) return
    const callee = call.expression
    const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee
    if (!ts.isIdentifier(name) || !(leading.has(name.text) || renamed.includes(name.text))) return
    const symbol = symbolBehind(host, callee) ?? host.symbolAt(name)
    if (symbol === undefined || !leading.has(symbol.name) || !isStage(host.fileOf(symbol))) return
    if (isExempt(call) || isExempt(name)) return
    const given = call.arguments.slice(leading.get(symbol.name))
    const rest = ["fromWorker", "probes"].includes(symbol.name) ? withoutOptions(host, given) : given
    if (rest.length < 1 || rest.length > 2 || call.arguments.some((argument) => ts.isSpreadElement(argument))) return
    const receiver = ts.isPropertyAccessExpression(callee) ? callee.expression : undefined
    sites.push({ call, verb: symbol.name, receiver, list: rest.length === 2 ? rest[0] : undefined, body: rest.at(-1)! })
  })
  return sites.sort((a, b) => a.call.expression.end - b.call.expression.end)
}

export interface Constructor {
  readonly needs: ReadonlyArray<Type>
  /** What it provides, if it is a layer. */
  readonly provides: ReadonlyArray<Type> | undefined
  /** How many listed services it can take as arguments. Absent when it is a value. */
  readonly arity: number | undefined
}

export const isHttp = ({ verb }: Site): boolean => ["route", "group", "rpc", "serve"].includes(verb)

const valueNeeds = (host: Host, type: Type): ReadonlyArray<Type> | undefined => {
  if (host.isUnknown(type)) return [type]
  const direct = layerType(host, type)?.needs ?? effectNeeds(host, type)
  if (direct !== undefined) return direct
  const acquire = effectNeeds(host, host.member(type, "acquire"))
  return acquire && [...acquire, ...(effectNeeds(host, host.signature(host.member(type, "release"))?.result) ?? [])]
}

/** What a factory's functions require, beyond what its key's shape leaves to their callers. */
const factoryNeeds = (host: Host, maker: Type, shape: Type | undefined): ReadonlyArray<Type> => {
  const beyond = (made: Type | undefined, declared: Type | undefined) => {
    const allowed = effectNeeds(host, host.signature(declared)?.result) ?? []
    return (effectNeeds(host, host.signature(made)?.result) ?? []).filter((need) => !allowed.includes(need))
  }
  if (shape === undefined || host.signature(shape) !== undefined) return beyond(maker, shape)
  return host.memberNames(shape).flatMap((name) => beyond(host.member(maker, name), host.member(shape, name)))
}

/** The middleware of the group in the options of `Http.rpc`. */
const rpcMiddleware = (host: Host, { call }: Site): ReadonlyArray<Type> => {
  const group = host.member(host.typeAt(call.arguments[0]), "group")
  const requests = host.member(group, "requests")
  return host
    .alternatives(requests && host.typeArguments(requests)[1])
    .flatMap((rpc) => host.alternatives(host.member(rpc, "middlewares")))
    .flatMap((set) => host.alternatives(host.typeArguments(set)[0]))
    .flatMap((key) => identifierOf(host, key) ?? [])
}

/** The server gives the router, and a request also sees what the layer itself provides. */
const httpNeeds = (host: Host, site: Site, needs: ReadonlyArray<Type>, provides: ReadonlyArray<Type>): Array<Type> => {
  const ofRequests = [
    ...needs.flatMap((need) => requestNeeds(host, need) ?? []),
    ...(site.verb === "rpc" ? rpcMiddleware(host, site) : []),
  ]
  return [
    ...needs.filter((need) => requestNeeds(host, need) === undefined && !isRouter(host, need)),
    ...ofRequests.filter((need) => !provides.includes(need)),
  ]
}

/** Nothing when the argument has no requirements to list: a functoid, a class, or the keys of `bootstrap([Key])`. */
export const constructorOf = (host: Host, site: Site): Constructor | undefined => {
  const type = host.typeAt(site.body)
  if (host.member(type, "~functoid") !== undefined || ts.isArrayLiteralExpression(bare(site.body))) return undefined
  const listable = (needs: ReadonlyArray<Type>) => unique(needs).filter((need) => !isScope(host, need))
  if (site.verb === "fromFactory") {
    const needs = factoryNeeds(host, type, site.receiver && host.member(host.typeAt(site.receiver), "~shape"))
    return { needs: listable(needs), provides: undefined, arity: undefined }
  }
  if (site.verb === "serve") {
    const signature = host.signature(type)
    const middleware = host.signature(host.member(signature?.result ?? type, "middleware"))
    const isRequest = (need: Type) => typeOrigin(host, need) === "effect/http/httpserverrequest#HttpServerRequest"
    const needs = (effectNeeds(host, middleware?.result) ?? []).filter(
      (need) => !isRequest(need) && !host.isGeneric(need),
    )
    return { needs: listable(needs), provides: undefined, arity: signature?.arity }
  }
  const signature = valueNeeds(host, type) === undefined ? host.signature(type) : undefined
  const value = signature?.result ?? type
  const needs = valueNeeds(host, value)
  // A mutator's first argument is the service that it changes.
  const arity = signature && Math.max(0, signature.arity - (site.verb === "byEffect" ? 1 : 0))
  const provides = layerType(host, value)?.provides
  return (
    needs && { needs: listable(isHttp(site) ? httpNeeds(host, site, needs, provides ?? []) : needs), provides, arity }
  )
}
