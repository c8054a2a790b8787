/** The running graph as a service: its state, its health, and restarts of only what has changed. */
export { Host, type HostOptions, type HostService } from "./Host.ts"
export { RestartError } from "./errors.ts"
export type { CheckResult, Health, HostState, Restarted, Status, StepStatus } from "./views.ts"
