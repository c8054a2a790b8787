/** The packed package under settings of vitest that apply before it loads. */
import { join } from "node:path"
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import { createProject, modules, type Project } from "../support/project.ts"

let project: Project
beforeAll(async () => void (project = await createProject()))
afterAll(() => project.remove())

const printedBy = async (config: object, suites: string) => {
  project.write("vitest.config.js", `export default ${JSON.stringify({ test: config })}`)
  project.write(
    "users.test.js",
    `import { Context, Effect } from "effect"
    import { make, Module } from "effect-stage"
    import { fixture } from "effect-stage/vitest"
    const [Db, Users] = [Context.Service("Db"), Context.Service("Users")]
    const db = make(Db).fromResource(Effect.addFinalizer(() => Effect.sync(() => console.log("db released"))))
    for (const shared of [[], [Users]]) ${suites}`,
  )
  const { stderr, stdout } = await project.node([join(modules, "vitest/vitest.mjs"), "run"])
  return stdout + stderr
}

it("gives up on a stuck finalizer although a setup file has faked the timers", async () => {
  project.write("setup.js", 'import { vi } from "vitest"\nvi.useFakeTimers()')
  const printed = await printedBy(
    { setupFiles: ["./setup.js"] },
    `fixture(Module.make(db, make(Users).fromResource([Db], Effect.addFinalizer(() => Effect.never))), { shared, releaseTimeout: 50.5 })(
      "suite", (it) => it.effect("runs", [Users], () => Effect.void))`,
  )
  expect(printed).toMatch(/Users .* did not release within 50/)
  expect(printed.match(/^db released$/gm)).toHaveLength(2)
})

it("leaks nothing that detectAsyncLeaks would report", async () => {
  const printed = await printedBy(
    { detectAsyncLeaks: true },
    `fixture(Module.make(db, make(Users).fromEffect([Db], Effect.yieldNow)), { shared })(
      "suite", (it) => it.effect("runs", [Users], () => Effect.void))`,
  )
  expect(printed).toContain("2 passed")
  expect(printed).not.toMatch(/leak/i)
})
