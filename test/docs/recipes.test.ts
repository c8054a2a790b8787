/** The recipes whose point a page's own output cannot show. Their code is taken from the manual. */
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import { join } from "node:path"
import { createProject, modules, type Project } from "../support/project.ts"
import { manual } from "./markdown.ts"
import { programsOf } from "./programs.ts"

let project: Project
beforeAll(async () => void (project = await createProject()))
afterAll(() => project.remove())

const copy = (page: string, file: string, as: string = file) => {
  const source = programsOf(manual().find(({ path }) => path === page)!).sources.get(file)
  expect(source, file).toBeDefined()
  project.write(as, source!)
}

it("all test files get one server process, which has ended when vitest has", async () => {
  for (const file of ["database.ts", "vitest.config.ts", "orders.test.ts"]) copy("docs/testing.md", file)
  copy("docs/testing.md", "orders.test.ts", "another.test.ts")
  const vitest = join(modules, "vitest/vitest.mjs")
  const { code, stderr, stdout } = await project.node([vitest, "run", "--maxWorkers=1", "--reporter=verbose"])
  expect(code, stdout + stderr).toBe(0)
  const pids = Array.from(stdout.matchAll(/^pid (\d+)$/gm), (match) => Number(match[1]))
  expect(pids).toEqual([expect.any(Number), pids[0]])
  expect(() => process.kill(pids[0], 0)).toThrow("ESRCH")
})

it("readiness fails while the port is still open", async () => {
  copy("docs/applications.md", "ready.ts")
  project.write(
    "probe.ts",
    `import { createServer } from "node:http"
    import { NodeHttpServer } from "@effect/platform-node"
    import { Effect, Exit, Fiber, Layer, Scope } from "effect"
    import { TestClock } from "effect/testing"
    import { Module } from "effect-stage"
    import { Http } from "effect-stage/http"
    import { Api, readiness } from "./ready.ts"

    const server = createServer()
    const app = Module.make(readiness, Http.serve({ disableLogger: true, disableListenLog: true }))
    const platform = NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 })
    const program = Effect.gen(function* () {
      const scope = yield* Scope.make()
      yield* Layer.buildWithScope(Layer.provide(app.toLayer({ roots: [Api], onWarning: "fail" }), platform), scope)
      const url = "http://127.0.0.1:" + server.address().port + "/ready"
      const probe = Effect.promise(async () => console.log((await fetch(url, { headers: { connection: "close" } })).status))
      yield* probe
      const closing = yield* Effect.forkChild(Scope.close(scope, Exit.void), { startImmediately: true })
      yield* TestClock.adjust("2 seconds")
      yield* probe
      yield* TestClock.adjust("1 second")
      yield* Fiber.join(closing)
      console.log(server.listening)
    })
    await Effect.runPromise(Effect.provide(program, TestClock.layer()))`,
  )
  const { stderr, stdout } = await project.node(["probe.ts"])
  expect(stdout, stderr).toBe("200\n503\nfalse\n")
})
