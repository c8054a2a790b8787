/**
 * The contexts of one build's constructors. From the bottom up, each has what is around the build, the bootstrap, and
 * the constructor's list. A subcontext's call has its binding's context under all that, and its caller's additions.
 */
import * as Context from "effect/Context"
import * as References from "effect/References"
import type { Key } from "../model/keys.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import { Bootstrap } from "./bootstrap.ts"
import { noting, type OnMiss } from "./lookups.ts"
import {
  absent,
  currentTaskKey,
  holds,
  join,
  noServices,
  type ServiceMap,
  type Services,
  traceKeys,
} from "./services.ts"
import type { SyncScheduler } from "./syncScheduler.ts"

/** For a call of a subcontext: the contexts of the build that its binding is in, and the namespace of that binding. */
export interface Parent {
  readonly contexts: Contexts
  readonly namespace: Namespace
}

export class Contexts {
  /** The context around the layer, or that of a subcontext's caller. */
  around: Services
  bootstrap: Bootstrap = new Bootstrap()
  /** The layer's output, which the program that calls a subcontext will have in its context. */
  output: ServiceMap | undefined
  /** Replaces the scheduler of `runSync`. */
  scheduler: SyncScheduler | undefined
  readonly #top: Namespace
  readonly #parent: Parent | undefined
  readonly #onMiss: OnMiss
  #base: ServiceMap | undefined

  constructor(top: Namespace, around: Services, onMiss: OnMiss, parent?: Parent) {
    this.around = around
    this.#top = top
    this.#onMiss = onMiss
    this.#parent = parent
  }

  /** All that lies under this build's bootstrap. A call of plain functions never asks for it, and so copies nothing. */
  get base(): ServiceMap {
    if (this.#base !== undefined) return this.#base
    const around = this.around.mapUnsafe
    const parent = this.#parent
    if (parent === undefined) return (this.#base = around)
    const base = new Map(this.#withoutCaller())
    around.forEach((service, key) => parent.contexts.#gives(this.around, key, service) || base.set(key, service))
    for (const { key } of traceKeys) if (!around.has(key)) base.delete(key)
    return (this.#base = base)
  }

  /** The base and the bootstrap, as a stage of this namespace sees them. With `own`, those services too. */
  contextOf(namespace: Namespace, stage?: number, own?: ServiceMap): Services {
    const view = this.bootstrap.viewOf(namespace, stage)
    if (own === undefined && view.context !== undefined) return view.context
    const scheduler = this.scheduler === undefined ? noServices : new Map([[References.Scheduler.key, this.scheduler]])
    const context = noting(this.base, this.#onMiss, join(join(scheduler, view.services), own ?? noServices))
    return own === undefined ? (view.context = context) : context
  }

  /** Reads a dependency that no task provides. A subcontext prefers its parent's imports, and its caller's references. */
  find(namespace: Namespace, key: Key, stage?: number): unknown {
    const { services } = this.bootstrap.viewOf(namespace, stage)
    const name = key.key
    if (services.has(name)) return services.get(name)
    const { around } = this
    const parent = this.#parent
    const inherited = this.#withoutCaller()
    if (parent !== undefined && (Context.isReference(key) || !inherited.has(name))) {
      // Only `mapUnsafe` can tell a value of `undefined` from none, and it copies the context.
      const service = Context.getOrElse(around, key, () => absent)
      const isSet = service === undefined ? around.mapUnsafe.has(name) : service === Context.getOrUndefined(around, key)
      if (isSet && !parent.contexts.#gives(around, name, service)) return service
    }
    return inherited.has(name) ? inherited.get(name) : Context.getOrElse(Context.empty(), key, () => absent)
  }

  /** For a build that has been released: drops all that was derived from the old context. */
  replaceAround(around: Services): void {
    this.around = around
    this.bootstrap = new Bootstrap()
    this.#base = undefined
  }

  /** The base without what a caller has added. One call's transaction must not reach the calls of a subcontext in it. */
  #withoutCaller(): ServiceMap {
    if (this.#parent === undefined) return this.base
    const { contexts, namespace } = this.#parent
    const view = contexts.bootstrap.viewOf(namespace)
    return (view.forCalls ??= join(contexts.#withoutCaller(), view.services))
  }

  /** Whether a caller has this service just because it runs under this build, or under one around it. */
  #gives(caller: Services, key: string, service: unknown): boolean {
    // oxlint-disable-next-line typescript/no-this-alias -- a walk along the parents
    for (let at: Contexts | undefined = this; at !== undefined; at = at.#parent?.contexts) {
      if (holds(at.output, key, service) || holds(at.bootstrap.viewOf(at.#top).services, key, service)) return true
      if (at.#parent !== undefined) continue
      // Under the layer, the bootstrap hides the value from around it. A caller there who has that value has set it.
      return holds(at.base, key, service) && !(at.output?.has(key) === true && at.#isUnder(caller))
    }
    return false
  }

  #isUnder({ mapUnsafe: caller }: Services): boolean {
    return caller.has(currentTaskKey) || [...(this.output ?? [])].some(([key, service]) => holds(caller, key, service))
  }
}
