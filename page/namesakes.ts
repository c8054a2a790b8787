/** Finds words that tell apart the boxes which have the same name and caption. It uses nothing of the browser. */
import type { Picture } from "../src/graph/html/data.ts"

const groupsOf = (boxes: Iterable<number>, textOf: (box: number) => string | undefined): Array<Array<number>> => {
  const groups = new Map<string | undefined, Array<number>>()
  for (const box of boxes) {
    const text = textOf(box)
    if (groups.has(text)) groups.get(text)?.push(box)
    else groups.set(text, [box])
  }
  return [...groups.values()]
}

/** By box, the text to add, which is empty if no other box reads the same. */
export const distinctionsOf = ({ boxes, frames }: Picture, captionOf: (box: number) => string): Array<string> => {
  const words = boxes.map((): Array<string> => [])
  const inFrame = (frame: number | undefined): string | undefined =>
    frame === undefined ? undefined : `in the ${frames[frame].title}`
  // From the most telling to the least. Each is said only where it makes a difference.
  const facts: ReadonlyArray<(box: number) => string | undefined> = [
    (box) => inFrame(boxes[box].frame),
    (box) => inFrame(frames[boxes[box].frame ?? -1]?.parent),
    (box) => boxes[box].position?.replace(/^.*\//, ""),
    (box) => boxes[box].position?.replace(/[^/]*$/, "") || undefined,
  ]
  let alike = groupsOf(boxes.keys(), (box) => JSON.stringify([boxes[box].name, captionOf(box)]))
  for (const factOf of facts) {
    alike = alike.flatMap((group) => {
      const parts = groupsOf(group, factOf)
      if (parts.length > 1) for (const box of group) words[box].push(...[factOf(box) ?? []].flat())
      return parts
    })
  }
  for (const group of alike) {
    if (group.length > 1) for (const [index, box] of group.entries()) words[box].push(`${index + 1} of ${group.length}`)
  }
  return words.map((list) => list.join(" · "))
}
