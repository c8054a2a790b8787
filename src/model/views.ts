/** What users see of bindings and plans: plain data, with no bound value in it. */
import type { Choice } from "./axis.ts"
import type { Kind } from "./declaration.ts"

/** What keeps a binding or a step up. Each field is present only where it applies. */
export interface Upkeep {
  /** It has a `retry` policy. */
  readonly retries?: true
  /** It is a worker with a `restart` schedule. */
  readonly restarts?: true
  /** It is a subcontext with a `cache`. */
  readonly cached?: true
  /** How many health checks it has. */
  readonly healthChecks?: number
}

/** One declaration of a module. A `makeAll` gives one for each of its keys. */
export interface BindingInfo extends Upkeep {
  readonly key: string
  /** A `member` is anything that `many` declares: the set itself, or an element. */
  readonly role: "binding" | "member" | "mutator" | "bootstrap"
  readonly kind: Kind
  /** The keys in its lists, and those of `addDependency`. */
  readonly dependencies: ReadonlyArray<string>
  /** The keys of its `.after`, if it has any. */
  readonly after?: ReadonlyArray<string>
  /** Its own choices and labels, and those of the modules around it. */
  readonly tags: ReadonlyArray<Choice | string>
  readonly private: boolean
  readonly confined: boolean
  /** `file:line`, where the runtime can tell. */
  readonly position: string | undefined
}

export type Phase = "bootstrap" | "config" | "check" | "main"

/** What a step uses, or waits for. */
export interface Link {
  readonly key: string
  /** The id of the step that gives it. Absent when it comes from the surrounding context. */
  readonly step: number | undefined
  /** `after` only orders. A `weak` link leads to an element that is there because something else needs it. */
  readonly kind: "need" | "optional" | "lazy" | "after" | "weak"
  /** Present for an `after` link that comes from `.after`. The step waits for the key, and does not need it. */
  readonly orderOnly?: true
}

/** One thing that a build does. A binding is one step, plus one for each of its modifiers and checks. */
export interface Step extends Upkeep {
  /** Its index in `plan.steps`. */
  readonly id: number
  readonly key: string
  /** The key, with what sets this step apart from others of that key, as in `Db (mutator)`. */
  readonly name: string
  readonly kind: Kind
  readonly phase: Phase
  /** The keys of its `links`, but for those that are `orderOnly`. */
  readonly dependencies: ReadonlyArray<string>
  readonly links: ReadonlyArray<Link>
  readonly tags: ReadonlyArray<Choice | string>
  /** Present for a `fromWorker`, whose `kind` is `"resource"`. */
  readonly worker?: true
  readonly root: boolean
  /** Present if it gives a forced key. */
  readonly forced?: true
  readonly private: boolean
  /** The id of the subcontext that builds this step on each call. Absent for a step that is built once. */
  readonly within: number | undefined
  /** `file:line`, where the runtime can tell. */
  readonly position: string | undefined
}
