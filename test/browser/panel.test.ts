/** What the side panel says of a box's neighbours, of namesakes, and of a switch. */
import { describe, expect, it } from "@effect/vitest"
import { toHtml } from "effect-stage/graph"
import type { Page } from "playwright-core"
import { bind, conflicting, key, moduleOf, office, officeRoots, retrying } from "../graph/samples.ts"
import { boxNamed, choose, names, useBrowser } from "./pages.ts"

const open = useBrowser()
const html = toHtml(office, { roots: officeRoots })

const listed = (page: Page, section: string) => page.locator(`#${section} li b`).allTextContents()

describe("the panel of", () => {
  it("what a conflicting binding needs says that it waits, and hiding the pruned leaves it", async () => {
    const page = await open(toHtml(conflicting, { roots: [key("Api")] }))
    expect(await page.textContent("#figures")).toBe("2 planned3 waiting2 pruned1 issue")
    await page.uncheck("#pruned")
    expect(await names(page, ".waiting")).toEqual(["Disk", "Pool", "Url"])
    await boxNamed(page, "Pool").click()
    expect(await page.textContent("#why")).toContain("depends on how an issue is mended")
    expect(await listed(page, "why")).toEqual(["Api", "Db", "Pool"])
  })

  it("a pruned binding says that nothing needs it", async () => {
    const page = await open(html)
    await page.click('#graph .inactive[aria-label^="Mailer,"]')
    expect([await listed(page, "users"), await listed(page, "unusedUsers")]).toEqual([[], ["Users"]])
    await boxNamed(page, "Users").click()
    expect([await listed(page, "needs"), await listed(page, "unusedNeeds")]).toEqual([
      ["Store", "Mailer", "Audit"],
      ["Mailer"],
    ])
  })

  it("a service with a mutator has both the mutator and the users", async () => {
    const page = await open(html)
    await page.click('#graph .binding.planned[aria-label^="Store,"]')
    expect([await listed(page, "mutators"), await listed(page, "users")]).toEqual([["Store"], ["Users"]])
    expect(await page.textContent("#users small")).toContain("through a mutator")
  })

  it("a binding with `after` shows no need for that", async () => {
    const page = await open(toHtml(moduleOf([bind("A").after(key("B")), bind("B")])))
    await boxNamed(page, "A").click()
    expect([await listed(page, "needs"), await listed(page, "after")]).toEqual([[], ["B"]])
    await page.click("#after button")
    expect([await listed(page, "users"), await listed(page, "before")]).toEqual([[], ["A"]])
  })
})

it("a switch lists what came and went, in one line while a box is selected", async () => {
  const page = await open(html)
  expect(await page.locator("#moved").count()).toBe(0)
  await choose(page, "Repo", "Dummy")
  expect(await page.textContent("summary")).toBe("Repo: Prod → Dummy 1 came, 4 went")
  expect([await listed(page, "came"), await listed(page, "went")]).toEqual([
    ["Store"],
    ["Store", "Migrations", "Db + Pool", "Url"],
  ])
  await page.click("#came button")
  expect([await page.textContent("h2"), await page.isVisible("#went")]).toEqual(["Store", false])
  await choose(page, "Repo", "Prod")
  expect(await page.textContent("summary")).toBe("Repo: Dummy → Prod 4 came, 1 went")
})

it("rows of one name differ, and the search finds one by its module", async () => {
  const page = await open(toHtml(retrying))
  await page.fill("#search", "RetryPolicy")
  expect(new Set(await page.locator("#results li").allTextContents()).size).toBe(15)
  await page.fill("#search", "retry client7")
  await page.press("#search", "Enter")
  expect(await listed(page, "users")).toEqual(["Client7"])
})
