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
  copy("docs/staying-up.md", "app.ts")
  project.write(
    "probe.ts",
    `import { subscribe } from "node:diagnostics_channel"
    import { ConfigProvider, Effect, Exit, Fiber, Layer, Logger, Scope } from "effect"
    import { TestClock } from "effect/testing"
    import { Http } from "effect-stage/http"
    import { app, Mailer } from "./app.ts"

    const servers = []
    subscribe("tracing:net.server.listen:asyncEnd", ({ server }) => servers.push(server))
    const status = (server, path) =>
      fetch("http://127.0.0.1:" + server.address().port + path, { headers: { connection: "close" } }).then((it) => it.status)
    const settings = ConfigProvider.layer(ConfigProvider.fromUnknown({ HOST: "127.0.0.1", PORT: "0", PROBE_PORT: "0" }))
    const program = Effect.gen(function* () {
      const scope = yield* Scope.make()
      yield* Layer.buildWithScope(app.toLayer({ roots: [Http.Server, Mailer, Http.Probes], onWarning: "fail" }), scope)
      const [probes, api] = servers
      const probe = Effect.promise(async () => console.log(await status(probes, "/readyz"), await status(api, "/")))
      yield* probe
      const closing = yield* Effect.forkChild(Scope.close(scope, Exit.void), { startImmediately: true })
      yield* TestClock.adjust("2 seconds")
      yield* probe
      yield* TestClock.adjust("1 second")
      yield* Fiber.join(closing)
      console.log(probes.listening, api.listening)
    })
    await Effect.runPromise(Effect.provide(program, [TestClock.layer(), settings, Logger.layer([])]))`,
  )
  const { stderr, stdout } = await project.node(["probe.ts"])
  expect(stdout, stderr).toBe("200 200\n503 200\nfalse false\n")
})
