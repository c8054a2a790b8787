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
  /** The logger that a warning is meant for is in the bootstrap, so the first ones wait until that is built. */
  isBootstrapped: boolean = false
  /** Those of this build, and of the builds around it. */
  readonly bootstrapLayers: WeakSet<object>
  readonly #onWarning: OnWarning
  /** What each suspicion came to: nothing, or what the build died of. All calls of a subcontext share it. */
  readonly #judged: Map<string, Reasons>
  /** Each gives what the build must die of. */
  #pending: Array<(log: Log) => Reasons> | undefined

  constructor(onWarning: OnWarning, parent: Warnings | undefined) {
    this.bootstrapLayers = parent?.bootstrapLayers ?? new WeakSet()
    this.#onWarning = onWarning
    this.#judged = parent === undefined ? new Map<string, Reasons>() : parent.#judged
  }

  get isDue(): boolean {
    return this.#pending !== undefined && this.isBootstrapped
  }

  /** Judges the warning now, and keeps it for the log if that is the verdict. Gives what the build must die of. */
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

  /** Looks into something later. `find` runs once for each `id`, however often a subcontext is called. */
  suspect(id: string, find: () => WiringWarning | undefined): void {
    ;(this.#pending ??= []).push(() => {
      const reasons = this.#judged.get(id) ?? this.judge(find())
      this.#judged.set(id, reasons)
      return reasons
    })
  }

  tell(log: Log): Reasons {
    const reasons: Array<Reasons[number]> = []
    // Judging a suspicion may add a line to the end of the list.
    for (const next of this.#pending ?? []) reasons.push(...next(log))
    this.#pending = undefined
    return reasons
  }
}
