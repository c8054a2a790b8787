/** Why a restart did not happen. */
import * as Cause from "effect/Cause"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import { withoutFrames } from "../model/errors.ts"

/**
 * A restart failed. Unless `reason` is `"start"` or the app is stopping, it has changed nothing. `cause` is the error itself.
 *
 * @stability unstable
 */
export class RestartError extends Data.TaggedError("RestartError")<{
  readonly reason: "wiring" | "settings" | "start" | "held" | "stopping"
  readonly message: string
  readonly cause: unknown
}> {}

/** The whole cause behind each error, for the log. */
const causes = new WeakMap<RestartError, Cause.Cause<unknown>>()

export const restartError = (
  reason: RestartError["reason"],
  message: string,
  cause?: Cause.Cause<unknown>,
): RestartError => {
  const error = withoutFrames(new RestartError({ reason, message, cause: cause && Cause.squash(cause) }))
  if (cause !== undefined) causes.set(error, cause)
  return error
}

export const refuse = (reason: RestartError["reason"], why: string, cause?: Cause.Cause<unknown>): RestartError =>
  restartError(reason, `Nothing was restarted: ${why}`, cause)

export const logFailure = (cause: Cause.Cause<RestartError>): Effect.Effect<void> => {
  const error = Cause.squash(cause)
  return error instanceof RestartError
    ? Effect.logError(error.message, causes.get(error) ?? Cause.empty)
    : Effect.logError("The restart failed", cause)
}
