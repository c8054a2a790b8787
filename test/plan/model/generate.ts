/** Random sketches over few keys and axes, so that the features meet often. */
import { Axis, type Choice, Mode, Repo } from "effect-stage"
import { type Random, seeded } from "../../support/random.ts"
import { entriesOf, Scope } from "./entries.ts"
import type { Setting } from "./model.ts"
import { contains, rewrite } from "./rewrite.ts"
import {
  type Declaration,
  isMember,
  isSet,
  local,
  type Need,
  print,
  printChoices,
  reference,
  type Sketch,
} from "./sketch.ts"

export const axes: ReadonlyArray<Axis> = [Mode, Repo, Axis.make("Zone", ["East", "West", "North"])]

/** A key mostly needs later ones, so cycles are the exception. */
export const keys = ["A", "B", "Set<X>", "C", "D", "Set<Y>", "E", "F"]

const plainKeys = keys.filter((name) => !isSet(name))

export const some = <A>(random: Random, items: ReadonlyArray<A>, chance: number) =>
  items.filter(() => random.chance(chance))

export const choices = (random: Random, chancePerAxis: number): Array<Choice> =>
  some(random, axes, chancePerAxis).map((axis) => random.pick(Object.values(axis)))

const generate = (random: Random, tagChance: number): Sketch => {
  const earlier: Array<Sketch> = []
  let count = 0

  const needOf = (owner: string, inChild: boolean): string => {
    const later = keys.slice(keys.indexOf(owner) + 1)
    if (inChild && random.chance(0.2)) return local
    return random.chance(0.04) ? random.pick(keys) : later.length === 0 ? "Outside" : random.pick(later)
  }

  const declaration = (depth: number, inChild: boolean, is: Declaration["is"] = random.pick(kinds)): Declaration => {
    const inSet = isMember({ is })
    const anyKey = (is === "binding" || is === "mutator") && random.chance(0.3)
    const key = random.pick(inSet ? keys.filter(isSet) : anyKey ? keys : plainKeys)
    const common = { is, name: `${is[0]}${++count}`, key, tags: choices(random, tagChance) }
    const need = (mode: Need["mode"]) => ({ key: needOf(key, inChild), mode })
    if (is === "first") return { ...common, key: "bootstrap", needs: [need("need")] }
    if (is === "set" || is === "todo") return { ...common, needs: [] }
    if (is === "alias" || is === "ref" || is === "weak") return { ...common, needs: [need("need")] }
    if (is === "subcontext") return { ...common, needs: [need("need")], child: group(depth - 1, true) }
    const needs = Array.from({ length: random.int(3) }, () => need(random.pick(modes)))
    return { ...common, needs, confined: is === "binding" && random.chance(0.1) }
  }

  const group = (depth: number, inChild: boolean): Sketch => ({
    is: "group",
    parts: Array.from({ length: 1 + random.int(4) }, () => part(depth, inChild)),
  })

  const fresh = (depth: number, inChild: boolean): Sketch => {
    if (depth <= 0 || random.chance(0.55)) return declaration(depth, inChild)
    const module = random.chance(0.3) ? part(depth - 1, inChild) : group(depth - 1, inChild)
    const expose = (): Sketch => ({ is: "expose", module, keys: some(random, keys, 0.4) })
    const override = (): Sketch => ({ is: "overriddenBy", module, override: group(depth - 2, inChild) })
    // Chance alone seldom brings a whole set, an element that overrides it and a user of the set together.
    const addToWhole = (): Sketch => {
      const element = declaration(0, inChild, "element")
      const whole = { ...declaration(0, inChild, "binding"), key: element.key, needs: [] }
      const user: Sketch = {
        ...declaration(0, inChild, "binding"),
        key: "A",
        needs: [{ key: whole.key, mode: "need" }],
      }
      const override: Sketch = { is: "group", parts: [element, module] }
      const added: Sketch = { is: "overriddenBy", module: { is: "group", parts: [whole, user] }, override }
      return { is: "expose", module: added, keys: ["A", ...some(random, keys.slice(1), 0.2)] }
    }
    if (random.chance(0.05)) return addToWhole()
    return random.pick<() => Sketch>([
      expose,
      expose,
      override,
      override,
      () => ({ is: "tagged", module, choice: random.pick(Object.values(random.pick(axes))) }),
      () => ({ is: "untagged", module, axis: random.pick(axes) }),
      () => ({ is: "without", module, removed: random.pick<string | Sketch>(random.chance(0.5) ? keys : earlier) }),
    ])()
  }

  /** Overrides inside one of the module's subcontexts, if it has one that is not replaced. Often the root is, as that shows. */
  const within = (module: Sketch, depth: number): Sketch => {
    const open = entriesOf(module, new Scope()).filter((it) => it.declaration.child && it.replacers.length === 0)
    if (open.length === 0 || random.chance(0.5)) return module
    const { key, needs } = random.pick(open).declaration
    const root: Sketch = {
      ...declaration(0, true, "binding"),
      key: needs[0].key,
      needs: [{ key: local, mode: "need" }],
    }
    const override = random.chance(0.5) ? root : group(depth - 2, true)
    return { is: "within", module, key, override, choice: choices(random, 0.1)[0] }
  }

  /** Now and then a part that is already in use elsewhere. No rule covers a whole set that overrides itself. */
  const part = (depth: number, inChild: boolean): Sketch => {
    const again = earlier.length > 0 && random.chance(0.15) && random.pick(earlier)
    if (again && !contains(again, (it) => it.is === "binding" && isSet(it.key))) return again
    const made = within(fresh(depth, inChild), depth)
    earlier.push(made)
    return made
  }

  const module = group(3, false)
  return random.chance(0.3) ? { is: "overriddenBy", module, override: group(1, false) } : module
}

const weighted = <A extends string>(weights: Record<A, number>) =>
  Object.entries<number>(weights).flatMap(([item, weight]) => Array<A>(weight).fill(item as A))

const kinds = weighted({
  binding: 20,
  worker: 2,
  first: 1,
  alias: 3,
  todo: 1,
  subcontext: 2,
  mutator: 8,
  set: 1,
  element: 6,
  ref: 2,
  weak: 5,
})

const modes = weighted({ need: 9, optional: 1, lazy: 1, after: 1 })

/** Turns some declarations into those that the model does not know. */
const embellish = (random: Random, sketch: Sketch): Sketch => {
  // A `makeAll` binds E too, and a `within` refuses a subcontext that has been replaced.
  const entersE = contains(sketch, (it) => it.is === "within" && it.key === "E")
  const sources = ["bootstrap", "checked", "modified", entersE ? "binding" : "makeAll"] as const
  return rewrite(sketch, (it) => {
    if (!("name" in it) || random.chance(0.7)) return it
    if (it.is === "element") return { ...it, is: "collect" }
    if (it.is === "mutator") return { ...it, key: reference.key }
    if (it.is !== "binding" || isSet(it.key)) return it
    if (random.chance(0.25)) return { ...it, key: reference.key }
    return { ...it, is: random.pick(sources), confined: false }
  })
}

/** Gives some declarations an `.after`: mostly of later keys, and now and then of any, which may close a loop. */
const withOrder = (random: Random, sketch: Sketch): Sketch =>
  rewrite(sketch, (it) => {
    if (!("name" in it)) return it
    const afters = [...some(random, keys.slice(keys.indexOf(it.key) + 1), 0.3), ...some(random, keys, 0.015)]
    return { ...it, needs: [...it.needs, ...afters.map((key): Need => ({ key, mode: "order" }))] }
  })

/** A module, how it is built, and both as text for the report of a failure. */
export const randomCase = (seed: number, { embellished = false, tagChance = 0.12 } = {}) => {
  const random = seeded(seed)
  const plain = generate(random, tagChance)
  const unordered = embellished ? embellish(random, plain) : plain
  const unforced: Setting = {
    activation: choices(random, 0.9),
    roots: random.chance(0.3) ? undefined : some(random, keys, 0.35),
    outside: some(random, [...keys, "Outside"], random.pick([1, 1, 0.7])),
  }
  const { activation, outside, roots } = unforced
  const sketch = random.chance(0.5) ? withOrder(random, unordered) : unordered
  const forced = roots && some(random, keys, 0.15)
  const setting: Setting = { ...unforced, forced }
  const report = [
    `PROPERTY_SEED=${seed}: ${print(sketch)}`,
    `activation: ${printChoices(activation)}; roots: ${roots?.join(", ") ?? "all"}; forced: ${forced?.join(", ")}; outside: ${outside.join(", ")}`,
  ].join("\n")
  return { random, sketch, setting, report }
}
