/** Sets of a tower's units as bits, and the order in which the units must start. */

/** Bit `n` stands for the unit with the index `n`. */
export type Bits = bigint

export interface Ordered {
  readonly index: number
  /** All that is ready before it starts, directly or not. */
  before: Bits
}

export const bit = ({ index }: Ordered): Bits => 1n << BigInt(index)

export const has = (bits: Bits, unit: Ordered): boolean => (bits & bit(unit)) !== 0n

export const bitsOf = (units: Iterable<Ordered>): Bits => [...units].reduce((bits, unit) => bits | bit(unit), 0n)

/** These units and all that is before them. */
export const withEarlier = (units: Iterable<Ordered>): Bits =>
  [...units].reduce((bits, unit) => bits | bit(unit) | unit.before, 0n)

/** The members of a set that are before no other member. Waiting for these is waiting for all. */
export const latest = <U extends Ordered>(units: ReadonlyArray<U>, bits: Bits): Array<U> => {
  const found: Array<U> = []
  let covered = 0n
  // A unit mostly comes after those with a lower index, so starting at the top skips the most.
  for (let rest = bits; rest !== 0n;) {
    const unit = units[rest.toString(2).length - 1]
    found.push(unit)
    covered |= unit.before
    rest &= ~(bit(unit) | covered)
  }
  return found.filter((unit) => !has(covered, unit)).reverse()
}

/** Makes the units in `later`, and all that come after them, wait for `earlier`, which holds its own predecessors. */
export const impose = (units: ReadonlyArray<Ordered>, earlier: Bits, later: Bits): void => {
  for (const unit of units) if (((unit.before | bit(unit)) & later) !== 0n) unit.before |= earlier
}
