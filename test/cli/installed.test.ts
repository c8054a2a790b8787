import * as fs from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { lowestEffect } from "../../src/cli/compiler/installed.ts"
import { isAtLeast } from "../../src/cli/compiler/packages.ts"
import { root } from "../support/project.ts"
import { project } from "./support.ts"

const commands = [["sync"], ["adopt", "src/app.ts", "AppLive"]]
const app = `import { Layer } from "effect"\nexport const AppLive = Layer.empty\n`
const effect = (version: string) => JSON.stringify({ name: "effect", version })

it("the lowest Effect is that of the peer range", () => {
  expect(JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8")).peerDependencies.effect).toBe(
    `^${lowestEffect}`,
  )
  const versions = ["3.19.0", "4.0.9", "4.1.0-rc.1", "4.1.0", "4.1.0+a-b", "4.1.1-rc.1", "4.10.0", "10.0.0"]
  expect(versions.filter((version) => !isAtLeast(version, "4.1.0"))).toEqual(versions.slice(0, 3))
})

it.each(["3.19.0", "4.0.0-beta.70"])("both commands exit with 2 on effect %s", async (version) => {
  const folder = project({ "src/app.ts": app, "node_modules/effect/package.json": effect(version) }, ["typescript"])
  for (const args of commands) {
    expect(await folder.run(...args)).toMatchObject({
      code: 2,
      stderr: `effect-stage needs effect 4.1.0 or later, and src/app.ts gets effect ${version}. Upgrade Effect first.\n`,
    })
  }
})

it("an old Effect in one folder matters only if effect-stage is used there", async () => {
  const folder = project({
    "src/app.ts": app,
    "src/old/app.ts": app,
    "src/old/node_modules/effect/package.json": effect("3.19.0"),
  })
  expect(await folder.run("sync")).toMatchObject({ code: 0 })
  folder.write({ "src/old/app.ts": `import { make } from "effect-stage"` })
  expect(await folder.run("sync")).toMatchObject({ code: 2, stderr: expect.stringContaining("src/old/app.ts gets") })
})

it("both commands name Plug'n'Play as the reason that no package is found", async () => {
  const folder = project({ "src/app.ts": app, ".pnp.cjs": "" }, [])
  fs.rmSync(folder.path("node_modules"), { recursive: true })
  for (const args of commands) {
    expect(await folder.run(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining("nodeLinker") })
  }
})
