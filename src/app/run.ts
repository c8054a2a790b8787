/** `run`: builds the roles in one graph, and keeps the services until a signal comes. */
import * as Cause from "effect/Cause"
import * as CliError from "effect/cli/CliError"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { soleConfigError } from "../runtime/badSettings.ts"
import { withoutInterrupts } from "../runtime/failures.ts"
import { checkWiring, toLayer } from "../runtime/layer.ts"
import { activationOf, useFlag } from "./activation.ts"
import type { Application } from "./application.ts"
import { refuseFor } from "./refusal.ts"
import { graphOf, rolesArgument } from "./roles.ts"

/** A bad setting is the operator's mistake, so `Command.run` is to print it without a stack, if it is all there is. */
const markBadSettings = ({ reasons }: Cause.Cause<unknown>): Effect.Effect<void> =>
  Effect.sync(() => {
    const error = soleConfigError(reasons)
    if (error !== undefined) {
      const { message } = error.cause._tag === "SchemaError" ? error.cause : error
      Object.assign(error, { [CliError.userMessage]: `ConfigError: ${message}` })
    }
  })

/** `runMain` reports nothing once a signal has interrupted it, so a finalizer's error would go unseen. */
const logIfInterrupted = (cause: Cause.Cause<unknown>): Effect.Effect<void> => {
  const errors = withoutInterrupts(cause.reasons)
  return errors.length > 0 && Cause.hasInterrupts(cause) ? Effect.logError(Cause.fromReasons(errors)) : Effect.void
}

export const run = (app: Application): Command.Command.Any =>
  Command.make(
    "run",
    { roles: rolesArgument(app, 1), use: useFlag(app) },
    Effect.fnUntraced(function* ({ roles, use }) {
      const graph = graphOf(app, roles, yield* activationOf(app, use))
      const error = checkWiring(graph, yield* Effect.context())
      if (error !== undefined) return yield* refuseFor(error)
      const life = roles.some(({ kind }) => kind === "service") ? Effect.never : Effect.void
      yield* life.pipe(
        Effect.provide(toLayer(graph, app.settings)),
        Effect.onError(logIfInterrupted),
        Effect.tapCause(markBadSettings),
      )
    }),
  ).pipe(Command.withDescription("Finish the tasks in the order given, then run the services until a signal"))
