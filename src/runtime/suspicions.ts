/** The two warnings that show only while building. Each is noted here, and judged once the bootstrap is in place. */
import * as Context from "effect/Context"
import { configProviderKey, unnamed } from "../model/keys.ts"
import { droppedReference, unlistedService } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import { holds, type Services } from "./services.ts"

/** By their key strings, as the core must not load the modules that declare some of them. */
const effectsReferences: ReadonlyMap<string, string> = new Map([
  ["effect/Tracer", "the tracer"],
  ["effect/Logger/CurrentLoggers", "the loggers"],
  ["effect/References/MinimumLogLevel", "the log level"],
  ["effect/References/CurrentLogLevel", "the level of Effect.log"],
  [configProviderKey, "the ConfigProvider"],
  ["effect/Clock", "the clock"],
  ["effect/Console", "the console"],
])

const referenceKeys = /* @__PURE__ */ Array.from(effectsReferences.keys(), (key) => Context.Service<unknown>(key))

const isInPlace = ({ contexts }: Build, key: string, service: unknown): boolean =>
  holds(contexts.base, key, service) || contexts.bootstrap.hasPlaced(key, service)

/** A reference is not lost if the binding is for that very key, or if the same layer is in the bootstrap too. */
export const suspectDropped = (build: Build, task: Task, layer: object, services: Services): void => {
  // This runs for every bound layer, and asking for the map would copy it.
  let setsAny = false
  for (const key of referenceKeys) setsAny ||= Context.getOrUndefined(services, key) !== undefined
  if (!setsAny) return
  const output = services.mapUnsafe
  build.warnings.suspect(`${task.node.id}`, () => {
    if (build.warnings.bootstrapLayers.has(layer)) return undefined
    const kept = task.entry.declaration.keys.map((key) => unnamed(key).key)
    const dropped = [...effectsReferences].flatMap(([key, name]) =>
      output.has(key) && !kept.includes(key) && !isInPlace(build, key, output.get(key)) ? [name] : [],
    )
    // A bootstrap that has failed might have gone on to put them in place.
    return dropped.length > 0 && build.warnings.isBootstrapped ? droppedReference(task, dropped) : undefined
  })
}

export const suspectUnlisted = (build: Build, task: Task, keys: Iterable<string>): void => {
  for (const key of keys)
    build.warnings.suspect(`${task.node.id} ${key}`, () => unlistedService(build.graph, task, key))
}
