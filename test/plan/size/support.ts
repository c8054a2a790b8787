/** Large modules. No test here is timed: what is exponential or overflows the stack cannot pass. */
import { expect } from "@effect/vitest"
import { Effect } from "effect"
import { make, Mode, type Module } from "effect-stage"
import { key, planOf } from "../../support/services.ts"

export const range = (size: number) => Array.from({ length: size }, (_, index) => index)

export const keysFor = (size: number) => range(size).map((index) => key(`K${index}`))

/** The link of a chain at `index`, whose service is the length of the chain so far. */
export const link = (keys: ReadonlyArray<any>, index: number): any =>
  index === 0 ? make(keys[0]).fromValue(1) : make(keys[index]).from([keys[index - 1]], (length) => length + 1)

/** Verifies, plans, renders and builds the module for one root, and gives the plan and the root's service. */
export const exercise = async (module: Module.Any, root: any) => {
  const roots = [root]
  expect(module.verify({ roots, exclude: [[Mode.Prod]] })).toEqual([])
  const plan = planOf(module, { roots, activation: [Mode.Test] })
  const lines = plan.render().split("\n")
  expect(lines.length).toBeGreaterThan(plan.steps.length)
  expect(lines.filter((line) => line.length > 500)).toEqual([])
  const service = await Effect.runPromise(Effect.provide(root, plan.toLayer()) as any)
  return { plan, service: service as any }
}
