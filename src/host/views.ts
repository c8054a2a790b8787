/** What the host tells of the running app: plain data, with no service in it. */
import type { Cause } from "effect/Cause"
import type { Duration } from "effect/Duration"
import type { Choice } from "../model/axis.ts"
import type { Step } from "../model/views.ts"

/** What the app as a whole is doing. */
export type HostState = "starting" | "running" | "restarting" | "stopping"

/** A step of the plan, and how it is doing. */
export interface StepStatus extends Step {
  /** A worker is `waiting` between two runs, and `failed` once it will not run again. */
  readonly state: "waiting" | "starting" | "running" | "stopping" | "stopped" | "failed"
  /** How often it has started. Each run of a worker counts, and the tries of a `retry` count as one. */
  readonly starts: number
}

/** The app's state, and that of each step that is built once. The steps inside a subcontext are not listed. */
export interface Status {
  readonly state: HostState
  readonly activation: ReadonlyArray<Choice>
  readonly steps: ReadonlyArray<StepStatus>
}

/** The outcome of one `healthCheck`, or a worker or service that has failed for good. */
export interface CheckResult {
  readonly key: string
  readonly up: boolean
  readonly critical: boolean
  readonly duration: Duration
  /** Why it is down. */
  readonly cause: Cause<unknown> | undefined
}

/** `up` means that the app has started, is not stopping, and passes every critical check. */
export interface Health {
  readonly up: boolean
  readonly state: HostState
  readonly checks: ReadonlyArray<CheckResult>
}

/** The names of the steps that a restart stops and starts, each in order. */
export interface Restarted {
  readonly stopped: ReadonlyArray<string>
  readonly started: ReadonlyArray<string>
}
