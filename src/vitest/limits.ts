/**
 * The timeouts of a fixture that sets none. When vitest stops waiting for a stuck binding, all that the binding needs
 * is left running. So the fixture gives up on the binding and releases the rest, but never while the test could still pass.
 */
import * as Duration from "effect/Duration"
import type { CheckedOptions } from "../runtime/index.ts"

interface WorkerGlobals {
  readonly __vitest_worker__?: { readonly config?: { readonly hookTimeout?: number } }
}

/** To vitest, a timeout of 0 is none. */
const orInfinity = (millis: number): number => (millis > 0 ? millis : Infinity)

/** vitest has no public way to read this option. The fallback is its default. */
const hookTimeout = (): number =>
  orInfinity((globalThis as WorkerGlobals).__vitest_worker__?.config?.hookTimeout ?? 10_000)

const toLimit = (millis: number): Duration.Duration | undefined =>
  millis === Infinity ? undefined : Duration.millis(millis)

export const optionsOfTest = (options: CheckedOptions, testTimeout: number): CheckedOptions => {
  const test = orInfinity(testTimeout)
  const hook = hookTimeout()
  return {
    ...options,
    acquireTimeout: options.acquireTimeout ?? toLimit(test + hook),
    releaseTimeout: options.releaseTimeout ?? toLimit(Math.max(test, hook)),
  }
}

/** The `releaseTimeout` of shared services at the end of a suite. */
export const releaseTimeoutOfSuite = (options: CheckedOptions): Duration.Duration | undefined =>
  options.releaseTimeout ?? toLimit(hookTimeout())
