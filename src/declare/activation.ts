/** Reads an activation from text, as people type it in a flag or an environment variable. */
import * as Config from "effect/Config"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import { type Axis, type Choice, formatChoice, toAxes } from "../model/axis.ts"
import { configError } from "../model/errors.ts"
import { mistake, quote } from "../model/mistake.ts"
import { oneLine } from "../model/oneLine.ts"

/** The text is no activation. The message names each bad word and lists the valid ones. */
export class ActivationError extends Data.TaggedError("ActivationError")<{ readonly message: string }> {}

type ChoiceOf<A> = A extends unknown ? Extract<A[keyof A], Choice> : never

/** An exact match wins, for names that differ only in case. */
const findWord = <A>(word: string, items: ReadonlyArray<A>, nameOf: (item: A) => string): A | undefined =>
  items.find((item) => nameOf(item) === word) ?? items.find((item) => nameOf(item).toLowerCase() === word.toLowerCase())

/** A choice, or what is wrong with the entry. */
const readChoice = (entry: string, axes: ReadonlyArray<ReadonlyArray<Choice>>): Choice | string => {
  const [, axisWord, choiceWord] = /^([^:=]+)[:=]([^:=]*)$/.exec(entry) ?? /^([^:=.]+)\.([^:=]*)$/.exec(entry) ?? []
  if (axisWord === undefined) {
    const valid = axes.flat().map((choice) => `${choice.axis}:${choice.name}`)
    return `Expected axis:choice, but found ${quote(entry)}. Valid: ${valid.join(", ") || "none"}.`
  }
  const axis = findWord(axisWord, axes, (choices) => choices[0].axis)
  if (axis === undefined) {
    const valid = axes.map((choices) => choices[0].axis)
    return `Unknown axis ${quote(axisWord)}. Valid axes: ${valid.join(", ") || "none"}.`
  }
  const valid = axis.map((choice) => choice.name).join(", ")
  return (
    findWord(choiceWord, axis, (choice) => choice.name) ??
    `Unknown choice ${quote(choiceWord)} of ${axis[0].axis}. Valid choices: ${valid}.`
  )
}

const read = (
  text: string,
  axes: ReadonlyArray<ReadonlyArray<Choice>>,
): Result.Result<ReadonlyArray<Choice>, ActivationError> => {
  const chosen = new Map<string, Choice>()
  const problems: Array<string> = []
  // `\s` takes in the byte-order mark and the no-break space. An env file or a Windows shell leaves the quotes in.
  const entries = text
    .replace(/["']/g, "")
    .replace(/\s+/g, " ")
    .replace(/ ?([:=]) ?/g, "$1")
    .split(/[ ,;]/)
  for (const entry of entries) {
    if (entry === "") continue
    const choice = readChoice(entry, axes)
    if (typeof choice === "string") {
      problems.push(choice)
      continue
    }
    const other = chosen.get(choice.axis) ?? choice
    if (other === choice) chosen.set(choice.axis, choice)
    else problems.push(`${formatChoice(other)} and ${formatChoice(choice)} are two choices of one axis.`)
  }
  return problems.length === 0
    ? Result.succeed([...chosen.values()])
    : Result.fail(new ActivationError({ message: problems.slice(0, 10).map(oneLine).join("\n") }))
}

/** Reads an activation from text. */
export const Activation: {
  /**
   * Reads text such as `mode:test, repo=Dummy`, in any letter case and spacing.
   *
   * @example
   * Activation.parse("mode:test, repo=Dummy", [Mode, Repo])
   */
  readonly parse: <const Axes extends ReadonlyArray<Axis>>(
    text: string,
    axes: Axes,
  ) => Result.Result<ReadonlyArray<ChoiceOf<Axes[number]>>, ActivationError>
  /** The same, read from the setting `name`. It combines with `Config.withDefault` like any other. */
  readonly config: <const Axes extends ReadonlyArray<Axis>>(
    name: string,
    axes: Axes,
  ) => Config.Config<ReadonlyArray<ChoiceOf<Axes[number]>>>
} = {
  parse: (text, axes) => {
    if (typeof text !== "string") throw mistake("Activation.parse", "the text", "a string", text)
    return read(text, toAxes("Activation.parse", axes)) as never
  },
  config: (name, axes) => {
    const known = toAxes("Activation.config", axes)
    return Config.mapEffect(Config.String(name), (text) =>
      Effect.mapError(Effect.fromResult(read(text, known)), ({ message }) =>
        configError(Config.ConfigError, `${name} is no activation`, `${name}: ${message}`),
      ),
    ) as never
  },
}
