/** The hooks that release shared services after a suite or a file. They have no timeout, as each binding has its own. */
// With named imports, an old vitest would fail to link before `peers.ts` could say what is needed.
import * as vitest from "vitest"
import type { Reasons } from "../runtime/index.ts"
import { throwAll } from "./report.ts"
import type { Suite } from "./suite.ts"

/** Returns the suite, which is then closed after the `describe` block that is being collected. */
export const closedAfterBlock = (suite: Suite): Suite => {
  const close = (): Promise<void> => suite.close().then(throwAll)
  vitest.afterAll(close, 0)
  // When one `afterAll` hook throws, vitest skips the others, but still finishes this one.
  vitest.aroundAll((run) => run().finally(close), 0)
  return suite
}

const suitesByFile = new WeakMap<vitest.RunnerTestFile, Set<ReadonlyArray<Suite>>>()

/** A file's hooks cannot be declared from inside a `describe` block, so they are added once the file is running. */
const addFileHooks = (file: vitest.RunnerTestFile): Set<ReadonlyArray<Suite>> => {
  const fixtures = new Set<ReadonlyArray<Suite>>()
  let closing: Promise<Reasons> | undefined
  const closeAll = async (): Promise<Reasons> => {
    const reasons: Array<Reasons[number]> = []
    for (const suite of [...fixtures].flat().reverse()) reasons.push(...(await suite.close()))
    return reasons
  }
  // Hooks run last first. Release before the file's own hooks and throw after them, so that neither skips the other.
  const hooks = vitest.TestRunner.getSuiteHooks(file).afterAll
  hooks.push(() => (closing ??= closeAll()))
  hooks.unshift(async () => throwAll(await (closing ??= closeAll())))
  suitesByFile.set(file, fixtures)
  return fixtures
}

/** Closes one fixture's suites, last first, after the file whose block is being collected. */
export const closeAfterFile = (suites: ReadonlyArray<Suite>): void => {
  const { file } = vitest.TestRunner.getCurrentSuite()
  vitest.beforeAll(() => void (suitesByFile.get(file) ?? addFileHooks(file)).add(suites))
}
