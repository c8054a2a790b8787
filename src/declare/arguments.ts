/** Reads the argument forms that the sources share: `(list, thing)`, `(thing)` and `(functoid)`. */
import type { Dependency, Made } from "../model/declaration.ts"
import { type Construct, mistake, toFunction } from "../model/mistake.ts"
import { toDependencies } from "./dependency.ts"
import { isFunctoid } from "./functoid.ts"

export type Arguments = ReadonlyArray<unknown>

export type Constructor = new (...args: Array<unknown>) => unknown

interface Parsed<A = unknown> {
  readonly dependencies: ReadonlyArray<Dependency>
  readonly made: Made
  readonly run: Construct<A>
}

const listOf = (owner: string, args: Arguments): ReadonlyArray<Dependency> =>
  args.length > 1 || Array.isArray(args[0]) ? toDependencies(owner, args[0]) : []

const thingOf = (args: Arguments): unknown => (args.length > 1 || Array.isArray(args[0]) ? args[1] : args[0])

/** A list and a function of the listed services. */
export const parseFunction = (owner: string, args: Arguments): Parsed => {
  if (args.length === 1 && isFunctoid(args[0])) return args[0]
  const dependencies = listOf(owner, args)
  const f = toFunction(owner, "the function", thingOf(args))
  return { dependencies, made: [f], run: (services) => f(...services) }
}

/** Whether `new f()` is allowed. It does not call `f`. */
export const isConstructor = (f: unknown): boolean => {
  try {
    Reflect.construct(Object, [], f as Constructor)
    return true
  } catch {
    return false
  }
}

/** A list and a class that takes the listed services. */
export const parseClass = (owner: string, args: Arguments): Parsed => {
  const dependencies = listOf(owner, args)
  const Class = toFunction(owner, "the class", thingOf(args)) as unknown as Constructor
  if (!isConstructor(Class)) throw new TypeError(`${owner}: the function cannot be called with new. Give a class.`)
  return { dependencies, made: [Class], run: (services) => new Class(...services) }
}

/** A list and `(value, ...services) => result`, or a functoid of `(value) => result`. */
export const parseModifier = (owner: string, args: Arguments): Parsed => {
  const parsed = parseFunction(owner, args)
  if (!isFunctoid(parsed)) return parsed
  const { dependencies, made, run } = parsed
  return {
    dependencies,
    made,
    run: ([value, ...services]) => toFunction(owner, "the functoid's result", run(services))(value),
  }
}

/** Checks what a user's function returns, which is known only during the build. */
export const returning =
  <A>(owner: string, expected: string, convert: (thing: unknown) => A | undefined, run: Construct): Construct<A> =>
  (services) => {
    const converted = convert(run(services))
    if (converted === undefined) throw new TypeError(`${owner}: the function must return ${expected}.`)
    return converted
  }

/** A list and a thing that `convert` accepts, or a function or functoid that gives such a thing. */
export const parseThing = <A>(
  owner: string,
  args: Arguments,
  expected: string,
  convert: (thing: unknown) => A | undefined,
): Parsed<A> => {
  const thing = thingOf(args)
  // Asked first, because a key is a function as well as an effect.
  const converted = isFunctoid(thing) ? undefined : convert(thing)
  if (converted !== undefined) return { dependencies: listOf(owner, args), made: [thing], run: () => converted }
  if (typeof thing !== "function" && !isFunctoid(thing)) throw mistake(owner, "the source", expected, thing)
  const { dependencies, made, run } = parseFunction(owner, args)
  return { dependencies, made, run: returning(owner, expected, convert, run) }
}
