/** What the `tagged` and `untagged` modules around a part do to its tags, worked out from the outside in. */
import type { Choice } from "../../model/axis.ts"
import type { Tags } from "../../model/tags.ts"
import type { Labels } from "./table.ts"

export interface Tagging {
  readonly choices: ReadonlyArray<Choice>
  readonly labels: Labels | undefined
  /** The axes on which tags further in are ignored. With `all`, labels are ignored too. */
  readonly stripped: ReadonlyArray<string> | "all"
}

export const untouched: Tagging = { choices: [], labels: undefined, stripped: [] }

/** An inner choice replaces an outer one of its axis. */
export const tag = (outer: Tagging, tags: Tags): Tagging => {
  const { stripped } = outer
  if (stripped === "all" || tags.choices.length + tags.labels.length === 0) return outer
  const own = tags.choices.filter((choice) => !stripped.includes(choice.axis))
  return {
    choices: [...own, ...outer.choices.filter((choice) => !own.some(({ axis }) => axis === choice.axis))],
    labels: tags.labels.length === 0 ? outer.labels : { own: tags.labels, outer: outer.labels },
    stripped,
  }
}

export const untag = (outer: Tagging, axes: ReadonlyArray<string>): Tagging => ({
  ...outer,
  stripped: axes.length === 0 || outer.stripped === "all" ? "all" : [...new Set([...outer.stripped, ...axes])],
})

/** Two taggings have the same signature if they make the same bindings active. Labels have no part in that. */
export const signatureOf = ({ choices, stripped }: Tagging): string =>
  JSON.stringify([
    choices.map((choice) => JSON.stringify(choice)).sort(),
    stripped === "all" ? stripped : stripped.toSorted(),
  ])
