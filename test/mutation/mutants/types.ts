/** The layer's type follows the plan. */
import { caughtBy } from "../mutant.ts"

const types = caughtBy("types/cases.test.ts", "types/differential.property.test.ts")
const activation = "types/activation.ts"
const layer = "types/layer.ts"
const override = "types/override.ts"
const reach = "types/reach.ts"

export const typing = [
  types("errors are left out of the type", reach, 'Run["error"]', "never"),
  types("unbound needs are left out of the type", reach, 'Run["needs"] | Asked', "Asked"),
  types("an unbound root is not asked for", reach, 'Run["needs"] | Asked', 'Run["needs"]'),
  types("the type ignores the roots", reach, 'Used<never, L, R["possible"], Bound>', "L"),
  types("a very deep graph gets too narrow a type", reach, "extends 64 ? S", "extends 64 ? Found"),
  types("the bootstrap is left out of the type", reach, '| Having<S, "bootstrap">', ""),
  types("a key that may be inactive is promised", reach, 'Lacking<Top, "maybe">', "Top"),
  types("a key that may be inactive meets a need", reach, 'Lacking<L, "maybe" | "mutator"', 'Lacking<L, "mutator"'),
  types("a contradicted binding counts in the type", activation, '"off" | "replaced"', '"replaced"'),
  types("an overridden binding counts in the type", activation, '"off" | "replaced"', '"off"'),
  types("a less specific binding counts in the type", activation, 'Unbeaten<S, Rivals, Spec<Rivals["provides"]>>', "S"),
  types("what only some activations provide is promised", layer, "? Common<Found>", '? Found["out"]'),
  types("a timeout is left out of the type", layer, "| Timeout<O>", ""),
  types("a part that a condition picks compiles", "types/parts.ts", "? Picked : unknown", "? unknown : unknown"),
  types("a private module's other inclusion is ignored", reach, 'I | Twins<I, S["provides"]>', "I"),
  types("what a within lists is left out of the type", reach, "| Except<I, Boxes<Starts<Routes>>>", ""),
  types("a within cannot see private keys", "types/privacy.ts", 'Unboxed<H["hidden"]>', "never"),
  types("a within ignores its tags", override, 'Retagged<InsideOf<W>[1], W["tags"]>', "InsideOf<W>[1]"),
  types("a within may bring any error", override, "InsideOf<W>[2]", "unknown"),
  types("a within behind a contract needs nothing", override, ": Unflagged<W, AnyInside>", ": never"),
  types(
    "the keys of a bootstrap are left out of the type",
    "declare/bootstrap.ts",
    "NeedsOf<K>, never,",
    "never, never,",
  ),
  types("an unlisted requirement compiles", "types/lists.ts", "Wrapped<Seen | Scope.Scope>", "unknown"),
  types(
    "a listed service that a layer does not require compiles",
    "types/lists.ts",
    "extends Wrapped<R>",
    "extends unknown",
  ),
]
