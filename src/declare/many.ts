/** `many`: a set that any number of modules add to. */
import type * as Context from "effect/Context"
import { constVoid } from "effect/Function"
import {
  call,
  type Declaration,
  declare,
  group,
  type HasTree,
  type Recipe,
  type Tree,
  TreeId,
} from "../model/declaration.ts"
import { formatKey, type Key, type Name, nameKey, setKey, toKey } from "../model/keys.ts"
import { toFunction } from "../model/mistake.ts"
import { capture, type Position } from "../model/position.ts"
import { noTags, type Tags } from "../model/tags.ts"
import type { After } from "../types/after.ts"
import type { NamedId, SetId, Tracked, Untyped } from "../types/keys.ts"
import type { Args, Deps, Keys, NeedsOf, SeenIn, WantsOf } from "../types/lists.ts"
import type { DependenciesOf, ExactPart, Extended, Field, InList, Sourced } from "../types/spec.ts"
import type { TagList } from "../types/tags.ts"
import type { Arguments } from "./arguments.ts"
import { ErasedBinding } from "./binding.ts"
import type { Wired } from "./functoid.ts"
import { layerSource, serviceIn } from "./layers.ts"
import type { RetryPolicy } from "./retry.ts"
import * as sources from "./sources.ts"
import type { Effectful, Given, GivenLayer, PlainValue, Providing, Resource, Unlisted } from "./sources.ts"

type Member<Set, E = never, N = never, W = never> = Sourced<Set, E, N, W, "member">

/**
 * The methods that add an element. `Before` is the specs so far. `Shared` is the tags of the set's declaration, whose
 * choices every element takes.
 */
interface Adding<I, A, Set, Before, Shared> {
  /** Adds this value. */
  addValue(value: A): Elements<I, A, Set, Before, Shared, Member<Set>>
  /** Adds the function's result. */
  add<const D extends Deps>(
    deps: D,
    f: (...inListOrder: Args<D>) => PlainValue<A, "for an effect, use addEffect">,
  ): Elements<I, A, Set, Before, Shared, Member<Set, never, NeedsOf<D>, WantsOf<D>>>
  add<N = never, W = never>(
    f: (() => PlainValue<A, "for an effect, use addEffect">) | Wired<A, never, N, W>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, never, N, W>>
  /** Adds `new Impl(...deps)`. */
  addClass<const D extends Deps>(
    deps: D,
    Impl: new (...inListOrder: Args<D>) => A,
  ): Elements<I, A, Set, Before, Shared, Member<Set, never, NeedsOf<D>, WantsOf<D>>>
  addClass(Impl: new () => A): Elements<I, A, Set, Before, Shared, Member<Set>>
  /** Adds the effect's result. The effect may use `Scope`. */
  addEffect<const D extends Deps, E = never, R = never>(
    deps: D,
    effect: Given<Effectful<A, E, R, SeenIn<D>>, D>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, E, NeedsOf<D>, WantsOf<D>>>
  addEffect<E = never, R = never, Seen = never, N = never, W = never>(
    effect: Unlisted<Effectful<A, E, R, Seen>, Seen, N, W>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, E, N, W>>
  /** Adds what is acquired from a scoped effect or a `Lifecycle`. */
  addResource<const D extends Deps, B extends A = A, E = never, R = never>(
    deps: D,
    resource: Given<Resource<B, E, R, SeenIn<D>>, D>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, E, NeedsOf<D>, WantsOf<D>>>
  addResource<B extends A = A, E = never, R = never, Seen = never, N = never, W = never>(
    resource: Unlisted<Resource<B, E, R, Seen>, Seen, N, W>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, E, N, W>>
  /** Adds the element key's service in an existing layer. */
  addLayer<const D extends Deps, E = never, R = never>(
    deps: D,
    layer: GivenLayer<Providing<I, E, R, SeenIn<D>>, R, D>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, E, NeedsOf<D>, WantsOf<D>>>
  addLayer<E = never, R = never, Seen = never, N = never, W = never>(
    layer: Unlisted<Providing<I, E, R, Seen>, Seen, N, W>,
  ): Elements<I, A, Set, Before, Shared, Member<Set, E, N, W>>
  /** Adds the service bound at `key`. */
  ref<J = never>(key: Context.Key<J, A>): Elements<I, A, Set, Before, Shared, Member<Set, never, Tracked<J>>>
  /** Adds the service bound at `key`, but only when something else in the plan needs it. */
  weak(key: Context.Key<unknown, A>): Elements<I, A, Set, Before, Shared, Member<Set>>
  /** Adds every planned service that passes the guard and does not itself depend on the set. */
  collect(guard: (service: unknown) => service is A): Elements<I, A, Set, Before, Shared, Member<Set>>
}

/** The declaration of the set `Set`, whose elements have the key `I` and the shape `A`. */
export interface Many<in out I, in out A, in out Set, in out Needs = never, in out Tags extends TagList = []>
  extends
    ExactPart<After<Member<Set, never, Needs>, "tagged", Tags>>,
    Adding<I, A, Set, After<Member<Set, never, Needs>, "tagged", Tags>, Tags> {
  /** Declares the set of this name instead. */
  named<const N extends Name>(name: N): Many<NamedId<I, A, N>, A, NamedId<Set, A, N>, Needs, Tags>
  /** Tags the declaration. Its elements take these choices, unless they have their own on the axis. */
  tagged<const T extends TagList>(...tags: T): Many<I, A, Set, Needs, [...Tags, ...T]>
  /** Makes the set wait for these keys. */
  addDependency<const K extends Keys>(...keys: K): Many<I, A, Set, Needs | NeedsOf<K>, Tags>
  /** Makes the set wait for these keys, if they are built anyway. */
  after(...keys: Keys): Many<I, A, Set, Needs, Tags>
}

/** A set with one or more elements, of which `Last` is the last. */
export interface Elements<in out I, in out A, in out Set, in out Before, in out Shared, in out Last>
  extends
    ExactPart<Before | After<Last, "tagged", Shared>>,
    Adding<I, A, Set, Before | After<Last, "tagged", Shared>, Shared> {
  /** Tags the last element. */
  tagged<const T extends TagList>(...tags: T): Elements<I, A, Set, Before, Shared, After<Last, "tagged", T>>
  /** Makes the last element wait for these keys, without passing them. */
  addDependency<const K extends Keys>(
    ...keys: K
  ): Elements<I, A, Set, Before, Shared, Extended<Last, never, NeedsOf<K>, never>>
  /** Makes the last element wait for these keys, if they are built anyway. */
  after(...keys: Keys): Elements<I, A, Set, Before, Shared, Last>
  /** Tries the last element again when it fails, as `Effect.retry` would. */
  retry<E = never, While = never, Until = never>(
    policy: RetryPolicy<Field<Last, "error">, E, While, Until>,
  ): Elements<I, A, Set, Before, Shared, Extended<Last, E | While | Until, never, never>>
  /** Gives the last element `named(key, name)` wherever `key` is listed. */
  annotateParameter<const N extends Name, J = Untyped, B = unknown>(
    key: Context.Key<J, B> & InList<J, DependenciesOf<Last>>,
    name: N,
  ): Elements<I, A, Set, Before, Shared, After<Last, "annotateParameter", [J, B, N]>>
}

/* oxlint-disable typescript/unbound-method -- `capture` takes a method only to find its frame on the stack. */
class ErasedMany implements HasTree {
  readonly [TreeId]: Tree
  readonly #element: Key
  /** The choices on the set's declaration. Its elements take them as they would a module's. */
  readonly #shared: Tags
  readonly #earlier: Tree | undefined
  readonly #last: Declaration

  constructor(element: Key, shared: Tags, earlier: Tree | undefined, last: Declaration) {
    this.#element = element
    this.#shared = shared
    this.#earlier = earlier
    this.#last = last
    const tree: Tree = shared.choices.length === 0 ? last : { _tag: "Tagged", parts: [last], tags: shared }
    this[TreeId] = earlier === undefined ? last : group([earlier, tree])
  }

  get #owner(): string {
    return `many(${formatKey(this.#element)})`
  }

  #add(source: Recipe, method: unknown): ErasedMany {
    const shared = this.#earlier === undefined ? { ...noTags, choices: this.#last.tags.choices } : this.#shared
    return new ErasedMany(
      this.#element,
      shared,
      this[TreeId],
      declare("member", this.#last.keys, source, capture(method)),
    )
  }

  #change(f: (last: ErasedBinding) => ErasedBinding): ErasedMany {
    const last = f(new ErasedBinding(this.#owner, this.#last, this.#earlier !== undefined))[TreeId]
    return new ErasedMany(this.#element, this.#shared, this.#earlier, last)
  }

  named(name: unknown): ErasedMany {
    if (this.#earlier !== undefined) throw new TypeError(`${this.#owner}.named: name the set before its first element.`)
    const element = nameKey(this.#element, name)
    return new ErasedMany(element, noTags, undefined, { ...this.#last, keys: [setKey(element)] })
  }

  tagged(...tags: Arguments): ErasedMany {
    return this.#change((last) => last.tagged(...tags))
  }

  addDependency(...keys: Arguments): ErasedMany {
    return this.#change((last) => last.addDependency(...keys))
  }

  after(...keys: Arguments): ErasedMany {
    return this.#change((last) => last.after(...keys))
  }

  retry(policy: unknown): ErasedMany {
    return this.#change((last) => last.retry(policy))
  }

  annotateParameter(key: unknown, name: unknown): ErasedMany {
    return this.#change((last) => last.annotateParameter(key, name))
  }

  addValue(value: unknown): ErasedMany {
    return this.#add(sources.valueSource(value), this.addValue)
  }

  add(...args: Arguments): ErasedMany {
    return this.#add(sources.functionSource(this.#owner, args), this.add)
  }

  addClass(...args: Arguments): ErasedMany {
    return this.#add(sources.classSource(this.#owner, args), this.addClass)
  }

  addEffect(...args: Arguments): ErasedMany {
    return this.#add(sources.effectSource(this.#owner, args), this.addEffect)
  }

  addResource(...args: Arguments): ErasedMany {
    return this.#add(sources.resourceSource(this.#owner, args), this.addResource)
  }

  addLayer(...args: Arguments): ErasedMany {
    return this.#add(
      layerSource(this.#owner, args, [this.#element], serviceIn(this.#owner, this.#element)),
      this.addLayer,
    )
  }

  ref(key: unknown): ErasedMany {
    return this.#add(sources.aliasSource(`${this.#owner}.ref`, key), this.ref)
  }

  weak(key: unknown): ErasedMany {
    return this.#add(sources.aliasSource(`${this.#owner}.weak`, key, "weak"), this.weak)
  }

  collect(guard: unknown): ErasedMany {
    const test = toFunction(`${this.#owner}.collect`, "the guard", guard)
    const source = call("collect", [], (candidates) => candidates.filter((candidate) => test(candidate)), [test])
    return this.#add(source, this.collect)
  }
}

const declareSet = (element: Key, position: Position | undefined): ErasedMany =>
  new ErasedMany(
    element,
    noTags,
    undefined,
    declare("member", [setKey(element)], call("set", [], constVoid, []), position),
  )

/**
 * Declares the set `setOf(key)`, and starts a chain of its elements. The elements of all modules merge.
 *
 * @example
 * many(Route).add([Users], userRoutes).addValue(healthRoute)
 */
export const many = <I = Untyped, A = Untyped>(key: Context.Key<I, A>): Many<I, A, SetId<I, A>> =>
  declareSet(toKey("many", key), capture(many)) as never
