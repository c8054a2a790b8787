/** The check of the manual can fail: each page here has one fault, but for `sound` and `shown`. */
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import { createProject, type Project } from "../support/project.ts"
import { prepare } from "./check.ts"

const page = (name: string, ...parts: Array<string>) => ({ path: `${name}.md`, text: parts.join("\n") })
const ts = (...lines: Array<string>) => ["```ts", ...lines, "```"].join("\n")
const output = (...lines: Array<string>) => ["<!-- output -->", "", "```text", ...lines, "```"].join("\n")

/** A program whose build logs one warning for each of the overrides. */
const warning = (...names: Array<string>) =>
  ts(
    'import { Context, Effect } from "effect"',
    'import { make, Module } from "effect-stage"',
    "const idle = <const Name extends string>(name: Name) => make(Context.Service<Name, number>(name)).fromValue(1)",
    `const app = Module.make().overriddenBy(${names.map((name) => `idle("${name}")`).join()})`,
    "await Effect.runPromise(Effect.provide(Effect.void, app.toLayer()))",
  )

const pages = {
  sound: page(
    "sound",
    ts("export const n = 1"),
    "<!-- file: main.ts args: a -->",
    ts('import { n } from "./page.ts"'),
    ts("console.error(n + 1, 'of (many)')", "console.log(process.argv.slice(2).join('+'))"),
    output("2 … (many)", "a"),
    '<!-- file: main.ts args: b "c d" -->',
    output("b+c d"),
  ),
  syntax: page("syntax", ts("const = 1")),
  types: page("types", "prose", ts("const a = 1"), "prose", ts("const b: string = a")),
  accepted: page("accepted", ts("// @ts-expect-error", "const a = 1")),
  exit: page("exit", "prose", ts("throw new Error('boom')")),
  endless: page("endless", ts("setInterval(() => {}, 1000)")),
  order: page("order", ts("console.log('a\\nb')"), output("b", "a")),
  partial: page("partial", ts("console.log('10')"), output("1")),
  test: page("test", "<!-- file: a.test.ts -->", ts('import { it } from "vitest"', 'it("x", () => Promise.reject(1))')),
  shown: page("shown", warning("A"), output("… WiringWarning: The override of A …")),
  unshown: page("unshown", warning("A"), output("… The override of A …")),
  second: page("second", warning("A", "B"), output("… WiringWarning: …")),
  marker: page("marker", ts("1"), "<!-- output -->", "prose"),
}

let project: Project
let check: Awaited<ReturnType<typeof prepare>>
beforeAll(async () => {
  project = await createProject()
  check = await prepare(project, Object.values(pages))
})
afterAll(() => project.remove())

it("passes a sound page among faulty ones", async () => {
  expect(await check(pages.sound)).toEqual([])
})

it("passes a page that shows its warning", async () => {
  expect(await check(pages.shown)).toEqual([])
})

it.each([
  ["a syntax error", pages.syntax, "syntax.md:2: error TS1"],
  ["a type error, though another page has a syntax error", pages.types, "types.md:7: error TS2322"],
  ["a wrong program that compiles", pages.accepted, "accepted.md:2: error TS2578"],
  ["a program that throws", pages.exit, "exit.md:2: page.ts ended with code 1"],
  ["output in another order", pages.order, "order.md:8: page.ts did not print, in its turn: a"],
  ["output that is only part of a line", pages.partial, "partial.md:7: page.ts did not print, in its turn: 1"],
  ["a failing test", pages.test, "test.md:1: a.test.ts ended with code 1"],
  ["a warning that is not shown as one", pages.unshown, "unshown.md:1: page.ts raised a warning"],
  ["a second warning, where one is shown", pages.second, "second.md:1: page.ts raised a warning"],
])("reports %s at its line", async (_, faulty, expected) => {
  expect((await check(faulty))[0]).toContain(expected)
})

it("stops a program that does not end", async () => {
  expect((await check(pages.endless, 50))[0]).toContain("endless.md:1: page.ts did not end by itself")
})

it("refuses an output marker with no block", async () => {
  await expect(check(pages.marker)).rejects.toThrow("marker.md:4: an output marker")
})
