/** The errors that a malformed declaration throws at once. */
import * as Duration from "effect/Duration"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Predicate from "effect/Predicate"
import { oneLine } from "./oneLine.ts"

/** Text that a user gave, kept short and on one line. */
export const quote = (text: string): string =>
  oneLine(JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text))

/** A string is never shown: given in place of a source, it may well be a password. */
const describe = (value: unknown, expected: string): string => {
  if (value === null || typeof value === "number") return String(value)
  if (typeof value === "string") return expected.includes('"') ? "another string" : "a string"
  if (Array.isArray(value)) return "an array"
  if (Layer.isLayer(value)) return "a Layer. Bind one with make(Key).fromLayer"
  if (Predicate.hasProperty(value, "fromLayer")) return "a binding that has no source yet"
  return `a value of type ${typeof value}`
}

/** `subject` names the argument and `owner` the call, as in `make(Db).from`. */
export const mistake = (owner: string, subject: string, expected: string, value: unknown): TypeError =>
  new TypeError(
    oneLine(
      value === undefined
        ? `${owner}: ${subject} is undefined, where ${expected} is needed. The usual cause is a circular import.`
        : `${owner}: ${subject} must be ${expected}, but is ${describe(value, expected)}.`,
    ),
  )

const nth = (noun: string, index: number): string => `${noun} ${index + 1} (index ${index})`

export type Fn<A = unknown> = (...args: Array<unknown>) => A

/** A function of the listed services. They stay in one array, as spreading a long list takes stack. */
export type Construct<A = unknown> = (services: ReadonlyArray<unknown>) => A

export const toFunction = (owner: string, subject: string, value: unknown): Fn => {
  if (typeof value !== "function") throw mistake(owner, subject, "a function", value)
  return value as Fn
}

/** Effect reads any other object as no time at all. */
const hasOnlyUnits = (value: object): boolean =>
  Object.keys(value).every((name) => /^(week|day|hour|minute|(milli|micro|nano)?second)s$/.test(name))

export const toDuration = (owner: string, name: string, value: unknown): Duration.Duration => {
  const duration = Option.getOrUndefined(Duration.fromInput(value as Duration.Input))
  const isMisread = Predicate.isObject(value)
    ? !Duration.isDuration(value) && !hasOnlyUnits(value)
    : Number.isNaN(value)
  if (duration !== undefined && !Duration.isNegative(duration) && !isMisread) return duration
  throw mistake(owner, name, 'a duration, such as "5 seconds"', value)
}

/** A whole number from `least`, or `Infinity`. */
export const toCount = (owner: string, name: string, value: unknown, least: number): number => {
  if (typeof value === "number" && value >= least && Math.floor(value) === value) return value
  throw mistake(owner, name, `a whole number from ${least}`, value)
}

/** Checks each item of a list. `convert` gives `undefined` for an item that is not what is `expected`. */
export const toList = <A>(
  owner: string,
  noun: string,
  expected: string,
  list: unknown,
  convert: (item: unknown) => A | undefined,
): Array<A> => {
  if (!Array.isArray(list)) throw mistake(owner, `the ${noun} list`, "an array", list)
  // A copy has just the room that it needs, where an array that is pushed to starts with room for 17.
  const items = (list as Array<A>).slice()
  for (let index = 0; index < list.length; index++) {
    const item = convert(list[index])
    if (item === undefined) throw mistake(owner, nth(noun, index), expected, list[index])
    items[index] = item
  }
  return items
}

/** Refuses a name that is not `known`, as a misspelt option would be ignored without a word. */
export const toOptions = <Name extends string>(
  owner: string,
  options: unknown = {},
  known: ReadonlyArray<Name>,
): { readonly [N in Name]?: unknown } => {
  if (!Predicate.isObject(options)) throw mistake(owner, "the options", "an object", options)
  const unknown = Object.keys(options).find((name) => !known.includes(name as Name))
  if (unknown !== undefined)
    throw new TypeError(`${owner}: ${oneLine(unknown)} is no option. The options are ${known.join(", ")}.`)
  return options as Record<Name, unknown>
}
