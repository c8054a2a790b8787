/** The packed package in Bun, Deno and workerd. None of them is given a reason or a way to use the network. */
import * as fs from "node:fs"
import { join } from "node:path"
import { afterAll, beforeAll, describe, expect, it } from "@effect/vitest"
import { build } from "esbuild"
import { createProject, exec, type Project, root } from "../support/project.ts"

let project: Project
beforeAll(async () => void (project = await createProject()))
afterAll(() => project.remove())

const start = (runtime: string, ...args: Array<string>) => {
  const env = { DENO_DIR: join(project.dir, ".deno"), DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" }
  return exec(project.dir, join(import.meta.dirname, "node_modules/.bin", runtime), args, env)
}

const workerConfig = `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (services = [
    (name = "main", worker = (modules = [(name = "worker", esModule = embed "worker.js")], compatibilityDate = "2025-01-01")),
    (name = "internet", network = (allow = [])),
  ]);`

/** Each runs main.ts. */
const runtimes = {
  Bun: () => start("bun", "run", "--no-install", "main.ts"),
  Deno: () => start("deno", "run", "--cached-only", "--no-prompt", "main.ts"),
  // A worker is deployed as one bundle, and does its work in a handler.
  workerd: async () => {
    const stdin = { contents: 'export default { test: () => import("./main.ts") }', resolveDir: project.dir }
    await build({ stdin, bundle: true, format: "esm", outfile: join(project.dir, "worker.js") })
    project.write("config.capnp", workerConfig)
    return start("workerd", "test", "config.capnp")
  },
}

const readme = fs.readFileSync(join(root, "README.md"), "utf8")

describe.each(Object.entries(runtimes))("%s", (_, runtime) => {
  const outputOf = async (program: string) => {
    project.write("main.ts", program)
    const { code, stdout, stderr } = await runtime()
    expect(code, stderr).toBe(0)
    return stdout
  }

  it("runs the README's example", async () => {
    const [, before, output] = /^(.*?)<!-- output -->\s*```text\n(.*?)```/s.exec(readme)!
    const blocks = [...before.matchAll(/^```ts\n(.*?)^```/gms)].map(([, block]) => block)
    expect(await outputOf(blocks.join("\n"))).toBe(output)
  })

  it("starts resources that wait, releases them in reverse, and reports a mistake", async () => {
    const output = await outputOf(`
      import { Console, Context, Effect } from "effect"
      import { make, Module } from "effect-stage"

      const [Db, Users] = ["Db", "Users"].map((name) => Context.Service(name))
      const resource = (name) =>
        Effect.acquireRelease(Effect.delay(Console.log("open", name), 1), () => Console.log("close", name))
      const app = Module.make(make(Users).fromResource([Db], resource("Users")), make(Db).fromResource(resource("Db")))
      await Effect.runPromise(Effect.provide(Effect.void, app.toLayer()))
      console.log(Module.make(app, make(Db).fromValue(1)).verify()[0].message)
    `)
    expect(output).toMatch(/^open Db\nopen Users\nclose Users\nclose Db\n.*Db.*\n[^]*(main\.ts|worker):\d+/)
  })
})
