import { expect, it } from "@effect/vitest"
import { caughtBy, mutate } from "./mutant.ts"

it("a pattern ignores line breaks, and must match exactly once", () => {
  const mutant = caughtBy()("name", "file.ts", "f(a) && b", "$&")
  expect(mutate("if (f(a)\n  && b)", mutant)).toBe("if ($&)")
  expect(() => mutate("fa && b", mutant)).toThrow("0 matches")
  expect(() => mutate("f(a) && b, f(a) && b", mutant)).toThrow("2 matches")
})

it("a replacement must change something", () => {
  expect(() => mutate("a + b", caughtBy()("name", "file.ts", "a", "a"))).toThrow("changes nothing")
})
