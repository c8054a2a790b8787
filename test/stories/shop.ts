/** The shop as a process of its own, on the packed package and on PostgreSQL, with its password in a secret's file. */
import * as fs from "node:fs"
import { join } from "node:path"
import { afterAll } from "vitest"
import { start } from "../app/process.ts"
import { createProject, root } from "../support/project.ts"
import { freePort, until } from "../support/waiting.ts"
import { createPostgres } from "./postgres.ts"

const project = await createProject()
afterAll(() => project.remove())
fs.cpSync(join(root, "examples/shop"), join(project.dir, "shop"), { recursive: true })

const statusOf = async (port: number, path: string, init?: RequestInit) => {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, init)
  await response.arrayBuffer()
  return response.status
}

/** Neither the database nor the shop is running yet. */
export const deploy = async (password = "first-secret") => {
  const postgres = await createPostgres(password)
  const dir = fs.mkdtempSync(join(project.dir, "run-"))
  const [port, probesPort] = [await freePort(), await freePort()]
  const env = {
    SHOP_USE: "database:postgres",
    SHOP_POSTGRES_URL: postgres.url,
    SHOP_PORT: String(port),
    SHOP_PROBES_PORT: String(probesPort),
    SHOP_POLL_INTERVAL: "50 millis",
  }
  fs.mkdirSync(join(dir, "secrets"))
  const writePassword = (text: string) => fs.writeFileSync(join(dir, "secrets/SHOP_POSTGRES_PASSWORD"), `${text}\n`)
  writePassword(password)

  const run = (roles: string) => start(dir, ["../shop/main.ts", "run", ...roles.split(" ")], env)
  const probe = (path: "/livez" | "/readyz") => statusOf(probesPort, path)
  const untilReadiness = (status: number) =>
    until(`/readyz to say ${status}`, async () => (await probe("/readyz")) === status)
  const headers = { authorization: "Bearer token-1", "content-type": "application/json" }
  return {
    postgres,
    port,
    probesPort,
    writePassword,
    run,
    probe,
    untilReadiness,
    /** Starts every service, and waits until they are ready. */
    serve: async () => {
      const child = run("api worker probes reload")
      await child.printed(/Start-up took/)
      await untilReadiness(200)
      return child
    },
    order: (sku = "tea") =>
      statusOf(port, "/orders", { method: "POST", headers, body: JSON.stringify({ sku, quantity: 1 }) }),
    /** A transaction that reads an order and writes to the audit trail. */
    read: (id = 1) => statusOf(port, `/orders/${id}`, { headers }),
    /** The order of each message that has been sent. */
    mailed: () =>
      Array.from(fs.readFileSync(join(dir, "shop-mail.jsonl"), "utf8").matchAll(/Order (\d+)/g), ([, id]) =>
        Number(id),
      ),
  }
}
