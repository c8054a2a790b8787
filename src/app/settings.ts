/** `settings`: lists the variables that the roles read. It prints no value, and no error's text, which may hold one. */
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { Variable } from "../model/variables.ts"
import { count, nameOf, oneLine, positionOf, stepsOf } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import { blame, checkWiring, failWith, placedLabelOf, reasonsOf } from "../runtime/index.ts"
import { activationOf, useFlag } from "./activation.ts"
import type { Application } from "./application.ts"
import { markForOperator, refuseIfInterrupted } from "./failures.ts"
import { refuseFor } from "./refusal.ts"
import { graphOf, rolesArgument } from "./roles.ts"
import { type Setting, survey } from "./survey.ts"

type State = "set" | "invalid" | "missing" | "default" | "unset"

interface Listing {
  readonly task: Task
  readonly variables: ReadonlyArray<{ readonly name: string; readonly state: State }>
  /** Why the binding may read other variables than these. */
  readonly doubt: string | undefined
}

/** The error for an absent struct names the struct. Its first required field is named as soon as it is read. */
const isMissing = ({ namedIn, parent, readIn }: Variable): boolean =>
  namedIn === 0 || (namedIn === readIn && parent !== undefined && isMissing(parent))

const stateOf = (variable: Variable, hasFailed: boolean): State => {
  const isNamed = hasFailed && variable.namedIn !== undefined
  if (variable.isPresent) return isNamed ? "invalid" : "set"
  return !hasFailed ? "default" : isMissing(variable) ? "missing" : "unset"
}

const toListing = ({ exit, hasProvider, task, variables }: Setting): Listing => ({
  task,
  variables: variables.map((it) => ({ name: it.name, state: stateOf(it, Exit.isFailure(exit)) })),
  doubt: !hasProvider
    ? "A part of its bootstrap could not be built here, and may give another provider."
    : Exit.isFailure(exit)
      ? "It fails, and may read more once that is mended."
      : undefined,
})

const closing = (layers: number): string =>
  `Only fromConfig is listed. ${count(layers, "layer")} in the plan could read more.`

const toText = (listings: ReadonlyArray<Listing>, layers: number): string => {
  const rows = listings.flatMap(({ variables }) => variables)
  const width = rows.reduce((most, { name }) => Math.max(most, oneLine(name).length), 0)
  const blocks = listings.map(({ doubt, task, variables }) => [
    placedLabelOf(task),
    ...variables.map(({ name, state }) => `  ${oneLine(name).padEnd(width)}  ${state}`),
    ...(doubt === undefined ? [] : [`  ${doubt}`]),
  ])
  return [...blocks.map((lines) => lines.join("\n")), closing(layers)].join("\n\n")
}

/** Each name stands once. It is a comment if every binding does without it, or if no file could set it. */
const toEnv = (listings: ReadonlyArray<Listing>, layers: number): string => {
  const rows = listings.flatMap(({ variables }) => variables)
  const wanted = new Set(rows.filter(({ state }) => state !== "default").map(({ name }) => name))
  const written = new Set<string>()
  const blocks = listings.map(({ doubt, task, variables }) => [
    `# ${placedLabelOf(task)}`,
    ...(doubt === undefined ? [] : [`# ${doubt}`]),
    ...variables.map(({ name }) => {
      if (written.has(name)) return `# Also reads ${oneLine(name)}.`
      written.add(name)
      return wanted.has(name) && /^[\w.-]+$/.test(name) ? `${name}=` : `# ${oneLine(name)}=`
    }),
  ])
  return [...blocks.map((lines) => lines.join("\n")), `# ${closing(layers)}`].join("\n\n")
}

const toJson = (listings: ReadonlyArray<Listing>): string => {
  const settings = listings.flatMap(({ doubt, task, variables }) =>
    variables.map(({ name, state }) => {
      const position = positionOf(task.entry) ?? null
      return { name, binding: nameOf(task), position, state, complete: doubt === undefined }
    }),
  )
  return JSON.stringify({ version: 1, settings }, undefined, 2)
}

const printers = { text: toText, env: toEnv, json: toJson }

const formatFlag = (): Flag.Flag<keyof typeof printers> =>
  Flag.Literals("format", ["text", "env", "json"]).pipe(
    Flag.withDescription("How to print them: env is a file to fill in. Default: text."),
    Flag.withDefault("text"),
  )

/** If the provider itself has failed, no state of that variable would be true. */
const failIfUnread = ({ exit, task, variables }: Setting): Effect.Effect<void, unknown> =>
  variables.some(({ node }) => node === null) ? failWith(blame(task, reasonsOf(exit), undefined)) : Effect.void

export const settings = (app: Application): Command.Command.Any =>
  Command.make(
    "settings",
    { roles: rolesArgument(app, 0), use: useFlag(app), format: formatFlag() },
    Effect.fnUntraced(function* ({ format, roles, use }) {
      const graph = graphOf(app, roles, yield* activationOf(app, use))
      const error = checkWiring(graph, yield* Effect.context())
      if (error !== undefined) return yield* refuseFor(error)
      const found = yield* survey(graph, app.options).pipe(
        Effect.tap((all) => Effect.forEach(all, failIfUnread)),
        Effect.catchCause(refuseIfInterrupted("starting")),
        Effect.tapCause(markForOperator),
      )
      const layers = [...stepsOf(graph).keys()].filter(({ recipe }) => recipe.how === "layer").length
      yield* Console.log(printers[format](found.map(toListing), layers))
    }),
  ).pipe(Command.withDescription("List the variables that some roles read, without their values"))
