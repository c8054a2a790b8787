/** The options of `fixture`, checked. */
import { type Choice, formatChoices, toActivation } from "../model/axis.ts"
import { type Key, toKeys } from "../model/keys.ts"
import { quote, toList, toOptions } from "../model/mistake.ts"
import { type BuildOptions, type CheckedOptions, checkOptions } from "../runtime/index.ts"
import { printingOnce } from "./warnings.ts"

/** What all the suites of one fixture have in common under one activation. */
export interface Setup {
  readonly activation: ReadonlyArray<Choice>
  /** Follows the name of each suite, to tell the activations apart. */
  readonly suffix: string
  readonly shared: ReadonlyArray<Key>
  readonly sharedIn: "suite" | "file"
  readonly forced: ReadonlyArray<Key>
  readonly onUnavailable: "skip" | "fail"
  readonly options: CheckedOptions
}

const owner = "fixture"

const known = [
  "activation",
  "activations",
  "shared",
  "sharedIn",
  "forced",
  "onUnavailable",
  "onWarning",
  "acquireTimeout",
  "releaseTimeout",
] as const

const toActivations = (list: unknown): Array<ReadonlyArray<Choice>> => {
  const activations = toList(owner, "activation", "an array of choices", list, (choices) =>
    Array.isArray(choices) ? toActivation(owner, choices) : undefined,
  )
  if (activations.length === 0) throw new TypeError(`${owner}: activations is empty, so no test would run.`)
  return activations
}

const toEither = <const Word extends string>(name: string, given: unknown, usual: Word, other: Word): Word => {
  if (given === undefined || given === usual) return usual
  if (given === other) return other
  throw new TypeError(
    `${owner}: ${name} must be "${usual}" or "${other}", but is ${typeof given === "string" ? quote(given) : typeof given}.`,
  )
}

/** Returns a setup for each activation. */
export const toSetups = (given: unknown): Array<Setup> => {
  const options = toOptions(owner, given, known)
  const { activation, activations, forced = [], shared = [] } = options
  const checked = checkOptions(owner, options as BuildOptions)
  const common: Omit<Setup, "activation" | "suffix"> = {
    shared: toKeys(owner, shared, "shared key"),
    sharedIn: toEither("sharedIn", options.sharedIn, "suite", "file"),
    forced: toKeys(owner, forced, "forced key"),
    onUnavailable: toEither("onUnavailable", options.onUnavailable, "skip", "fail"),
    options: { ...checked, onWarning: printingOnce(checked.onWarning) },
  }
  if (activations === undefined) return [{ ...common, activation: toActivation(owner, activation ?? []), suffix: "" }]
  if (activation !== undefined) throw new TypeError(`${owner}: give activation or activations, but not both.`)
  return toActivations(activations).map((choices) => ({
    ...common,
    activation: choices,
    suffix: ` [${formatChoices(choices) || "no choices"}]`,
  }))
}
