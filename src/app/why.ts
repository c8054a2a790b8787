/** `why`: prints the paths from the roles to a key. */
import * as Argument from "effect/cli/Argument"
import type * as CliError from "effect/cli/CliError"
import * as Command from "effect/cli/Command"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import type { Plan } from "../Plan.ts"
import { oneLine, under } from "../plan/explain/index.ts"
import { activationOf, useFlag } from "./activation.ts"
import type { Application } from "./application.ts"
import { refuse } from "./refusal.ts"
import { planOf, rolesArgument } from "./roles.ts"

/** Every key of the module, also those outside this plan, so that `why` can answer that one is not needed. */
const keysOf = (app: Application, plan: Plan): Array<string> => {
  const keys = [...app.module.bindings, ...plan.steps].flatMap(({ key, dependencies }) => [key, ...dependencies])
  return [...new Set([...keys, ...app.table.slots.map(({ key }) => key.key), ...app.roles.map(({ key }) => key.key)])]
}

/** `Set<shop/Routes>` becomes `Set<Routes>`. */
const withoutPrefix = (key: string): string => key.replace(/^((?:Set<)*)[^[]*\//, "$1")

/** From the most exact to the least. */
const spellings: ReadonlyArray<(text: string, key: string) => boolean> = [
  (text, key) => key === text,
  (text, key) => key.toLowerCase() === text.toLowerCase(),
  (text, key) => withoutPrefix(key).toLowerCase() === text.toLowerCase(),
]

const findKey = (text: string, keys: ReadonlyArray<string>): Effect.Effect<string, CliError.UserError> => {
  const refuseWith = (message: string, valid: ReadonlyArray<string>): Effect.Effect<never, CliError.UserError> =>
    refuse([message, ...valid.toSorted().map((key) => `  ${key}`)].map(oneLine).join("\n"))
  for (const spells of spellings) {
    const found = keys.filter((key) => spells(text, key))
    if (found.length === 1) return Effect.succeed(found[0])
    if (found.length > 1) return refuseWith(`${JSON.stringify(text)} could be any of these keys:`, found)
  }
  return refuseWith(`Unknown key ${JSON.stringify(text)}. Valid keys:`, keys)
}

const keyArgument = (): Argument.Argument<string> =>
  Argument.withDescription(Argument.String("key"), "A key's string, in any letter case, with or without its prefix/")

export const why = (app: Application): Command.Command.Any =>
  Command.make(
    "why",
    { text: keyArgument(), roles: rolesArgument(app, 0), use: useFlag(app) },
    Effect.fnUntraced(function* ({ roles, text, use }) {
      const activation = yield* activationOf(app, use)
      const plan = yield* planOf(app, roles, activation)
      const key = yield* findKey(text, keysOf(app, plan))
      const lines = plan.why(key).map((path) => {
        const names = roles.filter((role) => role.key.key === path[0]).map(({ name }) => name)
        return `${names.join(", ") || "(bootstrap)"}: ${path.join(" -> ")}`
      })
      if (lines.length === 0) {
        lines.push(`${key} is not needed by ${roles.map(({ name }) => name).join(" or ")}${under(activation)}.`)
      }
      yield* Console.log(lines.map(oneLine).join("\n"))
    }),
  ).pipe(Command.withDescription("Print the paths from the roles to a key"))
