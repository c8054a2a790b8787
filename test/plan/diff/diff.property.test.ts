/** `diff` on a random module and a random edit of it, against the oracle. */
import { describe, expect, it } from "@effect/vitest"
import { toTree } from "../../../src/model/declaration.ts"
import { diff } from "../../../src/plan/diff/index.ts"
import { nameOf } from "../../../src/plan/explain/index.ts"
import { flatten } from "../../../src/plan/flatten/index.ts"
import type { Task } from "../../../src/plan/link/index.ts"
import { GraphBuilder } from "../../../src/plan/resolve/index.ts"
import { type Random, seeds } from "../../support/random.ts"
import { choices, keys, randomCase, some } from "../model/generate.ts"
import type { Setting } from "../model/model.ts"
import { rewrite } from "../model/rewrite.ts"
import { print, printChoices, type Sketch, toKey, toModule } from "../model/sketch.ts"
import { classesOf, closureOf, usesOf } from "./oracle.ts"

const isSame = (a: Task, b: Task) => a.entry.declaration === b.entry.declaration && a.recipe.kind === b.recipe.kind

const nothing: Sketch = { is: "group", parts: [] }

/** Each leaves most declarations the very same, and makes the modules around them anew. */
const editsOf = (random: Random, seed: number, sketch: Sketch, setting: Setting): Array<[Sketch, Setting]> => {
  const isPicked = (it: Sketch, chance: number) => "name" in it && !it.child && random.chance(chance)
  const other = randomCase(-seed, { embellished: true }).sketch
  const parts: Array<Sketch> = []
  rewrite(other, (it) => ("name" in it && parts.push(it), it))
  const edited: Array<Sketch> = [
    rewrite(sketch, (it) => (isPicked(it, 0.2) ? { ...it } : it)),
    rewrite(sketch, (it) => (isPicked(it, 0.15) ? nothing : it)),
    rewrite(sketch, (it) => (it.is === "group" ? { ...it, parts: random.shuffle(it.parts) } : it)),
    rewrite(sketch, (it) => (it.is === "expose" ? { ...it, keys: [...it.keys, random.pick(keys)] } : it)),
    { is: "overriddenBy", module: sketch, override: random.pick(parts) },
    { is: "group", parts: [random.pick(parts), sketch] },
  ]
  return [
    ...edited.map((it): [Sketch, Setting] => [it, setting]),
    [sketch, { ...setting, activation: choices(random, 0.9) }],
    [sketch, { ...setting, roots: some(random, keys, 0.5) }],
  ]
}

/** The sound pairs of graphs for one seed, in both directions. */
const pairsOf = (seed: number) => {
  const { random, setting, sketch } = randomCase(seed, { embellished: true })
  const parts = new Map()
  const plan = (it: Sketch, { activation, roots }: Setting) => {
    const text = `${print(it)}\nactivation: ${printChoices(activation)}; roots: ${roots?.join(", ") ?? "all"}`
    const table = flatten(toTree("diff", toModule(it, [], parts)))
    return { graph: new GraphBuilder(table, activation).graphOf(roots?.map(toKey)), text }
  }
  const first = plan(sketch, setting)
  if (first.graph.problems.length > 0) return []
  const canPlan = (it: Sketch, its: Setting) => {
    try {
      return plan(it, its)
    } catch (error) {
      // An edit can take away the subcontext that a `within` names.
      if (error instanceof TypeError && error.message.includes("within")) return []
      throw error
    }
  }
  return editsOf(random, seed, sketch, setting)
    .flatMap((edit) => canPlan(...edit))
    .filter(({ graph }) => graph.problems.length === 0)
    .map((second) => {
      const [before, after] = random.shuffle([first, second])
      const [olds, news] = [usesOf(before.graph), usesOf(after.graph)]
      const report = `PROPERTY_SEED=${seed}\nbefore: ${before.text}\nafter: ${after.text}`
      const uses = new Map([...olds, ...news])
      const { kept } = diff(before.graph, after.graph, isSame)
      return { before: before.graph, classes: classesOf(uses), kept, news, olds, random, report, uses }
    })
}

const names = (tasks: Iterable<Task>) => [...tasks].map((task) => `${nameOf(task)} #${task.entry.order}`)

type Pair = ReturnType<typeof pairsOf>[number]

/** The kept tasks that are not made in the same way, from the old tasks of all that they use. */
const wronglyKept = ({ classes, kept, news, olds }: Pair) =>
  [...kept].flatMap(([task, old]) => {
    const used = new Set(olds.get(old)!.map((use) => use.task))
    const usesOld = news.get(task)!.every((use) => !use.task || (kept.has(use.task) && used.has(kept.get(use.task))))
    return classes.get(task) === classes.get(old) && usesOld ? [] : task
  })

/** The tasks that are made in the same way and yet not kept. Where a module has two copies of a declaration, either may be. */
const wronglyLost = ({ classes, kept, news, olds, uses }: Pair) => {
  const declared = classesOf(uses, () => false)
  const hasOneTwin = (task: Task) =>
    [olds, news].every((side) => {
      const copies = [...side.keys()].filter((it) => declared.get(it) === declared.get(task))
      return copies.length === 1 && classes.get(copies[0]) === classes.get(task)
    })
  return [...news.keys()].filter((task) => !kept.has(task) && [...closureOf(news, task)].every(hasOneTwin))
}

it("between a random module and an edit of it, just the tasks that are made in the same way are kept", () => {
  for (const seed of seeds(700)) {
    for (const pair of pairsOf(seed)) {
      const found = { wronglyKept: names(wronglyKept(pair)), wronglyLost: names(wronglyLost(pair)) }
      expect(found, pair.report).toEqual({ wronglyKept: [], wronglyLost: [] })
      expect(new Set(pair.kept.values()).size, pair.report).toBe(pair.kept.size)
    }
  }
})

it("tasks that count as changed take with them just the tasks that use them", () => {
  for (const seed of seeds(300)) {
    for (const { before, olds, random, report } of pairsOf(seed)) {
      const changed = some(random, [...olds.keys()], 0.2)
      const { differing, kept } = diff(before, before, isSame, changed)
      const untouched = [...olds.keys()].filter((task) => !changed.some((it) => closureOf(olds, task).has(it)))
      expect(names(kept.keys()).sort(), `${report}\nchanged: ${names(changed).join()}`).toEqual(names(untouched).sort())
      expect([differing.size, [...kept].filter(([task, old]) => task !== old).length], report).toEqual([0, 0])
    }
  }
})

describe("the generator", () => {
  const pairs = Array.from({ length: 700 }, (_, index) => pairsOf(index + 1)).flat()

  // `after` is the edge of `addDependency`, `inner` that of a subcontext, and `base` that of a mutator.
  it.each(["need", "optional", "lazy", "after", "check", "inner", "base", "weak", "bootstrap"])(
    "reaches tasks that differ only by a use of the kind %s",
    (how) => {
      const deciding = pairs.filter(({ classes, uses }) => {
        const count = (it: Map<Task, number>) => new Set(it.values()).size
        return count(classes) > count(classesOf(uses, (use) => use.how !== how))
      })
      expect(deciding.length).toBeGreaterThan(2)
    },
  )

  it("reaches kept tasks in private modules and subcontexts, and kept tasks whose after has changed", () => {
    const kept = pairs.flatMap(({ kept: all }) => [...all.keys()].map((task) => ({ task, all })))
    const found = [
      kept.filter(({ task }) => task.entry.namespace.exposed !== undefined),
      kept.filter(({ task }) => task.entry.namespace.depth > 0),
      kept.filter(({ all, task }) => task.waits.some((it) => !all.has(it))),
    ]
    for (const each of found) expect(each.length).toBeGreaterThan(5)
  })
})
