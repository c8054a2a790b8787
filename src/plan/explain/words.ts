/** The phrases that errors and plans share. However large the graph, each stays short. */
import { type Choice, formatChoice, formatChoices } from "../../model/axis.ts"
import { oneLine } from "../../model/oneLine.ts"
import { atPosition, formatPosition } from "../../model/position.ts"
import type { Entry } from "../flatten/index.ts"

export const positionOf = (entry: Entry | undefined): string | undefined => formatPosition(entry?.declaration.position)

/** ` (file:line)`, where that is known. */
export const at = (entry: Entry | undefined): string => atPosition(entry?.declaration.position)

export const placeOf = (entry: Entry, withColumn: boolean): string =>
  (formatPosition(entry.declaration.position, withColumn) ?? `a binding of kind ${entry.declaration.source.kind}`) +
  (entry.choices.length === 0 ? "" : ` [${formatChoices(entry.choices)}]`)

/** Shows the items, with the middle left out when there are more than `limit`. */
export const abridge = <A>(items: ReadonlyArray<A>, limit: number, show: (item: A) => string): Array<string> =>
  items.length <= limit + 1
    ? items.map((item) => show(item))
    : [
        ...items.slice(0, limit / 2).map((item) => show(item)),
        `... ${items.length - limit} more ...`,
        ...items.slice(-limit / 2).map((item) => show(item)),
      ]

export const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? "" : "s"}`

export { oneLine }

/** ` under Mode.Test`, where there are choices. */
export const under = (activation: ReadonlyArray<Choice>): string =>
  activation.length === 0 ? "" : ` under ${formatChoices(activation)}`

export const formatTag = (tag: Choice | string): string => (typeof tag === "string" ? tag : formatChoice(tag))

/** Numbers each text, and aligns its further lines with its first. */
export const numbered = (texts: ReadonlyArray<string>, indent: string = ""): Array<string> =>
  texts.map((text, index) => {
    const number = `${indent}${index + 1}. `
    return number + text.replaceAll("\n", `\n${" ".repeat(number.length)}`)
  })
