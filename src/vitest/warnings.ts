/** How a fixture prints warnings, and the two kinds of warning that only a fixture can find. */
import type { WiringWarning } from "../model/issues.ts"
import type { Key } from "../model/keys.ts"
import { at, makeWarning } from "../plan/explain/index.ts"
import { type Entry, lookup, type Slot, type Table } from "../plan/flatten/index.ts"
import { chosenIn, type Graph } from "../plan/resolve/index.ts"
import type { OnWarning } from "../runtime/index.ts"

/** Prints to the real console. A log line would go to the test's `TestConsole`, where nobody reads it. */
export const printingOnce = (onWarning: OnWarning): OnWarning => {
  const printed = new Set<string>()
  return (warning) => {
    const action = typeof onWarning === "function" ? onWarning(warning) : onWarning
    if (action !== "log") return action
    if (!printed.has(warning.message)) console.warn(`${warning.name}: ${warning.message}`)
    printed.add(warning.message)
    return "ignore"
  }
}

const firstBindingOf = (slot: Slot | undefined): Entry | undefined => slot?.bindings.at(0) ?? slot?.members.at(0)

/** Warns of each key under `shared` that only a private module or a subcontext binds. */
export const sharedPrivateKeys = (table: Table, shared: ReadonlyArray<Key>): Array<WiringWarning> =>
  shared.flatMap(({ key }) => {
    if (firstBindingOf(lookup(table, table.root, key)) !== undefined) return []
    const bindings = (table.inner.get(key) ?? []).flatMap(({ slot }) => firstBindingOf(slot) ?? [])
    const entry = bindings.find(({ namespace }) => namespace.top === table.root) ?? bindings.at(0)
    if (entry === undefined) return []
    const [place, cure] =
      entry.namespace.top === table.root
        ? ["is private to its module", "Share an exposed key that needs it, or expose it."]
        : ["is bound inside a subcontext", "Each call builds it. Bind it outside the subcontext to share it."]
    return makeWarning(
      "SharedPrivateKey",
      key,
      `${key}${at(entry)} ${place}, so listing it under shared does nothing.`,
      cure,
    )
  })

/**
 * Warns of each root of the test that is a weak element of a shared set, and is not in that set as no shared key needs
 * it.
 */
export const missedWeakElements = (graph: Graph): Array<WiringWarning> =>
  graph.order.flatMap((node) => {
    const { entry, recipe } = graph.expansions[node.id]
    const isLeftOut = node.role === "member" && entry?.declaration.source.kind === "weak" && recipe === undefined
    if (!isLeftOut) return []
    const [{ to }] = graph.resolver.expand(node, chosenIn(graph.activation)).edges
    const { key } = to.key
    if (graph.via[to.id] === undefined || !graph.roots.some((root) => root.key.key === key)) return []
    const set = node.key.key
    return makeWarning(
      "MissedWeakElement",
      key,
      `A test lists ${key}, a weak element${at(entry)} of ${set}. That set is settled for the shared keys, which do not need ${key}, so it lacks it.`,
      `Add ${key} to shared, or share nothing that needs ${set}.`,
    )
  })
