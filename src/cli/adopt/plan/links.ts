/**
 * Decides how each service gets from its provider to its user: by its key, by a named key where the tower has several
 * providers of it, or with the provider given to the user by `Layer.provide`, where no key can do it.
 */
import { append, remember } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import { Obstacle } from "../../report.ts"
import { describe } from "../read/words.ts"
import { setSameReference, viewersOf } from "./bootstraps.ts"
import type { Reach } from "./reach.ts"
import type { Input, Unit, Wiring } from "./units.ts"

export interface Links {
  /** The unit that is bound under each plain key. */
  readonly owners: ReadonlyMap<Type, Unit>
  /** The keys that a unit is bound under with a name. */
  readonly named: ReadonlyMap<Unit, ReadonlySet<Type>>
  /** The named units that must share a memo map with the rest. Each gets a new key, of which the name is an alias. */
  readonly rekeyed: ReadonlySet<Unit>
  /** The providers that are given to each unit in place, each with the reason. */
  readonly inlined: ReadonlyMap<Unit, ReadonlyMap<Unit, Obstacle>>
}

/** Why a type has no key that the new file can write, if it has none. */
export type Keyless = (type: Type) => Obstacle | undefined

/**
 * Chooses the provider that gets each plain key: that of the program or of the requests, which can use no other, or else
 * the one with the most users. A key that something takes from outside the tower stays unbound.
 */
const chooseOwners = ({ units, program }: Wiring, keyless: Keyless): Map<Type, Unit> => {
  const votes = new Map<Type, Map<Unit, number>>()
  const vote = (type: Type, provider: Unit, weight: number) => {
    if (provider.role !== "service" || keyless(type)) return
    const tally = remember(votes, type, () => new Map<Unit, number>())
    tally.set(provider, (tally.get(provider) ?? 0) + weight)
  }
  for (const unit of units) for (const type of unit.provides) vote(type, unit, 0)
  const inputs = units.flatMap((unit) => unit.inputs.map((input) => ({ unit, ...input })))
  for (const { unit, type, provider, isPerRequest } of inputs)
    if (provider) vote(type, provider, unit === program || unit.role === "server" || isPerRequest ? units.length : 1)
  for (const { type, provider, isOptional } of inputs) if (!provider && !isOptional) votes.delete(type)
  return new Map(
    [...votes].map(([type, tally]) => [type, [...tally].reduce((best, next) => (next[1] > best[1] ? next : best))[0]]),
  )
}

export const link = (
  host: Host,
  wiring: Wiring,
  reach: Reach,
  keyless: Keyless,
  bootstraps: ReadonlyArray<Unit>,
): Links => {
  const { units } = wiring
  const owners = chooseOwners(wiring, keyless)
  const inlined = new Map<Unit, Map<Unit, Obstacle>>()
  const given = new Set<Unit>()
  let isChanging = true
  const inline = (user: Unit, provider: Unit, why: () => Obstacle) => {
    const providers = remember(inlined, user, () => new Map<Unit, Obstacle>())
    if (providers.has(provider)) return
    providers.set(provider, why())
    given.add(provider)
    isChanging = true
  }

  for (const setter of units.filter((unit) => unit.sets.size > 0 && !bootstraps.includes(unit))) {
    const why = new Obstacle("It sets a reference for some layers only.", "If all may see it, bind it with bootstrap.")
    for (const viewer of viewersOf(wiring, setter)) inline(viewer, setter, () => why)
  }

  // A named or annotated binding has a memo map of its own, so nothing in it may be built anywhere else.
  const shared = new Map<Unit, boolean>()
  const canStandAlone = (unit: Unit): boolean =>
    unit.role === "service" &&
    (unit.isValue ||
      (!inlined.has(unit) &&
        !given.has(unit) &&
        !bootstraps.includes(unit) &&
        !remember(shared, unit, () => reach.isShared(unit.part))))

  const canBeRekeyed = (unit: Unit): boolean =>
    unit.role === "service" && unit.provides.length === 1 && !given.has(unit) && !bootstraps.includes(unit)

  const isByOwner = ({ type, provider }: Input) => provider === undefined || owners.get(type) === provider
  const whyInlined = ({ type, provider }: Input): Obstacle =>
    keyless(type) ??
    new Obstacle(
      provider?.role === "route"
        ? `It gives ${host.show(type)} and needs the router, which only the server has.`
        : `${host.show(type)} has another provider too, and a named key would build a shared layer twice.`,
      provider?.role === "route" ? "Leave it so." : `Give each ${host.show(type)} a key of its own.`,
    )

  while (isChanging) {
    isChanging = false
    for (const unit of units) {
      for (const input of unit.inputs.filter((next) => !isByOwner(next))) {
        const canBeNamed =
          !keyless(input.type) &&
          canStandAlone(unit) &&
          [canStandAlone, canBeRekeyed].some((can) => can(input.provider!))
        if (!canBeNamed) inline(unit, input.provider!, () => whyInlined(input))
      }
      // What is given in place hides the listed services, so a provider that hid it by hand must be given too.
      for (const provider of inlined.get(unit)?.keys() ?? []) {
        const why = () =>
          new Obstacle(
            `It hides what ${describe(host, provider.part)} provides.`,
            "This ends when that layer is bound by a key.",
          )
        for (const input of unit.inputs) {
          if (input.provider && provider.provides.includes(input.type)) inline(unit, input.provider, why)
        }
        if (provider.sets.size === 0) continue
        const nearer = unit.visible().slice(unit.visible().indexOf(provider))
        for (const other of nearer) if (setSameReference(other, provider)) inline(unit, other, why)
      }
    }
  }

  const uses = new Map<Unit, Array<Type>>()
  for (const unit of units) {
    for (const input of unit.inputs) {
      if (!isByOwner(input) && !inlined.get(unit)?.has(input.provider!)) append(uses, input.provider!, input.type)
    }
  }
  const named = new Map([...uses].map(([unit, types]) => [unit, new Set(types)]))
  return { owners, named, rekeyed: new Set([...uses.keys()].filter((unit) => !canStandAlone(unit))), inlined }
}
