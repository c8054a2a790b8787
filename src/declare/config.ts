/** `fromConfig`: a setting, whose error names every variable that was not found. Effect's names only the first. */
import type * as Cause from "effect/Cause"
import type * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import { type AnyEffect, effect, type Recipe } from "../model/declaration.ts"
import { configErrorIn, notFound } from "../model/errors.ts"
import { mistake } from "../model/mistake.ts"
import { oneLine } from "../model/oneLine.ts"
import { readVariables } from "../model/variables.ts"
import { asEffect } from "./sources.ts"

const explain = (config: AnyEffect, failure: Cause.Cause<unknown>): AnyEffect => {
  const error = failure.reasons.length === 1 ? configErrorIn(failure.reasons[0]) : undefined
  if (error?.cause._tag !== "SchemaError") return Effect.failCause(failure)
  return Effect.flatMap(readVariables(config), ({ variables }) => {
    const names = variables.filter(({ isPresent }) => isPresent === false).map(({ name }) => name)
    if (names.every((name) => error.message.includes(`["${name}"]`))) return Effect.failCause(failure)
    const sentence = `. Not found: ${oneLine([...new Set(names)].join(", "))}`
    const fuller = new (error.constructor as typeof Config.ConfigError)(error.cause)
    notFound.set(fuller, sentence)
    return Effect.fail(Object.defineProperty(fuller, "message", { value: error.message + sentence }))
  })
}

/** The recipe's `made` holds the config itself. */
export const configSource = (owner: string, given: unknown): Recipe => {
  const config = asEffect(given)
  if (config === undefined) throw mistake(owner, "the config", "a Config", given)
  const read = Effect.catchCause(config, (failure) => explain(config, failure))
  return effect("config", [], () => read, [config])
}
