/** Variations of a sketch. A part that occurs twice is still one part afterwards. */
import { memo, type Sketch } from "./sketch.ts"

export const partsOf = (it: Sketch): ReadonlyArray<Sketch> => {
  if (it.is === "group") return it.parts
  if ("name" in it) return it.child ? [it.child] : []
  return "override" in it ? [it.module, it.override] : [it.module]
}

export const contains = (it: Sketch, test: (part: Sketch) => boolean): boolean =>
  test(it) || partsOf(it).some((part) => contains(part, test))

/** Applies `change` to every part, from the inside out. */
export const rewrite = (sketch: Sketch, change: (part: Sketch) => Sketch): Sketch => {
  const visit = memo((it: Sketch): Sketch => change(withNewParts(it)))
  const withNewParts = (it: Sketch): Sketch => {
    if (it.is === "group") return { ...it, parts: it.parts.map(visit) }
    if ("name" in it) return it.child ? { ...it, child: visit(it.child) } : it
    const module = visit(it.module)
    if ("override" in it) return { ...it, module, override: visit(it.override) }
    if (it.is === "without" && typeof it.removed !== "string") return { ...it, module, removed: visit(it.removed) }
    return { ...it, module }
  }
  return visit(sketch)
}
