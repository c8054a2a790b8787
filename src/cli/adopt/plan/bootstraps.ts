/**
 * Decides which layers that set references become a `bootstrap`. Every later binding sees a bootstrap, so whatever did
 * not see the layer by hand has to be built before it. Where that cannot be, the layer is provided to each that saw it.
 */
import { bit, bitsOf, has, impose, withEarlier } from "./order.ts"
import type { Unit, Wiring } from "./units.ts"

export const setSameReference = (a: Unit, b: Unit): boolean => [...a.sets].some((reference) => b.sets.has(reference))

/** The units that see a layer's references. A value reads none, and a service takes no middleware from a route. */
export const viewersOf = ({ units }: Wiring, setter: Unit): Array<Unit> =>
  units.filter(
    (unit) => !unit.isValue && !(setter.role === "route" && unit.role === "service") && unit.visible().includes(setter),
  )

/** Whether `later` would hide `earlier` as a bootstrap only where it did by hand. */
const hidesRightly = (wiring: Wiring, earlier: Unit, later: Unit): boolean => {
  const { program } = wiring
  if (has(earlier.before, later) || (program.visible().includes(earlier) && !program.visible().includes(later)))
    return false
  return viewersOf(wiring, later).every((unit) => unit.visible().indexOf(earlier) < unit.visible().indexOf(later))
}

/** Gives the bootstraps in their order, and adds what that takes to the order of the units. */
export const chooseBootstraps = (wiring: Wiring): Array<Unit> => {
  const { units, program } = wiring
  const chosen: Array<Unit> = []
  for (const setter of units.filter(
    ({ sets, role }) => sets.size > 0 && !sets.has("middleware") && role === "service",
  )) {
    const viewers = viewersOf(wiring, setter)
    const seeing = bitsOf(viewers)
    // Layers that only set references are taken not to read each other's, unless one is provided to the other.
    const blind = units.filter(
      (unit) => unit !== program && !unit.isValue && unit.sets.size === 0 && !has(seeing, unit),
    )
    const others = blind.filter((unit) => !has(setter.before, unit))
    const earlier = withEarlier(blind)
    // Only a bootstrap can give a reference to the program, or to the requests of a server.
    const isForMost =
      viewers.some(({ role }) => role === "program" || role === "server") || viewers.length > others.length
    if (!isForMost || (earlier & (seeing | bit(setter))) !== 0n) continue
    const rivals = chosen.filter((rival) => setSameReference(rival, setter))
    if (!rivals.every((rival) => hidesRightly(wiring, rival, setter))) continue
    const previous = chosen.filter((other) => ((other.before | bit(other)) & (seeing | bit(setter))) === 0n)
    impose(units, earlier | withEarlier(previous), bit(setter))
    impose(units, withEarlier([setter]), seeing | bitsOf(chosen.filter((other) => !previous.includes(other))))
    chosen.push(setter)
  }
  return chosen.sort((a, b) => (has(b.before, a) ? -1 : 1))
}
