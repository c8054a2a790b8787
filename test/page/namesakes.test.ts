import { expect, it } from "@effect/vitest"
import { toHtml } from "effect-stage/graph"
import { make } from "effect-stage"
import { distinctionsOf } from "../../page/namesakes.ts"
import { dataOf } from "../graph/pageData.ts"
import { bind, key, moduleOf, retrying } from "../graph/samples.ts"

const distinctionsIn = (module: any, name: string) => {
  const data = dataOf(toHtml(module))
  return distinctionsOf(data, (box) => data.boxes[box].kind).filter((_, box) => data.boxes[box].name === name)
}

it("private keys of one name are told apart by their modules, and other keys get no addition", () => {
  expect(distinctionsIn(retrying, "RetryPolicy")).toEqual(
    Array.from({ length: 15 }, (_, index) => `in the private module exposing Client${index}`),
  )
  expect(distinctionsIn(retrying, "Client3")).toEqual([""])
})

it("modules that read the same are told apart by the modules around them", () => {
  const around = (name: string) => moduleOf([bind(name), moduleOf([bind("Policy")]).expose()]).expose(key(name))
  expect(distinctionsIn(moduleOf([around("A"), around("B")]), "Policy")).toEqual([
    "in the private module exposing A",
    "in the private module exposing B",
  ])
})

it("the position comes next, and a number last", () => {
  const parts = [make(key("A")).from([], String), bind("A"), bind("A")]
  expect(distinctionsIn(moduleOf(parts), "A").map((it) => it.replace(/:\d+/, ":n"))).toEqual([
    "namesakes.test.ts:n",
    "samples.ts:n · 1 of 2",
    "samples.ts:n · 2 of 2",
  ])
})
