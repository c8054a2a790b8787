/** Turns a module into vitest suites. */
import { describe, it, type RunnerTestFile, type SuiteOptions, TestRunner } from "@effect/vitest"
import type { Arguments } from "../declare/arguments.ts"
import { toGroup, toTree, type Tree } from "../model/declaration.ts"
import { mistake, toFunction } from "../model/mistake.ts"
import { closeAfterBlock, closeAfterFile } from "./closing.ts"
import { type Setup, toSetups } from "./options.ts"
import { Suite } from "./suite.ts"
import { makeTester } from "./tester.ts"
import type { MakeFixture } from "./types.ts"

const owner = "fixture"

/** The `it` of a suite. Anything but these three members is vitest's own `it`, for tests that need no services. */
const methodsOf = (suite: Suite): unknown => {
  const own: Record<PropertyKey, unknown> = {
    effect: makeTester(suite, "effect", it.effect),
    live: makeTester(suite, "live", it.live),
    overriddenBy: (...parts: Arguments) => {
      const tree = toGroup("it.overriddenBy", parts)
      return (...args: Arguments) => register("it.overriddenBy", suite.overriddenBy(tree), "", args, closeAfterBlock)
    },
  }
  return new Proxy(it, {
    get: (target, name): unknown => (Object.hasOwn(own, name) ? own[name] : Reflect.get(target, name)),
  })
}

const register = (
  caller: string,
  suite: Suite,
  suffix: string,
  [name, ...rest]: Arguments,
  addHooks: (suite: Suite) => void,
): void => {
  if (typeof name !== "string") throw mistake(caller, "the suite's name", "a string", name)
  const [options, body] = typeof rest[0] === "function" ? [rest[1], rest[0]] : rest
  const define = toFunction(caller, "the suite's body", body)
  const suiteOptions = (typeof options === "number" ? { timeout: options } : (options ?? {})) as SuiteOptions
  describe(name + suffix, suiteOptions, () => {
    addHooks(suite)
    return define(methodsOf(suite)) as void | Promise<void>
  })
}

/** A suite for each activation, for all the blocks of one file. Each reuses what an earlier one builds in the same way. */
const suitesOfFile = (setups: ReadonlyArray<Setup>, tree: Tree): Array<Suite> => {
  const suites: Array<Suite> = []
  for (const setup of setups) suites.push(new Suite(setup, tree, [...suites]))
  return suites
}

export const fixture: MakeFixture = (module: unknown, options?: unknown) => {
  const tree = toTree(owner, module)
  const setups = toSetups(options)
  // One fixture can serve several files, when vitest does not isolate them.
  const byFile = new WeakMap<RunnerTestFile, ReadonlyArray<Suite>>()
  return (...args: Arguments) => {
    if (setups[0].sharedIn === "suite") {
      for (const setup of setups) register(owner, new Suite(setup, tree), setup.suffix, args, closeAfterBlock)
      return
    }
    const { file } = TestRunner.getCurrentSuite()
    const suites = byFile.get(file) ?? suitesOfFile(setups, tree)
    byFile.set(file, suites)
    for (const suite of suites) register(owner, suite, suite.setup.suffix, args, () => closeAfterFile(suites))
  }
}
