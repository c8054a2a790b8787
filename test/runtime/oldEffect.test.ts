/** An Effect older than the peer range. The library knows one by the lack of `Duration.toMicros`. */
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { afterAll, afterEach, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { make, Module } from "effect-stage"
import { App } from "effect-stage/app"
import { fixture } from "effect-stage/vitest"
import { vi } from "vitest"
import manifest from "../../package.json" with { type: "json" }
import { invoke } from "../app/support.ts"
import { modules } from "../support/project.ts"
import { Db } from "./support/keys.ts"
import { defectOf, startAndStop } from "./support/run.ts"

vi.mock("effect/Duration", async (original) => ({ ...(await original<object>()), toMicros: undefined }))

const lowest = manifest.peerDependencies.effect.slice(1)
const message = `effect-stage needs effect ${lowest} or later`
const construct = vi.fn<() => string>(() => "db")
const app = Module.make(make(Db).from(construct))

afterAll(() => expect(construct).not.toHaveBeenCalled())

it("that function came with the lowest version that the peer range admits", () => {
  const source = readFileSync(join(modules, "effect/src/Duration.ts"), "utf8")
  expect(/@since (\S+)\s+\*\/\s+export const toMicros\b/.exec(source)?.[1]).toBe(lowest)
})

it.effect("a layer dies, and says what is needed", () =>
  Effect.map(Effect.exit(startAndStop(app.toLayer())), (exit) => expect(defectOf(exit)).toContain(message)),
)

it.effect("so does an App", () =>
  Effect.map(invoke(App.command({ name: "app", module: app, tasks: { job: Db } }), ["run", "job"]), ({ cause }) =>
    expect(cause).toContain(message),
  ),
)

for (const shared of [[], [Db]] as const) {
  fixture(app, { shared })(`a fixture with ${shared.length} shared keys`, (it) => {
    const errors: Array<string> = []
    afterEach(({ task }) => void errors.push(...(task.result?.errors ?? []).map((error) => error.message)))
    it.effect.fails("fails its test", [Db], () => Effect.void)
    it("with the same words", () => expect(errors).toEqual([expect.stringContaining(message)]))
  })
}
