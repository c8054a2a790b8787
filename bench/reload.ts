/** From saving a handler of the shop to its new answer: `npm run dev` against `node --watch`. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { join } from "node:path"
import { setTimeout as pause } from "node:timers/promises"
import { createProject, root } from "../test/support/project.ts"
import { freePort, until } from "../test/support/waiting.ts"
import { median } from "./measure.ts"

const ways = {
  "npm run dev": ["dev.ts"],
  "node --watch": ["--watch", "main.ts", "run", "api", "worker"],
}

/** Runs a copy of the shop. `save` edits its catalog's handler, and gives the milliseconds until that answers. */
const startShop = async (dir: string, args: ReadonlyArray<string>) => {
  fs.cpSync(join(root, "examples/shop"), dir, { recursive: true })
  const port = await freePort()
  const env = { ...process.env, SHOP_PORT: String(port), SHOP_DATABASE: ":memory:", NODE_COMPILE_CACHE: `${dir}-cache` }
  const child = spawn(process.execPath, args, { cwd: dir, env, stdio: "ignore" })
  const ended = once(child, "exit")
  const file = join(dir, "catalog.ts")
  const source = fs.readFileSync(file, "utf8")
  const answers = (name: string) =>
    until(name, async () => (await (await fetch(`http://127.0.0.1:${port}/products`)).text()).includes(`"${name}"`), 5)
  return {
    started: () => answers("Teapot"),
    save: async (name: string) => {
      const began = performance.now()
      const handler = `() => Catalog.useSync((all) => all.map((it) => ({ ...it, name: "${name}" })))`
      fs.writeFileSync(file, source.replace("() => Catalog", handler))
      await answers(name)
      return performance.now() - began
    },
    stop: () => (child.kill("SIGINT"), ended),
  }
}

/** The median milliseconds of each way. They take turns, and the first three saves are not counted. */
export const raceReloads = async (saves: number): Promise<Map<string, number>> => {
  const project = await createProject()
  const shops = await Promise.all(
    Object.values(ways).map((args, at) => startShop(join(project.dir, `shop${at}`), args)),
  )
  try {
    for (const shop of shops) await shop.started()
    const samples = shops.map((): Array<number> => [])
    for (let round = 0; round < saves + 3; round++) {
      for (const [at, shop] of shops.entries()) {
        // The other shop has settled by then, and `node --watch` knows of all the files.
        await pause(500)
        samples[at].push(await shop.save(`edit ${round}`))
      }
    }
    return new Map(Object.keys(ways).map((name, at) => [name, median(samples[at].slice(3))]))
  } finally {
    await Promise.all(shops.map((shop) => shop.stop()))
    project.remove()
  }
}
