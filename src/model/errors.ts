/** Errors whose printed form holds only what helps the reader. */
import * as Config from "effect/Config"
import * as ConfigProvider from "effect/ConfigProvider"

/** For an error that names its binding. The frames would all be this library's. */
export const withoutFrames = <E extends Error>(error: E): E =>
  Object.assign(error, { stack: `${error.name}: ${error.message}` })

/** A `ConfigError` takes its message from its cause, and both are printed, so the cause gets only the summary. */
export const configError = (summary: string, message: string, cause?: unknown): Config.ConfigError => {
  const source = new ConfigProvider.SourceError(
    cause === undefined ? { message: summary } : { message: summary, cause },
  )
  return Object.defineProperty(new Config.ConfigError(withoutFrames(source)), "message", { value: message })
}
