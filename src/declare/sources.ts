/** What the sources accept, with their lists checked, and the recipes of those that take a value, a function or an effect. */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { type AnyEffect, call, dependency, effect, type Kind, type Made, type Recipe } from "../model/declaration.ts"
import { toKey } from "../model/keys.ts"
import type { Fn } from "../model/mistake.ts"
import type { Unnamed } from "../types/keys.ts"
import type { AllUsed, Args, Deps, Listed, SeenIn } from "../types/lists.ts"
import { type Arguments, parseClass, parseFunction, parseThing } from "./arguments.ts"
import type { Wired } from "./functoid.ts"

/** A resource as its two halves. `release` gets what was acquired, and the program's `Exit`. */
export interface Lifecycle<A, E = never, R = never> {
  readonly acquire: Effect.Effect<A, E, R>
  readonly release: (resource: A, exit: Exit.Exit<unknown, unknown>) => Effect.Effect<unknown, never, R>
}

/**
 * What a plain function must return. The compiler accepts any function where one that returns `void` is wanted, so an
 * effect or a promise could be returned and never run. Making `void` a union turns that leniency off, and the message
 * then prints `Cure`.
 */
export type PlainValue<A, Cure = never> = A | (void extends A ? { readonly "~none": Cure } : never)

export type UseByEffect = "for an effect, use modify(Key).byEffect"

/** A thing, or a function of the listed services that gives it. */
export type Given<T, D extends Deps> = T | ((...inListOrder: Args<D>) => T)

/** The forms without a list: a thing, a function that gives it, or a functoid of it. */
export type Unlisted<T, Seen, Needs, Wants> = T | (() => T) | Wired<T, Seen, Needs, Wants>

/** Of a union of effects, the compiler infers only the first one's `R`. The others may require any listed service. */
export type Effectful<A, E, R, Seen> = Effect.Effect<A, E, R | NoInfer<Seen> | Scope.Scope> & Listed<R, Seen>

export type Resource<A, E, R, Seen> = Effectful<A, E, R, Seen> | Lifecycle<A, E, NoInfer<Seen> | Scope.Scope>

/** A layer rarely knows the name that it is bound under, so the plain key serves a named one. */
export type Providing<I, E, R, Seen> = (Layer.Layer<I, E, R> | Layer.Layer<Unnamed<I>, E, R>) & Listed<R, Seen>

/**
 * A layer, or a function of the listed services that gives one. Only a layer value must require them all: a function
 * may use some as arguments.
 */
export type GivenLayer<L, R, D extends Deps> = (L & AllUsed<R, SeenIn<D>>) | ((...inListOrder: Args<D>) => L)

type Supplied<F, Seen> = F extends (...args: infer P) => Effect.Effect<infer A, infer E, infer R>
  ? (...args: P) => Effect.Effect<A, E, R | Seen>
  : never

/** The shape `A` of a factory, free to require the listed services as well. */
export type Maker<A, Seen> = unknown extends A
  ? object
  : A extends (...args: never) => unknown
    ? Supplied<A, Seen>
    : { readonly [K in keyof A]: Supplied<A[K], Seen> }

/** A class that takes the listed services, and then the arguments of the factory `A`. */
export type ClassMaker<A, D extends Deps> = A extends (...args: infer P) => infer Product
  ? new (...args: [...Args<D>, ...P]) => Product
  : never

export const asEffect = (thing: unknown): AnyEffect | undefined =>
  Effect.isEffect(thing) ? (thing as AnyEffect) : undefined

const asResource = (thing: unknown): AnyEffect | undefined => {
  if (Effect.isEffect(thing)) return thing as AnyEffect
  const lifecycle = thing as { readonly acquire?: unknown; readonly release: Fn<Effect.Effect<unknown>> } | undefined
  const acquire = asEffect(lifecycle?.acquire)
  return acquire !== undefined && typeof lifecycle?.release === "function"
    ? Effect.acquireRelease(acquire, (value, exit) => lifecycle.release(value, exit))
    : undefined
}

/** A literal `{ acquire, release }` is no more than its two halves. Any other object may have state of its own. */
const halvesOf = (thing: unknown): Made => {
  const { acquire, release } = thing as Record<keyof Lifecycle<unknown>, unknown>
  const isLiteral = Object.getPrototypeOf(thing) === Object.prototype && Reflect.ownKeys(thing as object).length === 2
  return isLiteral && !Effect.isEffect(thing) ? [acquire, release] : [thing]
}

export const valueSource = (value: unknown): Recipe => call("value", [], () => value, [value])

export const functionSource = (owner: string, args: Arguments): Recipe => {
  const { dependencies, made, run } = parseFunction(owner, args)
  return call("function", dependencies, run, made)
}

export const classSource = (owner: string, args: Arguments): Recipe => {
  const { dependencies, made, run } = parseClass(owner, args)
  return call("class", dependencies, run, made)
}

export const effectSource = (owner: string, args: Arguments): Recipe => {
  const { dependencies, made, run } = parseThing(owner, args, "an effect", asEffect)
  return effect("effect", dependencies, run, made)
}

export const resourceSource = (owner: string, args: Arguments): Recipe => {
  const { dependencies, made, run } = parseThing(owner, args, "a scoped effect or { acquire, release }", asResource)
  return effect("resource", dependencies, run, made.length === 1 ? halvesOf(made[0]) : made)
}

export const aliasSource = (owner: string, key: unknown, kind: Kind = "alias"): Recipe =>
  call(kind, [dependency(toKey(owner, key))], (services) => services[0], [])
