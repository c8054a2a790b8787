/**
 * What vitest is told at the end of one try of a test: every error, or that the test is skipped. `@effect/vitest` passes
 * on one error of a test, and none after a timeout or a cancellation, so the rest go through a hook.
 */
import type { TestContext } from "@effect/vitest"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { Unavailable } from "../declare/unavailable.ts"
import { withoutFrames } from "../model/errors.ts"
import {
  type AnyExit,
  blamedIn,
  errorTagged,
  failWith,
  placedLabelOf,
  type Reasons,
  reasonsOf,
  type Running,
  withoutInterrupts,
} from "../runtime/index.ts"
import type { Suite } from "./suite.ts"

/** vitest reports each member of an `AggregateError` by itself. */
export const throwAll = (reasons: Reasons): void => {
  if (reasons.length > 0) throw new AggregateError(Cause.prettyErrors(Cause.fromReasons(reasons)))
}

const unavailableIn = (reason: Reasons[number]): Array<Unavailable> => {
  const error = errorTagged(reason, "Unavailable")
  return error === undefined ? [] : [error as Unavailable]
}

/**
 * Turns a binding's interruption of itself into an error that names the binding, as vitest prints none for an
 * interruption.
 */
const nameInterruption = (reason: Reasons[number]): Reasons[number] => {
  const task = Cause.isInterruptReason(reason) ? blamedIn(reason) : undefined
  if (task === undefined) return reason
  return Cause.makeDieReason(withoutFrames(new Error(`${placedLabelOf(task)} interrupted itself.`)))
}

const textOf = (reason: Reasons[number]): string => Cause.pretty(Cause.fromReasons([reason]))

const reports = new WeakMap<TestContext, Report>()

/** The outcome of one try of a test. A plain test has one run in each try, and a property has many. */
export class Report {
  /** An integration check has failed, so a property is to run no further. */
  isStopped: boolean = false
  readonly #suite: Suite
  readonly #context: TestContext
  /** The failed checks that the test is to be skipped for. */
  #unavailable: Reasons = []
  /** The errors that vitest has not been given. */
  readonly #untold: Array<Reasons[number]> = []
  #unfinished: ReadonlyArray<string> = []
  #openRuns = 0
  #onLastRun: (() => void) | undefined
  #hasHook = false
  readonly #hookTimeout: number | undefined

  /** The hook has no timeout if the fixture bounds every wait itself. */
  static of(suite: Suite, context: TestContext, isBounded: boolean): Report {
    const report = reports.get(context) ?? new Report(suite, context, isBounded)
    reports.set(context, report)
    return report
  }

  private constructor(suite: Suite, context: TestContext, isBounded: boolean) {
    this.#suite = suite
    this.#context = context
    this.#hookTimeout = isBounded ? 0 : undefined
  }

  /** vitest captures a stack for each hook, which is slow. So only a test that fails or is aborted gets one. */
  readonly #addHook = (): void => {
    if (!this.#hasHook) this.#context.onTestFinished(() => this.#finish(), this.#hookTimeout)
    this.#hasHook = true
  }

  begin(): void {
    const { signal } = this.#context
    this.#openRuns++
    if (signal.aborted) this.#addHook()
    else signal.addEventListener("abort", this.#addHook)
  }

  /** Notes which of these tasks are starting or releasing at the moment when the test times out. */
  interrupted(tasks: ReadonlyArray<Running>): void {
    if (!this.#context.signal.aborted) return
    const busy = tasks.filter(({ fiber }) => fiber.state === "starting" || fiber.state === "releasing")
    const lines = busy.map(({ fiber, task }) => `${placedLabelOf(task)} was still ${fiber.state}`)
    this.#unfinished = [...new Set([...this.#unfinished, ...lines])]
  }

  /** Notes the end of a run, and returns the outcome to pass on to `@effect/vitest`. */
  end(exit: AnyExit): Effect.Effect<unknown, unknown> {
    const reasons = reasonsOf(exit).map(nameInterruption)
    const seen = Exit.isSuccess(exit) ? exit : failWith(this.#isSkip(withoutInterrupts(reasons)) ? [] : reasons)
    if (Exit.isFailure(exit)) this.#addHook()
    if (--this.#openRuns > 0) return seen
    this.#context.signal.removeEventListener("abort", this.#addHook)
    this.#onLastRun?.()
    return seen
  }

  /** Whether the run has failed only for absent servers. If not, it keeps the errors that the hook must report. */
  #isSkip(errors: Reasons): boolean {
    const { aborted } = this.#context.signal
    const failedChecks = errors.flatMap(unavailableIn).length
    this.isStopped ||= failedChecks > 0
    if (this.#suite.setup.onUnavailable === "skip" && !aborted && failedChecks > 0 && failedChecks === errors.length) {
      this.#unavailable = errors
      return true
    }
    const told = aborted ? undefined : (errors.find(Cause.isFailReason) ?? errors[0])
    // While a property shrinks, each run may have the same error.
    const earlier = new Set(this.#untold.map(textOf))
    this.#untold.push(...errors.filter((it) => it !== told && !earlier.has(textOf(it))))
    return false
  }

  #finish(): void | Promise<void> {
    reports.delete(this.#context)
    if (this.#openRuns === 0) return this.#tell()
    return new Promise<void>((resolve) => (this.#onLastRun = resolve)).then(() => this.#tell())
  }

  #tell(): void {
    const { fails, result } = this.#context.task
    // vitest drops the errors of a skipped test. And under `--bail`, failing a cancelled one makes it kill the worker.
    if (result?.state === "skip") return this.#suite.failLater(this.#untold)
    // These are the errors of earlier retries and repeats too, which a skip would wipe out.
    const hasFailed = (result?.errors?.length ?? 0) > 0 || this.#untold.length > 0
    if (this.#unavailable.length > 0 && !hasFailed) {
      const messages = this.#unavailable.flatMap(unavailableIn).map(({ message }) => message)
      return this.#context.skip(messages.join("; "))
    }
    const timedOut = `When the test timed out, ${this.#unfinished.join(", and ")}.`
    throwAll([
      ...(this.#unfinished.length > 0 ? [Cause.makeDieReason(withoutFrames(new Error(timedOut)))] : []),
      // Under `fails`, this error would make a failed test pass.
      ...(fails === true ? [] : this.#unavailable),
      ...this.#untold,
    ])
  }
}
