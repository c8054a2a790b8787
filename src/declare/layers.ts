/** The sources that build an existing `Layer`. */
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import type { Kind, Recipe } from "../model/declaration.ts"
import { type Key, unnamed } from "../model/keys.ts"
import { oneLine } from "../model/oneLine.ts"
import { type Arguments, parseThing } from "./arguments.ts"

export type Output = Context.Context<never>

/** The runtime builds the layer, and decides what it may share with others. `keys` are those that `read` looks for. */
export const layerSource = (
  owner: string,
  args: Arguments,
  keys: ReadonlyArray<Key>,
  read: (output: Output) => unknown,
  kind: Kind = "layer",
): Recipe => {
  const { dependencies, made, run } = parseThing(owner, args, "a layer", (thing) =>
    Layer.isLayer(thing) ? thing : undefined,
  )
  return { kind, dependencies, made: made.concat(keys.map(({ key }) => key)), how: "layer", run, read }
}

/** What the layer itself provided. */
export const ownOutput = (output: Output): ReadonlyMap<string, unknown> => {
  const own = new Map<string, unknown>(output.mapUnsafe)
  own.delete(Layer.CurrentMemoMap.key)
  return own
}

/** A layer rarely knows the name that it is bound under, so the plain key serves a named one. */
export const serviceIn =
  (owner: string, key: Key) =>
  (output: Output): unknown => {
    // Asking for the map copies the context, so the usual case does without.
    const service = Context.getOrUndefined(output, key)
    if (service !== undefined) return service
    const name = output.mapUnsafe.has(key.key) ? key.key : unnamed(key).key
    if (output.mapUnsafe.has(name)) return output.mapUnsafe.get(name)
    const provided = [...ownOutput(output).keys()].slice(0, 10).join(", ")
    throw new Error(oneLine(`${owner}: the layer does not provide ${name}. It provides ${provided || "nothing"}.`))
  }
