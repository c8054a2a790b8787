/** What a page shows behind a conflict or an unset axis, where the planner stops. */
import { expect, it } from "@effect/vitest"
import { make, many, Mode, modify, setOf } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { randomCase } from "../plan/model/generate.ts"
import { toKey, toModule } from "../plan/model/sketch.ts"
import { seeds } from "../support/random.ts"
import { dataOf, liveArrows, namesIn, viewAt } from "./pageData.ts"
import { bind, conflicting, key, moduleOf } from "./samples.ts"

it("what conflicting bindings need is waiting, under this activation, with a path from a root", () => {
  const view = viewAt(dataOf(toHtml(conflicting, { roots: [key("Api")] })))
  expect(["planned", "broken", "waiting", "inactive", "unreached"].map((it) => namesIn(view, it))).toEqual([
    ["Api", "Log"],
    ["Db", "Db"],
    ["Pool", "Url", "Disk"],
    ["Url"],
    ["Spare"],
  ])
  expect(liveArrows(view)).toEqual(expect.arrayContaining(["Db need Log", "Db need Disk"]))
  expect(view.pathTo(4).map((box) => view.data.boxes[box].name)).toEqual(["Api", "Db", "Pool", "Url"])
})

const X = key("X")
const session = make(key("B")).fromSubcontext({ module: moduleOf([bind("Inner", "C")]), root: key("Inner") })

it.each<[string, Array<unknown>, Array<string>]>([
  ["a binding", [bind("B", "C").tagged(Mode.Test)], ["C"]],
  [
    "a mutator",
    [
      bind("B"),
      modify(key("B"))
        .by([key("C")], String)
        .tagged(Mode.Test),
    ],
    ["C"],
  ],
  ["the rival of an untagged binding", [bind("B", "C"), bind("B").tagged(Mode.Test)], ["C", "B"]],
  ["an element", [bind("B", setOf(X).key), many(X).ref(key("C")).tagged(Mode.Test)], ["C"]],
  ["a subcontext", [session.tagged(Mode.Test)], ["C", "Inner"]],
  ["a second issue", [bind("B", "D").tagged(Mode.Test), bind("D", "C"), bind("D")], ["C", "D", "D"]],
  [
    "a private binding that may be absent",
    [moduleOf([bind("B", "C"), bind("C").tagged(Mode.Test)]).expose(key("B"))],
    ["C"],
  ],
  ["a weak element", [bind("B", setOf(X).key), many(X).weak(key("C")).tagged(Mode.Test)], []],
])("an unset axis on %s leaves waiting just what that may need", (_, parts, waiting) => {
  const module = moduleOf([bind("A", "B"), bind("C"), bind("Spare"), ...parts])
  const view = viewAt(dataOf(toHtml(module, { activation: [], roots: [key("A")] })))
  expect(namesIn(view, "waiting")).toEqual(waiting)
})

it("nothing that the roots need under some choice is pruned while the axis is unset", () => {
  let checked = 0
  for (const seed of seeds(250)) {
    const { report, setting, sketch } = randomCase(seed, 0.2)
    const data = dataOf(toHtml(toModule(sketch, []), { activation: [], roots: setting.roots?.map(toKey) }))
    const unset = viewAt(data)
    for (const { axis, choices } of data.switches) {
      for (const choice of choices) {
        const set = viewAt(data, { [axis]: choice })
        // An import has no binding to wait, and a weak element is never needed.
        const needed = data.boxes.filter(({ kind }, box) => !set.isPruned(box) && kind !== "import" && kind !== "weak")
        const lost = needed.filter((it) => unset.isPruned(data.boxes.indexOf(it)))
        expect(lost, `${report}\n${axis}: ${choice}`).toEqual([])
      }
    }
    checked += namesIn(unset, "waiting").length
  }
  if (process.env.PROPERTY_SEED === undefined) expect(checked).toBeGreaterThan(100)
})
