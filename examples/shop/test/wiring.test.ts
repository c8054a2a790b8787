/** The whole shop under every activation. Nothing is built. */
import { expect, it } from "@effect/vitest"
import { FileSystem, Path } from "effect"
import { Mode } from "effect-stage"
import { shop } from "../shop.ts"
import { Worker } from "../worker.ts"

it("is sound under every activation", () => {
  expect(shop.verify({ provided: [FileSystem.FileSystem, Path.Path] })).toEqual([])
})

it("raises no warning", () => {
  expect(shop.warnings).toEqual([])
})

it("has a worker that needs the file system from outside, and only in production", () => {
  expect(shop.verify({ roots: [Worker] })).toMatchObject([
    { _tag: "Missing", key: FileSystem.FileSystem.key },
    { _tag: "Missing", key: Path.Path.key },
  ])
  expect(shop.verify({ roots: [Worker], exclude: [[Mode.Prod]] })).toEqual([])
})
