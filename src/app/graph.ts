/** `graph`: prints the plan that `run` would follow. */
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import { toDot, toHtml, toJson, toMermaid } from "../graph/index.ts"
import type { Plan } from "../Plan.ts"
import { activationOf, useFlag } from "./activation.ts"
import type { Application } from "./application.ts"
import { toLock } from "./lock.ts"
import { planOf, providedKeys, rolesArgument, rootsOf, soundGraphOf } from "./roles.ts"

const printers = { text: (plan: Plan): string => plan.render(), mermaid: toMermaid, dot: toDot, json: toJson }

const formatFlag = (): Flag.Flag<keyof typeof printers | "html" | "lock"> =>
  Flag.Literals("format", ["text", "mermaid", "dot", "json", "html", "lock"]).pipe(
    Flag.withDescription("How to print it. Default: text."),
    Flag.withDefault("text"),
  )

export const graph = (app: Application): Command.Command.Any =>
  Command.make(
    "graph",
    { roles: rolesArgument(app, 0), use: useFlag(app), format: formatFlag() },
    Effect.fnUntraced(function* ({ format, roles, use }) {
      const activation = yield* activationOf(app, use)
      // The page marks what is broken, so it needs no sound plan.
      const text =
        format === "html"
          ? toHtml(app.module, { activation, roots: rootsOf(roles), provided: yield* providedKeys, title: app.name })
          : format === "lock"
            ? toLock(yield* soundGraphOf(app, roles, activation))
            : printers[format](yield* planOf(app, roles, activation))
      yield* Console.log(text.trimEnd())
    }),
  ).pipe(Command.withDescription("Print the plan of some roles"))
