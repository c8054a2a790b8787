/** Makes contexts that report each key that is looked up and not found. `UnlistedService` rests on this. */
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { currentTaskKey, type ServiceMap, type Services, traceKeys } from "./services.ts"

export type OnMiss = ((key: string) => void) | undefined

/** It answers as any map would. */
class NotingMap extends Map<string, unknown> {
  onMiss: OnMiss

  override get(key: string): unknown {
    const service = super.get(key)
    if (service === undefined && !this.has(key)) this.onMiss?.(key)
    return service
  }
}

/** Effect keeps this many additions beside a context's map. For more it makes a plain copy, which notes no miss. */
const additions = { maxDepth: 16 }

/** These go beside the map too, because replacing a key of the map makes Effect copy it. */
const oftenReplaced = [...traceKeys, Layer.CurrentMemoMap, { key: currentTaskKey }, Scope.Scope]

/** A context of `services`, with `over` on top of them. */
export const noting = (services: ServiceMap, onMiss: OnMiss, over?: ServiceMap): Services => {
  const map = onMiss === undefined ? new Map(services) : new NotingMap(services)
  over?.forEach((service, key) => map.set(key, service))
  let context = Context.makeUnsafe(map, additions)
  for (const { key } of oftenReplaced) {
    const service = map.get(key)
    if (map.delete(key)) context = Context.addUnsafe(context, key, service)
  }
  if (map instanceof NotingMap) map.onMiss = onMiss
  return context
}
