/** Makes contexts that report each key that is looked up and not found. `UnlistedService` rests on this. */
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import * as References from "effect/References"
import * as Scope from "effect/Scope"
import { currentTaskKey, effectsReferences, type ServiceMap, type Services, traceKeys } from "./services.ts"

export type OnMiss = ((key: string) => void) | undefined

/** A map that calls `onMiss` for each key that it does not have. */
class NotingMap extends Map<string, unknown> {
  onMiss: OnMiss

  override get(key: string): unknown {
    const service = super.get(key)
    if (service === undefined && !this.has(key)) this.onMiss?.(key)
    return service
  }
}

/**
 * An Effect context is a map, and a chain of additions beside it. Effect turns both into a plain copy, which notes no
 * miss, when the chain grows longer than this, when a key of the map is replaced, or after eight reads from the map.
 */
const additions = { maxDepth: 24 }

/** So the keys that are often replaced go in the chain. */
const oftenReplaced = [...traceKeys, Layer.CurrentMemoMap, { key: currentTaskKey }, Scope.Scope].map(({ key }) => key)

/** And if misses are noted, so do the keys that Effect reads for each log line, span, sleep or setting. */
const oftenUsed = [
  ...effectsReferences.keys(),
  ...[References.CurrentLogAnnotations, References.CurrentLogSpans, References.LogToStderr].map(({ key }) => key),
  ...oftenReplaced,
]

/** A context of `services`, with `over` on top of them. */
export const noting = (services: ServiceMap, onMiss: OnMiss, over?: ServiceMap): Services => {
  const map = onMiss === undefined ? new Map(services) : new NotingMap(services)
  over?.forEach((service, key) => map.set(key, service))
  let context = Context.makeUnsafe(map, additions)
  for (const key of onMiss === undefined ? oftenReplaced : oftenUsed) {
    const service = map.get(key)
    if (map.delete(key)) context = Context.addUnsafe(context, key, service)
  }
  if (map instanceof NotingMap) map.onMiss = onMiss
  return context
}
