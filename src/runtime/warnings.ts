/** Applies `onWarning`: each warning is logged, fails the build or is ignored, and is judged once in a build. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { WiringWarning } from "../model/issues.ts"
import type { Reasons } from "./failures.ts"

type WarningAction = "log" | "fail" | "ignore"

/** What to do with a `WiringWarning`, or a function that says so for each. */
export type OnWarning = WarningAction | ((warning: WiringWarning) => WarningAction)

export const toAction = (owner: string, subject: string, action: unknown): WarningAction => {
  if (action === "log" || action === "fail" || action === "ignore") return action
  throw new TypeError(`${owner}: ${subject} must be "log", "fail" or "ignore", or a function that gives one of those.`)
}

type Log = (line: Effect.Effect<void>) => void

export class Warnings {
  /** Warnings wait until the bootstrap is built, since it may set the logger. */
  isBootstrapped: boolean = false
  readonly #onWarning: OnWarning
  /** By the id given to `checkLater`: the reasons for which the build must fail. All calls of a subcontext share it. */
  readonly #judged: Map<string, Reasons>
  /** The log lines and the checks that wait for `tell`. Each returns the reasons for which the build must fail. */
  #pending: Array<(log: Log) => Reasons> | undefined

  constructor(onWarning: OnWarning, parent: Warnings | undefined) {
    this.#onWarning = onWarning
    this.#judged = parent === undefined ? new Map<string, Reasons>() : parent.#judged
  }

  get isDue(): boolean {
    return this.#pending !== undefined && this.isBootstrapped
  }

  /** Applies `onWarning` now, though a log line waits for `tell`. Returns the reasons for which the build must fail. */
  judge(warning: WiringWarning | undefined): Reasons {
    if (warning === undefined) return []
    const policy = this.#onWarning
    try {
      const action = typeof policy === "function" ? toAction("onWarning", "the result", policy(warning)) : policy
      if (action === "log") {
        const line = Effect.logWarning(`${warning.name}: ${warning.message}`)
        ;(this.#pending ??= []).push((log) => (log(line), []))
      }
      return action === "fail" ? [Cause.makeDieReason(warning)] : []
    } catch (defect) {
      return [Cause.makeDieReason(defect)]
    }
  }

  /** Runs `find` at the next `tell`, and only once for each `id`, however often a subcontext is called. */
  checkLater(id: string, find: () => WiringWarning | undefined): void {
    ;(this.#pending ??= []).push(() => {
      const reasons = this.#judged.get(id) ?? this.judge(find())
      this.#judged.set(id, reasons)
      return reasons
    })
  }

  /** Runs the checks and logs the lines that are waiting. Returns the reasons for which the build must fail. */
  tell(log: Log): Reasons {
    const reasons: Array<Reasons[number]> = []
    // A check may add a line to the end of the list.
    for (const next of this.#pending ?? []) reasons.push(...next(log))
    this.#pending = undefined
    return reasons
  }
}
