import { describe, expect, it } from "@effect/vitest"
import { make, Mode, Module } from "effect-stage"
import { marked } from "../../support/marks.ts"
import { Db, wiringErrorOf } from "../../support/services.ts"

/** The lines of the conflict between its first and its last. */
const linesOf = async (...parts: Array<any>) => {
  const { issues } = await wiringErrorOf(Module.fromIterable(parts), { activation: [Mode.Test] })
  return marked(issues[0].message)
    .split("\n")
    .slice(1, -1)
    .map((line) => line.trim())
}

const helper = () => make(Db).fromValue(1) // @helper
const [left, right] = [make(Db).fromValue(1), make(Db).fromValue(2)] // @pair

describe("a conflict", () => {
  it("says that a line ran twice, when it shows one position twice", async () => {
    expect(await linesOf(helper(), helper())).toEqual([
      "@helper",
      "@helper",
      "The same line ran twice: a helper was called twice, or a file was loaded twice.",
    ])
  })

  it("adds the columns when two bindings share a line", async () => {
    const lines = await linesOf(left, right)
    expect(lines).toEqual([expect.stringMatching(/^@pair:\d+$/), expect.stringMatching(/^@pair:\d+$/)])
    expect(lines[0]).not.toBe(lines[1])
  })

  it("does not blame the line when one binding was changed", async () => {
    expect(await linesOf(left, left.confined())).toEqual(["@pair", "@pair", expect.stringContaining("once changed")])
  })

  it("adds nothing when the lines differ", async () => {
    expect(await linesOf(helper(), left)).toEqual(["@helper", "@pair"])
  })
})
