/** The real Graphviz and the real Mermaid read the output, and show each name as it was given. */
import { describe, expect, it } from "@effect/vitest"
import { Mode, Repo } from "effect-stage"
import { toDot, toMermaid } from "effect-stage/graph"
import { spawnSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { awkwardNames, bind, depot, moduleNamed, moduleOf, office, officeRoots, planOf } from "../graph/samples.ts"
import { useBrowser } from "./pages.ts"

const open = useBrowser()

interface Picture {
  readonly labels: Array<string>
  readonly arrows: number
}

const graphviz = async () => {
  const page = await open("<!doctype html>")
  return (plan: any): Promise<Picture> => {
    const { error, stderr, stdout } = spawnSync("dot", ["-Tsvg"], { input: toDot(plan), encoding: "utf8" })
    expect({ error, stderr }).toEqual({ error: undefined, stderr: "" })
    return page.evaluate((text) => {
      const svg = new DOMParser().parseFromString(text, "image/svg+xml")
      const labels = Array.from(svg.querySelectorAll(".node, .cluster"), (it) =>
        Array.from(it.querySelectorAll("text"), (line) => line.textContent).join("\n"),
      )
      return { labels, arrows: svg.querySelectorAll(".edge").length }
    }, stdout)
  }
}

const mermaid = async () => {
  const page = await open("<!doctype html><meta charset=utf-8><main></main>")
  await page.addScriptTag({ path: fileURLToPath(new URL("node_modules/mermaid/dist/mermaid.min.js", import.meta.url)) })
  return (plan: any): Promise<Picture> =>
    page.evaluate(async (text) => {
      const main = document.querySelector("main")!
      main.replaceChildren()
      main.innerHTML = (await (globalThis as any).mermaid.render("chart", text)).svg
      const labels = Array.from(main.querySelectorAll<HTMLElement>(".nodeLabel"), (it) => it.innerText)
      return { labels, arrows: main.querySelectorAll(".flowchart-link").length }
    }, toMermaid(plan))
}

describe.each(Object.entries({ Graphviz: graphviz, Mermaid: mermaid }))("%s", (_, start) => {
  it("draws every step, import and link", async () => {
    const draw = await start()
    const plan = planOf(office, { activation: [Mode.Prod, Repo.Prod], roots: officeRoots })
    const { labels, arrows } = await draw(plan)
    const expected: Array<string> = [
      ...plan.steps.map((step: any) => step.name),
      "Http",
      "Metrics",
      "each call of Session",
    ]
    expect(labels.map((label) => label.split("\n")[0]).sort()).toEqual(expected.sort())
    expect(arrows).toBe(plan.steps.flatMap((step: any) => step.links).length)
    expect(await draw(planOf(moduleOf([])))).toEqual({ labels: [], arrows: 0 })
  })

  it("draws a worker", async () => {
    const draw = await start()
    expect((await draw(planOf(depot))).labels).toContain("Outbox\nworker")
  })

  it("shows names unchanged, whatever is in them", async () => {
    const draw = await start()
    for (const name of awkwardNames) {
      const { labels, arrows } = await draw(planOf(moduleNamed(name)))
      const expected = [`${name}\nsubcontext, ${name}`, `each call of ${name}`, "Inner\nfunction", `${name}!\nimport`]
      expect.soft({ labels: labels.sort(), arrows }).toEqual({ labels: expected.sort(), arrows: 2 })
    }
  })
})

it("Graphviz takes a name that is longer than its longest string", async () => {
  const name = `${"x".repeat(99)}\n`.repeat(200) + "end"
  const draw = await graphviz()
  expect((await draw(planOf(moduleOf([bind(name)])))).labels).toEqual([`${name}\nfunction`])
})
