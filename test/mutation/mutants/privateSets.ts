/** What is added to a private whole set stays inside it. */
import { caughtBy } from "../mutant.ts"

const plan = caughtBy("plan/flatten/privateSets.test.ts")
const types = caughtBy("types/cases.test.ts")
const choose = "plan/resolve/choose.ts"

export const privateSets = [
  plan("an element misses its private set", "plan/flatten/flatten.ts", "fileInPrivateSets(table)", ""),
  plan("an element leaves its private set", choose, "!overridesAny(place, innerWholes) &&", ""),
  plan("an unset axis lets an element out", choose, ", ...keepers]", "]"),
  plan("elements alone make a private set", choose, "namespace === namespace.top &&", ""),
  types(
    "a private set's elements do not count",
    "types/privacy.ts",
    '| Flagged<Unflagged<S, "member" | AnyAddsTo>, "maybe">',
    "",
  ),
]
