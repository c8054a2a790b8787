/** `fromSubcontext`: a module that is built anew on each call, with the call's arguments bound at its locals. */
import { isObject } from "effect/Predicate"
import { declare, group, type Recipe, toTree } from "../model/declaration.ts"
import { toKey, toKeys } from "../model/keys.ts"
import { mistake, toOptions } from "../model/mistake.ts"
import type { Position } from "../model/position.ts"

export const subcontextSource = (owner: string, options: unknown, position: Position | undefined): Recipe => {
  if (!isObject(options)) throw mistake(owner, "the argument", "{ module, locals, root }", options)
  toOptions(`${owner}.fromSubcontext`, options, ["module", "locals", "root"])
  const locals = toKeys(owner, "locals" in options ? options.locals : [], "local").map((key, index) =>
    declare("binding", [key], { kind: "local", dependencies: [], how: "local", run: index }, position),
  )
  const tree = group([...locals, toTree(owner, options.module)])
  return {
    kind: "subcontext",
    dependencies: [],
    how: "child",
    run: { tree, root: toKey(owner, options.root, "the root") },
  }
}
