/** A dependency list with its function, as a value that can be transformed and combined before it is bound. */
import type * as Context from "effect/Context"
import { type Dependency, isArgument, type Made } from "../model/declaration.ts"
import type { Name } from "../model/keys.ts"
import { type Construct, type Fn, mistake, toFunction } from "../model/mistake.ts"
import type { Untyped } from "../types/keys.ts"
import type { Args, Deps, Keys, NeedsOf, WantsOf } from "../types/lists.ts"
import type { InList, Renamed } from "../types/spec.ts"
import { annotator, toAwaited, toDependencies, toOrdering } from "./dependency.ts"

/** What a source reads from a functoid. */
export interface Wired<out A, in Seen, out Needs, out Wants> {
  readonly "~functoid": (seen: Seen) => { readonly result: A; readonly needs: Needs; readonly wants: Wants }
}

/** Gives an `A`. `Seen` is what its list puts in the context, `Needs` what must be bound, `Wants` what is optional. */
export interface Functoid<out A, in out Seen = never, in out Needs = Seen, in out Wants = never> extends Wired<
  A,
  Seen,
  Needs,
  Wants
> {
  /** Changes the result. */
  map<B>(f: (a: A) => B): Functoid<B, Seen, Needs, Wants>
  /** Joins the two lists, and combines the two results. */
  map2<B, C, S, N, W>(that: Wired<B, S, N, W>, f: (a: A, b: B) => C): Functoid<C, Seen | S, Needs | N, Wants | W>
  /** Joins the two lists, and pairs the two results. */
  zip<B, S, N, W>(that: Wired<B, S, N, W>): Functoid<[A, B], Seen | S, Needs | N, Wants | W>
  /** Applies this functoid's function to the result of `that`. */
  ap<B, C, S, N, W>(
    this: Wired<(b: B) => C, never, unknown, unknown>,
    that: Wired<B, S, N, W>,
  ): Functoid<C, Seen | S, Needs | N, Wants | W>
  /** Applies the function of `that` to this functoid's result. */
  flatAp<B, S, N, W>(that: Wired<(a: A) => B, S, N, W>): Functoid<B, Seen | S, Needs | N, Wants | W>
  /** Waits for these keys, without passing them. */
  addDependency<const K extends Keys>(...keys: K): Functoid<A, Seen, Needs | NeedsOf<K>, Wants>
  /** Its binding starts after these keys, if they are built anyway. */
  after(...keys: Keys): Functoid<A, Seen, Needs, Wants>
  /** Gives `named(key, name)` wherever `key` is listed. */
  annotateParameter<const N extends Name, I = Untyped, B = unknown>(
    key: Context.Key<I, B> & InList<I, Needs | Wants>,
    name: N,
  ): Functoid<A, Seen, Renamed<Needs, "needs", I, B, N>, Renamed<Wants, "wants", I, B, N>>
}

export interface FunctoidConstructors {
  /** A dependency list with its function. */
  make<const D extends Deps, A>(
    deps: D,
    f: (...inListOrder: Args<D>) => A,
  ): Functoid<A, D[number]["Identifier"], NeedsOf<D>, WantsOf<D>>
  /** A value that depends on nothing. */
  pure<A>(value: A): Functoid<A, never, never, never>
}

const FunctoidId = "~effect-stage/functoid"

const pair = (a: unknown, b: unknown): unknown => [a, b]
const apply = (f: Fn, a: unknown): unknown => f(a)
const applyFlipped = (a: unknown, f: Fn): unknown => f(a)

class ErasedFunctoid {
  readonly [FunctoidId] = true as const
  readonly dependencies: ReadonlyArray<Dependency>
  /** Each operation's name comes before its operands, so that two different functoids never read alike. */
  readonly made: Made
  readonly run: Construct

  constructor(dependencies: ReadonlyArray<Dependency>, made: Made, run: Construct) {
    this.dependencies = dependencies
    this.made = made
    this.run = run
  }

  map(f: unknown): ErasedFunctoid {
    const { run } = this
    const after = toFunction("Functoid.map", "the function", f)
    return new ErasedFunctoid(this.dependencies, ["map", after, ...this.made], (services) => after(run(services)))
  }

  map2(that: unknown, f: unknown): ErasedFunctoid {
    if (!isFunctoid(that)) throw mistake("Functoid", "the other functoid", "a Functoid", that)
    const combine = toFunction("Functoid.map2", "the function", f)
    const arity = this.dependencies.filter(isArgument).length
    const [left, right] = [this.run, that.run]
    const made = ["map2", combine, arity, ...this.made, ...that.made]
    return new ErasedFunctoid([...this.dependencies, ...that.dependencies], made, (services) =>
      combine(left(services.slice(0, arity)), right(services.slice(arity))),
    )
  }

  zip(that: unknown): ErasedFunctoid {
    return this.map2(that, pair)
  }

  ap(that: unknown): ErasedFunctoid {
    return this.map2(that, apply)
  }

  flatAp(that: unknown): ErasedFunctoid {
    return this.map2(that, applyFlipped)
  }

  addDependency(...keys: ReadonlyArray<unknown>): ErasedFunctoid {
    return new ErasedFunctoid(this.dependencies.concat(toAwaited("Functoid", keys)), this.made, this.run)
  }

  after(...keys: ReadonlyArray<unknown>): ErasedFunctoid {
    return new ErasedFunctoid(this.dependencies.concat(toOrdering("Functoid", keys)), this.made, this.run)
  }

  annotateParameter(key: unknown, name: unknown): ErasedFunctoid {
    return new ErasedFunctoid(annotator("Functoid", [this], key, name)(this.dependencies), this.made, this.run)
  }
}

export const isFunctoid = (value: unknown): value is ErasedFunctoid =>
  typeof value === "object" && value !== null && FunctoidId in value

/** A dependency list with its function. Every source that takes a list and a function takes one of these too. */
export const Functoid: FunctoidConstructors = {
  make: (list: unknown, f: unknown) => {
    const dependencies = toDependencies("Functoid.make", list)
    const run = toFunction("Functoid.make", "the function", f)
    return new ErasedFunctoid(dependencies, ["make", run], (services) => run(...services)) as never
  },
  pure: (value: unknown) => new ErasedFunctoid([], ["pure", value], () => value) as never,
}
