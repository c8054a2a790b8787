/**
 * A test that needs 10 of an app's 200 services: under a fixture, and under `Effect.provide` of the whole app's layer.
 * A fixture needs vitest, so this runs `fixture/suite.ts` in it.
 */
import { fileURLToPath } from "node:url"
import { startVitest } from "vitest/node"

const root = fileURLToPath(new URL("fixture", import.meta.url))
const vitest = await startVitest([], {
  root,
  config: false,
  include: ["suite.ts"],
  watch: false,
  // The library is loaded by Node, as it is from a user's node_modules.
  server: { deps: { external: [/\/dist\//] } },
  reporters: [{ onUserConsoleLog: ({ content }) => void process.stdout.write(content) }],
})
for (const file of vitest.state.getTestModules()) {
  const suites = [file, ...file.children.allSuites()].flatMap((suite) => suite.errors())
  const tests = [...file.children.allTests()].flatMap((test) => test.result().errors ?? [])
  const [error] = [...suites, ...tests]
  if (error !== undefined) throw new Error(`${error.message}\n${error.stack}`)
}
