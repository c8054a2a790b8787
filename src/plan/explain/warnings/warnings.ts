/** The warnings that need no build. Each holds for a module as a whole, whatever its activation and roots. */
import { withoutFrames } from "../../../model/errors.ts"
import { WiringWarning } from "../../../model/issues.ts"
import { atPosition } from "../../../model/position.ts"
import type { Entry, Table } from "../../flatten/index.ts"
import { oneLine } from "../words.ts"
import { findDuplicateKeys } from "./duplicateKeys.ts"
import type { Warn } from "./finding.ts"
import { findHiddenSets } from "./hiddenSets.ts"
import { findIdleOverrides } from "./idleOverrides.ts"
import { findUnservedRoutes } from "./unservedRoutes.ts"

const found = new WeakMap<Table, ReadonlyArray<WiringWarning>>()
const entries = new WeakMap<WiringWarning, Entry | undefined>()

/** The declaration that one of `warningsOf` is about. An `UnboundExpose` has none. */
export const entryOfWarning = (warning: WiringWarning): Entry | undefined => entries.get(warning)

export const warningsOf = (table: Table): ReadonlyArray<WiringWarning> => {
  const known = found.get(table)
  if (known !== undefined) return known
  // A module that is included in several private modules or subcontexts has the same warning in each.
  const byMessage = new Map<string, WiringWarning>()
  const warn: Warn = (kind, key, entry, problem, cure) => {
    const message = `${oneLine(problem)}\n${oneLine(cure)}`
    if (byMessage.has(message)) return
    const warning = withoutFrames(new WiringWarning({ kind, key, message }))
    byMessage.set(message, warning)
    entries.set(warning, entry)
  }
  findIdleOverrides(table, warn)
  findHiddenSets(table, warn)
  findDuplicateKeys(table, warn)
  findUnservedRoutes(table, warn)
  for (const [key, position] of table.unbound) {
    const problem = `expose${atPosition(position)} names ${key}, which its module does not bind.`
    warn("UnboundExpose", key, undefined, problem, "Bind it there, expose it from an inner module too, or drop it.")
  }
  const warnings = [...byMessage.values()]
  found.set(table, warnings)
  return warnings
}
