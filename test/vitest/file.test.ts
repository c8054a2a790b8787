import { expect, it } from "@effect/vitest"
import { inOrder, run } from "./child/run.ts"

it('under sharedIn "file", suites and activations share what is the same, until the file ends', async () => {
  const report = await run(["file.suite"])
  const second = (db: string) => ["+fake@pool", "test fake@pool", "-fake@pool", `test ${db}@pool`]
  expect(/log of the file: (.*)\./.exec(report.console)?.[1].split(", ")).toEqual(
    inOrder(
      ["+pool", "+memory@pool", "test memory@pool", "+sql@pool", "test sql@pool"],
      second("memory"),
      second("sql"),
      ["+mail", "test mail"],
      ["-mail", "-sql@pool", "-memory@pool", "-pool"],
    ),
  )
  expect(report.entries.filter(({ state }) => state === "failed")).toEqual([])
  expect(report.stray).toEqual(["pool leaks"])
})
