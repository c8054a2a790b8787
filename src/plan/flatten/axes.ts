/** The activations that a module can have: its axes, and the combinations that are left out. */
import { type Choice, siblingsOf, toActivation } from "../../model/axis.ts"
import { toList } from "../../model/mistake.ts"
import type { Table } from "./table.ts"

/** The choices of each axis that one of `first` or some tag names. Two axes of one name are one axis. */
export const axesOf = (table: Table, first: ReadonlyArray<Choice> = []): Map<string, Array<Choice>> => {
  const axes = new Map<string, Array<Choice>>()
  for (const siblings of new Set([...first, ...table.entries.flatMap((entry) => entry.choices)].map(siblingsOf))) {
    const known = axes.get(siblings[0].axis) ?? []
    axes.set(siblings[0].axis, [...known, ...siblings.filter(({ name }) => !known.some((it) => it.name === name))])
  }
  return axes
}

/** Checks an `exclude` option. An empty combination would exclude every activation. */
export const toExclusions = (owner: string, list: unknown = []): Array<ReadonlyArray<Choice>> =>
  toList(owner, "exclusion", "an array of one or more choices", list, (choices) =>
    Array.isArray(choices) && choices.length > 0 ? toActivation(owner, choices) : undefined,
  )
