/** One browser for a test file, and a fresh page for each test. A page that errs or asks for anything fails its test. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import type { Browser, BrowserContextOptions, Page } from "playwright-core"
import { afterAll, beforeAll, expect, onTestFinished } from "vitest"
import { launch } from "./chromium.ts"

/** Gives a function that opens HTML from a file, as a user would. */
export const useBrowser = () => {
  let browser: Browser
  beforeAll(async () => void (browser = await launch()))
  afterAll(() => browser.close())
  return async (html: string, options: BrowserContextOptions = {}): Promise<Page> => {
    const directory = mkdtempSync(join(tmpdir(), "effect-stage-page-"))
    const file = join(directory, "page.html")
    const address = pathToFileURL(file).href
    writeFileSync(file, html)
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, offline: true, ...options })
    const complaints: Array<string> = []
    page.on("pageerror", (error) => complaints.push(String(error)))
    // What the page's own policy blocks is no request, but it is logged as an error.
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()))
    page.on(
      "request",
      (request) => request.url().split("#")[0] !== address && complaints.push(`requested ${request.url()}`),
    )
    onTestFinished(async () => {
      await page.close()
      rmSync(directory, { recursive: true })
      expect(complaints).toEqual([])
    })
    await page.goto(address)
    return page
  }
}

/** The names on the graph's boxes that have these classes. */
export const names = async (page: Page, classes = "") =>
  (await page.locator(`#graph .box${classes} .name`).allTextContents()).sort()

export const boxNamed = (page: Page, name: string) => page.locator(`#graph .box[aria-label^="${name},"]`)

export const choose = (page: Page, axis: string, choice: string) =>
  page.getByRole("group", { name: axis, exact: true }).getByRole("radio", { name: choice }).check()
