import { describe, expect, it } from "@effect/vitest"
import { lazy, make, Mode, Repo } from "effect-stage"
import { toDot, toHtml, toJson, toMermaid } from "effect-stage/graph"
import {
  awkwardNames,
  bind,
  depot,
  key,
  moduleNamed,
  moduleOf,
  office,
  officeRoots,
  planOf,
  secret,
} from "./samples.ts"

const formats = Object.entries({ toMermaid, toDot, toJson })

const small = planOf(
  moduleOf([
    make(key("Api"))
      .fromSubcontext({ module: moduleOf([bind("Call", "Db")]), locals: [], root: key("Call") })
      .tagged(Mode.Prod, "edge"),
    moduleOf([make(key("Db")).from([key("Pool"), lazy(key("Disk"))], () => 0), bind("Pool")]).expose(key("Db")),
  ]),
  { activation: [Mode.Prod], roots: [key("Api")] },
)

describe("toMermaid", () => {
  it("has a node for each step and import, a subgraph for a subcontext, and an arrow for each link", () => {
    expect(toMermaid(small)).toMatchInlineSnapshot(`
      "flowchart LR
        s3[/"Api<br>subcontext, Mode.Prod, edge"/]
        subgraph cluster3 ["each call of Api"]
          s2("Call<br>function")
        end
        s1("Db<br>function")
        s0("Pool<br>function, private")
        i0(["Disk<br>import"])
        s3 --> s2
        s2 --> s1
        s1 --> s0
        s1 -. lazy .-> i0
        classDef rootStep stroke-width:3px
        class s3 rootStep
        classDef privateStep stroke-dasharray:4 3
        class s0 privateStep"
    `)
  })

  it.each(awkwardNames)("writes only inert characters and codes for %j", (name) => {
    const labels = toMermaid(planOf(moduleNamed(name))).match(/"[^"]*"/g)!
    for (const label of labels) expect(label).toMatch(/^"([\p{L}\p{N} ,./()-]|#\d+;|<w?br>)*"$/u)
    const decoded = labels.map((label) =>
      label
        .slice(1, -1)
        .replaceAll("<wbr>", "")
        .replace(/#(\d+);|<br>/g, (_, code) => (code ? String.fromCodePoint(code) : "\n")),
    )
    expect(decoded).toEqual([
      `${name}\nsubcontext, ${name}`,
      `each call of ${name}`,
      "Inner\nfunction",
      `${name}!\nimport`,
    ])
  })
})

describe("toDot", () => {
  it("has a node for each step and import, a cluster for a subcontext, and an arrow for each link", () => {
    expect(toDot(small)).toMatchInlineSnapshot(`
      "digraph plan {
        graph [rankdir=LR, fontname=Helvetica, fontsize=11]
        node [shape=box, style="rounded,filled", color="#566074", fillcolor="#eef2fb", fontname=Helvetica, fontsize=11]
        edge [color="#566074", arrowsize=0.7, fontname=Helvetica, fontsize=9]
        s3 [label="Api\\nsubcontext, Mode.Prod, edge", shape=component, fillcolor="#ece6fd", penwidth=2.5, style=filled]
        subgraph cluster3 { label="each call of Api"; style="rounded,dashed"; color="#7c5ce0"
          s2 [label="Call\\nfunction"]
        }
        s1 [label="Db\\nfunction"]
        s0 [label="Pool\\nfunction, private", style="rounded,filled,dashed"]
        i0 [label="Disk\\nimport", shape=ellipse, fillcolor="#ffffff", style=filled]
        s3 -> s2
        s2 -> s1
        s1 -> s0
        s1 -> i0 [label=lazy, style=dashed]
      }"
    `)
  })

  it("escapes quotes, backslashes, entities and line breaks, and shows other control characters", () => {
    const plan = planOf(moduleOf([bind('a"\\N&lt;\r\nb\0\u001b')]))
    expect(toDot(plan)).toContain(String.raw`label="a\"\\N&amp;lt;\nb␀␛\nfunction"`)
  })
})

describe("toJson", () => {
  it("gives the documented shape, with null for what is absent", () => {
    const { steps, ...rest } = JSON.parse(toJson(small))
    expect(rest).toEqual({
      version: 1,
      activation: [{ axis: "Mode", name: "Prod" }],
      roots: ["Api"],
      forced: [],
      imports: ["Disk"],
    })
    expect(steps[1]).toEqual({
      id: 1,
      key: "Db",
      name: "Db",
      kind: "function",
      worker: false,
      retries: false,
      restarts: false,
      cached: false,
      healthChecks: 0,
      phase: "main",
      dependencies: ["Pool", "Disk"],
      links: [
        { key: "Pool", step: 0, kind: "need", orderOnly: false },
        { key: "Disk", step: null, kind: "lazy", orderOnly: false },
      ],
      tags: [],
      root: false,
      forced: false,
      private: false,
      within: null,
      position: expect.stringMatching(/^test\/graph\/formats\.test\.ts:\d+$/),
    })
    expect(steps).toMatchObject([
      { key: "Pool", private: true },
      { key: "Db" },
      { key: "Call", within: 3 },
      { key: "Api", root: true, tags: [{ axis: "Mode", name: "Prod" }, "edge"] },
    ])
  })

  it.each(awkwardNames)("keeps %j as it is", (name) => {
    expect(JSON.parse(toJson(planOf(moduleNamed(name)))).steps[1]).toMatchObject({ key: name, tags: [name] })
  })
})

describe("a worker, a key in the bootstrap and an override within a subcontext", () => {
  const plan = planOf(depot, { roots: [key("Server")] })

  it("show in Mermaid", () => {
    const chart = toMermaid(plan)
    expect(chart).toContain('s7>"Outbox<br>worker"]')
    expect(chart).toMatch(/s2\("bootstrap.*s1\("Migrations.*s2 --> s1/s)
    expect(/subgraph.*?\n  end/s.exec(chart)![0].match(/"Payments.*"/g)).toEqual(['"Payments<br>function, fake"'])
    expect(chart).not.toContain("Bank")
  })

  it("show in DOT", () => {
    const graph = toDot(plan)
    expect(graph).toContain('s7 [label="Outbox\\nworker", shape=parallelogram')
    expect(graph).toMatch(/s2 \[label="bootstrap.*s1 \[label="Migrations.*s2 -> s1/s)
    expect(/subgraph.*?\n  }/s.exec(graph)![0].match(/"Payments.*"/g)).toEqual(['"Payments\\nfunction, fake"'])
  })

  it("show in JSON, where a worker keeps the kind that readers of version 1 know", () => {
    const { steps } = JSON.parse(toJson(plan))
    expect(steps.filter((it: any) => it.worker)).toMatchObject([{ key: "Outbox", kind: "resource" }])
    const early = steps.filter((it: any) => it.phase === "bootstrap")
    expect(early.map((it: any) => it.key)).toEqual(["Db", "Migrations", "bootstrap"])
    expect(steps.filter((it: any) => it.key === "Payments")).toMatchObject([
      { tags: ["fake"], dependencies: ["Request"], within: steps.findIndex((it: any) => it.key === "Session") },
      { tags: [], within: null },
    ])
  })
})

describe.each(formats)("%s", (name, format) => {
  it("writes no bound value", () => {
    for (const repo of [Repo.Prod, Repo.Dummy]) {
      const text = format(planOf(office, { activation: [Mode.Prod, repo], roots: officeRoots }))
      expect(text).toContain("Cache")
      expect(text).not.toContain(secret)
    }
  })

  it("shows a root that is only an import", () => {
    expect(format(planOf(moduleOf([]), { roots: [key("Outside")] }))).toContain("Outside")
  })

  it("says how to get a plan from a module or a result", () => {
    for (const wrong of [office, office.plan()]) {
      expect(() => format(wrong)).toThrow(new RegExp(`^${name}: the argument must be a plan.*Result.getOrThrow`))
    }
    expect(() => format(undefined as any)).toThrow(TypeError)
  })

  it("stays linear in size when subcontexts nest 3,000 deep", () => {
    let module = moduleOf([bind("K")])
    for (let depth = 0; depth < 3000; depth++) {
      module = moduleOf([make(key("K")).fromSubcontext({ module, locals: [], root: key("K") })])
    }
    expect(format(planOf(module)).length).toBeLessThan(3000 * 600)
  })
})

it("toHtml writes no bound value", () => {
  expect(toHtml(office)).toContain("Cache")
  expect(toHtml(office)).not.toContain(secret)
})
