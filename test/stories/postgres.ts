/** A PostgreSQL server for one test, in a temporary folder and on a free port. The user `shop` needs a password. */
import { type ChildProcess, execFile, execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { createServer } from "node:net"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { promisify } from "node:util"
import { onTestFinished } from "vitest"
import { freePort, until } from "../support/waiting.ts"

/** Debian keeps the server's programs off the PATH. */
const [debian] = fs.globSync("/usr/lib/postgresql/*/bin/initdb").toSorted().reverse()
const program = (name: string) => (debian === undefined ? name : join(debian, "..", name))

/** PostgreSQL refuses to run as root. */
const idOf = (flag: string) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }))
const user = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined

/** The server is not running yet. */
export const createPostgres = async (password: string) => {
  const dir = fs.mkdtempSync(join(tmpdir(), "postgres-"))
  if (user !== undefined) fs.chownSync(dir, user.uid, user.gid)
  const port = await freePort()
  const env = { PATH: process.env.PATH, PGDATA: join(dir, "data"), PGHOST: dir, PGPORT: String(port), PGUSER: "admin" }
  const options = { ...user, cwd: dir, env }
  const run = async (name: string, ...args: Array<string>) =>
    (await promisify(execFile)(program(name), args, options)).stdout.trim()
  const psql = ["-XqAt", "-v", "ON_ERROR_STOP=1", "postgres"]
  const query = (sql: string) => run("psql", ...psql, "-c", sql)

  let server: ChildProcess | undefined
  const start = async () => {
    const args = ["-h", "127.0.0.1", "-k", dir, "-c", "fsync=off"]
    const child = (server = spawn(program("postgres"), args, { ...options, stdio: ["ignore", "ignore", "pipe"] }))
    let log = ""
    child.stderr.on("data", (text) => (log += text))
    await until("PostgreSQL to start", async () => child.exitCode !== null || query("SELECT 1"), 100)
    if (child.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`)
  }
  /** Ends every session, as a restart of the server does. */
  const stop = async () => {
    if (server?.kill("SIGINT")) await once(server, "exit")
  }
  onTestFinished(async () => {
    await stop()
    fs.rmSync(dir, { recursive: true, force: true })
  })

  await run("initdb", "-U", "admin", "--auth-local=trust", "--auth-host=scram-sha-256", "--no-locale", "--no-sync")
  await start()
  await query(`CREATE USER shop PASSWORD '${password}'; GRANT ALL ON SCHEMA public TO shop`)
  await stop()

  /** Lets others read and lock rows of the table, and makes their writes wait. Gives the function that ends this. */
  const holdWrites = async (table: string) => {
    const session = spawn(program("psql"), psql, options)
    session.stdin.write(`BEGIN; LOCK TABLE ${table} IN SHARE MODE; SELECT 'locked';\n`)
    onTestFinished(() => void session.kill())
    await once(session.stdout, "data")
    return () => void session.stdin.end("COMMIT;\n")
  }

  /** Until the function that it gives is called, the port answers as PostgreSQL does for a moment at each start. */
  const seemStarting = async () => {
    const fields = Buffer.from("SFATAL\0C57P03\0Mthe database system is starting up\0\0")
    const refusal = Buffer.concat([Buffer.from([0x45, 0, 0, 0, fields.length + 4]), fields])
    // A first message of eight bytes asks for TLS.
    const standIn = createServer((socket) =>
      socket.on("error", () => {}).on("data", (data) => (data.length === 8 ? socket.write("N") : socket.end(refusal))),
    )
    await once(standIn.listen(port, "127.0.0.1"), "listening")
    onTestFinished(() => void standIn.close())
    return () => once(standIn.close(), "close")
  }

  return { url: `postgres://shop@127.0.0.1:${port}/postgres`, start, stop, query, holdWrites, seemStarting }
}
