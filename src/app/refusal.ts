/** How a subcommand fails with a message for the operator. */
import * as CliError from "effect/cli/CliError"
import * as Effect from "effect/Effect"

/** `Command.run` prints the text without a stack, and the process exits with code 1. */
export const refuse = (userMessage: string, cause: unknown = userMessage): Effect.Effect<never, CliError.UserError> =>
  Effect.fail(new CliError.UserError({ cause, userMessage }))

export const refuseFor = (error: Error): Effect.Effect<never, CliError.UserError> =>
  refuse(`${error.name}: ${error.message}`, error)
