import * as fs from "node:fs"
import { join } from "node:path"
import { afterEach, describe, expect, it, vi } from "vitest"
import { progressLine } from "../../src/cli/progress.ts"
import { exec, modules, root } from "../support/project.ts"
import { key, project } from "./support.ts"

const app = `import { Context } from "effect"\nimport { make } from "effect-stage"\n${key("A")}\n${key("B")}\nmake(A).fromEffect(B)\nthrow new Error("It ran.")\n`

describe("the command line", () => {
  it("explains every option in --help", async () => {
    const folder = project({})
    const { code, stdout } = await folder.run("--help")
    expect(code).toBe(0)
    for (const option of ["check", "prune", "out", "force", "split", "project"])
      expect(stdout).toMatch(new RegExp(`^  --${option} +\\w`, "m"))
    expect((await folder.run("sync", "-h")).stdout).not.toContain("--split")
    expect(await folder.run()).toMatchObject({ code: 2, stderr: stdout })
    expect((await folder.run("--version")).stdout.trim()).toBe(
      JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8")).version,
    )
  })

  it.each([
    ["snyc", /no command "snyc"/],
    ["sync --chek", /Unknown option '--chek'\. See/],
    ["sync --split", /sync has no option --split/],
    ["sync --project", /--project.* argument missing/],
    ["sync --project gone.json", /^gone.json does not exist/],
    ["sync gone", /gone does not exist/],
    ["sync package.json", /includes no TypeScript file at package.json/],
    ["adopt src/app.ts", /takes a file and the name of a layer/],
    ["adopt src AppLive", /src is no file/],
    ["adopt src/app.ts AppLive --out src/app.ts --force", /must name another file/],
    ["adopt src/app.ts AppLive --out src/new", /must name a TypeScript file/],
    ["adopt src/app.ts AppLive --out stray.ts", /stray.ts exists. Add --force/],
    ["adopt stray.ts AppLive", /tsconfig.json does not include stray.ts/],
    ["adopt src/app.ts AppLive", /src\/app.ts has no AppLive. It exports no layer/],
    ["adopt src/app.ts A", /src\/app.ts:3 A is no layer/],
  ])("refuses `%s` with 2", async (line, message) => {
    const folder = project({ "src/app.ts": app, "stray.ts": "" })
    expect(await folder.run(...line.split(" "))).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    })
  })

  it("does not take a project without its dependencies for one that is in order", async () => {
    const folder = project({ "src/app.ts": app })
    fs.unlinkSync(folder.path("node_modules/effect-stage"))
    expect(await folder.run("sync", "--check")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("src/app.ts:2 imports effect-stage"),
    })
  })

  it("says when there is no tsconfig", async () => {
    const folder = project({ "src/app.ts": app })
    fs.rmSync(folder.path("tsconfig.json"))
    expect(await folder.run("sync")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("no tsconfig.json at or above"),
    })
  })
})

describe("the executable", () => {
  /** A copy of it in a project with TypeScript 5.9, where it cannot find this repository's compiler. */
  const installed = (files: Record<string, string>) => {
    const folder = project({ "src/app.ts": app, ...files }, ["effect"])
    folder.link("node_modules/typescript", join(modules, "typescript-5.9"))
    fs.cpSync(join(root, "dist/cli"), folder.path("node_modules/command"), { recursive: true })
    folder.write({ "node_modules/command/package.json": `{ "type": "module" }` })
    return {
      ...folder,
      sync: () => exec(folder.path("src"), process.execPath, [folder.path("node_modules/command/main.js"), "sync"]),
    }
  }

  const apart = "npm install --prefix node_modules/.cache/effect-stage typescript@7.1"
  it.each([
    [{}, "npm install --save-dev --no-bin-links typescript-7@npm:typescript@7.1"],
    [{ "pnpm-lock.yaml": "" }, apart],
    [{ "yarn.lock": "" }, apart],
  ])("gives the command that installs a usable compiler, with %j", async (files, command) => {
    const { code, stderr } = await installed(files).sync()
    expect(code).toBe(2)
    expect(stderr).toMatch(/TypeScript 7.1 or later, and this project has 5.9/)
    expect(stderr.split("\n")).toContain(`  ${command}`)
  })

  it("passes over the beta of 7.1, and finds a compiler that is installed apart", async () => {
    const folder = installed({ "node_modules/typescript-7/package.json": `{ "version": "7.1.0-beta" }` })
    expect(await folder.sync()).toMatchObject({ code: 2, stderr: expect.stringContaining("beta of 7.1 is not enough") })
    folder.link("node_modules/.cache/effect-stage/node_modules/typescript", join(modules, "typescript"))
    expect(await folder.sync()).toMatchObject({ code: 0, stderr: "" })
  })

  it("finds the compiler under any alias and the tsconfig from a folder below it, and runs no code of the project", async () => {
    const folder = installed({
      "package.json": JSON.stringify({ type: "module", devDependencies: { native: "npm:typescript@7.1" } }),
    })
    folder.link("node_modules/native", join(modules, "typescript"))
    expect(await folder.sync()).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("app.ts:5 fromEffect: add B"),
      stderr: "",
    })
  })
})

describe("progress", () => {
  afterEach(() => void vi.useRealTimers())
  const watch = (isTTY: boolean, millis: number) => {
    vi.useFakeTimers()
    const written: Array<string> = []
    const line = progressLine({ isTTY, columns: 16, write: (text) => written.push(text) })
    line.show("Reading tsconfig.json")
    vi.advanceTimersByTime(millis)
    line.end()
    vi.advanceTimersByTime(1000)
    return written
  }

  it("shows on a terminal after two seconds, within its width, and is taken away", () => {
    expect(watch(true, 1900)).toEqual([])
    expect(watch(true, 2000)).toEqual(["\r\x1b[K[2s] Reading ts", "\r\x1b[K"])
  })

  it("does not show in a pipe", () => expect(watch(false, 5000)).toEqual([]))
})
