/** The rule that picks bindings, elements and mutators, and the reading of an activation. */
import { caughtBy } from "../mutant.ts"

const plan = caughtBy("plan")
const declare = caughtBy("declare", "model")
const choose = "plan/resolve/choose.ts"
const parse = "declare/activation.ts"

export const activation = [
  plan("a contradicted tag is kept", choose, "if (answer === false) return false", ""),
  plan("a tag on an unset axis counts as chosen", choose, "if (answer === undefined) active = undefined", ""),
  plan("a tag on an unset axis counts as contradicted", choose, "=== name : undefined", "=== name : false"),
  plan("a lone tagged binding is picked unasked", choose, "&& bindings[0].choices.length === 0", ""),
  plan(
    "the most specific binding wins on an unset axis",
    choose,
    "return unset ?? (rivals",
    "return (rivals.length > 0 ? unset : undefined) ?? (rivals",
  ),
  plan(
    "a conflict hides an unset axis",
    choose,
    "return unset ?? (rivals",
    "return (rivals.length > 0 ? undefined : unset) ?? (rivals",
  ),
  plan("the least specific binding is the candidate", choose, "b.choices.length > a", "b.choices.length < a"),
  plan("equal choices are no conflict", choose, "entry.choices.length > other", "entry.choices.length >= other"),
  plan("more choices win without including the others", choose, "other.choices.every(", "[].every("),
  plan("a binding that is included twice conflicts with itself", choose, "entry.first !== best.first &&", ""),
  plan("a mutator ignores its tags", choose, "&& first.choices.length === 0", ""),
  plan("an element ignores its tags", choose, "isActive(place, isChosen) !== false && stands", "stands"),
  plan(
    "an element on an unset axis is picked",
    choose,
    "unsetAmong([...left, ...overriders, ...keepers], isChosen)",
    "undefined",
  ),
  plan("a mutator on an unset axis is applied", choose, "unsetAmong(left, isChosen) ?? left[0]", "left[0]"),
  plan("an inactive override still overrides", choose, "&& isActive(other, isChosen) === true", ""),
  plan(
    "an inactive key is a default root",
    choose,
    "if (verdict === undefined) return isDeclared(slot, isChosen)",
    "if (verdict === undefined) return true",
  ),
  plan(
    "a key with no binding left is no import",
    "plan/resolve/resolver.ts",
    'expansion([edge("base", this.find(slot.namespace.parent, slot.key))])',
    "nothing",
  ),
  plan(
    "keys that the roots do not reach raise issues",
    "plan/resolve/graph.ts",
    "...forced, ])",
    "...forced, ...this.#rootsOf(undefined)])",
  ),
  declare("two choices of one axis are accepted", "model/axis.ts", "other.name !== choice.name", "false"),
  declare("parsing minds letter case", parse, "nameOf(item).toLowerCase() === word.toLowerCase()", "false"),
  declare("parsing minds spaces round a colon", parse, '.replace(/ ?([:=]) ?/g, "$1")', ""),
  declare("parsing skips an unknown word", parse, "problems.push(choice)", ""),
  declare("parsing does not list the valid choices", parse, "Valid choices: ${valid}.", ""),
  declare("parsing accepts two choices of one axis", parse, "other === choice", "true"),
]
