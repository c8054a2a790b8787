/** A finished binding, and what can be said of it after its source. */
import type * as Context from "effect/Context"
import {
  type AnyEffect,
  call,
  type Declaration,
  type Dependency,
  type HasTree,
  type Recipe,
  recipesOf,
  TreeId,
} from "../model/declaration.ts"
import type { Name } from "../model/keys.ts"
import { mistake, toFunction, toOptions } from "../model/mistake.ts"
import { addTags } from "../model/tags.ts"
import type { After } from "../types/after.ts"
import type { Untyped } from "../types/keys.ts"
import type { Args, Deps, Keys, NeedsOf, SeenIn, WantsOf } from "../types/lists.ts"
import type { DependenciesOf, ExactPart, Extended, Field, InList, RequiredBy } from "../types/spec.ts"
import type { TagList } from "../types/tags.ts"
import { type Arguments, parseModifier } from "./arguments.ts"
import { annotator, toAwaited, toOrdering } from "./dependency.ts"
import type { Wired } from "./functoid.ts"
import { checkPolicy, type RetryPolicy } from "./retry.ts"
import type { Effectful, Given, PlainValue, Unlisted, UseByEffect } from "./sources.ts"
import { checkRecipe, type Unavailable } from "./unavailable.ts"

type ServicesIn<Special> = Special extends { readonly "~services"?: [infer All] } ? All : never

/**
 * A key with its source. `A` is the service's shape. `Special` is for the few that differ: it says why this one cannot
 * `retry`, or what the health check of a `makeAll` gets.
 */
export interface Binding<in out A, in out S, out Special = unknown> extends ExactPart<S> {
  /** Adds axis choices, which select it, and free labels, which show in plans. */
  tagged<const T extends TagList>(...tags: T): Binding<A, After<S, "tagged", T>, Special>
  /** Waits for these keys, without passing them. */
  addDependency<const K extends Keys>(...keys: K): Binding<A, Extended<S, never, NeedsOf<K>, never>, Special>
  /** Starts after these keys and is released before them, if they are built anyway. It needs none of them. */
  after(...keys: Keys): Binding<A, S, Special>
  /** Gives `named(key, name)` wherever `key` is listed, as an argument and in the context. */
  annotateParameter<const N extends Name, I = Untyped, B = unknown>(
    key: Context.Key<I, B> & InList<I, DependenciesOf<S>>,
    name: N,
  ): Binding<A, After<S, "annotateParameter", [I, B, N]>, Special>
  /** Changes this binding's own result. */
  modify(f: (service: A) => PlainValue<A, UseByEffect>): Binding<A, S, Special>
  /** Changes this binding's own result, with the help of other services. */
  modifyBy<const D extends Deps>(
    deps: D,
    f: (service: A, ...inListOrder: Args<D>) => PlainValue<A, UseByEffect>,
  ): Binding<A, Extended<S, never, NeedsOf<D>, WantsOf<D>>, Special>
  modifyBy<N = never, W = never>(
    f: ((service: A) => PlainValue<A, UseByEffect>) | Wired<(service: A) => PlainValue<A, UseByEffect>, never, N, W>,
  ): Binding<A, Extended<S, never, N, W>, Special>
  /** Leaves it out of the layer's output unless it is a root. Other bindings can still use it. */
  confined(): Binding<A, Extended<S, never, never, never, "confined">, Special>
  /** Runs early when the binding is reached. Its failure becomes an `Unavailable`. */
  integrationCheck<const D extends Deps, R = never>(
    deps: D,
    check: Given<Effectful<unknown, unknown, R, SeenIn<D>>, D>,
  ): Binding<A, Extended<S, Unavailable, NeedsOf<D>, WantsOf<D>>, Special>
  integrationCheck<R = never, Seen = never, N = never, W = never>(
    check: Unlisted<Effectful<unknown, unknown, R, Seen>, Seen, N, W>,
  ): Binding<A, Extended<S, Unavailable, N, W>, Special>
  /**
   * Tries the constructor, and each integration check, again when it fails, as `Effect.retry` would.
   *
   * @example
   * make(Db).fromResource([Url], connect).retry(Schedule.spaced("1 second"))
   */
  retry<E = never, While = never, Until = never>(
    policy: RetryPolicy<Field<S, "error"> | Unavailable, E, While, Until> & Special,
  ): Binding<A, Extended<S, E | While | Until, never, never>, Special>
  /**
   * Adds a check for `Host`'s `health`, which is critical by default. It may use the keys that the binding needs.
   * For a `makeAll` of several keys, it gets an array of their services.
   *
   * @example
   * make(Db).fromResource([Url], connect).healthCheck((db) => db.ping)
   */
  healthCheck<R = never>(
    check: (service: A | ServicesIn<Special>) => Effectful<unknown, unknown, R, RequiredBy<S>>,
    options?: { readonly critical?: boolean | undefined },
  ): Binding<A, S, Special>
}

/** A part that binds no key of its own: a mutator or a bootstrap layer. */
export interface Modifier<in out S> extends ExactPart<S> {
  /** Adds axis choices, which select it, and free labels, which show in plans. */
  tagged<const T extends TagList>(...tags: T): Modifier<After<S, "tagged", T>>
  /** Waits for these keys, without passing them. */
  addDependency<const K extends Keys>(...keys: K): Modifier<Extended<S, never, NeedsOf<K>, never>>
  /** Starts after these keys and is released before them, if they are built anyway. It needs none of them. */
  after(...keys: Keys): Modifier<S>
  /** Gives `named(key, name)` wherever `key` is listed, as an argument and in the context. */
  annotateParameter<const N extends Name, I = Untyped, B = unknown>(
    key: Context.Key<I, B> & InList<I, DependenciesOf<S>>,
    name: N,
  ): Modifier<After<S, "annotateParameter", [I, B, N]>>
}

/** Bindings, mutators and bootstrap parts all share this class. Their public types offer what fits each. */
export class ErasedBinding implements HasTree {
  readonly [TreeId]: Declaration
  /** How errors name this binding, as in `make(Db)`. */
  readonly #owner: string
  readonly #canRetry: boolean

  constructor(owner: string, declaration: Declaration, canRetry: boolean = false) {
    this[TreeId] = declaration
    this.#owner = owner
    this.#canRetry = canRetry
  }

  #with(change: Partial<Declaration>): ErasedBinding {
    return new ErasedBinding(this.#owner, { ...this[TreeId], ...change }, this.#canRetry)
  }

  tagged(...tags: Arguments): ErasedBinding {
    return this.#with({ tags: addTags(this.#owner, this[TreeId].tags, tags) })
  }

  #listing(more: ReadonlyArray<Dependency>): ErasedBinding {
    const { source } = this[TreeId]
    return this.#with({ source: { ...source, dependencies: source.dependencies.concat(more) } })
  }

  addDependency(...keys: Arguments): ErasedBinding {
    return this.#listing(toAwaited(this.#owner, keys))
  }

  after(...keys: Arguments): ErasedBinding {
    return this.#listing(toOrdering(this.#owner, keys))
  }

  annotateParameter(key: unknown, name: unknown): ErasedBinding {
    const { source, modifiers, checks } = this[TreeId]
    const annotate = annotator(this.#owner, recipesOf(this[TreeId]), key, name)
    const apply = (recipe: Recipe): Recipe => ({ ...recipe, dependencies: annotate(recipe.dependencies) })
    return this.#with({ source: apply(source), modifiers: modifiers.map(apply), checks: checks.map(apply) })
  }

  modify(f: unknown): ErasedBinding {
    return this.modifyBy(f)
  }

  modifyBy(...args: Arguments): ErasedBinding {
    const { dependencies, made, run } = parseModifier(`${this.#owner}.modify`, args)
    return this.#with({ modifiers: [...this[TreeId].modifiers, call("mutator", dependencies, run, made)] })
  }

  confined(): ErasedBinding {
    return this.#with({ confined: true })
  }

  integrationCheck(...args: Arguments): ErasedBinding {
    const { keys, checks } = this[TreeId]
    return this.#with({ checks: [...checks, checkRecipe(`${this.#owner}.integrationCheck`, keys[0].key, args)] })
  }

  retry(policy: unknown): ErasedBinding {
    const owner = `${this.#owner}.retry`
    const { retry, source } = this[TreeId]
    if (source.how === "worker")
      throw new TypeError(`${owner}: a worker cannot retry. Give fromWorker the option restart.`)
    if (!this.#canRetry)
      throw new TypeError(`${owner}: this part cannot retry. Bind what may fail with make, and retry that.`)
    if (retry !== undefined) throw new TypeError(`${owner}: it has a policy already. Join the two schedules in one.`)
    checkPolicy(owner, policy)
    return this.#with({ retry: policy })
  }

  healthCheck(f: unknown, options?: unknown): ErasedBinding {
    const owner = `${this.#owner}.healthCheck`
    const { healthChecks, role } = this[TreeId]
    if (role !== "binding") throw new TypeError(`${owner}: only a binding of a key can have one.`)
    const check = toFunction(owner, "the check", f) as (service: unknown) => AnyEffect
    const { critical = true } = toOptions(owner, options, ["critical"])
    if (typeof critical !== "boolean") throw mistake(owner, "critical", "true or false", critical)
    return this.#with({ healthChecks: [...healthChecks, { check, critical }] })
  }
}
