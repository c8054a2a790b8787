/** Staged dependency injection for Effect: list bindings in any order, and get an exactly typed `Layer`. */
export { Activation, ActivationError } from "./declare/activation.ts"
export { bootstrap } from "./declare/bootstrap.ts"
export { lazy, optional } from "./declare/dependency.ts"
export { Functoid } from "./declare/functoid.ts"
export { named, setOf } from "./declare/keys.ts"
export { make } from "./declare/make.ts"
export { makeAll } from "./declare/makeAll.ts"
export { many } from "./declare/many.ts"
export { modify } from "./declare/modify.ts"
export type { Lifecycle } from "./declare/sources.ts"
export { Unavailable } from "./declare/unavailable.ts"
export { within, type Within } from "./declare/within.ts"
export { Axis, type Choice, Mode, Repo, Scene, World } from "./model/axis.ts"
export { type Issue, type VerifyIssue, WiringError, WiringWarning } from "./model/issues.ts"
export type { BindingInfo, Link, Step } from "./model/views.ts"
export { type LayerOptions, Module, type VerifyOptions } from "./Module.ts"
export type { Plan } from "./Plan.ts"
export {
  type BuildOptions,
  logObserver,
  type Observer,
  type StepEvent,
  supervised,
  WorkerError,
} from "./runtime/index.ts"
export type { Named, SetOf } from "./types/keys.ts"
export type { Args, Deps } from "./types/lists.ts"
export type { Part } from "./types/spec.ts"

// Users do not write these types, but the compiler must be able to name them in a user's declaration files.
export type { Binding, Modifier } from "./declare/binding.ts"
export type { Make } from "./declare/make.ts"
export type { MakeAll } from "./declare/makeAll.ts"
export type { Elements, Many } from "./declare/many.ts"
export type { Modify } from "./declare/modify.ts"
export type { After } from "./types/after.ts"
export type { NamedId, SetId, Tracked } from "./types/keys.ts"
export type { Planned } from "./types/layer.ts"
export type { Lazy, NeedsOf, Optional, WantsOf } from "./types/lists.ts"
export type { SpecsIn, SpecsOf } from "./types/parts.ts"
export type { Private } from "./types/privacy.ts"
export type { ChildOf } from "./types/reach.ts"
export type { AddsTo, Extended, Renamed, Spec, Unless } from "./types/spec.ts"
export type { Child, Inside } from "./types/subcontext.ts"
