/** The warnings that need no build: each is raised, and none falsely. */
import { caughtBy } from "../mutant.ts"

const warns = caughtBy("plan/explain/warnings.test.ts")
const idle = "plan/explain/warnings/idleOverrides.ts"
const hidden = "plan/explain/warnings/hiddenSets.ts"
const flatten = "plan/flatten/flatten.ts"

export const warnings = [
  warns("an override that replaces is idle", idle, "replacesSome(entry, slot, same) ||", ""),
  warns("an override of a reference is idle", idle, "Context.isReference(slot.key) ||", ""),
  warns("an override that is needed is idle", idle, "(needed ??= neededSlots(table)).has(slot)", "false"),
  warns("an override that is used in one place is idle", idle, "idle.delete(declaration)", "void declaration"),
  warns("a private override counts as replacing", idle, "&& encloses(slot.namespace, same[low - 1].namespace)", ""),
  warns("a key beside the override counts as replaced", idle, "same[low - 1].order >= side.start &&", ""),
  warns("a subcontext needs the key that it binds", idle, "|| isOverridden(slot)", "|| true"),
  warns("a tagged inner binding never falls back", idle, "!isAlwaysBound(slot)", "slot.bindings.length === 0"),
  warns("any key is the nearest", idle, "Math.min(3, key.key.length / 2)", "Infinity"),
  warns("an included element counts as hidden", hidden, "!included.has(entry.declaration) &&", ""),
  warns("a set under another choice counts as hidden", hidden, "isActive(place, isChosen) !== false", "true"),
  warns("a whole set is not hidden", hidden, "?? parent.bindings.find(isLost)", ""),
  warns("a subclass is a duplicate", "model/classes.ts", "name = (it as", "name ??= (it as"),
  warns("a listed duplicate is missed", "plan/explain/warnings/duplicateKeys.ts", "it.dependencies.map", "[].map"),
  warns("an exposed set is unbound", flatten, "|| lastMember >= start", ""),
  warns("an exposed key that is removed later is unbound", flatten, "|| Boolean(this.#affected.get(key))", ""),
]
