/** The parts of the bootstrap that one build has put in place, and which of them each task sees. */
import { getOrAdd } from "../model/maps.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Task } from "../plan/link/index.ts"
import { holds, join, noServices, type ServiceMap, type Services } from "./services.ts"

export interface Placed {
  readonly namespace: Namespace
  /** The index of the stage that installs the part. Only later stages see it. */
  readonly stage: number
  readonly services: ServiceMap
  /** For a bound reference: its task. A later part may set the reference again, so it is read from the context. */
  readonly reference?: Task | undefined
}

/** What one namespace sees. A namespace without a bootstrap of its own shares the view of the one around it. */
export interface View {
  readonly services: ServiceMap
  /** `Contexts` keeps here what it derives from the view: a constructor's context, and the start of a call's. */
  context?: Services
  forCalls?: ServiceMap
}

export class Bootstrap {
  /** By stage. */
  placed: Map<number, Placed> | undefined
  /** Each namespace's parts in the order of their stages, each joined with those before it. */
  #stacks: Map<Namespace, Array<readonly [Placed, ServiceMap]>> | undefined
  #references: Map<Task | undefined, number> | undefined
  #lastStage = -Infinity
  /** The views of the stages after `#lastStage`, which see every part. */
  #views: Map<Namespace, View> | undefined
  readonly #bare: View = { services: noServices }

  place(part: Placed): void {
    this.#restack(part, [part])
    ;(this.placed ??= new Map()).set(part.stage, part)
    if (part.reference !== undefined) (this.#references ??= new Map()).set(part.reference, part.stage)
    this.#lastStage = Math.max(this.#lastStage, part.stage)
  }

  /** Does nothing if that stage's part is not in place. */
  remove(stage: number): void {
    const part = this.placed?.get(stage)
    if (part === undefined) return
    this.#restack(part, [])
    this.placed?.delete(stage)
    this.#references?.delete(part.reference)
  }

  /** Whether `task` gives a reference that is in place for this stage. */
  isReference(task: Task, stage: number): boolean {
    return (this.#references?.get(task) ?? Infinity) < stage
  }

  /** Whether some part has put this very service in place. */
  hasPlaced(key: string, service: unknown): boolean {
    return [...(this.placed?.values() ?? [])].some((it) => holds(it.services, key, service))
  }

  /** A task that starts late or again still sees only the parts of the stages before its own. */
  viewOf(namespace: Namespace, stage: number = Infinity): View {
    if (this.#stacks === undefined) return this.#bare
    const views = stage > this.#lastStage ? (this.#views ??= new Map<Namespace, View>()) : new Map<Namespace, View>()
    const pending: Array<Namespace> = []
    let at: Namespace | undefined = namespace
    for (; at !== undefined && !views.has(at); at = at === at.top ? undefined : at.parent) pending.push(at)
    let view = (at && views.get(at)) ?? this.#bare
    for (const inner of pending.reverse()) {
      const own = this.#stacks.get(inner)?.findLast(([part]) => part.stage < stage)?.[1]
      views.set(inner, (view = own === undefined ? view : { services: join(view.services, own) }))
    }
    return view
  }

  /** Puts `parts` in the place of whatever this namespace has at this stage. */
  #restack({ namespace, stage }: Placed, parts: ReadonlyArray<Placed>): void {
    const stack = getOrAdd(
      (this.#stacks ??= new Map<Namespace, Array<readonly [Placed, ServiceMap]>>()),
      namespace,
      () => [],
    )
    const later = stack.splice(stack.findLastIndex(([it]) => it.stage < stage) + 1).map(([it]) => it)
    for (const it of [...parts, ...later.filter((it) => it.stage > stage)]) {
      stack.push([it, join(stack.at(-1)?.[1] ?? noServices, it.services)])
    }
    this.#views = undefined
  }
}
