/** The activation of one invocation: the defaults, then the setting, then the flags, axis by axis. */
import type * as CliError from "effect/cli/CliError"
import * as Flag from "effect/cli/Flag"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import { Activation } from "../declare/activation.ts"
import { Axis, type Choice, formatChoices } from "../model/axis.ts"
import { oneLine } from "../plan/explain/index.ts"
import { axesOf } from "../plan/flatten/index.ts"
import type { Application } from "./application.ts"
import { refuse } from "./refusal.ts"

type Chosen = Effect.Effect<ReadonlyArray<Choice>, CliError.UserError>

const isIn = (activation: ReadonlyArray<Choice>, choice: Choice): boolean =>
  activation.some(({ axis, name }) => axis === choice.axis && name === choice.name)

/** The axes of the defaults and of the tags, each with the names of its choices. */
const namesOf = (app: Application): Array<readonly [string, readonly [string, ...Array<string>]]> =>
  Array.from(axesOf(app.table, app.activation), ([axis, [first, ...rest]]) => [
    axis,
    [first.name, ...rest.map(({ name }) => name)],
  ])

export const describeAxes = (app: Application): string => {
  const axes = namesOf(app).map(([axis, names]) => `${axis}:${names.join("|")}`)
  const defaults = app.activation.map(({ axis, name }) => `${axis}:${name}`)
  const sentences = [
    `Set an axis: ${axes.join(", ") || "there is none"}.`,
    ...(defaults.length === 0 ? [] : [`Default: ${defaults.join(", ")}.`]),
    ...(app.activationConfig === undefined ? [] : [`Also read from ${app.activationConfig}.`]),
  ]
  return oneLine(sentences.join(" "))
}

export const hasAxes = (app: Application): boolean => namesOf(app).length > 0

export const useFlag = (app: Application): Flag.Flag<ReadonlyArray<string>> =>
  Flag.String("use").pipe(Flag.withMetavar("axis:choice"), Flag.withDescription(describeAxes(app)), Flag.atLeast(0))

export const activationOf = Effect.fnUntraced(function* (app: Application, flags: ReadonlyArray<string>) {
  const axes = namesOf(app).map(([axis, names]) => Axis.make(axis, names))
  const parse = (source: string, text: string): Chosen =>
    Effect.catch(Effect.fromResult(Activation.parse(text, axes)), (error) =>
      refuse(`${source}: ${error.message}`, error),
    )
  const read = (name: string): Chosen =>
    Effect.matchEffect(Config.withDefault(Config.String(name), ""), {
      onFailure: (error) => refuse(`${name}: ${error.message}`, error),
      onSuccess: (text) => parse(name, text),
    })

  const fromSetting = app.activationConfig === undefined ? [] : yield* read(app.activationConfig)
  const fromFlags = yield* parse("--use", flags.join(","))
  const activation = [...new Map([...app.activation, ...fromSetting, ...fromFlags].map((it) => [it.axis, it])).values()]
  const excluded = app.exclude.find((choices) => choices.every((choice) => isIn(activation, choice)))
  return excluded === undefined ? activation : yield* refuse(`${app.name} does not support ${formatChoices(excluded)}.`)
})
