/** The sources that wire services into something that the library makes: a trait, a factory, a subcontext. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { isObject } from "effect/Predicate"
import { call, declare, type Dependency, group, type Recipe, toTree } from "../model/declaration.ts"
import { toKey, toKeys } from "../model/keys.ts"
import { type Fn, mistake, toFunction, toOptions } from "../model/mistake.ts"
import type { Position } from "../model/position.ts"
import { type Arguments, type Constructor, parseFunction, parseThing, returning } from "./arguments.ts"
import { asDependency } from "./dependency.ts"
import { isFunctoid } from "./functoid.ts"
import { asEffect } from "./sources.ts"

export const traitSource = (owner: string, fields: unknown, methods: unknown): Recipe => {
  if (!isObject(fields)) throw mistake(owner, "the first argument", "a record of keys", fields)
  const names = Object.keys(fields)
  const dependencies = names.map((name) => {
    const entry = asDependency(fields[name])
    if (entry === undefined) throw mistake(owner, `field ${name}`, "a Context key", fields[name])
    return entry
  })
  const define = methods === undefined ? undefined : toFunction(owner, "the second argument", methods)
  return call("trait", dependencies, (services) => {
    const self = Object.fromEntries(names.map((name, index) => [name, services[index]] as const))
    // Descriptors, so that a getter stays one.
    return Object.defineProperties(self, Object.getOwnPropertyDescriptors(define?.(self) ?? {}))
  })
}

/** Only a class has a `prototype` that cannot be replaced. */
const isClass = (maker: unknown): maker is Constructor =>
  Object.getOwnPropertyDescriptor(maker, "prototype")?.writable === false

const asMaker = (maker: unknown): unknown =>
  typeof maker === "function" || (isObject(maker) && Object.values(maker).every((f) => typeof f === "function"))
    ? maker
    : undefined

const supply = (
  owner: string,
  maker: unknown,
  list: ReadonlyArray<Dependency>,
  services: ReadonlyArray<unknown>,
): unknown => {
  if (isClass(maker)) return (...args: Array<unknown>) => new maker(...services, ...args)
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
  return isObject(maker)
    ? Object.fromEntries(Object.entries(maker).map(([name, f]) => [name, supplied(f)]))
    : supplied(maker)
}

export const factorySource = (owner: string, args: Arguments): Recipe => {
  const { dependencies, run } = isFunctoid(args[0])
    ? parseFunction(owner, args)
    : parseThing(owner, args, "a function, a record of functions or a class", asMaker)
  const list = dependencies.filter((entry) => entry.mode !== "after")
  return call("factory", dependencies, (services) => supply(owner, run(services), list, services))
}

export const subcontextSource = (owner: string, options: unknown, position: Position | undefined): Recipe => {
  if (!isObject(options)) throw mistake(owner, "the argument", "{ module, locals, root }", options)
  toOptions(`${owner}.fromSubcontext`, options, ["module", "locals", "root"])
  const locals = toKeys(owner, "locals" in options ? options.locals : [], "local").map((key, index) =>
    declare("binding", [key], { kind: "local", dependencies: [], how: "local", run: index }, position),
  )
  const tree = group([...locals, toTree(owner, options.module)])
  return {
    kind: "subcontext",
    dependencies: [],
    how: "child",
    run: { tree, root: toKey(owner, options.root, "the root") },
  }
}
