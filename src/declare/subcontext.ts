/** `fromSubcontext`: a module that is built anew on each call, with the call's arguments bound at its locals. */
import * as Duration from "effect/Duration"
import { isObject } from "effect/Predicate"
import { declare, group, type Recipe, toTree } from "../model/declaration.ts"
import { toKey, toKeys } from "../model/keys.ts"
import { mistake, toCount, toDuration, toOptions } from "../model/mistake.ts"
import type { Position } from "../model/position.ts"

/** Keeps a child for each set of locals. A call holds its child until the call's scope closes. */
export interface CacheOptions {
  /** A child is closed when nobody has held it for this long. */
  readonly idle: Duration.Input
  /** Past this many children, idle ones are closed, least recently used first. There is no limit by default. */
  readonly capacity?: number | undefined
}

const toCache = (owner: string, cache: unknown): { readonly idle: Duration.Duration; readonly capacity: number } => {
  if (!isObject(cache) || cache.idle === undefined)
    throw new TypeError(`${owner}: cache must have idle, as in { idle: "5 minutes" }.`)
  const { idle, capacity = Infinity } = toOptions(`${owner}, cache`, cache, ["idle", "capacity"])
  return { idle: toDuration(owner, "cache.idle", idle), capacity: toCount(owner, "cache.capacity", capacity, 1) }
}

export const subcontextSource = (owner: string, options: unknown, position: Position | undefined): Recipe => {
  if (!isObject(options)) throw mistake(owner, "the argument", "{ module, locals, root }", options)
  toOptions(`${owner}.fromSubcontext`, options, ["module", "locals", "root", "cache"])
  const locals = toKeys(owner, "locals" in options ? options.locals : [], "local").map((key, index) =>
    declare("binding", [key], { kind: "local", dependencies: [], made: [index], how: "local", run: index }, position),
  )
  const module = toTree(owner, options.module)
  const root = toKey(owner, options.root, "the root")
  const cache = options.cache === undefined ? undefined : toCache(`${owner}.fromSubcontext`, options.cache)
  return {
    kind: "subcontext",
    dependencies: [],
    made: [
      module,
      root.key,
      cache && Duration.toMillis(cache.idle),
      cache?.capacity,
      ...locals.map((it) => it.keys[0].key),
    ],
    how: "child",
    run: { tree: group([...locals, module]), arity: locals.length, root, cache },
  }
}
