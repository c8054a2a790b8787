/** The switches of a page, and the positions of them that are planned ahead. */
import type { Choice } from "../model/axis.ts"
import type { Switch } from "./atlas.ts"

/** The switches that are away from their start, in order, each with the index of its choice. */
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
 * Every position, if there are at most `limit`. Otherwise those within `reach` moves of the start, for the
 * greatest reach that fits. One move is always in reach, so that every switch works.
 */
export const positionsOf = (switches: ReadonlyArray<Switch>, limit: number): { all: Array<Moves>; reach: number } => {
  let all: Array<Moves> = [[]]
  let ring = all
  for (let reach = 0; reach < switches.length; reach++) {
    const next: Array<Moves> = []
    for (const moves of ring) {
      for (let at = (moves.at(-1)?.[0] ?? -1) + 1; at < switches.length; at++) {
        const { choices, start } = switches[at]
        for (const choice of choices.keys()) if (choice !== start) next.push([...moves, [at, choice]])
      }
      if (reach > 0 && all.length + next.length > limit) return { all, reach }
    }
    all = all.concat((ring = next))
  }
  return { all, reach: switches.length }
}
