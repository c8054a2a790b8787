/** Modules: lists of bindings that combine, plan and build. This is where the three stages meet. */
import type * as Layer from "effect/Layer"
import type { Pipeable } from "effect/Pipeable"
import type * as Result from "effect/Result"
import type { Arguments } from "./declare/arguments.ts"
import { type Axis, type Choice, toActivation, toAxes } from "./model/axis.ts"
import { asTree, type HasTree, type Leaf, toGroup, type Tree, TreeId } from "./model/declaration.ts"
import type { VerifyIssue, WiringError, WiringWarning } from "./model/issues.ts"
import { asKey, type Key, toKeys } from "./model/keys.ts"
import { mistake, toFunction, toList, toOptions } from "./model/mistake.ts"
import { capture } from "./model/position.ts"
import { addTags, noTags } from "./model/tags.ts"
import type { BindingInfo } from "./model/views.ts"
import { type Plan, planFrom } from "./Plan.ts"
import { bindingsOf, keysOf, warningsOf } from "./plan/explain/index.ts"
import { flatten, leavesOf, type Table, toExclusions } from "./plan/flatten/index.ts"
import { type Graph, GraphBuilder } from "./plan/resolve/index.ts"
import { verify } from "./plan/verify/index.ts"
import { buildOptions, type BuildOptions, checkOptions, toLayer } from "./runtime/index.ts"
import type { After } from "./types/after.ts"
import type { FailuresOf, NeededBy, ProvidesOf, Terms, WantedBy } from "./types/contract.ts"
import type { GivenParts, NoLayer } from "./types/cures.ts"
import type { IsAny } from "./types/keys.ts"
import type { Planned } from "./types/layer.ts"
import type { AnyKey, Keys } from "./types/lists.ts"
import type { SpecsIn, SpecsOf, Unconditional } from "./types/parts.ts"
import type { ExactPart, Part } from "./types/spec.ts"
import type { TagList } from "./types/tags.ts"

/** The options of `toLayer` and `plan`. */
export interface LayerOptions extends BuildOptions {
  /** The choices that select among tagged bindings, at most one for each axis. */
  readonly activation?: ReadonlyArray<Choice> | undefined
  /** The keys in the output. Only what they reach is built. By default, all that are neither private nor confined. */
  readonly roots?: Keys | readonly [] | undefined
  /** Keys that are built too, with all that they need, and are not in the output. It needs `roots`. */
  readonly forced?: Keys | readonly [] | undefined
}

/** The options are inferred whole, so that one which may be absent is seen as such. That skips the check for typos. */
export type KnownOptions<O> = [keyof O] extends [keyof LayerOptions]
  ? [keyof O] extends [Exclude<keyof LayerOptions, "forced">]
    ? unknown
    : "roots" extends keyof O
      ? unknown
      : { readonly "forced needs roots": never }
  : IsAny<O> extends true
    ? unknown
    : { readonly "unknown option": Exclude<keyof O, keyof LayerOptions> }

/** The options of `verify`. */
export interface VerifyOptions {
  /** The keys to check from. By default, all that are neither private nor confined. */
  readonly roots?: Keys | undefined
  /** More keys to check from, as `toLayer` takes them. It needs `roots`. */
  readonly forced?: Keys | undefined
  /** The keys that are expected from the surrounding context. */
  readonly provided?: Keys | undefined
  /** Combinations of choices to ignore. */
  readonly exclude?: ReadonlyArray<ReadonlyArray<Choice>> | undefined
}

/** What can be asked of a module without knowing its bindings' types. */
interface Inspectable<out S = unknown> extends Part<S>, Pipeable, NoLayer {
  /** The keys that it binds. */
  readonly keys: ReadonlyArray<string>
  /** Its declarations, with their dependencies, tags and source positions. */
  readonly bindings: ReadonlyArray<BindingInfo>
  /** Its wiring that is legal but probably not what was meant, as far as that shows without a build. */
  readonly warnings: ReadonlyArray<WiringWarning>
  /** The issues of every complete activation of the axes in use, each once. It runs no user code. */
  verify(options?: VerifyOptions): ReadonlyArray<VerifyIssue>
}

interface ModuleConstructors {
  /** A module of bindings and other modules, in any order. A part that is included twice counts once. */
  make<const P extends GivenParts>(...parts: P & Unconditional<P>): Module<SpecsIn<P>>
  /** The same for any number of parts. The types assume that every kind of part is present. */
  fromIterable<P extends Part>(parts: Iterable<P>): Module<SpecsOf<P>>
}

const planOptions = ["activation", "roots", "forced", ...buildOptions] as const

const toRoots = (owner: string, roots: unknown): Array<Key> | undefined =>
  roots === undefined ? undefined : toKeys(owner, roots, "root")

const toForced = (owner: string, roots: unknown, forced: unknown): Array<Key> => {
  if (forced === undefined) return []
  if (roots === undefined) throw new TypeError(`${owner}: forced needs roots. For no output, give roots: [].`)
  return toKeys(owner, forced, "forced key")
}

class ErasedModule implements HasTree {
  readonly [TreeId]: Tree
  #cached: Table | undefined
  #hasWithin = false

  constructor(tree: Tree) {
    this[TreeId] = tree
  }

  get #table(): Table {
    return (this.#cached ??= flatten(this[TreeId]))
  }

  get keys(): ReadonlyArray<string> {
    return keysOf(this.#table)
  }

  get bindings(): ReadonlyArray<BindingInfo> {
    return bindingsOf(this.#table)
  }

  get warnings(): ReadonlyArray<WiringWarning> {
    return [...warningsOf(this.#table)]
  }

  tagged(...tags: Arguments): ErasedModule {
    return new ErasedModule({ _tag: "Tagged", parts: [this[TreeId]], tags: addTags("Module", noTags, tags) })
  }

  untagged(...list: Arguments): ErasedModule {
    const axes = toAxes("Module.untagged", list).map(([{ axis }]) => axis)
    return new ErasedModule({ _tag: "Untagged", parts: [this[TreeId]], axes })
  }

  overriddenBy(...parts: Arguments): ErasedModule {
    const module = new ErasedModule({ _tag: "Override", parts: [this[TreeId], toGroup("Module.overriddenBy", parts)] })
    // Flattening refuses a `within` of the wrong key. Do that now, but only once in a chain, which must stay linear.
    module.#hasWithin = this.#hasWithin || parts.some((part) => asTree(part)?._tag === "Within")
    if (module.#hasWithin && !this.#hasWithin) module.#cached = flatten(module[TreeId])
    return module
  }

  without(...items: Arguments): ErasedModule {
    const removed = toList(
      "Module.without",
      "argument",
      "a key or a module",
      items,
      (it) => asKey(it)?.key ?? asTree(it),
    ).flatMap<string | Leaf>((it) => (typeof it === "string" ? it : leavesOf(it)))
    return new ErasedModule({ _tag: "Without", parts: [this[TreeId]], removed })
  }

  expose(...keys: Arguments): ErasedModule {
    const exposed = new Set(toKeys("Module.expose", keys).map(({ key }) => key))
    // oxlint-disable-next-line typescript/unbound-method -- `capture` takes it only to find its frame on the stack.
    return new ErasedModule({ _tag: "Private", parts: [this[TreeId]], exposed, position: capture(this.expose) })
  }

  pipe(...functions: Arguments): unknown {
    return functions.reduce((value, f) => toFunction("Module.pipe", "each argument", f)(value), this)
  }

  toLayer(options?: BuildOptions): Layer.Layer<never, unknown> {
    return toLayer(this.#graph("Module.toLayer", options), checkOptions("Module.toLayer", options ?? {}))
  }

  plan(options?: BuildOptions): Result.Result<Plan<never, unknown, never>, WiringError> {
    return planFrom(this.#graph("Module.plan", options), checkOptions("Module.plan", options ?? {}))
  }

  verify(options?: unknown): ReadonlyArray<VerifyIssue> {
    const owner = "Module.verify"
    const {
      roots,
      forced,
      provided = [],
      exclude,
    } = toOptions(owner, options, ["roots", "forced", "provided", "exclude"])
    const excluded = toExclusions(owner, exclude)
    const outside = toKeys(owner, provided, "provided key")
    return verify(this.#table, toRoots(owner, roots), outside, excluded, toForced(owner, roots, forced))
  }

  #graph(owner: string, options: unknown): Graph {
    const { activation = [], roots, forced } = toOptions(owner, options, planOptions)
    const builder = new GraphBuilder(this.#table, toActivation(owner, activation))
    return builder.graphOf(toRoots(owner, roots), 0, toForced(owner, roots, forced))
  }
}

/** An immutable list of bindings and modules, in any order. `S` is what the compiler knows of them. */
export interface Module<in out S> extends Inspectable<S>, ExactPart<S> {
  readonly "~contract": Terms<ProvidesOf<S>, FailuresOf<S>, NeededBy<S>, WantedBy<S>>
  /** Tags every binding. A binding's own choice on an axis wins. */
  tagged<const T extends TagList>(...tags: T): Module<After<S, "retagged", T>>
  /** Removes the choices of these axes from every binding, or every tag when no axis is given. */
  untagged<const Axes extends ReadonlyArray<Axis>>(...axes: Axes): Module<After<S, "untagged", Axes>>
  /** Where `parts` has an active binding of a key, this module's are ignored. Set elements and mutators add up. */
  overriddenBy<const P extends GivenParts>(...parts: P & Unconditional<P>): Module<After<S, "overriddenBy", SpecsIn<P>>>
  /** Removes all that is bound at these keys, and these modules' own bindings. */
  without<const R extends ReadonlyArray<AnyKey | Part>>(...removed: R): Module<After<S, "without", R>>
  /** Makes every other key that the module binds private to it. Set elements still go outward. */
  expose<const K extends Keys>(...keys: K): Module<After<S, "expose", K>>
  /** Picks and orders the bindings, or gives every issue. It runs no user code. */
  plan(): Result.Result<Plan<Planned<S, "out">, Planned<S, "error">, Planned<S, "in">>, WiringError>
  /** Picks and orders the bindings for an activation and its roots, or gives every issue. It runs no user code. */
  plan<const O extends LayerOptions | undefined>(
    options: O & KnownOptions<O>,
  ): Result.Result<Plan<Planned<S, "out", O>, Planned<S, "error", O>, Planned<S, "in", O>>, WiringError>
  /** The layer of every key that is neither private nor confined. */
  toLayer(): Layer.Layer<Planned<S, "out">, Planned<S, "error">, Planned<S, "in">>
  /** The layer that builds the roots. Its errors and needs are those of the bindings that will run. */
  toLayer<const O extends LayerOptions | undefined>(
    options: O & KnownOptions<O>,
  ): Layer.Layer<Planned<S, "out", O>, Planned<S, "error", O>, Planned<S, "in", O>>
}

export declare namespace Module {
  /** The keys that a module provides under all the choices that it mentions. */
  type Provides<M extends Part> = ProvidesOf<SpecsOf<M>>
  /** The keys that a module needs from outside under any of the choices that it mentions. */
  type Needs<M extends Part> = NeededBy<SpecsOf<M>>
  /** What a module may fail with, under any activation. */
  type Error<M extends Part> = FailuresOf<SpecsOf<M>>
  /**
   * A module that provides at least `Provides`, fails with at most `E`, needs at most `Needs` and takes at most
   * `Wants` as optional.
   *
   * @example
   * const users = Module.make(usersBinding) satisfies Module.Contract<Users, DbError, Db>
   */
  interface Contract<in Provides, out E = never, out Needs = never, out Wants = never> extends Inspectable {
    readonly "~contract": Terms<Provides, E, Needs, Wants>
  }
  /** Any module. Its layer promises nothing, and may need or fail with anything. */
  interface Any extends Inspectable {
    /** Picks and orders the bindings, or gives every issue. It runs no user code. */
    plan(options?: LayerOptions): Result.Result<Plan, WiringError>
    /** The layer that builds the roots. */
    toLayer(options?: LayerOptions): Layer.Layer<never, unknown, unknown>
  }
}

/** Makes modules. */
export const Module: ModuleConstructors = {
  make: (...parts: Arguments) => new ErasedModule(toGroup("Module.make", parts)) as never,
  fromIterable: (parts: Iterable<unknown>) => {
    if (typeof parts?.[Symbol.iterator] !== "function")
      throw mistake("Module.fromIterable", "the argument", "iterable", parts)
    return new ErasedModule(toGroup("Module.fromIterable", [...parts])) as never
  },
}
