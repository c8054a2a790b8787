/** Turns a module into vitest suites. */
import { afterAll, describe, it, type SuiteOptions } from "@effect/vitest"
import type { Arguments } from "../declare/arguments.ts"
import { type Choice, formatChoices, toActivation } from "../model/axis.ts"
import { toGroup, toTree } from "../model/declaration.ts"
import { toKeys } from "../model/keys.ts"
import { mistake, toFunction, toList, toOptions } from "../model/mistake.ts"
import { throwAll } from "./attempt.ts"
import { type Setup, Suite } from "./suite.ts"
import { makeTester } from "./tester.ts"
import type { MakeFixture } from "./types.ts"

const owner = "fixture"

const toActivations = (list: unknown): Array<ReadonlyArray<Choice>> => {
  const activations = toList(owner, "activation", "an array of choices", list, (choices) =>
    Array.isArray(choices) ? toActivation(owner, choices) : undefined,
  )
  if (activations.length === 0) throw new TypeError(`${owner}: activations is empty, so no test would run.`)
  return activations
}

/** A setup for each activation, and what tells its suite from the others in the report. */
const toSetups = (options: unknown): Array<readonly [Setup, string]> => {
  const known = ["activation", "activations", "shared", "forced", "onUnavailable"] as const
  const { activation, activations, shared = [], forced = [], onUnavailable = "skip" } = toOptions(owner, options, known)
  if (onUnavailable !== "skip" && onUnavailable !== "fail") {
    throw new TypeError(`${owner}: onUnavailable must be "skip" or "fail", but is ${JSON.stringify(onUnavailable)}.`)
  }
  const common: Omit<Setup, "activation"> = {
    shared: toKeys(owner, shared, "shared key"),
    forced: toKeys(owner, forced, "forced key"),
    onUnavailable,
  }
  if (activations === undefined) return [[{ ...common, activation: toActivation(owner, activation ?? []) }, ""]]
  if (activation !== undefined) throw new TypeError(`${owner}: give activation or activations, but not both.`)
  return toActivations(activations).map((choices) => [
    { ...common, activation: choices },
    ` [${formatChoices(choices) || "no choices"}]`,
  ])
}

/** Like the `it` of `@effect/vitest`, it is also vitest's own, for tests that need no services. */
const methodsOf = (suite: Suite): unknown => {
  const own: Record<PropertyKey, unknown> = {
    effect: makeTester(suite, "effect", it.effect),
    live: makeTester(suite, "live", it.live),
    overriddenBy: (...parts: Arguments) => {
      const tree = toGroup("it.overriddenBy", parts)
      return (...args: Arguments) => register("it.overriddenBy", suite.overriddenBy(tree), "", args)
    },
  }
  return new Proxy(it, {
    get: (target, name): unknown => (Object.hasOwn(own, name) ? own[name] : Reflect.get(target, name)),
  })
}

const register = (caller: string, suite: Suite, suffix: string, [name, ...rest]: Arguments): void => {
  if (typeof name !== "string") throw mistake(caller, "the suite's name", "a string", name)
  const [options, body] = typeof rest[0] === "function" ? [rest[1], rest[0]] : rest
  const define = toFunction(caller, "the suite's body", body)
  const settings = (typeof options === "number" ? { timeout: options } : (options ?? {})) as SuiteOptions
  describe(name + suffix, settings, () => {
    afterAll(() => suite.close().then(throwAll))
    return define(methodsOf(suite)) as void | Promise<void>
  })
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
  return (...args: Arguments) => {
    for (const [setup, suffix] of setups) register(owner, new Suite(setup, tree), suffix, args)
  }
}
