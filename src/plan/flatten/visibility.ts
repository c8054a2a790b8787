/** Works out which slot of a key each namespace sees, so that a lookup takes no climb however deep the nesting is. */
import type { Namespace, Slot, Span, Table } from "./table.ts"

/** Afterwards, the namespaces within a namespace have the numbers from its `start` to just before `start + size`. */
const numberNamespaces = (namespaces: ReadonlyArray<Namespace>): void => {
  for (const namespace of namespaces.toReversed()) {
    if (namespace.parent === undefined) continue
    namespace.start = namespace.parent.size
    namespace.parent.size += namespace.size
  }
  for (const namespace of namespaces) namespace.start += namespace.parent?.start ?? 0
}

const spansOf = (slots: Array<Slot>, outermost: Slot | undefined): Array<Span> => {
  const spans: Array<Span> = [{ start: 0, slot: outermost }]
  let open = outermost
  const closeBefore = (number: number): void => {
    while (open !== undefined && open.namespace.start + open.namespace.size <= number) {
      spans.push({ start: open.namespace.start + open.namespace.size, slot: open.outer })
      open = open.outer
    }
  }
  for (const slot of slots.sort((a, b) => a.namespace.start - b.namespace.start)) {
    closeBefore(slot.namespace.start)
    slot.outer = open
    if (open?.namespace.top === slot.namespace.top) {
      slot.above = open.bindings.some((entry) => entry.right !== undefined) ? open : open.above
    }
    spans.push({ start: slot.namespace.start, slot: (open = slot) })
  }
  closeBefore(Infinity)
  return spans
}

export const indexVisibility = ({ inner, root, slots }: Table, namespaces: ReadonlyArray<Namespace>): void => {
  numberNamespaces(namespaces)
  const byKey = new Map<string, Array<Slot>>()
  for (const slot of slots) {
    if (slot.namespace === root) continue
    const same = byKey.get(slot.key.key) ?? []
    byKey.set(slot.key.key, same)
    same.push(slot)
  }
  for (const [key, same] of byKey) inner.set(key, spansOf(same, root.slots.get(key)))
}
