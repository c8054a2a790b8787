/**
 * A view as the fragment of the page's address, such as `axis.Mode=Test&select=Db`. It has names and no indices, so a
 * link still works when the page is drawn again. It uses nothing of the browser.
 */
import type { PageData } from "../src/graph/html/data.ts"

export interface View {
  /** By switch, the index of its choice. */
  readonly chosen: ReadonlyArray<number>
  readonly selected: number | undefined
  readonly search: string
  readonly showsPruned: boolean
  readonly isolates: boolean
}

/** An address can hold only whole characters. */
const isSame = (name: string | null, text: string | null): boolean => name?.replace(/\p{Cs}/gu, "\ufffd") === text

const boxesNamed = ({ boxes }: PageData, name: string | null): Array<number> =>
  [...boxes.keys()].filter((box) => isSame(boxes[box].name, name))

/** Holds only what differs from the view in which the page opens. */
export const toFragment = (data: PageData, { chosen, isolates, search, selected, showsPruned }: View): string => {
  const fields = new URLSearchParams()
  for (const [at, { axis, choices, start }] of data.switches.entries()) {
    if (chosen[at] !== start) fields.set(`axis.${axis}`, choices[chosen[at]] ?? "")
  }
  if (selected !== undefined) {
    fields.set("select", data.boxes[selected].name)
    const earlier = boxesNamed(data, fields.get("select")).indexOf(selected)
    if (earlier > 0) fields.set("nth", String(earlier + 1))
  }
  if (search !== "") fields.set("search", search)
  if (!showsPruned) fields.set("pruned", "hide")
  if (isolates) fields.set("isolate", "on")
  return fields.toString()
}

/** Ignores what the page does not have, and the switches beyond the number that it can move. */
export const fromFragment = (data: PageData, fragment: string): View => {
  const fields = new URLSearchParams(fragment)
  let moved = 0
  const chosen = data.switches.map(({ axis, choices, start }) => {
    const choice = choices.findIndex((name) => isSame(name, fields.get(`axis.${axis}`)))
    return choice === -1 || choice === start || ++moved > data.maxMoved ? start : choice
  })
  return {
    chosen,
    selected: boxesNamed(data, fields.get("select"))[Number(fields.get("nth") ?? 1) - 1],
    search: fields.get("search") ?? "",
    showsPruned: fields.get("pruned") !== "hide",
    isolates: fields.get("isolate") === "on",
  }
}
