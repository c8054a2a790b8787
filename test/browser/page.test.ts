/** What the page shows, and how it answers the mouse. */
import { describe, expect, it } from "@effect/vitest"
import { Mode, Repo } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { readFileSync } from "node:fs"
import {
  awkwardNames,
  bind,
  depot,
  dubious,
  key,
  large,
  moduleOf,
  office,
  officeRoots,
  withAxes,
} from "../graph/samples.ts"
import { boxNamed, choose, names, useBrowser } from "./pages.ts"

const open = useBrowser()
const html = toHtml(office, { roots: officeRoots })

describe("the switches", () => {
  it("change what is pruned and what is broken, and move no box", async () => {
    const page = await open(html)
    const before = await boxNamed(page, "Url").boundingBox()
    expect(await names(page, ".pruned")).toEqual(["Admin", "Cache", "Disk", "Mailer", "Set<Route>", "Store"])
    expect(await names(page, ".broken")).toEqual([])
    await choose(page, "Repo", "Dummy")
    expect(await names(page, ".pruned")).toEqual(expect.arrayContaining(["Db + Pool", "Migrations", "Url"]))
    await choose(page, "Mode", "Test")
    expect(await names(page, ".broken")).toEqual(["Mailer"])
    const { issues } = office.plan({ roots: officeRoots, activation: [Repo.Dummy, Mode.Test] }).failure
    expect(await page.locator("#issues pre").allTextContents()).toEqual([issues[0].message])
    expect((await boxNamed(page, "Url").boundingBox())!.x).toBeCloseTo(before!.x, -1)
  })

  it("start unset where the activation is silent", async () => {
    const page = await open(toHtml(office, { roots: officeRoots, activation: [Mode.Prod] }))
    expect(await page.getByRole("radio", { name: "unset" }).isChecked()).toBe(true)
    expect(await names(page, ".broken")).toEqual(["Store", "Store"])
    await choose(page, "Repo", "Prod")
    expect(await names(page, ".broken")).toEqual([])
  })

  it("lock when as many are moved as the page holds plans for", async () => {
    const page = await open(toHtml(withAxes(30)))
    expect(await page.textContent("#limit")).toContain("2 of these can be moved at a time")
    await choose(page, "Axis29", "Off")
    await choose(page, "Axis3", "Off")
    const off = page.locator("#graph .planned", { hasText: ".Off" }).locator(".name")
    expect((await off.allTextContents()).sort()).toEqual(["K29", "K3"])
    expect(await page.locator("fieldset:disabled").count()).toBe(28)
    await choose(page, "Axis29", "On")
    expect(await page.locator("fieldset:disabled").count()).toBe(0)
  })
})

describe("a click on a binding", () => {
  it("shows its source position, why it is there, and its neighbours", async () => {
    const page = await open(html)
    await boxNamed(page, "Client").click()
    expect(await page.textContent("#position")).toBe(office.bindings.find((it: any) => it.key === "Client").position)
    const listed = (section: string) => page.locator(`#${section} b`).allTextContents()
    expect(await listed("why")).toEqual(["Server", "Set<Route>", "Set<Route>", "Users", "Mailer", "Client"])
    expect(await listed("needs")).toEqual(["Http"])
    expect(await names(page, ".dim")).toContain("Url")
    await page.click("#users button")
    expect(await names(page, ".selected")).toEqual(["Mailer"])
  })

  it.each([
    ["inactive", "The activation rules it out"],
    ["replaced", "Another binding overrides it"],
    ["unreached", "No root needs"],
  ])("that is %s says so", async (state, words) => {
    const page = await open(html)
    await page.locator(`#graph .${state}`).first().click()
    expect(await page.textContent("#why")).toContain(words)
  })
})

it("a worker has a shape of its own, and what `within` replaces leads to its replacement alone", async () => {
  const page = await open(toHtml(depot))
  expect(await names(page, ".worker:has(polygon)")).toEqual(["Outbox"])
  expect(await page.textContent("#legend")).toContain("worker")
  await page.click("#graph .replaced")
  expect(await page.locator("#why small").allTextContents()).toEqual(["function · fake"])
})

describe("a warning", () => {
  it("marks its box, and is listed with its message, which leads to the box even if that is hidden", async () => {
    const page = await open(toHtml(dubious, { roots: [key("Server")] }))
    expect(await names(page, ":has(.caution)")).toEqual(["Alerts", "Queue", "Set<Hook>", "Stoer"])
    const messages = dubious.warnings.map((it: Error) => it.message)
    expect(await page.locator("#warnings pre").allTextContents()).toEqual(messages)
    expect(await page.locator("#warnings button").count()).toBe(messages.length - 1)
    await page.uncheck("#pruned")
    await page.getByRole("button", { name: "IdleOverride" }).click()
    expect(await names(page, ".selected")).toEqual(["Stoer"])
    expect(await page.locator("#warnings pre").allTextContents()).toEqual([messages[0]])
    expect(await boxNamed(page, "Stoer").getAttribute("aria-label")).toContain("has a warning")
  })
})

describe("the view", () => {
  it("is searched by key, tag and file", async () => {
    const page = await open(html)
    await page.fill("#search", "repo.dummy SAMPLES.ts")
    expect(await names(page, ":not(.dim)")).toEqual(["Store"])
    await page.fill("#search", "(")
    expect(await page.textContent("#panel")).toBe("Nothing matches.")
  })

  it("can leave out what is pruned, or all that is unrelated to the selection", async () => {
    const page = await open(html)
    await page.uncheck("#pruned")
    expect(await names(page)).not.toContain("Admin")
    await choose(page, "Repo", "Dummy")
    expect(await names(page)).not.toContain("Url")
    await boxNamed(page, "Request").click()
    await page.check("#isolate")
    expect(await names(page)).toEqual(["Handler", "Request", "Server", "Session", "Set<Route>", "Set<Route>"])
  })

  it("pans by a drag that selects nothing, zooms about the pointer, and fits again", async () => {
    const page = await open(html)
    const area = async () => (await boxNamed(page, "Users").locator(".body").boundingBox())!
    const start = await area()
    await page.mouse.move(start.x + 9, start.y + 9)
    await page.mouse.down()
    await page.mouse.move(start.x + 109, start.y + 59, { steps: 3 })
    await page.mouse.up()
    expect((await area()).x).toBeCloseTo(start.x + 100)
    expect(await names(page, ".selected")).toEqual([])
    await page.mouse.wheel(0, -300)
    await page.waitForSelector("#minimap.needed")
    const zoomed = await area()
    expect(zoomed.x + (9 * zoomed.width) / start.width).toBeCloseTo(start.x + 109, -1)
    await page.click("#fit")
    expect((await area()).width).toBeCloseTo(start.width)
  })

  it("opens 200 bindings at a size that can be read, with each label inside its box", async () => {
    const page = await open(toHtml(large(), { roots: [key("Server")] }))
    expect(await names(page)).toHaveLength(200)
    const root = (await boxNamed(page, "Server").boundingBox())!
    expect(root.height).toBeGreaterThan(30)
    expect([root.x > 0, root.y > 0, root.y < 900]).toEqual([true, true, true])
    const spilled = await page.$$eval(
      "#graph .box text",
      (texts) =>
        texts.filter((text) => {
          const body = text.parentElement!.querySelector(".body")!
          return (
            text.getBoundingClientRect().right > body.getBoundingClientRect().right || text.textContent.includes("…")
          )
        }).length,
    )
    expect(spilled).toBe(0)
    await page.click("#minimap", { position: { x: 120, y: 130 } })
    expect((await boxNamed(page, "Server").boundingBox())!.x).toBeLessThan(0)
  })

  it("follows the colour scheme", async () => {
    const page = await open(html)
    const brightness = (selector: string, property: string) =>
      page.$eval(selector, (it, name) => Number(/\d+/.exec(getComputedStyle(it).getPropertyValue(name))), property)
    const contrast = async () => (await brightness("body", "background-color")) - (await brightness(".name", "fill"))
    expect(await contrast()).toBeGreaterThan(150)
    await page.emulateMedia({ colorScheme: "dark" })
    expect(await contrast()).toBeLessThan(-150)
  })

  it("shows an empty module", async () => {
    const page = await open(toHtml(moduleOf([])))
    await page.press("#graph", "ArrowDown")
    expect(await page.textContent("#figures")).toBe("0 planned0 pruned0 issues")
  })
})

describe("names with markup in them", () => {
  const title = awkwardNames.join(" ").replace("\n", " ")
  const page = toHtml(moduleOf([...awkwardNames, "nul\0"].map((name) => bind(name).tagged(name))), { title })

  it("stay text on the page", async () => {
    const shown = await open(page)
    expect([await shown.title(), await shown.textContent("h1")]).toEqual([title, title])
    for (const [box, name] of awkwardNames.entries()) {
      await shown.dispatchEvent(`#graph [data-box="${box}"]`, "click")
      expect(await shown.locator("h2, .about").allTextContents()).toEqual([name, `function · ${name}`])
    }
    expect(await names(shown)).toEqual(expect.arrayContaining(["two↵lines", 'Db["x"] (a) {b} [[c]] |d|']))
    expect(await shown.locator("script, img").count()).toBe(2)
  })

  it("stay text in a saved SVG, which is well formed", async () => {
    const shown = await open(page)
    const [download] = await Promise.all([shown.waitForEvent("download"), shown.click("#save")])
    const titles = await shown.evaluate(
      (text) => {
        const parsed = new DOMParser().parseFromString(text, "image/svg+xml")
        return Array.from(parsed.querySelectorAll("title, parsererror"), (it) => it.textContent)
      },
      readFileSync(await download.path(), "utf8"),
    )
    expect(titles.sort()).toEqual([...awkwardNames, "nul\ufffd"].sort())
  })
})
