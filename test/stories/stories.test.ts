/** What happens to a service in production, tried on the shop and a real PostgreSQL server. */
import { describe, expect, it, onTestFinished } from "vitest"
import { accepts } from "../app/process.ts"
import { keepAsking, until } from "../support/waiting.ts"
import { deploy } from "./shop.ts"

const underLoad = <A>(clients: number, ask: () => Promise<A>) => {
  const load = keepAsking(clients, ask)
  onTestFinished(() => load.stop().then(() => {}))
  return load
}

it("the database starts 5 seconds after the app: alive throughout, then ready", async () => {
  const { order, port, postgres, probe, run, untilReadiness } = await deploy()
  const child = run("api worker probes")
  await until("the probes", () => probe("/livez"))
  const alive = underLoad(1, () => probe("/livez"))
  const ready = underLoad(1, () => probe("/readyz"))
  // The tries are a second apart.
  await child.printed(/(WARN.*SqlClient[^]*?){6}/)
  expect(await ready.stop()).toEqual(new Set([503]))
  expect(await accepts(port)).toBe(false)

  await postgres.start()
  await untilReadiness(200)
  expect(await order()).toBe(201)
  await child.printed(/Confirmed order 1/)
  expect(await alive.stop()).toEqual(new Set([200]))
})

it("the database says that it is starting up: the app waits for it", async () => {
  const { postgres, run, untilReadiness } = await deploy()
  const end = await postgres.seemStarting()
  const child = run("api probes")
  await child.printed(/(WARN.*SqlClient[^]*?starting up[^]*?){2}/)
  await end()
  await postgres.start()
  await untilReadiness(200)
})

it("the database is stopped and started under load: not ready, then ready, and the worker resumes", async () => {
  const { mailed, order, postgres, probe, probesPort, read, serve, untilReadiness } = await deploy()
  await postgres.start()
  const child = await serve()
  expect(await order()).toBe(201)
  await child.printed(/Confirmed order 1/)
  const alive = underLoad(1, () => probe("/livez"))
  await until("the commit", async () => (await postgres.query("SELECT status FROM orders")) === "confirmed")
  const load = underLoad(4, read)
  await load.goOn()

  await postgres.stop()
  await untilReadiness(503)
  expect(await (await fetch(`http://127.0.0.1:${probesPort}/readyz`)).json()).toEqual({
    up: false,
    state: "running",
    checks: [{ key: "effect/sql/SqlClient", up: false, critical: true }],
  })
  await child.printed(/shop\/Worker.* will restart/)
  await load.goOn()

  await postgres.start()
  await untilReadiness(200)
  await load.goOn()
  expect(await order()).toBe(201)
  await child.printed(/Confirmed order 2/)
  expect(await load.stop()).toEqual(new Set([200, 500]))
  expect(await alive.stop()).toEqual(new Set([200]))
  expect(mailed()).toEqual([1, 2])
})

it("SIGTERM with a job and a request in flight: not ready first, both finish, and no job is lost", async () => {
  const { mailed, order, port, postgres, probe, read, run, serve, untilReadiness } = await deploy()
  await postgres.start()
  expect(await run("migrate").code).toBe(0)
  await postgres.query(`
    INSERT INTO orders (customer, sku, quantity, cents, status)
    SELECT 'customer-1', 'tea', 1, 600, 'placed' FROM generate_series(1, 2)`)
  const letWritesThrough = await postgres.holdWrites("orders")
  const child = await serve()
  const request = order()
  const waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
  await until("the job and the request to wait", async () => (await postgres.query(waiting)) === "2")

  child.signal("SIGTERM")
  await untilReadiness(503)
  expect([await probe("/livez"), await read()]).toEqual([200, 200])
  // By then the worker too has been told to stop.
  await until("the port to close", async () => !(await accepts(port)))
  expect(child.output()).not.toMatch(/Confirmed|Released (shop\/Worker|effect-stage\/http\/Server|effect\/sql)/)
  letWritesThrough()

  expect([await request, await child.code]).toEqual([201, 130])
  const statuses = "SELECT string_agg(status, ' ' ORDER BY id) FROM orders"
  expect([await postgres.query(statuses), mailed()]).toEqual(["confirmed placed placed", [1]])
  await run("worker").printed(/Confirmed order 3/)
  expect([await postgres.query(statuses), mailed()]).toEqual(["confirmed confirmed confirmed", [1, 2, 3]])
})

describe("SIGHUP under load", () => {
  const shopUnderLoad = async () => {
    const shop = await deploy("first-secret")
    await shop.postgres.start()
    const child = await shop.serve()
    expect(await shop.order()).toBe(201)
    /** The server's process for each connection, once the pool is full. */
    const sessions = () =>
      until("a full pool", async () => {
        const pids = (await shop.postgres.query("SELECT pid FROM pg_stat_activity WHERE usename = 'shop'")).split("\n")
        return pids.length === 5 && pids
      })
    const before = await sessions()
    const load = underLoad(8, shop.read)
    const ready = underLoad(1, () => shop.probe("/readyz"))
    await load.goOn()
    const expectNoLoss = async () => {
      await load.goOn()
      expect(await load.stop()).toEqual(new Set([200]))
      expect(await ready.stop()).toEqual(new Set([200]))
      expect(await shop.order()).toBe(201)
      await child.printed(/Confirmed order 2/)
      expect(shop.mailed()).toEqual([1, 2])
      expect(child.output()).not.toContain("-secret")
    }
    return { ...shop, before, child, expectNoLoss, load, sessions }
  }

  it("a new password is taken, and no request fails", async () => {
    const { before, child, expectNoLoss, load, postgres, sessions, writePassword } = await shopUnderLoad()
    await postgres.query("ALTER USER shop PASSWORD 'second-secret'")
    writePassword("second-secret")
    await load.goOn()
    child.signal("SIGHUP")
    const [line] = await child.printed(/Restart took.*\n/)
    expect(line).toMatch(/Changed: shop\/Login\. Started: .*SqlClient/)
    await expectNoLoss()
    expect((await sessions()).filter((pid) => before.includes(pid))).toEqual([])
    expect(child.output()).not.toMatch(/WARN|ERROR/)
  })

  it("with a wrong password in the file, the old one stays, and the log says why", async () => {
    const { child, expectNoLoss, writePassword } = await shopUnderLoad()
    writePassword("wrong-secret")
    child.signal("SIGHUP")
    await child.printed(/old services have started again[^]*password authentication failed for user "shop"/)
    await expectNoLoss()
  })

  it("if the server takes neither the password in the file nor the old one, the shop says so and ends", async () => {
    const { child, postgres, writePassword } = await shopUnderLoad()
    await postgres.query("ALTER USER shop PASSWORD 'second-secret'")
    writePassword("wrong-secret")
    child.signal("SIGHUP")
    expect(await child.code).toBe(1)
    expect(child.output()).toMatch(
      /old services could not start again[^]*password authentication failed[^]*app is down/,
    )
  })
})

it("two workers confirm each order once, and requests that come at once buy no more than there is", async () => {
  const { mailed, order, postgres, read, run, serve } = await deploy()
  await postgres.start()
  await Promise.all([serve(), run("worker").printed(/Start-up took/)])
  const statuses = await Promise.all(Array.from({ length: 30 }, (_, at) => order(at < 10 ? "pot" : "tea")))
  expect(statuses.filter((it) => it !== 201)).toEqual(Array(7).fill(409))
  const confirmed = "SELECT count(*) FROM orders WHERE status = 'confirmed'"
  await until("all orders", async () => (await postgres.query(confirmed)) === "23")
  expect([mailed().length, new Set(mailed()).size]).toEqual([23, 23])
  expect(await read(2 ** 40)).toBe(404)
})
