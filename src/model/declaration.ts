/** Bindings and modules without their types. Every verb comes down to these, and the planner sees nothing else. */
import type * as Context from "effect/Context"
import type { Duration } from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { Schedule } from "effect/Schedule"
import type { Key } from "./keys.ts"
import { type Construct, mistake, toList } from "./mistake.ts"
import type { Position } from "./position.ts"
import { noTags, type Tags } from "./tags.ts"

/** How a binding or a step makes its value. */
export type Kind =
  | "value"
  | "function"
  | "class"
  | "effect"
  | "resource"
  | "layer"
  | "alias"
  | "trait"
  | "factory"
  | "subcontext"
  | "local"
  | "config"
  | "todo"
  | "set"
  | "weak"
  | "collect"
  | "mutator"
  | "check"
  | "bootstrap"

export type AnyLayer = Layer.Layer<never, unknown, unknown>

export type AnyEffect = Effect.Effect<unknown, unknown, unknown>

export interface Dependency {
  /** The key that is looked up in the plan. */
  readonly key: Key
  /** The key as the constructor knows it. It differs from `key` after `annotateParameter`. */
  readonly listed: Key
  /**
   * The last two are no arguments, and are not in the context. `after` is from `addDependency`, and needs its key.
   * `order` is from `.after`, and holds only if something else needs the key.
   */
  readonly mode: "need" | "optional" | "lazy" | "after" | "order"
}

export const isArgument = ({ mode }: Dependency): boolean => mode !== "after" && mode !== "order"

export const dependency = (key: Key, mode: Dependency["mode"] = "need"): Dependency => ({ key, listed: key, mode })

export interface Subcontext {
  readonly tree: Tree
  /** How many locals it has. */
  readonly arity: number
  readonly root: Key
  /** With this, calls with the same locals share a child. `capacity` may be `Infinity`. */
  readonly cache: { readonly idle: Duration; readonly capacity: number } | undefined
}

interface WorkerPolicy {
  readonly restart: Schedule<unknown, unknown, unknown> | undefined
  readonly resetAfter: Duration
  readonly onFailure: "stop" | "log"
}

/**
 * The user's own things that a recipe was made from, such as a layer or a function, and its options. Two recipes of one
 * kind, with equal lists, behave alike if these are pairwise the same by `Object.is`.
 */
export type Made = ReadonlyArray<unknown>

/** A function of the listed services. */
export type Recipe = {
  readonly kind: Kind
  readonly dependencies: ReadonlyArray<Dependency>
  readonly made: Made
  /** It starts, with what it needs, ahead of all the bootstrap or ahead of the bootstrap's keys, and is released after. */
  readonly aheadOf?: "all" | "keys"
  /** How an entry point adds warnings of its own. The planner calls it once, with its `Table` and its `Warn`. */
  readonly findWarnings?: (table: never, warn: never) => void
} & (
  | { readonly how: "call"; readonly run: Construct }
  | { readonly how: "effect"; readonly run: Construct<AnyEffect> }
  /** The value is read from the layer's output. */
  | {
      readonly how: "layer"
      readonly run: Construct<AnyLayer>
      readonly read: (output: Context.Context<never>) => unknown
    }
  /** The effect runs in the background, and the value is `undefined`. */
  | { readonly how: "worker"; readonly run: Construct<AnyEffect>; readonly options: WorkerPolicy }
  | { readonly how: "child"; readonly run: Subcontext }
  /** The argument of a subcontext's call at this index. */
  | { readonly how: "local"; readonly run: number }
)

interface HealthCheck {
  /** The user's own function, so nothing has checked that it returns an effect. */
  readonly check: (service: unknown) => AnyEffect
  readonly critical: boolean
}

export interface Declaration {
  readonly _tag: "Declaration"
  /** A `member` is anything that `many` declares: the set itself, or an element. */
  readonly role: "binding" | "member" | "mutator" | "bootstrap"
  /** One key, but for `makeAll`, whose source gives an array with a value for each. */
  readonly keys: ReadonlyArray<Key>
  readonly source: Recipe
  /** Each gets the value so far as its first argument. */
  readonly modifiers: ReadonlyArray<Recipe>
  readonly checks: ReadonlyArray<Recipe>
  /** The user's own policy for `Effect.retry`, if there is one. It covers the source and each of `checks`. */
  readonly retry: unknown
  readonly healthChecks: ReadonlyArray<HealthCheck>
  readonly tags: Tags
  readonly confined: boolean
  readonly position: Position | undefined
}

const none: ReadonlyArray<never> = []

export const declare = (
  role: Declaration["role"],
  keys: ReadonlyArray<Key>,
  source: Recipe,
  position: Position | undefined,
): Declaration => ({
  _tag: "Declaration",
  role,
  keys,
  source,
  modifiers: none,
  checks: none,
  retry: undefined,
  healthChecks: none,
  tags: noTags,
  confined: false,
  position,
})

/** Without `made`, a recipe is like no other. */
export const call = (
  kind: Kind,
  dependencies: ReadonlyArray<Dependency>,
  run: Construct,
  made: Made = [run],
): Recipe => ({
  kind,
  dependencies,
  made,
  how: "call",
  run,
})

export const effect = (
  kind: Kind,
  dependencies: ReadonlyArray<Dependency>,
  run: Construct<AnyEffect>,
  made: Made = [run],
): Recipe => ({
  kind,
  dependencies,
  made,
  how: "effect",
  run,
})

/** Whether it needs a fiber, and has something to release. */
export const isEffectful = ({ how }: Recipe): boolean => how !== "call" && how !== "local"

export const recipesOf = (declaration: Declaration): Array<Recipe> => [
  declaration.source,
  ...declaration.modifiers,
  ...declaration.checks,
]

/** `within(key, ...parts)`. The nearest `overriddenBy` that has it on its right side applies it. */
export interface Within {
  readonly _tag: "Within"
  readonly keys: readonly [Key]
  /** What overrides the subcontext's module. */
  readonly tree: Tree
  readonly position: Position | undefined
}

/** A part that `without` can remove. */
export type Leaf = Declaration | Within

/** A module is an expression over declarations, so that each operation on it takes constant time. */
export type Tree =
  | Leaf
  | { readonly _tag: "Group"; readonly parts: ReadonlyArray<Tree> }
  /** `parts` is the left side and then the right. */
  | { readonly _tag: "Override"; readonly parts: readonly [Tree, Tree] }
  | { readonly _tag: "Tagged"; readonly parts: readonly [Tree]; readonly tags: Tags }
  /** No `axes` means every tag. */
  | { readonly _tag: "Untagged"; readonly parts: readonly [Tree]; readonly axes: ReadonlyArray<string> }
  /** `removed` holds key strings and parts. */
  | { readonly _tag: "Without"; readonly parts: readonly [Tree]; readonly removed: ReadonlyArray<string | Leaf> }
  | {
      readonly _tag: "Private"
      readonly parts: readonly [Tree]
      readonly exposed: ReadonlySet<string>
      readonly position: Position | undefined
    }

export const TreeId = "~effect-stage/tree"

/** What bindings and modules have in common at run time. */
export interface HasTree {
  readonly [TreeId]: Tree
}

export const asTree = (part: unknown): Tree | undefined => (part as Partial<HasTree> | undefined)?.[TreeId]

export const toTree = (owner: string, part: unknown): Tree => {
  const tree = asTree(part)
  if (tree === undefined) throw mistake(owner, "the module", "a module", part)
  return tree
}

export const group = (parts: ReadonlyArray<Tree>): Tree => ({ _tag: "Group", parts })

export const toGroup = (owner: string, parts: ReadonlyArray<unknown>): Tree =>
  group(toList(owner, "part", "a module, or a binding with its source", parts, asTree))
