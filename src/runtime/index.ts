/** The only code that starts and releases tasks. The rest of the library comes in by this file. */
export { describeSetting } from "./badSettings.ts"
export type { Placed } from "./bootstrap.ts"
export { Build, CurrentTask, type Hooks, Running, tasksAround, type TaskState } from "./build.ts"
export type { Observer, Restart, StepEvent } from "./events.ts"
export {
  blame,
  blamedIn,
  errorTagged,
  failWith,
  labelOf,
  placedLabelOf,
  type Reasons,
  reasonsOf,
  withoutInterrupts,
} from "./failures.ts"
export { buildIn, checkWiring, makeBuild, toLayer } from "./layer.ts"
export { logObserver } from "./logObserver.ts"
export { noting } from "./lookups.ts"
export { buildOptions, type BuildOptions, type CheckedOptions, checkOptions } from "./options.ts"
export { shutDown, startOf } from "./run.ts"
export { absent, noServices, type Services, traceKeys } from "./services.ts"
export type { Start } from "./start.ts"
export { stop } from "./stop.ts"
export type { AnyExit } from "./taskFiber.ts"
export { suspectUnlisted } from "./unlistedServices.ts"
export { deadline, tooSlow } from "./timers.ts"
export { type OnWarning, toAction } from "./warnings.ts"
export { inOwnFiber, OnWorkerError, supervised, WorkerError } from "./supervised.ts"
