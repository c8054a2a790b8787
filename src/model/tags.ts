/** The tags of a binding or a module: axis choices, which select, and free labels, which only show. */
import { asChoice, type Choice, onePerAxis } from "./axis.ts"
import { toList } from "./mistake.ts"

export interface Tags {
  readonly choices: ReadonlyArray<Choice>
  readonly labels: ReadonlyArray<string>
}

export const noTags: Tags = { choices: [], labels: [] }

export const addTags = (owner: string, tags: Tags, list: ReadonlyArray<unknown>): Tags => {
  const call = `${owner}.tagged`
  const added = toList(call, "tag", "a choice or a string", list, (tag) =>
    typeof tag === "string" ? tag : asChoice(tag),
  )
  return {
    choices: onePerAxis(call, [...tags.choices, ...added.filter((tag) => typeof tag !== "string")]),
    labels: [...tags.labels, ...added.filter((tag) => typeof tag === "string")],
  }
}
