/** Errors whose printed form holds only what helps the reader. */
import type * as Config from "effect/Config"
import * as Data from "effect/Data"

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
