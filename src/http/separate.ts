/** A server with routes of its own: a private module that binds the whole set of routes, and adds its parts to that. */
import * as Effect from "effect/Effect"
import * as HttpServer from "effect/http/HttpServer"
import type * as Scope from "effect/Scope"
import { aliasSource } from "../declare/sources.ts"
import { call, type Declaration, declare, group, type Recipe, recipesOf, type Tree } from "../model/declaration.ts"
import type { Key } from "../model/keys.ts"
import type { Position } from "../model/position.ts"
import { type Entry, flatten } from "../plan/flatten/index.ts"
import { Routes, Server } from "./keys.ts"

/** The one element of a separate server's whole set. It tells `Http.serve` whose routes it is about to serve. */
export class SeparateMark {
  readonly owner: string

  constructor(owner: string) {
    this.owner = owner
  }
}

const bindsServer = (part: Tree): part is Declaration =>
  part._tag === "Declaration" && part.role === "binding" && part.keys.length === 1 && part.keys[0].key === Server.key

const listsServer = ({ declaration }: Entry): boolean =>
  recipesOf(declaration).some(({ dependencies }) => dependencies.some(({ key }) => key.key === Server.key))

/** `serve` is the recipe of an `Http.serve` without options. */
export const separateTree = (
  owner: string,
  key: Key,
  parts: ReadonlyArray<Tree>,
  serve: Recipe,
  position: Position | undefined,
): Tree => {
  const table = flatten(group(parts))
  const binds = (it: Key): boolean => (table.root.slots.get(it.key)?.bindings.length ?? 0) > 0
  if (!binds(HttpServer.HttpServer))
    throw new TypeError(`${owner}: the parts must bind HttpServer, so that this server has a port of its own.`)
  if (key.key === Server.key) throw new TypeError(`${owner}: give the server a key of its own.`)

  const bind = (it: Key, source: Recipe): Declaration => declare("binding", [it], source, position)
  const marked = call("value", [], () => new Set([new SeparateMark(owner)]), [SeparateMark, owner])
  const own = [bind(Routes, marked)]
  // An `Http.serve` is bound to the key itself where possible, so that an override of the main server leaves it alone.
  const serves = parts.filter(bindsServer)
  if (binds(Server) && serves.length === 0) own.push(bind(key, aliasSource(owner, Server)))
  else {
    own.push(...(serves.length === 0 ? [bind(key, serve)] : serves.map((it) => ({ ...it, keys: [key] }))))
    if (table.entries.some(listsServer)) own.push(bind(Server, aliasSource(owner, key)))
  }
  const module: Tree = { _tag: "Override", parts: [group(own), group(parts.filter((part) => !bindsServer(part)))] }
  return { _tag: "Private", parts: [module], exposed: new Set([key.key]), position }
}

/** For each listener, who serves on it now: the mark of a separate server, or else the routes of an ordinary one. */
const users = new WeakMap<HttpServer.HttpServer["Service"], Set<object>>()

/**
 * Refuses to put a separate server and any other on one listener, which would answer with the routes of both. An override
 * of `HttpServer` brings that about, as it replaces private bindings too.
 */
export const claimListener = (
  listener: HttpServer.HttpServer["Service"],
  user: object,
): Effect.Effect<void, never, Scope.Scope> =>
  Effect.suspend(() => {
    const others = users.get(listener) ?? new Set<object>()
    const mark = others.size === 0 ? undefined : [user, ...others].find((it) => it instanceof SeparateMark)
    if (mark !== undefined) {
      const cure = "An override of HttpServer replaces private bindings too: override it before adding this module."
      return Effect.die(new Error(`${mark.owner} has the same HttpServer as another server.\n${cure}`))
    }
    users.set(listener, others.add(user))
    return Effect.addFinalizer(() => Effect.sync(() => others.delete(user)))
  })
