/** `npm run dev` on a copy of the shop, whose files are edited while it runs. */
import * as fs from "node:fs"
import { join } from "node:path"
import { afterAll, expect, it, onTestFinished } from "@effect/vitest"
import { createProject, root } from "../support/project.ts"
import { keepAsking, until } from "../support/waiting.ts"
import { start } from "./process.ts"

const project = await createProject()
afterAll(() => project.remove())

/** Gives a running shop that has one order, for 600 cents, and clients that keep reading it. */
const develop = async (env: Record<string, string>) => {
  const dir = fs.mkdtempSync(join(project.dir, "shop-"))
  fs.cpSync(join(root, "examples/shop"), dir, { recursive: true })
  const child = start(dir, ["dev.ts"], { SHOP_PORT: "0", ...env })
  const [, url] = await child.printed(/Listening on (\S+)\n[^]*Start-up took/)
  const headers = { authorization: "Bearer token-1", "content-type": "application/json" }
  await fetch(`${url}/orders`, { method: "POST", headers, body: JSON.stringify({ sku: "tea", quantity: 1 }) })
  const cents = async () => (await (await fetch(`${url}/orders/1`, { headers })).json()).cents
  const load = keepAsking(2, cents)
  onTestFinished(() => load.stop().then(() => {}))
  await load.goOn()

  /** Each edit is made to the file as it first was. */
  const edit = (file: string, from: string, to: string, top = "") => {
    const text = fs.readFileSync(join(root, "examples/shop", file), "utf8")
    expect(text).toContain(from)
    fs.writeFileSync(join(dir, file), top + text.replace(from, to))
  }
  const handler = "order(params.id)"
  const answerWith = (code: string, top?: string) =>
    edit("orders.ts", handler, `Effect.map(${handler}, (it) => ({ ...it, cents: ${code} }))`, top)
  const untilCents = async (expected: number) => {
    await until(`an answer with ${expected} cents`, async () => (await cents()) === expected)
    await load.goOn()
  }
  return { answerWith, cents, child, dir, edit, load, untilCents }
}

it.each([
  ["the database", { SHOP_DATABASE: ":memory:" }],
  ["the orders in memory", { SHOP_USE: "repo:dummy" }],
])("an edit of a handler keeps %s and the port, and loses no request", async (_, env) => {
  const { answerWith, child, load, untilCents } = await develop(env)
  answerWith("it.cents + 1")
  await untilCents(601)
  const [line] = await child.printed(/Restart took.*\n/)
  expect(line).toContain("Changed: Http.group/shop/orders. Started: ")
  expect(line).not.toMatch(/SqlClient|OrderStore|HttpServer|Worker/)
  expect(await load.stop()).toEqual(new Set([600, 601]))

  child.signal("SIGINT")
  expect(await child.code).toBe(130)
  expect(child.output()).toContain("Shut-down took")
  expect(child.output()).not.toMatch(/WARN|ERROR/)
})

it("after a mistake the old code serves, and the next good edit is taken", async () => {
  const { answerWith, cents, child, dir, edit, load, untilCents } = await develop({ SHOP_USE: "repo:dummy" })
  const served = [600]
  const expectOld = async (logged: RegExp) => {
    await child.printed(logged)
    expect(await cents()).toBe(served.at(-1))
  }
  const expectNew = (value: number) => (served.push(value), untilCents(value))

  answerWith("(")
  await expectOld(/ERROR.*could not be loaded[^]*orders\.ts:\d+/)
  answerWith("1")
  await expectNew(1)

  edit("orders.ts", "  session,\n", "")
  await expectOld(/ERROR.*wired wrongly[^]*shop\/OpenSession[^]*orders\.ts:\d+/)
  answerWith("2")
  await expectNew(2)

  // The mistake is in another file than the edit that waits for its cure.
  edit("sale.ts", "const Percent", 'throw new Error("Not today")\nconst Percent')
  await expectOld(/could not be loaded.*Not today/)
  answerWith("3")
  await expectOld(/Not today[^]*could not be loaded.*Not today/)
  edit("sale.ts", "", "")
  await expectNew(3)

  edit("orders.ts", "], handlers)", '], () => { throw new Error("No handlers") })')
  await expectOld(/old services have started again[^]*No handlers/)

  answerWith("later", 'import { later } from "./later.ts"\n')
  await expectOld(/could not be loaded.*later\.ts/)
  fs.writeFileSync(join(dir, "later.ts"), "export const later = 4\n")
  await expectNew(4)
  fs.writeFileSync(join(dir, "later.ts"), "export const later = 5\n")
  await expectNew(5)
  expect(await load.stop()).toEqual(new Set(served))
})

it("of two saves that follow at once, the second is served", async () => {
  const { answerWith, child, untilCents } = await develop({ SHOP_USE: "repo:dummy" })
  answerWith("1")
  await child.printed(/Restart took/)
  answerWith("2")
  await untilCents(2)
})
