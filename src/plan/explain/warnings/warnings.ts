/** The warnings that need no build. */
import type { WiringWarning } from "../../../model/issues.ts"
import { oncePer } from "../../../model/maps.ts"
import { atPosition } from "../../../model/position.ts"
import type { Entry, Table } from "../../flatten/index.ts"
import type { Graph } from "../../resolve/index.ts"
import { findDuplicateKeys } from "./duplicateKeys.ts"
import { makeWarning, type Warn } from "./finding.ts"
import { findHiddenSets } from "./hiddenSets.ts"
import { findIdleMutators } from "./idleMutators.ts"
import { findIdleOverrides } from "./idleOverrides.ts"
import { findAnyEarlyStarts, findEarlyStarts, findIdleAfters } from "./orderings.ts"

const entries = new WeakMap<WiringWarning, Entry | undefined>()

/** The declaration that one of `warningsOf` is about. An `UnboundExpose` has none. */
export const entryOfWarning = (warning: WiringWarning): Entry | undefined => entries.get(warning)

const gather = (find: (warn: Warn) => void): Array<WiringWarning> => {
  // A module that is included in several private modules or subcontexts has the same warning in each.
  const byMessage = new Map<string, WiringWarning>()
  find((kind, key, entry, problem, cure) => {
    const warning = makeWarning(kind, key, problem, cure)
    if (byMessage.has(warning.message)) return
    byMessage.set(warning.message, warning)
    entries.set(warning, entry)
  })
  return [...byMessage.values()]
}

const findInTable = (table: Table, warn: Warn): void => {
  findIdleOverrides(table, warn)
  findIdleMutators(table, warn)
  findIdleAfters(table, warn)
  findHiddenSets(table, warn)
  findDuplicateKeys(table, warn)
  for (const find of new Set(table.entries.map(({ declaration }) => declaration.source.findWarnings))) {
    find?.(table as never, warn as never)
  }
  for (const [key, position] of table.unbound) {
    const problem = `expose${atPosition(position)} names ${key}, which its module does not bind.`
    warn("UnboundExpose", key, undefined, problem, "Bind it there, expose it from an inner module too, or drop it.")
  }
}

/** These hold for a module as a whole, whatever its activation and roots. */
const generalWarnings = oncePer((table: Table) => gather((warn) => findInTable(table, warn)))

/** The warnings of a module, with those that only some of its plans have. */
export const warningsOf = oncePer((table: Table): ReadonlyArray<WiringWarning> =>
  generalWarnings(table).concat(gather((warn) => findAnyEarlyStarts(table, warn))),
)

/** The warnings of one build. */
export const warningsFor = oncePer((graph: Graph): ReadonlyArray<WiringWarning> =>
  generalWarnings(graph.resolver.table).concat(gather((warn) => findEarlyStarts(graph, warn))),
)
