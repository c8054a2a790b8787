/**
 * Builds a task's layer, and raises `DroppedReference` if the binding loses one of Effect's references that the layer
 * sets.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type { AnyEffect, AnyLayer } from "../model/declaration.ts"
import { unnamed } from "../model/keys.ts"
import { droppedReference } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import { effectsReferences, holds, type ServiceMap, type Services } from "./services.ts"

/** How one part of the bootstrap was built. */
interface Built {
  readonly layer: AnyLayer
  /** The memoized layers inside `layer`, each with its output. */
  readonly inner: ReadonlyMap<AnyLayer, Services>
}

/** By the value of the part's task, so that a build that borrows the value finds it too. */
const builtParts = /* @__PURE__ */ new WeakMap<ServiceMap, Built>()

const referenceKeys = /* @__PURE__ */ Array.from(effectsReferences.keys(), (key) => Context.Service<unknown>(key))

/** Acts as `memoMap` does, and reports each layer that is built through it. */
const watched = (memoMap: Layer.MemoMap, onBuilt: (layer: AnyLayer, output: Services) => void): Layer.MemoMap => {
  const self: Layer.MemoMap = Object.assign(Object.create(memoMap) as Layer.MemoMap, {
    get: memoMap.get.bind(memoMap),
    getOrElseMemoize: (...[layer, scope, build]: Parameters<Layer.MemoMap["getOrElseMemoize"]>) =>
      Effect.map(
        memoMap.getOrElseMemoize(layer, scope, (_, own) => build(self, own)),
        (output) => (onBuilt(layer, output), output),
      ),
  })
  return self
}

/** The output of `layer`, if `memoMap` has built it. */
const memoized = (memoMap: Layer.MemoMap, layer: AnyLayer): ServiceMap | undefined => {
  const found = Effect.scopedWith((scope) => memoMap.get(layer, scope) ?? Effect.interrupt)
  const exit = Effect.runSyncExit(found as Effect.Effect<Context.Context<unknown>>)
  return Exit.isSuccess(exit) ? exit.value.mapUnsafe : undefined
}

/** The parts of the bootstrap that are layers, in this build and in the builds around it. */
const partsAround = (build: Build | undefined): Array<readonly [ServiceMap, Built]> =>
  build?.program.stages
    .flatMap(({ install }) => {
      const services = (install?.of === "layer" && build.values.get(install.input.from as Task)) as ServiceMap
      const built = builtParts.get(services)
      return built === undefined ? [] : [[services, built] as const]
    })
    .concat(partsAround(build.opener?.build)) ?? []

/** The names of the references that the binding loses. */
const droppedBy = (
  build: Build,
  task: Task,
  layer: AnyLayer,
  memoMap: Layer.MemoMap,
  output: ServiceMap,
): Array<string> => {
  const { base, bootstrap } = build.contexts
  const parts = partsAround(build)
  const isKept = (key: string, service: unknown): boolean =>
    task.entry.declaration.keys.some((it) => unnamed(it).key === key) ||
    holds(base, key, service) ||
    bootstrap.hasPlaced(key, service) ||
    // A binding with a memo map of its own builds the bootstrap's layer again, and so gets another value from it.
    parts.some(
      ([services, built]) =>
        built.layer === layer ||
        [...built.inner].some(
          ([inner, { mapUnsafe }]) =>
            holds(mapUnsafe, key, services.get(key)) && holds(memoized(memoMap, inner), key, service),
        ),
    )
  return [...effectsReferences].flatMap(([key, name]) => (output.has(key) && !isKept(key, output.get(key)) ? name : []))
}

/** Gives the task's value, which `read` takes from the layer's output. */
export const buildLayer = (
  build: Build,
  task: Task,
  layer: AnyLayer,
  memoMap: Layer.MemoMap,
  scope: Scope.Scope,
  read: (output: Services) => unknown,
): AnyEffect => {
  const { options, warnings } = build
  const isWatched = options.onWarning !== "ignore"
  let inner = isWatched && task.recipe.kind === "bootstrap" ? new Map<AnyLayer, Services>() : undefined
  const through = inner ? watched(memoMap, (it, output) => inner?.set(it, output)) : memoMap
  return Effect.map(Layer.buildWithMemoMap(layer, through, scope), (output) => {
    const value = read(output)
    if (inner !== undefined) builtParts.set(value as ServiceMap, { layer, inner })
    // This runs for every bound layer, and asking for `mapUnsafe` would copy the output.
    else if (isWatched && referenceKeys.some((key) => Context.getOrUndefined(output, key) !== undefined)) {
      warnings.checkLater(`${task.node.id}`, () => {
        const dropped = droppedBy(build, task, layer, memoMap, output.mapUnsafe)
        // A bootstrap that has failed might have gone on to put them in place.
        return dropped.length > 0 && warnings.isBootstrapped ? droppedReference(task, dropped) : undefined
      })
    }
    // A service may keep the memo map and go on building layers through it.
    inner = undefined
    return value
  })
}
