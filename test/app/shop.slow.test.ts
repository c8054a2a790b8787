/** The shop example as a child process, on the packed package. */
import { once } from "node:events"
import * as fs from "node:fs"
import { request } from "node:http"
import { createServer } from "node:net"
import { join } from "node:path"
import { json } from "node:stream/consumers"
import { DatabaseSync } from "node:sqlite"
import { afterAll, expect, it } from "@effect/vitest"
import { createProject, root } from "../support/project.ts"
import { accepts, start } from "./process.ts"

const project = await createProject()
afterAll(() => project.remove())
fs.cpSync(join(root, "examples/shop"), join(project.dir, "shop"), { recursive: true })

const shop = (line: string, env = {}) => project.node(["shop/main.ts", ...line.split(" ")], env)

const serve = async (args: ReadonlyArray<string>, env: Record<string, string>) => {
  const child = start(project.dir, args, { SHOP_PORT: "0", ...env })
  const [, port] = await child.printed(/Listening on http:\/\/127\.0\.0\.1:(\d+)\n/)
  await child.printed(/Start-up took/)
  return { ...child, port: Number(port) }
}

const asCustomer = { authorization: "Bearer token-1", "content-type": "application/json" }

const order = async (port: number, sku: string, quantity: number) => {
  const init = {
    method: "POST",
    headers: { ...asCustomer, connection: "close" },
    body: JSON.stringify({ sku, quantity }),
  }
  return (await fetch(`http://127.0.0.1:${port}/orders`, init)).status
}

const rowsOf = (file: string, query: string) => {
  const database = new DatabaseSync(join(project.dir, file), { readOnly: true })
  const rows = database.prepare(query).all()
  database.close()
  return rows
}

it("the tour shows its five parts, and leaves no file", async () => {
  const temp = fs.mkdtempSync(join(project.dir, "temp-"))
  const files = () => [project.dir, join(project.dir, "shop"), temp].map((dir) => fs.readdirSync(dir))
  const before = files()
  const { code, stdout } = await project.node(["shop/tour.ts"], { TMPDIR: temp })
  expect(code).toBe(0)
  const [, plan, prod, test, change, mistake] = stdout.split("\n== ")
  expect(plan).toMatch(
    /Plan under Mode.Prod, Repo.Prod, Database.Sqlite[^]*SqlClient \(mutator\)[^]*effect-stage\/http\/Server/,
  )
  for (const visit of [prod, test]) {
    expect(visit).toMatch(/2 teas -> .*"cents":900.*\n.*worker -> .*"confirmed"/)
    expect(visit.match(/(?<=-> )\w+$/gm)).toEqual(["SoldOut", "NotFound", "NotFound", "Unauthorized"])
  }
  expect(prod).toMatch(/Released[^]*effect-stage\/http\/Server[^]*SqlClient/)
  expect(test).not.toContain("SqlClient")
  expect(change).toMatch(/shop\/Discount[^]*\n450 cents: \d+ requests\n300 cents: 8 requests\nlost: 0 requests\n$/)
  expect(change).not.toMatch(/SqlClient|HttpServer|Worker/)
  expect(mistake).toMatch(/WiringError: 2 problems[^]*shop\/notifier.ts:\d+/)
  expect(stdout).not.toContain("WiringWarning")
  expect(files()).toEqual(before)
})

it("run migrate makes the schema, opens nothing else and exits", async () => {
  const env = { SHOP_DATABASE: "migrated.db", SHOP_SPOOL: "unopened.jsonl", SHOP_PORT: "never read" }
  expect((await shop("run migrate", env)).code).toBe(0)
  expect(rowsOf("migrated.db", "SELECT * FROM orders")).toEqual([])
  expect(fs.existsSync(join(project.dir, "unopened.jsonl"))).toBe(false)
})

it("three bad settings give one report, before the database is opened", async () => {
  const env = { SHOP_DATABASE: "unopened.db", SHOP_PORT: "http", SHOP_DISCOUNT: "120", SHOP_POLL_INTERVAL: "often" }
  const { code, stderr } = await shop("run migrate api worker", env)
  expect(code).toBe(1)
  expect(stderr).toContain("3 settings are missing or invalid")
  expect(stderr.match(/SHOP_\w+/g)?.toSorted()).toEqual(["SHOP_DISCOUNT", "SHOP_POLL_INTERVAL", "SHOP_PORT"])
  expect(fs.existsSync(join(project.dir, "unopened.db"))).toBe(false)
})

it.each([
  ["check --strict", 0, /^api: ok\nworker: ok\nprobes: ok\nreload: ok\nmigrate: ok\n$/],
  ["graph worker --use repo:dummy --format mermaid", 0, /^flowchart(?![^]*SqlClient)[^]*shop\/Worker/],
  ["why Spool", 0, /^worker: shop\/Worker -> shop\/Notifier -> shop\/Spool\n$/],
  [
    "why Accounts",
    0,
    /^api: .*Server -> .*Route> -> Http.group\/shop\/orders -> shop\/Authentication -> shop\/Accounts\n/,
  ],
  [
    "settings worker --use database:postgres",
    0,
    /^(?![^]*SHOP_PORT)[^]*SHOP_POSTGRES_URL +missing\n +SHOP_POSTGRES_PASSWORD +unset/,
  ],
  ["run web", 1, /Expected: "api" \| "worker" \| "probes" \| "reload" \| "migrate"/],
])("%s", async (line, expected, pattern) => {
  const { code, stderr, stdout } = await shop(line)
  expect([code, stdout + stderr]).toEqual([expected, expect.stringMatching(pattern)])
})

it("on SIGTERM a request in flight finishes, all is released in order, and the port is free", async () => {
  const child = await serve(["shop/main.ts", "run", "api", "worker"], { SHOP_DATABASE: "live.db" })
  const { port } = child
  // The server answers "100 Continue" when the handler asks for the body, which is then held back.
  const headers = { ...asCustomer, expect: "100-continue" }
  const inFlight = request({ host: "127.0.0.1", port, method: "POST", path: "/orders", headers, agent: false })
  await once(inFlight, "continue")

  child.signal("SIGTERM")
  await child.printed(/Released shop\/Worker/)
  while (await accepts(port)) continue
  expect(child.output()).not.toMatch(/Released (effect-stage\/http\/Server|effect\/sql)/)
  inFlight.end(JSON.stringify({ sku: "pot", quantity: 1 }))
  const [response] = await once(inFlight, "response")
  expect([response.statusCode, await json(response)]).toMatchObject([201, { id: 1, cents: 2400 }])

  expect(await child.code).toBe(130)
  expect(child.output()).toMatch(
    /http.status.*201[^]*Released effect-stage\/http\/Server[^]*Released effect\/sql\/SqlClient[^]*Shut-down took/,
  )
  expect(rowsOf("live.db", "SELECT customer, sku FROM orders")).toEqual([{ customer: "customer-1", sku: "pot" }])
  expect(child.output()).not.toContain("WiringWarning")
  const successor = createServer().listen(port, "127.0.0.1")
  await once(successor, "listening")
  successor.close()
})

it("an order that fails leaves no row in the file, though it and its audit were written", async () => {
  const child = await serve(["shop/main.ts", "run", "api"], { SHOP_DATABASE: "undone.db" })
  expect([await order(child.port, "pot", 2), await order(child.port, "pot", 2)]).toEqual([201, 409])
  expect(rowsOf("undone.db", "SELECT id, quantity FROM orders")).toEqual([{ id: 1, quantity: 2 }])
  expect(rowsOf("undone.db", "SELECT actions FROM audit")).toEqual([{ actions: "placed order 1" }])
})

/** Takes the table of orders away from a shop whose worker has confirmed one. */
const loseOrders = async (entry: string, file: string) => {
  const child = await serve([entry, "run", "api", "worker"], { SHOP_DATABASE: file, SHOP_POLL_INTERVAL: "10 millis" })
  expect(await order(child.port, "tea", 1)).toBe(201)
  await child.printed(/Confirmed order 1/)
  const rename = (from: string, to: string) => {
    const database = new DatabaseSync(join(project.dir, file), { timeout: 60_000 })
    database.exec(`ALTER TABLE ${from} RENAME TO ${to}`)
    database.close()
  }
  rename("orders", "lost")
  return { ...child, bringBack: () => rename("lost", "orders") }
}

it("when the worker loses its table, the log names it, and it resumes once the table is back", async () => {
  const child = await loseOrders("shop/main.ts", "found.db")
  await child.printed(/WARN.*shop\/Worker.* will restart[^]*no such table: orders/)
  child.bringBack()
  expect(await order(child.port, "tea", 1)).toBe(201)
  await child.printed(/Confirmed order 2/)
})

it("when the worker's restarts are used up, all is released in order, and the exit code is 1", async () => {
  fs.cpSync(join(project.dir, "shop"), join(project.dir, "brittle"), { recursive: true })
  const worker = fs.readFileSync(join(project.dir, "shop/worker.ts"), "utf8")
  project.write("brittle/worker.ts", worker.replace(/restart: .*/, "restart: Schedule.recurs(2),"))
  const child = await loseOrders("brittle/main.ts", "lost.db")

  expect(await child.code).toBe(1)
  const [before, after] = child.output().split(/(?=Released )(.*)/s)
  expect(before).toMatch(/ERROR.*shop\/Worker[^]*no such table: orders/)
  for (const user of [/Released shop\/Worker/, /Released effect-stage\/http\/Server/])
    expect(after).toMatch(new RegExp(`${user.source}[^]*Released effect/sql/SqlClient[^]*Shut-down took`))
  expect(after).toMatch(/WorkerError.*shop\/Worker/)
  expect(await accepts(child.port)).toBe(false)
})

it("with a stuck finalizer it names the binding, releases the rest and exits", async () => {
  const main = fs.readFileSync(join(project.dir, "shop/main.ts"), "utf8")
  // The timer would keep Node running for ever.
  const stuck = "Effect.addFinalizer(() => Effect.callback(() => void setInterval(() => {}, 1000)))"
  project.write(
    "shop/stuck.ts",
    `import { make } from "effect-stage"\n${main}`
      .replace("module: shop", `module: shop.overriddenBy(make(Worker).fromResource([Migrations], ${stuck}))`)
      .replace(/releaseTimeout: ".*"/, 'releaseTimeout: "1 second"'),
  )
  const child = await serve(["shop/stuck.ts", "run", "api", "worker"], { SHOP_DATABASE: "stuck.db" })
  child.signal("SIGTERM")
  expect(await child.code).toBe(1)
  expect(child.output()).toMatch(/shop\/Worker failed to release[^]*Released effect\/sql\/SqlClient/)
  expect(child.output()).toMatch(/shop\/Worker \(shop\/stuck.ts:\d+\) did not release within 1s/)
})
