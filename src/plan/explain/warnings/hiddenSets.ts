/** Finds the sets of a subcontext that hide a set of its parent, whose elements the subcontext then goes without. */
import { formatChoices } from "../../../model/axis.ts"
import { type Entry, placesOf, type Table } from "../../flatten/index.ts"
import { chosenIn, isActive } from "../../resolve/index.ts"
import { at } from "../words.ts"
import type { Warn } from "./finding.ts"

export const findHiddenSets = ({ slots }: Table, warn: Warn): void => {
  for (const { bindings, key, members, outer } of slots) {
    // To bind the whole set, or to take it as a local, says plainly that it is a new one.
    if (members.length === 0 || bindings.length > 0) continue
    let parent = outer
    while (parent !== undefined && parent.members.length + parent.bindings.length === 0) parent = parent.outer
    if (parent === undefined) continue
    // Nothing is lost if the subcontext includes the parent's element too, or if no activation has both.
    const included = new Set(members.map(({ declaration }) => declaration))
    const byTags = new Map(members.flatMap(placesOf).map((it) => [formatChoices(it.choices), chosenIn(it.choices)]))
    const isLost = (entry: Entry): boolean =>
      !included.has(entry.declaration) &&
      placesOf(entry).some((place) => [...byTags.values()].some((isChosen) => isActive(place, isChosen) !== false))
    const lost = parent.members.find(isLost) ?? parent.bindings.find(isLost)
    if (lost === undefined) continue
    warn(
      "HiddenSet",
      key.key,
      members[0],
      `${key.key}${at(members[0])} in a subcontext hides the parent's set${at(lost)}, with all its elements.`,
      "To add to the parent's set, use a mutator: modify(setOf(Key)). To keep two sets, give one another name.",
    )
  }
}
