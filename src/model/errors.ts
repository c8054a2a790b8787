/** How errors are told from those of users, and printed with only what helps the reader. */
import type * as Cause from "effect/Cause"
import type * as Config from "effect/Config"
import * as Data from "effect/Data"
import * as Predicate from "effect/Predicate"

/** Marks the errors that this library acts on. A user's error may have the same tag. Any copy of the library has this id. */
export const ErrorId = "~effect-stage/Error"

/** Effect's `ConfigError` has no type id. Unlike the errors that users declare, it is no `Error`. */
export const configErrorIn = (reason: Cause.Reason<unknown> | undefined): Config.ConfigError | undefined => {
  const error = (reason?._tag === "Fail" ? reason.error : undefined) as Config.ConfigError | undefined
  const isEffects =
    Predicate.isTagged(error, "ConfigError") && error.name === "ConfigError" && !(error instanceof Error)
  return isEffects && /^S(chema|ource)Error$/.test(error.cause?._tag) ? error : undefined
}

/** The sentence that a bad setting's error has gained about the variables which were not found. */
export const notFound: WeakMap<Config.ConfigError, string> = /* @__PURE__ */ new WeakMap()

/** For an error that names its binding. The frames would all be this library's. */
export const withoutFrames = <E extends Error>(error: E): E =>
  Object.assign(error, { stack: `${error.name}: ${error.message}` })

/** Has the tag and the fields of `ConfigProvider.SourceError`, whose module is too slow to load for this alone. */
class SourceError extends Data.TaggedError("SourceError")<{ readonly message: string; readonly cause?: unknown }> {}

/** A `ConfigError` takes its message from its cause, and both are printed, so the cause gets only the summary. */
export const configError = (
  ConfigError: typeof Config.ConfigError,
  summary: string,
  message: string,
  cause?: unknown,
): Config.ConfigError => {
  const source = new SourceError(cause === undefined ? { message: summary } : { message: summary, cause })
  return Object.defineProperty(new ConfigError(withoutFrames(source)), "message", { value: message })
}
