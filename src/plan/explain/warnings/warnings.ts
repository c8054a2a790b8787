/** The warnings that need no build. Each holds for a module as a whole, whatever its activation and roots. */
import type { WiringWarning } from "../../../model/issues.ts"
import { oncePer } from "../../../model/maps.ts"
import { atPosition } from "../../../model/position.ts"
import type { Entry, Table } from "../../flatten/index.ts"
import { findDuplicateKeys } from "./duplicateKeys.ts"
import { makeWarning, type Warn } from "./finding.ts"
import { findHiddenSets } from "./hiddenSets.ts"
import { findIdleMutators } from "./idleMutators.ts"
import { findIdleOverrides } from "./idleOverrides.ts"
import { findUnservedRoutes } from "./unservedRoutes.ts"

const entries = new WeakMap<WiringWarning, Entry | undefined>()

/** The declaration that one of `warningsOf` is about. An `UnboundExpose` has none. */
export const entryOfWarning = (warning: WiringWarning): Entry | undefined => entries.get(warning)

export const warningsOf = oncePer((table: Table): ReadonlyArray<WiringWarning> => {
  // A module that is included in several private modules or subcontexts has the same warning in each.
  const byMessage = new Map<string, WiringWarning>()
  const warn: Warn = (kind, key, entry, problem, cure) => {
    const warning = makeWarning(kind, key, problem, cure)
    if (byMessage.has(warning.message)) return
    byMessage.set(warning.message, warning)
    entries.set(warning, entry)
  }
  findIdleOverrides(table, warn)
  findIdleMutators(table, warn)
  findHiddenSets(table, warn)
  findDuplicateKeys(table, warn)
  findUnservedRoutes(table, warn)
  for (const [key, position] of table.unbound) {
    const problem = `expose${atPosition(position)} names ${key}, which its module does not bind.`
    warn("UnboundExpose", key, undefined, problem, "Bind it there, expose it from an inner module too, or drop it.")
  }
  return [...byMessage.values()]
})
