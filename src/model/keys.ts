/** Keys, and those that are derived from others: another name for a service, and the set of a service. */
import * as Context from "effect/Context"
import { noteClass } from "./classes.ts"
import { getOrAdd, type WeakCache, weakCache } from "./maps.ts"
import { mistake, toList } from "./mistake.ts"
import { oneLine } from "./oneLine.ts"

/** What tells two instances of a service apart. */
export type Name = string | number

export type Key = Context.Key<unknown, unknown>

/** A key as a message shows it. Use this wherever a key goes into text that does not pass `oneLine` as a whole. */
export const formatKey = ({ key }: Key): string => oneLine(key)

interface Origin {
  readonly base: Key
  /** Absent for a set. */
  readonly name: Name | undefined
}

const OriginId = "~effect-stage/origin"

const originOf = (key: Key): Origin | undefined => (key as { readonly [OriginId]?: Origin })[OriginId]

/** Each key holds on to what `noteClass` gave for it. */
const met = new WeakMap<object, unknown>()

/** Every key that a user gives passes through here. */
export const asKey = (value: unknown): Key | undefined => {
  if (!met.has(value as object)) {
    if (!Context.isKey(value)) return undefined
    met.set(value, noteClass(value))
  }
  return value as Key
}

export const toKey = (owner: string, value: unknown, subject: string = "the key"): Key => {
  const key = asKey(value)
  if (key === undefined) throw mistake(owner, subject, "a Context key", value)
  return key
}

export const toKeys = (owner: string, list: unknown, noun: string = "key"): Array<Key> =>
  toList(owner, noun, "a Context key", list, asKey)

/** Equal calls give one object for as long as anyone holds it. Names may come from data, so none is kept longer. */
const derived = new WeakMap<Key, WeakCache<Name | undefined, Key>>()

/** A name is written as JSON, so a derived string has one reading, and two derived keys never collide. */
const derive = (base: Key, name: Name | undefined): Key =>
  getOrAdd(
    derived,
    base,
    weakCache,
  )(name, () => {
    const text = name === undefined ? `Set<${base.key}>` : `${base.key}[${JSON.stringify(name)}]`
    return Object.assign(Context.Service<unknown>(text), { [OriginId]: { base, name } })
  })

export const nameKey = (key: Key, name: unknown): Key => {
  if (typeof name !== "string" && !Number.isFinite(name)) {
    throw mistake(`named(${key.key})`, "the name", "a string or a finite number", name)
  }
  return derive(key, name as Name)
}

/** Makes the set first and then names it, so that `setOf(named(K, n))` and `named(setOf(K), n)` are one key. */
export const setKey = (key: Key): Key => {
  const origin = originOf(key)
  return origin?.name === undefined ? derive(key, undefined) : derive(setKey(origin.base), origin.name)
}

/** The key without its names. */
export const unnamed = (key: Key): Key => {
  const origin = originOf(key)
  return origin?.name === undefined ? key : unnamed(origin.base)
}

export const isSetKey = (key: Key): boolean => originOf(unnamed(key)) !== undefined

/** The key that `named` and `setOf` started from. */
export const plainKey = (key: Key): Key => {
  const origin = originOf(key)
  return origin === undefined ? key : plainKey(origin.base)
}

/** The core compares key strings, since `effect/ConfigProvider` is slow to load. */
export const configProviderKey = "effect/ConfigProvider"
