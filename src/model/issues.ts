/** What the planner reports to users. */
import * as Data from "effect/Data"
import type { Choice } from "./axis.ts"

/** One mistake in the wiring. */
export interface Issue {
  readonly _tag: "Missing" | "Conflict" | "UnsetAxis" | "Cycle" | "Todo"
  /** Loops that share keys are one `Cycle`, whose key is the first in alphabetical order. */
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
  /** It shows the first 20 issues, and abridges long paths. */
  readonly message: string
}> {}

/**
 * Wiring that is legal, and probably not what was meant. The message gives the position and the cure. A build logs each
 * once, however often a subcontext is called. Those in `module.warnings` can fail it before anything starts.
 *
 * `UnlistedService` sees the look-ups made while a constructor runs, by its forked fibers too. It misses later ones, in
 * methods, finalizers and workers. It also misses those in a context that Effect has copied. That happens under a
 * `provide` of many services or of one that replaces another (in Effect 4.1, under any `provide`), and may after eight
 * reads of the bootstrap's services or of a long list. Logging, sleeping and reading settings do not count. It is not
 * raised for a reference, or for a key whose binding is inactive, private elsewhere, or needs the constructor's own.
 *
 * `DroppedReference` is not raised if the binding's key is that reference, or if the bootstrap sets it to the same value
 * or by the same layer. `DuplicateKey` compares service classes, and not constants.
 */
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
