/** The switches of a page, and which of their combinations are planned ahead. */
import type { Choice } from "../../model/axis.ts"
import type { Switch } from "./data.ts"

/** One combination: the switches that are away from their start, in order, each with the index of its choice. */
type Moves = ReadonlyArray<readonly [at: number, choice: number]>

/** With no activation, each starts at its first choice. An activation that leaves an axis out starts it unset. */
export const switchesOf = (
  axes: ReadonlyMap<string, ReadonlyArray<Choice>>,
  activation: ReadonlyArray<Choice> | undefined,
): Array<Switch> =>
  [...axes].map(([axis, known]) => {
    const names = known.map(({ name }) => name)
    const start = activation === undefined ? names[0] : (activation.find((it) => it.axis === axis)?.name ?? null)
    const choices = [...new Set([...names, start])]
    return { axis, choices, start: choices.indexOf(start) }
  })

/**
 * The combinations with no switch moved, then those with one, with two, and so on while their number is within
 * `limit`. Those with one are always included, so that every switch works.
 */
export const combinationsOf = (
  switches: ReadonlyArray<Switch>,
  limit: number,
): { combinations: Array<Moves>; maxMoved: number } => {
  let all: Array<Moves> = [[]]
  let last = all
  for (let moved = 0; moved < switches.length; moved++) {
    const next: Array<Moves> = []
    for (const moves of last) {
      for (let at = (moves.at(-1)?.[0] ?? -1) + 1; at < switches.length; at++) {
        const { choices, start } = switches[at]
        for (const choice of choices.keys()) if (choice !== start) next.push([...moves, [at, choice]])
      }
      if (moved > 0 && all.length + next.length > limit) return { combinations: all, maxMoved: moved }
    }
    all = all.concat((last = next))
  }
  return { combinations: all, maxMoved: switches.length }
}
