/** `it.effect` and `it.live` of `@effect/vitest`, with a list of services before the body. */
import type { TestContext, TestOptions, Vitest } from "@effect/vitest"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Arguments, returning } from "../declare/arguments.ts"
import { asEffect } from "../declare/sources.ts"
import { toKeys } from "../model/keys.ts"
import { toFunction } from "../model/mistake.ts"
import { attempt } from "./attempt.ts"
import type { Suite } from "./suite.ts"

interface Parsed {
  /** `first` are the arguments that the body takes before the services. */
  readonly run: (first: Arguments, context: TestContext) => Effect.Effect<unknown, unknown>
  readonly options: number | TestOptions | undefined
}

export const makeTester = (suite: Suite, method: string, tester: Vitest.Tester<Scope.Scope>): unknown => {
  const parse = (name: string, args: Arguments): Parsed => {
    const owner = `it.${method}(${JSON.stringify(name)})`
    const hasList = Array.isArray(args[0]) || typeof args[1] === "function"
    const [list, body, options] = hasList ? args : [[], ...args]
    const roots = toKeys(owner, list, "service")
    const f = toFunction(owner, "the test", body)
    const call = returning(owner, "an effect", asEffect, (all) => f(...all))
    return {
      run: (first, context) => attempt(suite, roots, (services) => call([...first, ...services, context]), context),
      options: options as Parsed["options"],
    }
  }
  const single =
    (register: Vitest.Test<Scope.Scope>) =>
    (name: string, ...args: Arguments): void => {
      const { options, run } = parse(name, args)
      register(name, (context) => run([], context), options)
    }
  return Object.assign(single(tester), {
    skip: single(tester.skip),
    only: single(tester.only),
    fails: single(tester.fails),
    skipIf: (condition: unknown) => single(tester.skipIf(condition)),
    runIf: (condition: unknown) => single(tester.runIf(condition)),
    each:
      (cases: Arguments) =>
      (name: string, ...args: Arguments): void => {
        const { options, run } = parse(name, args)
        tester.each(cases)(name, (item, context) => run([item], context), options)
      },
    prop: (name: string, arbitraries: Vitest.Arbitraries, ...args: Arguments): void => {
      const { options, run } = parse(name, args)
      tester.prop(name, arbitraries, (values, context) => run([values], context), options)
    },
  })
}
