/** What happens to a project that lacks an optional peer, or has an old one. .ci/install-check does real installs. */
import * as fs from "node:fs"
import { join } from "node:path"
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import manifest from "../../package.json" with { type: "json" }
import { createProject, modules, type Project } from "../support/project.ts"

it("every optional peer admits any version, so none can block an install", () => {
  const { effect: _, ...others } = manifest.peerDependencies
  expect(Object.keys(others)).toEqual(Object.keys(manifest.peerDependenciesMeta))
  expect(new Set(Object.values(others))).toEqual(new Set(["*"]))
})

let project: Project
beforeAll(async () => void (project = await createProject()))
afterAll(() => project.remove())

const describing =
  "export const describe = (name, options, body) => body().catch((error) => console.log(error.message))"

/** The message with which an entry point fails to load, or to declare a suite, in a project that has Effect and these versions of others. */
const failureOf = async (entry: string, versions: Record<string, string>, code = "") => {
  const installed = join(project.dir, "node_modules")
  for (const name of fs.readdirSync(installed)) {
    if (name !== "effect-stage") fs.rmSync(join(installed, name), { recursive: true })
  }
  fs.symlinkSync(join(modules, "effect"), join(installed, "effect"))
  for (const [name, version] of Object.entries(versions)) {
    project.write(`node_modules/${name}/package.json`, JSON.stringify({ version, type: "module", main: "index.js" }))
    project.write(`node_modules/${name}/index.js`, name === "vitest" ? describing : code)
  }
  project.write(
    "main.js",
    `import { Module } from "effect-stage"
    import("${entry}").then((it) => it.fixture?.(Module.make())("suite", () => {})).catch((error) => console.log(error.message))`,
  )
  return (await project.node(["main.js"])).stdout
}

it.each([
  [{ vitest: "5.0.0" }, "@effect/vitest is not installed"],
  [{ vitest: "4.1.0", "@effect/vitest": "4.1.2" }, "vitest is at 4.1.0"],
  [{ vitest: "3.2.4", "@effect/vitest": "0.27.0" }, "vitest is at 3.2.4, and @effect/vitest is at 0.27.0"],
])("beside %j, effect-stage/vitest says what it needs", async (versions, fault) => {
  expect(await failureOf("effect-stage/vitest", versions)).toContain(
    `effect-stage/vitest needs vitest 5 and @effect/vitest 4, but ${fault}. Install both`,
  )
})

it("without vitest, Node names the package", async () => {
  expect(await failureOf("effect-stage/vitest", {})).toContain("Cannot find package 'vitest'")
})

it("any other failure to load them is left as it is", async () => {
  const failure = await failureOf("effect-stage/vitest", { vitest: "10.0.0", "@effect/vitest": "4.2.1" }, "{")
  expect(failure).toBe("Unexpected end of input\n")
})

it.each(["effect-stage", "effect-stage/graph", "effect-stage/app"])("%s loads with Effect alone", async (entry) => {
  expect(await failureOf(entry, {})).toBe("")
})
