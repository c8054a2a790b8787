/** Integration checks: the early test that something outside the program is there. */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Formatter from "effect/Formatter"
import * as Predicate from "effect/Predicate"
import { effect, type Recipe } from "../model/declaration.ts"
import { ErrorId, withoutFrames } from "../model/errors.ts"
import { oneLine } from "../model/oneLine.ts"
import { type Arguments, parseThing } from "./arguments.ts"
import { asEffect } from "./sources.ts"

/** A binding's `integrationCheck` failed. `cause` is the check's own error, and `reason` its text. */
export class Unavailable extends Data.TaggedError("Unavailable")<{
  readonly key: string
  readonly reason: string
  readonly message: string
  readonly cause: unknown
}> {
  get [ErrorId](): typeof ErrorId {
    return ErrorId
  }
}

const reasonOf = (error: unknown): string => {
  const text = Predicate.hasProperty(error, "message") ? error.message : error
  return typeof text === "string" && text !== "" ? text : Formatter.format(error)
}

/** A check runs in a scope of its own, so what it opens is closed as soon as it ends. */
export const checkRecipe = (owner: string, key: string, args: Arguments): Recipe => {
  const { dependencies, made, run } = parseThing(owner, args, "an effect", asEffect)
  return effect(
    "check",
    dependencies,
    (services) =>
      Effect.mapError(Effect.scoped(run(services)), (cause) => {
        const reason = reasonOf(cause)
        return withoutFrames(
          new Unavailable({ key, reason, message: `${oneLine(key)} is unavailable: ${reason}`, cause }),
        )
      }),
    made,
  )
}
