/** Says what keeps a binding up: its retry policy, its health checks, a worker's restarts and a subcontext's cache. */
import type { Declaration, Recipe } from "../../model/declaration.ts"
import type { Upkeep } from "../../model/views.ts"
import { count } from "./words.ts"

/** The upkeep of one recipe of a declaration. A retry policy covers the source and the integration checks. */
export const upkeepOf = ({ healthChecks, retry, source }: Declaration, recipe: Recipe = source): Upkeep => ({
  ...(retry !== undefined && (recipe === source || recipe.kind === "check") && { retries: true }),
  ...(recipe.how === "worker" && recipe.options.restart !== undefined && { restarts: true }),
  ...(recipe.how === "child" && recipe.run.cache !== undefined && { cached: true }),
  ...(recipe === source && healthChecks.length > 0 && { healthChecks: healthChecks.length }),
})

export const upkeepNotes = (upkeep: Upkeep): Array<string> => [
  ...(["retries", "restarts", "cached"] as const).filter((name) => upkeep[name]),
  ...(upkeep.healthChecks === undefined ? [] : [count(upkeep.healthChecks, "health check")]),
]
