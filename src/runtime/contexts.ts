/** The contexts that the constructors of one build start from: what is around the build, and the bootstrap over that. */
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import * as References from "effect/References"
import * as Scope from "effect/Scope"
import * as Tracer from "effect/Tracer"
import type { Key } from "../model/keys.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { SyncScheduler } from "./syncScheduler.ts"

export type Services = Context.Context<never>

/** A context as a plain map, by key string. */
export type ServiceMap = ReadonlyMap<string, unknown>

/** The value of an optional import that is not there, and of each task that needs such a value. */
export const absent: unique symbol = Symbol()

type OnMiss = ((key: string) => void) | undefined

/** Tells of each key that it is asked for and does not have. What it answers is what any map would. */
class NotingMap extends Map<string, unknown> {
  onMiss: OnMiss

  override get(key: string): unknown {
    const service = super.get(key)
    if (service === undefined && !this.has(key)) this.onMiss?.(key)
    return service
  }
}

/** Effect keeps this many additions beside the map. For more it makes a plain copy, which notes no miss. */
const additions = { maxDepth: 16 }

/** A copy of the services that tells of each key that is looked for in vain. */
export const noting = (services: ServiceMap, onMiss: (key: string) => void): Services =>
  Context.makeUnsafe(Object.assign(new NotingMap(services), { onMiss }), additions)

const nothing: ServiceMap = new Map()

const join = (under: ServiceMap, over: ServiceMap): ServiceMap =>
  over.size === 0 ? under : under.size === 0 ? over : new Map([...under, ...over])

const holds = (services: ServiceMap | undefined, key: string, service: unknown): boolean =>
  services?.get(key) === service && services?.has(key) === true

/** The current span and stack frame. Calls and workers must not get those of the start-up. */
export const traceKeys = [Tracer.ParentSpan, References.CurrentStackFrame] as ReadonlyArray<Key>

export const currentTaskKey = "effect-stage/CurrentTask"

/** These are kept out of the map, as additions. Replacing a key of the map makes Effect copy it, and so ends the noting. */
const oftenReplaced = [...traceKeys, Layer.CurrentMemoMap, { key: currentTaskKey }, Scope.Scope]

/** What one namespace sees. Namespaces without a bootstrap of their own share the view of the one around them. */
interface View {
  readonly bootstrap: ServiceMap
  context?: Services
  /** What the subcontexts that are bound here start from. */
  forCalls?: ServiceMap
}

/** For a call of a subcontext: the build that its binding is in, and the namespace of that binding. */
export interface Parent {
  readonly contexts: Contexts
  readonly namespace: Namespace
}

export class Contexts {
  /** The context around the layer, or that of a subcontext's caller. */
  readonly around: Services
  /** The layer's output, which the program that calls a subcontext will have in its context. */
  output: ServiceMap | undefined
  /** Replaces the scheduler of `runSync`. */
  scheduler: SyncScheduler | undefined
  readonly #top: Namespace
  readonly #parent: Parent | undefined
  readonly #onMiss: OnMiss
  #base: ServiceMap | undefined
  /** For each namespace, its own bootstrap as it stood after each part was added. */
  #stacks: Map<Namespace, Array<ServiceMap>> | undefined
  #views: Map<Namespace, View> | undefined
  readonly #bare: View = { bootstrap: nothing }

  constructor(top: Namespace, around: Services, onMiss: OnMiss, parent?: Parent) {
    this.around = around
    this.#top = top
    this.#onMiss = onMiss
    this.#parent = parent
  }

  /** The context without this build's bootstrap. A call of plain functions never asks for it, and so copies nothing. */
  get base(): ServiceMap {
    if (this.#base !== undefined) return this.#base
    const around = this.around.mapUnsafe
    const parent = this.#parent
    if (parent === undefined) return (this.#base = around)
    const base = new Map(this.#lasting())
    around.forEach((service, key) => parent.contexts.#gives(this.around, key, service) || base.set(key, service))
    for (const { key } of traceKeys) if (!around.has(key)) base.delete(key)
    return (this.#base = base)
  }

  push(namespace: Namespace, services: ServiceMap): void {
    const stack = this.#stacks?.get(namespace) ?? []
    stack.push(join(stack.at(-1) ?? nothing, services))
    ;(this.#stacks ??= new Map()).set(namespace, stack)
    this.#views = undefined
  }

  pop(namespace: Namespace): void {
    this.#stacks?.get(namespace)?.pop()
    this.#views = undefined
  }

  /** Whether the base or some part of the bootstrap has put this very service in place. */
  hasPlaced(key: string, service: unknown): boolean {
    return [this.base, ...[...(this.#stacks?.values() ?? [])].flat()].some((it) => holds(it, key, service))
  }

  /** With `own`, a context that also has those services. */
  contextOf(namespace: Namespace, own?: ServiceMap): Services {
    const view = this.#viewOf(namespace)
    if (own === undefined && view.context !== undefined) return view.context
    const map = this.#onMiss === undefined ? new Map(this.base) : new NotingMap(this.base)
    if (this.scheduler !== undefined) map.set(References.Scheduler.key, this.scheduler)
    for (const [key, service] of join(view.bootstrap, own ?? nothing)) map.set(key, service)

    let context = Context.makeUnsafe(map, additions)
    for (const { key } of oftenReplaced) {
      const service = map.get(key)
      if (map.delete(key)) context = Context.addUnsafe(context, key, service)
    }
    if (map instanceof NotingMap) map.onMiss = this.#onMiss
    return own === undefined ? (view.context = context) : context
  }

  /** Reads a dependency that no task provides. A subcontext prefers its parent's imports, and its caller's references. */
  find(namespace: Namespace, key: Key): unknown {
    const { bootstrap } = this.#viewOf(namespace)
    const name = key.key
    if (bootstrap.has(name)) return bootstrap.get(name)
    const { around } = this
    const parent = this.#parent
    const lasting = this.#lasting()
    if (parent !== undefined && (Context.isReference(key) || !lasting.has(name))) {
      // Only `mapUnsafe` can tell a value of `undefined` from none, and it copies the context.
      const service = Context.getOrElse(around, key, () => absent)
      const isSet = service === undefined ? around.mapUnsafe.has(name) : service === Context.getOrUndefined(around, key)
      if (isSet && !parent.contexts.#gives(around, name, service)) return service
    }
    return lasting.has(name) ? lasting.get(name) : Context.getOrElse(Context.empty(), key, () => absent)
  }

  /** The base without what a caller has added. One call's transaction must not reach the calls of a subcontext in it. */
  #lasting(): ServiceMap {
    if (this.#parent === undefined) return this.base
    const { contexts, namespace } = this.#parent
    const view = contexts.#viewOf(namespace)
    return (view.forCalls ??= join(contexts.#lasting(), view.bootstrap))
  }

  /** Whether a caller has this service just because it runs under this build, or under one around it. */
  #gives(caller: Services, key: string, service: unknown): boolean {
    // oxlint-disable-next-line typescript/no-this-alias -- a walk along the parents
    for (let at: Contexts | undefined = this; at !== undefined; at = at.#parent?.contexts) {
      if (holds(at.output, key, service) || holds(at.#stacks?.get(at.#top)?.at(-1), key, service)) return true
      if (at.#parent !== undefined) continue
      // Under the layer, the bootstrap hides the value from around it. A caller there who has that value has set it.
      return holds(at.base, key, service) && !(at.output?.has(key) === true && at.#isUnder(caller))
    }
    return false
  }

  #isUnder({ mapUnsafe: caller }: Services): boolean {
    return caller.has(currentTaskKey) || [...(this.output ?? [])].some(([key, service]) => holds(caller, key, service))
  }

  #viewOf(namespace: Namespace): View {
    if (this.#stacks === undefined) return this.#bare
    const views = (this.#views ??= new Map<Namespace, View>())
    const pending: Array<Namespace> = []
    let at: Namespace | undefined = namespace
    for (; at !== undefined && !views.has(at); at = at === at.top ? undefined : at.parent) pending.push(at)
    let view = (at && views.get(at)) ?? this.#bare
    for (const inner of pending.reverse()) {
      const own = this.#stacks.get(inner)?.at(-1)
      views.set(inner, (view = own === undefined ? view : { bootstrap: join(view.bootstrap, own) }))
    }
    return view
  }
}
