/** Reads the arguments of the parts of `Http`, and says at once what is wrong with them. */
import * as HttpApi from "effect/http-api/HttpApi"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import { hasProperty, isObject } from "effect/Predicate"
import type * as Rpc from "effect/rpc/Rpc"
import { type Arguments, parseThing } from "../declare/arguments.ts"
import type { Dependency, Made } from "../model/declaration.ts"
import { type Construct, mistake, quote, toOptions } from "../model/mistake.ts"
import type { RpcOptions } from "./types.ts"
import type { AnyLayer } from "./part.ts"

export interface Parsed<A> {
  readonly dependencies: ReadonlyArray<Dependency>
  readonly made: Made
  readonly run: Construct<A>
}

/** Options are written inline, so they are compared by their content. A function or any other object counts as itself. */
export const madeOf = (options: unknown): Made =>
  isObject(options) && Object.getPrototypeOf(options) === Object.prototype
    ? [Object.keys(options).join(), ...Object.values(options).flatMap(madeOf)]
    : [options]

export const parseLayer = (owner: string, args: Arguments): Parsed<AnyLayer> => {
  const parsed = parseThing(owner, args, "a layer", (thing) => (Layer.isLayer(thing) ? (thing as AnyLayer) : undefined))
  if (parsed.dependencies.some(({ listed }) => listed.key === HttpRouter.HttpRouter.key))
    throw new TypeError(`${owner}: take HttpRouter out of the list. The server gives the layer its own router.`)
  return parsed
}

export type ServeOptions = Parameters<typeof HttpRouter.serve<never, unknown, unknown, unknown, unknown>>[1]

export const parseServeOptions = (owner: string, args: Arguments): Parsed<ServeOptions> => {
  const known = ["routerConfig", "disableLogger", "disableListenLog", "middleware"]
  const check = (options: unknown): ServeOptions => toOptions(owner, options, known)
  if (Array.isArray(args[0])) {
    const parsed = parseThing(owner, args, "the options", (thing) => (isObject(thing) ? check(thing) : undefined))
    return { ...parsed, made: parsed.made.flatMap(madeOf) }
  }
  const options = check(args[0])
  return { dependencies: [], made: madeOf(options), run: () => options }
}

export const toApi = (owner: string, api: unknown): HttpApi.Top => {
  if (!HttpApi.isHttpApi(api)) throw mistake(owner, "the first argument", "an HttpApi", api)
  return api
}

export const toGroupName = (owner: string, api: HttpApi.Top, name: unknown): string => {
  if (typeof name !== "string") throw mistake(owner, "the second argument", "the name of a group", name)
  if (Object.hasOwn(api.groups, name)) return name
  const groups = Object.keys(api.groups).map(quote).join(", ") || "none"
  throw new TypeError(`${owner}: the API ${quote(api.identifier)} has no group ${quote(name)}. It has ${groups}.`)
}

export const toRpcOptions = (owner: string, options: unknown): RpcOptions<Rpc.Any> => {
  if (!isObject(options)) throw mistake(owner, "the first argument", "{ group, path }", options)
  const { group, path, protocol = "websocket" } = options
  if (!hasProperty(group, "requests")) throw mistake(owner, "the group", "an RpcGroup", group)
  if (typeof path !== "string") throw mistake(owner, "the path", "a string", path)
  if (protocol !== "http" && protocol !== "websocket")
    throw mistake(owner, "the protocol", '"http" or "websocket"', protocol)
  return options as unknown as RpcOptions<Rpc.Any>
}
