import { describe, expect, it } from "@effect/vitest"
import { Context, Effect } from "effect"
import { lazy, make, many, Mode, Repo, setOf } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { dataOf, liveArrows, namesIn, viewAt } from "./pageData.ts"
import {
  awkwardNames,
  bind,
  depot,
  dubious,
  key,
  moduleNamed,
  moduleOf,
  office,
  officeRoots,
  planOf,
} from "./samples.ts"

const viewOf = (parts: Array<any>, options = {}) => viewAt(dataOf(toHtml(moduleOf(parts), options)))

describe("the boxes of a page", () => {
  const data = dataOf(toHtml(office, { roots: officeRoots }))
  const boxOf = (name: string) => data.boxes.findIndex((box) => box.name === name)

  it("tell the three reasons for pruning apart", () => {
    const view = viewAt(data, { Repo: "Dummy" })
    expect(namesIn(view, "inactive")).toEqual(["Store", "Mailer"])
    expect(namesIn(view, "replaced")).toEqual(["Cache"])
    expect(namesIn(view, "unreached")).toEqual(["Set<Route>", "Admin", "Migrations", "Db + Pool", "Url", "Disk"])
  })

  it("lie in the frame of their private module or subcontext", () => {
    const framed = data.boxes.flatMap(({ name, notes, frame }) =>
      frame === undefined ? [] : [[name, ...notes, data.frames[frame].title].join(", ")],
    )
    expect(framed).toEqual([
      "Mailer, private module exposing Mailer",
      "Client, private, private module exposing Mailer",
      "Request, subcontext of Session",
      "Handler, subcontext of Session",
    ])
  })

  it("have a shortest path from a root, and none when they are pruned", () => {
    const { pathTo } = viewAt(data)
    expect(pathTo(boxOf("Url")).map((box) => `${data.boxes[box].role} ${data.boxes[box].name}`)).toEqual([
      "binding Server",
      "set Set<Route>",
      "element Set<Route>",
      "binding Users",
      "mutator Store",
      "binding Store",
      "binding Db + Pool",
      "binding Url",
    ])
    expect(pathTo(boxOf("Admin"))).toEqual([])
  })

  it("hold a binding's modifiers and checks, with what those need", () => {
    const db = bind("Db")
      .modifyBy([key("Log")], (it: unknown) => it)
      .integrationCheck([key("Db"), key("Net")], () => Effect.void)
    const view = viewOf([db])
    expect(view.data.boxes[0].notes).toEqual(["1 modifier", "1 check"])
    expect(liveArrows(view).sort()).toEqual(["Db need Log", "Db need Net"])
  })

  it("keep the arrow of a binding that needs itself", () => {
    expect(liveArrows(viewOf([make(key("A")).from([lazy(key("A"))], () => 0)]))).toEqual(["A lazy A"])
  })

  it("agree with the plan on what a weak element that is left out waits for", () => {
    const parts = [many(key("X")).weak(key("A")).addDependency(key("B")), bind("A"), bind("B")]
    const options = { roots: [setOf(key("X"))] }
    const { data, pathTo } = viewOf(parts, options)
    const explained = data.boxes.filter((_, box) => pathTo(box).length > 0).map(({ name }) => name)
    expect(explained.sort()).toEqual(
      planOf(moduleOf(parts), options)
        .steps.map((it: any) => it.key)
        .sort(),
    )
  })

  it("include a bound reference that no root needs", () => {
    const Level = Context.Reference("Level", { defaultValue: () => 0 })
    const view = viewOf([make(Level).fromValue(1), bind("Other")], { roots: [] })
    expect(namesIn(view, "planned")).toEqual(["Level"])
    expect([...view.bootstrap]).toEqual([0])
  })

  it("give no collected service the set as its reason", () => {
    const view = viewOf(
      [many(key("X")).collect((it): it is any => it !== undefined), bind("A", "B"), bind("B", "C"), bind("C")],
      {
        roots: [setOf(key("X")), key("A")],
      },
    )
    expect(liveArrows(view)).toContain("Set<X> weak C")
    expect(view.pathTo(4).map((box) => view.data.boxes[box].name)).toEqual(["A", "B", "C"])
  })
})

describe("a page shows", () => {
  const view = viewAt(dataOf(toHtml(depot, { roots: [key("Server")] })))
  const { boxes, frames } = view.data

  it("a worker as one", () => {
    expect(boxes.filter(({ role }) => role === "worker")).toMatchObject([{ name: "Outbox", kind: "worker" }])
    expect(liveArrows(view)).toContain("Outbox need Db")
  })

  it("the bootstrap as the reason for a key that it lists, though no root needs that", () => {
    const path = view.pathTo(boxes.findIndex(({ name }) => name === "Migrations"))
    expect(path.map((box) => boxes[box].role)).toEqual(["bootstrap", "binding"])
  })

  it("an override within a subcontext in its frame, where it replaces only the inner binding", () => {
    const payments = boxes.flatMap(({ name, frame, tags }, box) =>
      name === "Payments" ? [[frames[frame!]?.title, ...tags, view.stateOf(box)]] : [],
    )
    expect(payments).toEqual([
      [undefined, "planned"],
      ["subcontext of Session", "replaced"],
      ["subcontext of Session", "fake", "planned"],
    ])
    expect(boxes.filter(({ name }) => name === "Session")).toHaveLength(1)
  })
})

describe("a module that does not plan", () => {
  it.each([
    ["Conflict", [bind("A", "B"), bind("B"), bind("B")], ["B", "B"]],
    ["Cycle", [bind("A", "B"), bind("B", "C"), bind("C", "B")], ["B", "C"]],
    ["Todo", [bind("A", "B"), make(key("B")).todo()], ["B"]],
    ["UnsetAxis", [bind("A", "B"), bind("B").tagged(Mode.Test)], ["B"]],
    ["Missing", [bind("A", "B", "Given")], ["B"]],
  ])("has a %s on the boxes at fault", (kind, parts, broken) => {
    const view = viewOf(parts, { activation: [], provided: [key("Given")] })
    expect(view.issues).toMatchObject([{ kind, key: "B" }])
    expect(namesIn(view, "broken")).toEqual(broken)
    expect(liveArrows(view)).toContain("A need B")
  })

  it("has what a lacking import would say apart from the issues, unless `provided` is given", () => {
    const view = viewOf([bind("A", "B"), bind("B").tagged(Repo.Prod)], { activation: [Repo.Dummy] })
    expect(view.issues).toEqual([])
    expect(view.importIssues[0].message).toContain("B is bound only under Repo.Prod")
  })
})

describe("the warnings of a page", () => {
  it("are those of the module, each on the box that it is about", () => {
    const { boxes, frames, warnings } = dataOf(toHtml(dubious))
    const textOf = ({ kind, key, message }: any) => [kind, key, message]
    expect(warnings.map(textOf)).toEqual(dubious.warnings.map(textOf))
    const placeOf = ({ role, name, frame }: any) => [role, name, frames[frame]?.title ?? []].flat().join(", ")
    expect(warnings.map((it) => [it.kind, ...it.boxes.map((box) => placeOf(boxes[box]))])).toEqual([
      ["IdleOverride", "binding, Stoer"],
      ["HiddenSet", "set, Set<Hook>, subcontext of Session"],
      ["DuplicateKey", "binding, Alerts"],
      ["UnboundExpose", "import, Queue"],
      ["UnboundExpose"],
    ])
  })

  it("break no box, and are absent from a module that has none", () => {
    expect(namesIn(viewAt(dataOf(toHtml(dubious))), "broken")).toEqual([])
    expect(dataOf(toHtml(office)).warnings).toEqual([])
  })
})

describe("the file", () => {
  it.each(awkwardNames)("keeps %j out of the markup", (name) => {
    const html = toHtml(moduleNamed(name), { title: name })
    const tagsIn = (text: string) => text.match(/<[/!]?[\w-]+/g)
    expect(tagsIn(html)).toEqual(tagsIn(toHtml(moduleNamed("plain"))))
    expect(dataOf(html)).toMatchObject({ boxes: [{ name, tags: [name] }, {}, { name: `${name}!` }] })
  })

  it("fills in a title and a key that look like its own placeholders, or like a replacement pattern", () => {
    const name = "%DATA% %TITLE% $& $'"
    const html = toHtml(moduleOf([bind(name)]), { title: name })
    expect(html).toContain("<title>%DATA% %TITLE% $&#38; $'</title>")
    expect(dataOf(html).boxes[0].name).toBe(name)
  })

  it("names no address but the SVG namespace", () => {
    expect(toHtml(office).match(/\w+:\/\/[^"'`\s]*/g)).toEqual(["http://www.w3.org/2000/svg"])
  })

  it("is the same each time", () => {
    expect(toHtml(office)).toBe(toHtml(office))
  })
})

describe("toHtml refuses", () => {
  it.each([
    [[{}], "the module must be a module"],
    [[office, { root: [] }], "root is no option"],
    [[office, { title: 3 }], "the title must be a string"],
    [[office, { activation: [Mode.Prod, Mode.Test] }], "Mode.Prod and Mode.Test are two choices of one axis"],
    [[office, { roots: ["Server"] }], "root 1 (index 0) must be a Context key"],
    [[office, { provided: [undefined] }], "provided key 1 (index 0) is undefined"],
  ])("bad argument %#", (args, message) => {
    expect(() => (toHtml as any)(...args)).toThrow(`toHtml: ${message}`)
  })

  it("more than 10,000 declarations", () => {
    const parts = Array.from({ length: 10_001 }, (_, index) => bind(`K${index}`, `K${index + 1}`))
    expect(() => toHtml(moduleOf(parts))).toThrow(/at most 10000 declarations, and this module has 10001/)
    expect(dataOf(toHtml(moduleOf(parts.slice(1)))).boxes).toHaveLength(10_001)
  })
})
