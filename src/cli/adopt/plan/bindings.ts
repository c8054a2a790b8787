/**
 * Turns the linked units into bindings: the keys of each, its list, and the fewest waits that keep the order. A wait is
 * an `after`, which brings nothing into a test, unless it is for a step that was provided to the binding.
 */
import { append, remember } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import type { Keyless, Links } from "./links.ts"
import { bit, type Bits, bitsOf, has, latest, withEarlier } from "./order.ts"
import { isGlobalMiddleware } from "./server.ts"
import { type Input, isStep, type Unit, type Wiring } from "./units.ts"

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
  /** For `addDependency`. */
  readonly steps: ReadonlyArray<Unit>
  after: ReadonlyArray<Unit> | Milestone
}

export interface Bindings {
  /** In the order of the tower. A unit that is only given to others in place has none. */
  readonly all: ReadonlyArray<Binding>
  readonly program: Binding
  readonly milestones: ReadonlyArray<Milestone>
  /** What the whole app builds though nothing in its output needs it. */
  readonly forced: ReadonlyArray<Unit>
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

export const bind = (
  host: Host,
  wiring: Wiring,
  links: Links,
  keyless: Keyless,
  bootstraps: ReadonlyArray<Unit>,
  keepsOrder: boolean,
): Bindings => {
  const { units, program, isRouteTower } = wiring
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
      // The type of handlers asks for what their requests take, also where that is provided to them in place.
      const forTypes = unit.inputs
        .filter((input) => input.isPerRequest && !isListed(input))
        .map((input) => ({ ...input, provider: owners.get(input.type) }))
      const entries = [...unit.inputs.filter(isListed), ...forTypes, ...inside.flatMap(listOf)]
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
  // Global middleware keeps its place in the order only as a part of its own.
  for (const unit of units) if (isGlobalMiddleware(host, unit)) awaited.add(unit)
  const bound = units.filter(
    (unit) => unit === program || awaited.has(unit) || bootstraps.includes(unit) || keysOf(unit).length > 0,
  )

  const routes = units.filter(({ role }) => role === "route")
  const canBeAwaited = bitsOf(bound.filter((unit) => unit.role !== "route" && !bootstraps.includes(unit)))
  const providersOf = (unit: Unit): Array<Unit> => {
    const own = listOf(unit).flatMap(({ provider, isOptional }) =>
      provider && !(unit === program && isOptional) ? [provider] : [],
    )
    const buildsRoutes = unit.role === "server" || (unit === program && isRouteTower)
    return buildsRoutes ? [...own, ...routes.flatMap(providersOf)] : own
  }

  const provided = (unit: Unit): Bits =>
    inlinedIn(unit).reduce((bits, inner) => bits | provided(inner), bitsOf(unit.visible().filter(isStep)))
  const stepsOf = (unit: Unit): Array<Unit> => {
    const steps = unit.role === "route" || unit === program ? 0n : provided(unit) & unit.before & canBeAwaited
    return units.filter((step) => has(steps, step))
  }
  const needs = new Map<Unit, Bits>()
  /** All that a plan holds because it holds this unit. */
  const neededBy = (unit: Unit): Bits =>
    remember(needs, unit, () =>
      [...providersOf(unit), ...stepsOf(unit)].reduce((bits, other) => bits | bit(other) | neededBy(other), 0n),
    )

  const groups = new Map<Bits, Array<Binding>>()
  const bindings = bound.map((unit): Binding => {
    const [providers, allSteps] = [providersOf(unit), stepsOf(unit)]
    const indirect = [...providers, ...allSteps].reduce((bits, other) => bits | neededBy(other), 0n)
    const steps = allSteps.filter((step) => !has(indirect, step))
    const before = unit.role === "route" || unit === program || !keepsOrder ? 0n : unit.before & canBeAwaited
    const ready = withEarlier([...providers, ...steps, ...bootstraps.filter((other) => has(unit.before, other))])
    const after = latest(units, before & ~ready)
    const binding = {
      unit,
      keys: keysOf(unit),
      isBootstrap: bootstraps.includes(unit),
      list: listOf(unit),
      steps,
      after,
    }
    append(groups, before, binding)
    return binding
  })
  const milestones = addMilestones([...groups].map(([before, members]) => [latest(units, before), members] as const))

  let planned = [program, ...bootstraps].reduce((bits, unit) => bits | neededBy(unit), 0n)
  const forced: Array<Unit> = []
  for (const unit of bound.toReversed()) {
    if (unit === program || unit.isValue || !has(canBeAwaited & ~planned, unit)) continue
    forced.push(unit)
    planned |= neededBy(unit)
  }
  return { all: bindings.slice(0, -1), program: bindings.at(-1)!, milestones, forced, inlinedIn, listOf }
}
