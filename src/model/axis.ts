/** Axes and their choices: the switches that pick one binding of several. */
import { mistake, toList } from "./mistake.ts"
import { oneLine } from "./oneLine.ts"

/** One setting of an axis, such as `Mode.Test`. Two choices are the same when both names are. */
export interface Choice<out AxisName extends string = string, out Name extends string = string> {
  readonly axis: AxisName
  readonly name: Name
  /** As it is written in code: `Mode.Test`. */
  toString(): string
}

/** An axis is the record of its choices. */
export type Axis<AxisName extends string = string, Names extends string = string> = {
  readonly [Name in Names]: Choice<AxisName, Name>
}

const SiblingsId = "~effect-stage/choices"

/** All the choices of this choice's axis. */
export const siblingsOf = (choice: Choice): ReadonlyArray<Choice> =>
  (choice as Choice & { readonly [SiblingsId]: ReadonlyArray<Choice> })[SiblingsId]

export const asChoice = (value: unknown): Choice | undefined =>
  typeof value === "object" && value !== null && SiblingsId in value ? (value as unknown as Choice) : undefined

export const formatChoice = (choice: Choice): string => oneLine(`${choice.axis}.${choice.name}`)

export const formatChoices = (choices: ReadonlyArray<Choice>): string => choices.map(formatChoice).join(", ")

const makeAxis = <const AxisName extends string, const Names extends readonly [string, ...Array<string>]>(
  axis: AxisName,
  names: Names,
): Axis<AxisName, Names[number]> => {
  if (typeof axis !== "string") throw mistake("Axis.make", "the name", "a string", axis)
  const owner = `Axis.make(${oneLine(axis)})`
  const choices: ReadonlyArray<Choice> = toList(owner, "choice", "a string", names, (name) =>
    typeof name === "string" ? { axis, name } : undefined,
  )
  if (choices.length === 0 || new Set(names).size < choices.length) {
    throw new TypeError(`${owner}: an axis needs one or more choices, all different.`)
  }
  for (const choice of choices) {
    const hidden = { [SiblingsId]: { value: choices }, toString: { value: () => formatChoice(choice) } }
    Object.freeze(Object.defineProperties(choice, hidden))
  }
  return Object.freeze(Object.fromEntries(choices.map((choice) => [choice.name, choice]))) as never
}

/** Makes axes. */
export const Axis: {
  /**
   * Declares an axis.
   *
   * @example
   * const Style = Axis.make("Style", ["Normal", "AllCaps"])
   */
  readonly make: typeof makeAxis
} = { make: makeAxis }

/** Production or test behaviour. */
export const Mode: Axis<"Mode", "Prod" | "Test"> = /* @__PURE__ */ makeAxis("Mode", ["Prod", "Test"])

/** Real storage, or a stand-in in memory. */
export const Repo: Axis<"Repo", "Prod" | "Dummy"> = /* @__PURE__ */ makeAxis("Repo", ["Prod", "Dummy"])

/** Real third parties, or mocks of them. */
export const World: Axis<"World", "Real" | "Mock"> = /* @__PURE__ */ makeAxis("World", ["Real", "Mock"])

/** External services that the program starts itself, or that are already running. */
export const Scene: Axis<"Scene", "Managed" | "Provided"> = /* @__PURE__ */ makeAxis("Scene", ["Managed", "Provided"])

/** The choices of each axis in a list. */
export const toAxes = (owner: string, list: unknown): Array<ReadonlyArray<Choice>> =>
  toList(owner, "axis", "an axis", list, (axis) => {
    const choice = asChoice(Object.values<unknown>((axis ?? {}) as Record<string, unknown>)[0])
    return choice && siblingsOf(choice)
  })

/** Drops repeats, and refuses two choices of one axis. */
export const onePerAxis = (owner: string, choices: ReadonlyArray<Choice>): Array<Choice> => {
  const byAxis = new Map<string, Choice>()
  for (const choice of choices) {
    const other = byAxis.get(choice.axis) ?? choice
    if (other.name !== choice.name) {
      throw new TypeError(`${owner}: ${formatChoice(other)} and ${formatChoice(choice)} are two choices of one axis.`)
    }
    byAxis.set(choice.axis, other)
  }
  return [...byAxis.values()]
}

export const toActivation = (owner: string, list: unknown): Array<Choice> =>
  onePerAxis(owner, toList(owner, "choice", "a choice, such as Mode.Test", list, asChoice))
