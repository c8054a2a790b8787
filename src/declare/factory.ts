/** `fromFactory`: a function, a record of functions or a class, with the listed services supplied. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { isObject } from "effect/Predicate"
import { call, type Dependency, isArgument, type Recipe } from "../model/declaration.ts"
import type { Fn } from "../model/mistake.ts"
import { type Arguments, type Constructor, isConstructor, parseFunction, parseThing, returning } from "./arguments.ts"
import { isFunctoid } from "./functoid.ts"
import { asEffect } from "./sources.ts"

/** The objects from `object` up its prototype chain, without `Object.prototype`. */
const chainOf = (object: object): Array<object> => {
  const chain = [object]
  for (let it = Reflect.getPrototypeOf(object); it && Reflect.getPrototypeOf(it); it = Reflect.getPrototypeOf(it)) {
    chain.push(it)
  }
  return chain
}

/** An object's own and inherited methods. It runs no getter. */
const methodsOf = (object: object): Array<string> =>
  chainOf(object).flatMap((it) =>
    Object.getOwnPropertyNames(it).filter(
      (name) => name !== "constructor" && typeof Object.getOwnPropertyDescriptor(it, name)?.value === "function",
    ),
  )

/** A class's `prototype` cannot be replaced. One that is compiled to a function has methods, or sets its fields. */
const isClass = (f: unknown): boolean => {
  if (typeof f !== "function" || !isConstructor(f)) return false
  const prototype = Object.getOwnPropertyDescriptor(f, "prototype")
  return (
    prototype?.writable === false ||
    (isObject(prototype?.value) && methodsOf(prototype.value).length > 0) ||
    /^function[^{]*\{[^{]*\bthis\.[\w$]+\s*=[^=]/.test(Function.prototype.toString.call(f))
  )
}

/** Bound functions and mocks hide what they stand for. So may any function with a class's kind of name. */
const mayBeClass = (f: Fn): boolean => isConstructor(f) && (/^(bound |[A-Z])/.test(f.name) || "mock" in f)

/** A plain record holds nothing but functions. An instance of a class has fields too. */
const asMaker = (maker: unknown): unknown => {
  if (!isObject(maker) || Effect.isEffect(maker) || Layer.isLayer(maker))
    return typeof maker === "function" ? maker : undefined
  return chainOf(maker).length > 1 || Object.values(maker).every((f) => typeof f === "function") ? maker : undefined
}

/** Gives `first` once, and calls `f` after that, as each run of a factory's effect calls its function anew. */
const once = (first: unknown, f: Fn): Fn => {
  let isFirst = true
  return (...args) => {
    if (!isFirst) return f(...args)
    isFirst = false
    return first
  }
}

const supply = (owner: string, maker: unknown, list: ReadonlyArray<Dependency>, services: Arguments): unknown => {
  const construct: Fn = (...args) => new (maker as Constructor)(...services, ...args)
  if (isClass(maker)) return construct
  const add = (caller: Context.Context<unknown>): Context.Context<unknown> =>
    list.reduce((context, { listed, mode }, index) => {
      const service = mode === "optional" ? (services[index] as Option.Option<unknown>) : Option.some(services[index])
      return mode === "lazy" || Option.isNone(service) ? context : Context.add(context, listed, service.value)
    }, caller)
  const supplied = (f: unknown): Fn => {
    const produce = returning(owner, "an effect", asEffect, (args) => (f as Fn).call(maker, ...args))
    return (...args) =>
      Effect.updateContext(
        Effect.suspend(() => produce(args)),
        add,
      )
  }
  if (isObject(maker)) {
    const names = [...Object.keys(maker).filter((name) => typeof maker[name] === "function"), ...methodsOf(maker)]
    return Object.fromEntries(names.map((name) => [name, supplied(maker[name])]))
  }
  if (!mayBeClass(maker as Fn)) return supplied(maker)

  // Only a call can tell what this is, and the caller must not get an effect in place of an instance. So we call at once.
  const f = maker as Fn & { readonly getMockImplementation?: () => unknown }
  return (...args: Array<unknown>) => {
    if (isClass(f.getMockImplementation?.())) return construct(...args)
    let cause: unknown
    try {
      const effect = asEffect(f(...args))
      if (effect !== undefined) return supplied(once(effect, f))(...args)
    } catch (error) {
      if (!(error instanceof TypeError)) return Effect.die(error)
      // Every engine refuses to call a class, before it runs any of its code, with a message that says "new".
      if (/\bnew\b/.test(error.message)) return construct(...args)
      cause = error
    }
    throw new TypeError(
      `${owner}: the function gave no effect, and cannot be told to be a class. ` +
        "If it is one, write from(deps, (...deps) => (...args) => new Class(...deps, ...args)).",
      { cause },
    )
  }
}

export const factorySource = (owner: string, args: Arguments): Recipe => {
  const { dependencies, made, run } = isFunctoid(args[0])
    ? parseFunction(owner, args)
    : parseThing(owner, args, "a function, a record of functions or a class", asMaker)
  const list = dependencies.filter(isArgument)
  return call("factory", dependencies, (services) => supply(owner, run(services), list, services), made)
}
