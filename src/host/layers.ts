/**
 * Notes which tasks hold which memoized layers. A layer is built anew only once all its holders have let go, so a
 * binding cannot restart alone while another one holds the layer that gives its service.
 */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { unnamed } from "../model/keys.ts"
import { getOrAdd } from "../model/maps.ts"
import type { Running, Services } from "../runtime/index.ts"

/** A layer in the memo map. */
class Memoized {
  readonly layer: object
  output: Services | undefined
  #holds: Array<readonly [Holder, Scope.Scope]> = []

  constructor(layer: object) {
    this.layer = layer
  }

  /** One for each time that the layer was asked for by a scope that is still open. */
  get holders(): Array<Holder> {
    this.#holds = this.#holds.filter(([, scope]) => scope.state._tag !== "Closed")
    return this.#holds.map(([holder]) => holder)
  }

  hold(holder: Holder, scope: Scope.Scope): void {
    this.#holds = [...this.#holds.filter(([, it]) => it.state._tag !== "Closed"), [holder, scope]]
  }
}

/** A task, or a memoized layer that builds another inside it. */
type Holder = Running | Memoized

/** The fields that Effect's memo map has, and does not publish. */
interface Entries {
  readonly map?: ReadonlyMap<object, { readonly observers?: number }>
}

export class LayerHolds {
  readonly #memoMap: Layer.MemoMap
  readonly #layers = new WeakMap<object, Memoized>()
  readonly #held = new WeakMap<Holder, Set<Memoized>>()

  constructor(memoMap: Layer.MemoMap) {
    this.#memoMap = memoMap
  }

  /** The memo map as one holder uses it. */
  memoMapOf(holder: Holder): Layer.MemoMap {
    const real = this.#memoMap
    const hold = (layer: object, scope: Scope.Scope): Memoized => {
      const memoized = getOrAdd(this.#layers, layer, () => new Memoized(layer))
      memoized.hold(holder, scope)
      getOrAdd(this.#held, holder, () => new Set()).add(memoized)
      return memoized
    }
    const get: Layer.MemoMap["get"] = (layer, scope) => {
      const found = real.get(layer, scope)
      if (found !== undefined) hold(layer, scope)
      return found
    }
    const getOrElseMemoize: Layer.MemoMap["getOrElseMemoize"] = (layer, scope, build) =>
      Effect.suspend(() => {
        const memoized = hold(layer, scope)
        const built = real.getOrElseMemoize(layer, scope, (_, inner) => {
          this.#held.delete(memoized)
          return build(this.memoMapOf(memoized), inner)
        })
        return Effect.map(built, (output) => ((memoized.output = output), output))
      })
    return Object.assign(Object.create(real) as Layer.MemoMap, { get, getOrElseMemoize })
  }

  /** The tasks that must stop for this one's service to be built anew. */
  sharersOf(running: Running): Array<Running> {
    const holders = new Set<Holder>(this.#sourcesOf(running))
    for (const it of holders) if (it instanceof Memoized) for (const holder of it.holders) holders.add(holder)
    return [...holders].flatMap((it) => (it instanceof Memoized || it === running ? [] : it))
  }

  /** Whether code outside the build holds the layer of this task's service. Without Effect's count of observers, it says yes. */
  isHeldOutside(running: Running): boolean {
    const { map } = this.#memoMap as Entries
    return this.#sourcesOf(running).some(({ holders, layer }) => map?.get(layer)?.observers !== holders.length)
  }

  /** The memoized layers that give this task's services. For a layer whose output is discarded, those that give nothing. */
  #sourcesOf(running: Running): Array<Memoized> {
    const { entry, recipe } = running.task
    if (recipe.how !== "layer") return []
    const held = new Set(this.#held.get(running))
    for (const it of held) for (const inner of this.#held.get(it) ?? []) held.add(inner)
    const names = entry.declaration.keys.flatMap((key) => [key.key, unnamed(key).key])
    const gives = ({ output }: Memoized): boolean => names.some((name) => output?.mapUnsafe.has(name))
    const bound = [...held].filter((it) => gives(it) || recipe.made.includes(it.layer))
    return bound.length > 0 ? bound : [...held].filter(({ output }) => output?.mapUnsafe.size === 0)
  }
}
