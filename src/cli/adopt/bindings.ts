/** Turns the linked units into bindings: the keys of each, its list, and the fewest waits that keep the order. */
import { append, remember } from "../collections.ts"
import type { Type } from "../compiler/host.ts"
import type { Keyless, Links } from "./links.ts"
import { type Bits, bitsOf, has, latest, withEarlier } from "./order.ts"
import type { Input, Unit } from "./units.ts"
import type { Wiring } from "./wire.ts"

/** A key that stands for several units being ready, where many bindings would otherwise each wait for all of them. */
export interface Milestone {
  readonly units: ReadonlyArray<Unit>
}

export interface Binding {
  readonly unit: Unit
  /** What it is bound under. With none, it gets a key of shape `void`, unless it is a bootstrap or a route. */
  readonly keys: ReadonlyArray<{ readonly type: Type; readonly isNamed: boolean }>
  readonly isBootstrap: boolean
  readonly list: ReadonlyArray<Input>
  after: ReadonlyArray<Unit> | Milestone
}

export interface Bindings {
  /** In the order of the tower. A unit that is only given to others in place has none. */
  readonly all: ReadonlyArray<Binding>
  readonly program: Binding
  readonly milestones: ReadonlyArray<Milestone>
  /** The providers that are given to a unit in place, the one that wins last. */
  readonly inlinedIn: (unit: Unit) => ReadonlyArray<Unit>
  readonly listOf: (unit: Unit) => ReadonlyArray<Input>
}

/** A milestone is worth its key when it saves more words than this. */
const worthwhile = 4

const addMilestones = (groups: Iterable<readonly [ReadonlyArray<Unit>, Array<Binding>]>): Array<Milestone> =>
  [...groups].flatMap(([units, bindings]) => {
    const waiting = bindings.filter(({ after }) => "length" in after && after.length > 1)
    const words = waiting.reduce((sum, { after }) => sum + (after as ReadonlyArray<Unit>).length, 0)
    if (words - waiting.length - units.length <= worthwhile) return []
    const milestone = { units }
    for (const binding of waiting) binding.after = milestone
    return [milestone]
  })

export const bind = (wiring: Wiring, links: Links, keyless: Keyless, bootstraps: ReadonlyArray<Unit>): Bindings => {
  const { units, program } = wiring
  const { owners, named, inlined } = links

  const inlinedIn = (unit: Unit) =>
    inlined.has(unit) ? unit.visible().filter((other) => inlined.get(unit)!.has(other)) : []

  const lists = new Map<Unit, ReadonlyArray<Input>>()
  const listOf = (unit: Unit): ReadonlyArray<Input> =>
    remember(lists, unit, () => {
      const inside = inlinedIn(unit)
      // A key that it only looked for, and did not find by hand, must not be found now.
      const isListed = ({ type, provider, isOptional }: Input) =>
        !inside.some(({ provides }) => provides.includes(type)) &&
        (provider !== undefined || !isOptional || !(owners.has(type) || keyless(type)))
      const entries = [...unit.inputs.filter(isListed), ...inside.flatMap(listOf)]
      const required = entries.filter(({ isOptional }) => !isOptional)
      return [...new Map([...entries, ...required].map((input) => [input.type, input])).values()]
    })

  const wanted = new Set(units.flatMap(({ inputs }) => inputs.map(({ type }) => type)))
  const keysOf = (unit: Unit) =>
    unit.provides
      .filter((type) => wanted.has(type) || !bootstraps.includes(unit))
      .flatMap((type) =>
        owners.get(type) === unit
          ? [{ type, isNamed: false }]
          : named.get(unit)?.has(type)
            ? [{ type, isNamed: true }]
            : [],
      )

  // A unit without a key needs no binding if all that come directly after it build it themselves.
  const awaited = new Set(
    units.flatMap((unit) =>
      latest(units, unit.before).filter((other) => unit === program || !inlined.get(unit)?.has(other)),
    ),
  )
  for (const unit of inlinedIn(program)) if (!unit.isValue) awaited.add(unit)
  const bound = units.filter(
    (unit) => unit === program || awaited.has(unit) || bootstraps.includes(unit) || keysOf(unit).length > 0,
  )

  const routes = units.filter(({ role }) => role === "route")
  const canBeAwaited = bitsOf(bound.filter((unit) => unit.role !== "route" && !bootstraps.includes(unit)))
  const providersOf = (unit: Unit) =>
    listOf(unit).flatMap(({ provider, isOptional }) =>
      provider && !(unit === program && isOptional) ? [provider] : [],
    )
  /** What is ready anyway when a unit starts. The server starts after the services of its routes. */
  const implied = (unit: Unit): Bits =>
    withEarlier([
      ...(unit.role === "server" || unit === program ? [unit, ...routes] : [unit]).flatMap(providersOf),
      ...bootstraps.filter((other) => unit === program || has(unit.before, other)),
    ])

  const groups = new Map<Bits, Array<Binding>>()
  const bindings = bound.map((unit): Binding => {
    const before = unit.role === "route" ? 0n : unit.before & canBeAwaited
    const after = latest(units, before & ~implied(unit))
    const binding = { unit, keys: keysOf(unit), isBootstrap: bootstraps.includes(unit), list: listOf(unit), after }
    if (unit !== program) append(groups, before, binding)
    return binding
  })
  const milestones = addMilestones([...groups].map(([before, members]) => [latest(units, before), members] as const))
  return { all: bindings.slice(0, -1), program: bindings.at(-1)!, milestones, inlinedIn, listOf }
}
