/** Keys that are made at run time, names in messages, and the warning about a mutator that cannot see its key. */
import { caughtBy } from "../mutant.ts"

const memory = caughtBy("model/memory.test.ts")
const words = caughtBy("model/messages.property.test.ts")
const warns = caughtBy("plan/explain/idleMutators.test.ts")
const idle = "plan/explain/warnings/idleMutators.ts"

export const names = [
  memory("derived keys are kept for ever", "model/maps.ts", 'typeof WeakRef === "function"', "false"),
  memory("the name of a dead key is kept", "model/maps.ts", "registry?.register(value, key)", ""),
  memory("a dead key takes its successor with it", "model/maps.ts", "refs.get(key)?.deref() ?? refs", "refs"),
  memory("a live class is forgotten", "model/keys.ts", "met.set(value, noteClass(value))", "noteClass(value)"),
  words("a key is printed raw", "model/keys.ts", "=> oneLine(key)", "=> key"),
  words("a choice is printed raw", "model/axis.ts", "oneLine(`${choice.axis}", "(`${choice.axis}"),
  words("only ASCII's control characters are escaped", "model/oneLine.ts", "\\p{Cc}", "[\\0-\\x1f]"),
  warns("a mutator that sees a binding is idle", idle, "|| seesProvider(slot)", ""),
  warns("a mutator of a listed key is idle", idle, "(needed ??= neededSlots(table)).has(slot)", "false"),
  warns("a mutator that works in one place is idle", idle, "if (used.has(entry.declaration)) continue", ""),
]
