/** Turns a module into vitest suites. */
import type { Vitest } from "@effect/vitest"
import * as vitest from "vitest"
import type { Arguments } from "../declare/arguments.ts"
import { toGroup, toTree, type Tree } from "../model/declaration.ts"
import { mistake, toFunction } from "../model/mistake.ts"
import { closeAfterFile, closedAfterBlock } from "./closing.ts"
import { type Setup, toSetups } from "./options.ts"
import { loadPeers } from "./peers.ts"
import { Suite } from "./suite.ts"
import { makeTester } from "./tester.ts"
import type { MakeFixture } from "./types.ts"

const owner = "fixture"

/** The `it` of a suite. Anything but these three members is vitest's own `it`, for tests that need no services. */
const methodsOf = (suite: Suite, it: Vitest.Methods): unknown => {
  const own: Record<PropertyKey, unknown> = {
    effect: makeTester(suite, "effect", it.effect),
    live: makeTester(suite, "live", it.live),
    overriddenBy: (...parts: Arguments) => {
      const tree = toGroup("it.overriddenBy", parts)
      return (...args: Arguments) =>
        register("it.overriddenBy", "", args, () => closedAfterBlock(suite.overriddenBy(tree)))
    },
  }
  return new Proxy(it, {
    get: (target, name): unknown => (Object.hasOwn(own, name) ? own[name] : Reflect.get(target, name)),
  })
}

/** Declares a `describe` block. `open` runs while the block is collected: it gives the suite, and adds its hooks. */
const register = (caller: string, suffix: string, [name, ...rest]: Arguments, open: () => Suite): void => {
  if (typeof name !== "string") throw mistake(caller, "the suite's name", "a string", name)
  const [options, body] = typeof rest[0] === "function" ? [rest[1], rest[0]] : rest
  const define = toFunction(caller, "the suite's body", body)
  const suiteOptions = (typeof options === "number" ? { timeout: options } : (options ?? {})) as vitest.SuiteOptions
  vitest.describe(name + suffix, suiteOptions, async () => {
    const { it } = await loadPeers()
    await define(methodsOf(open(), it))
  })
}

/**
 * A suite for each activation, for all the blocks of one file. Each reuses the services that an earlier one builds in
 * the same way.
 */
const suitesOfFile = (setups: ReadonlyArray<Setup>, tree: Tree): Array<Suite> => {
  const suites: Array<Suite> = []
  for (const setup of setups) suites.push(new Suite(setup, tree, [...suites]))
  return suites
}

/**
 * Declares suites whose tests list the services that they need. Each test gets a fresh graph of just those.
 *
 * @example
 * fixture(app, { activations: [[Repo.Dummy], [Repo.Prod]], shared: [Db] })("users", (it) => {
 *   it.effect("starts empty", [Users], (users) => Effect.map(users.count, (count) => expect(count).toBe(0)))
 * })
 */
export const fixture: MakeFixture = (module: unknown, options?: unknown) => {
  const tree = toTree(owner, module)
  const setups = toSetups(options)
  // One fixture can serve several files, when vitest does not isolate them.
  const byFile = new WeakMap<vitest.RunnerTestFile, ReadonlyArray<Suite>>()
  const open = (index: number): Suite => {
    if (setups[index].sharedIn === "suite") return closedAfterBlock(new Suite(setups[index], tree))
    const { file } = vitest.TestRunner.getCurrentSuite()
    const suites = byFile.get(file) ?? suitesOfFile(setups, tree)
    byFile.set(file, suites)
    closeAfterFile(suites)
    return suites[index]
  }
  return (...args: Arguments) => setups.forEach(({ suffix }, index) => register(owner, suffix, args, () => open(index)))
}
