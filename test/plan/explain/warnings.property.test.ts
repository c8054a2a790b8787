/** No false alarm: an override that is called idle can be taken away, and no other key notices. */
import { expect, it } from "@effect/vitest"
import { TreeId } from "../../../src/model/declaration.ts"
import { entryOfWarning, warningsOf } from "../../../src/plan/explain/index.ts"
import { flatten } from "../../../src/plan/flatten/index.ts"
import { seeds } from "../../support/random.ts"
import { keys, randomCase } from "../model/generate.ts"
import { observe } from "../model/observe.ts"
import { toModule } from "../model/sketch.ts"

/** The idle overrides outside subcontexts, which `without` can remove. */
const idleIn = (module: any) =>
  warningsOf(flatten(module[TreeId]))
    .filter((warning) => warning.kind === "IdleOverride" && entryOfWarning(warning)!.namespace.depth === 0)
    .map((warning) => ({ key: warning.key, part: { [TreeId]: entryOfWarning(warning)!.declaration } }))

it("removing an idle override from a random module changes nothing for the other keys", () => {
  // With 9362, an override is needed only by way of a private key that is overridden itself.
  const all = [...seeds(1500), 9362]
  let removed = 0
  for (const seed of all) {
    const { report, setting, sketch } = randomCase(seed)
    for (const [index, { key }] of idleIn(toModule(sketch, [])).entries()) {
      const isOther = (it: string) => it !== key
      const others = {
        ...setting,
        roots: (setting.roots ?? keys).filter(isOther),
        forced: setting.forced?.filter(isOther),
      }
      const after = observe(sketch, others, (module) => module.without(idleIn(module)[index].part))
      expect(after, `${report}\nwithout the override of ${key}`).toEqual(observe(sketch, others))
      removed++
    }
  }
  expect(removed).toBeGreaterThanOrEqual(Math.floor(all.length / 10))
})
