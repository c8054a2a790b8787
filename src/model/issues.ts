/** What the planner reports to users. */
import * as Data from "effect/Data"
import type { Choice } from "./axis.ts"

/** One mistake in the wiring. */
export interface Issue {
  readonly _tag: "Missing" | "Conflict" | "UnsetAxis" | "Cycle" | "Todo"
  readonly key: string
  /** The path from a root, the bindings involved, and what would mend it. */
  readonly message: string
}

/** An issue that `verify` found, with a complete activation under which `plan` shows it. */
export interface VerifyIssue extends Issue {
  readonly activation: ReadonlyArray<Choice>
}

/** Every mistake in the wiring, found before anything was started. */
export class WiringError extends Data.TaggedError("WiringError")<{
  readonly issues: ReadonlyArray<Issue>
  readonly message: string
}> {}

/** Wiring that is legal, and probably not what was meant. The message gives the position and the cure. */
export class WiringWarning extends Data.TaggedError("WiringWarning")<{
  /** Later releases may add kinds, so a `switch` over this needs a default. */
  readonly kind:
    | "IdleOverride"
    | "IdleMutator"
    | "HiddenSet"
    | "DuplicateKey"
    | "UnboundExpose"
    | "IdleAfter"
    | "EarlyStart"
    | "UnservedRoutes"
    | "SharedRoutes"
    | "UnlistedService"
    | "DroppedReference"
    | "SharedPrivateKey"
    | "MissedWeakElement"
    | (string & {})
  readonly key: string
  readonly message: string
}> {}
