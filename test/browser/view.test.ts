/** The view is kept in the address, and the overview map keeps out of its way. */
import { describe, expect, it } from "@effect/vitest"
import { toHtml } from "effect-stage/graph"
import type { Page } from "playwright-core"
import { key, large, office, officeRoots } from "../graph/samples.ts"
import { choose, names, useBrowser } from "./pages.ts"

const open = useBrowser()

describe("the address", () => {
  const html = toHtml(office, { roots: officeRoots })

  it("keeps the switches, the selection and the filters over a reload", async () => {
    const page = await open(html)
    await choose(page, "Repo", "Dummy")
    await page.click('#graph .binding.planned[aria-label^="Store,"]')
    await page.uncheck("#pruned")
    const shown = await names(page)
    await page.reload()
    expect(new URL(page.url()).hash).toBe("#axis.Repo=Dummy&select=Store&nth=3&pruned=hide")
    expect(await page.getByRole("radio", { name: "Dummy" }).isChecked()).toBe(true)
    expect([await page.textContent(".about"), await names(page)]).toEqual(["value · Repo.Dummy", shown])
  })

  it("is followed when it changes in an open page, and is bare again in the first view", async () => {
    const page = await open(html)
    const bare = page.url()
    await page.goto(`${bare}#axis.Mode=Test&select=Users`)
    await page.waitForSelector("#graph .selected")
    expect([await names(page, ".broken"), await names(page, ".selected")]).toEqual([["Mailer"], ["Users"]])
    await choose(page, "Mode", "Prod")
    await page.keyboard.press("Escape")
    expect(await page.evaluate(() => location.href)).toBe(bare)
  })

  it("is done without in a frame that may not change it", async () => {
    const page = await open('<iframe sandbox="allow-scripts" width="1300" height="800"></iframe>')
    await page.$eval("iframe", (frame, text) => void (frame.srcdoc = text), html)
    await page.frameLocator("iframe").locator('#graph .box[aria-label^="Users,"]').click()
    expect(await page.frameLocator("iframe").locator("h2").textContent()).toBe("Users")
  })
})

describe("the overview map", () => {
  const html = toHtml(large(), { roots: [key("Server")] })

  const areas = async (page: Page) =>
    [(await page.locator("#minimap").boundingBox())!, (await page.locator("#graph .selected").boundingBox())!] as const

  const isCovered = async (page: Page) => {
    const [a, b] = await areas(page)
    return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height
  }

  it("makes way when the selected box is dragged under it, and comes back", async () => {
    const page = await open(html)
    await page.fill("#search", "orders/Api")
    await page.press("#search", "Enter")
    const [map, box] = await areas(page)
    await page.mouse.move(box.x + 9, box.y + 9)
    await page.mouse.down()
    await page.mouse.move(map.x + 40, map.y + 60, { steps: 3 })
    await page.mouse.up()
    expect([await page.isVisible("#minimap"), await isCovered(page)]).toEqual([true, false])
    await page.press("#search", "Escape")
    expect(await page.locator("#minimap").boundingBox()).toEqual(map)
  })

  it("covers no box that is selected from a list", async () => {
    const page = await open(html)
    const corners = await page.evaluate(() => {
      const search = document.querySelector("input[type=search]") as HTMLInputElement
      const map = document.getElementById("minimap")!
      return Array.from({ length: 60 }, (_, index) => {
        search.value = "o"
        search.dispatchEvent(new Event("input"))
        document.querySelectorAll<HTMLElement>("#results button")[index].click()
        const [a, b] = [map, document.querySelector("#graph .selected")!].map((it) => it.getBoundingClientRect())
        return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
          ? "over"
          : map.dataset.corner
      })
    })
    expect(new Set(corners)).toEqual(new Set(["bottom left", "bottom right"]))
  })
})
