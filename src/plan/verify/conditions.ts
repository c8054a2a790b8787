/** Conditions on an activation, as shared decision diagrams: axes that never meet add up, and do not multiply. */
import type { Choice } from "../../model/axis.ts"
import type { IsChosen } from "../resolve/index.ts"

/** Equal conditions are the same object, so `===` compares them. */
export type Condition = boolean | Decision

interface Decision {
  readonly id: number
  /** Axes are asked in the order of their levels. */
  readonly level: number
  readonly branches: ReadonlyArray<Condition>
}

const idOf = (condition: Condition): number => (typeof condition === "boolean" ? Number(condition) : condition.id)

export class Conditions {
  readonly #axes: ReadonlyMap<string, ReadonlyArray<Choice>>
  /** An axis gets its level when it is first asked about, which keeps axes that meet close together. */
  readonly #levels = new Map<string, number>()
  readonly #decisions = new Map<string, Decision>()
  readonly #results = new Map<string, Condition>()

  constructor(axes: ReadonlyMap<string, ReadonlyArray<Choice>>) {
    this.#axes = axes
  }

  /** The condition that all these choices are made. */
  all(choices: Iterable<Choice>): Condition {
    let condition: Condition = true
    for (const { axis, name } of choices) {
      if (!this.#levels.has(axis)) this.#levels.set(axis, this.#levels.size)
      const branches = this.#choicesOf(axis).map((choice) => choice.name === name)
      condition = this.and(condition, this.#decide(this.#levels.get(axis) ?? 0, branches))
    }
    return condition
  }

  /** The condition that none of these combinations is chosen. A combination with an axis that no tag has is ignored. */
  none(combinations: ReadonlyArray<ReadonlyArray<Choice>>): Condition {
    return combinations
      .filter((choices) => choices.every(({ axis }) => this.#axes.has(axis)))
      .reduce<Condition>((rest, choices) => this.and(rest, this.not(this.all(choices))), true)
  }

  and(a: Condition, b: Condition): Condition {
    return this.#select(a, b, false)
  }

  or(a: Condition, b: Condition): Condition {
    return this.#select(a, true, b)
  }

  not(a: Condition): Condition {
    return this.#select(a, false, true)
  }

  /** Every result that `f` can give, each with its condition. `f` runs once for each set of answers to its questions. */
  outcomes<A>(f: (isChosen: IsChosen) => A): Array<readonly [Condition, A]> {
    const results: Array<readonly [Condition, A]> = []
    const pending = [new Map<string, Choice>()]
    for (const made of pending) {
      const result = f(({ axis, name }) => {
        if (!made.has(axis)) {
          const [first, ...others] = this.#choicesOf(axis)
          for (const other of others) pending.push(new Map(made).set(axis, other))
          made.set(axis, first)
        }
        return made.get(axis)?.name === name
      })
      results.push([this.all(made.values()), result])
    }
    return results
  }

  /** A complete activation that meets a condition other than `false`. */
  witness(condition: Condition): Array<Choice> {
    const taken = new Map<number | undefined, number>()
    for (let at = condition; typeof at !== "boolean";) {
      const index = at.branches.findIndex((branch) => branch !== false)
      taken.set(at.level, index)
      at = at.branches[index]
    }
    return [...this.#axes].map(([axis, choices]) => choices[taken.get(this.#levels.get(axis)) ?? 0])
  }

  #choicesOf(axis: string): ReadonlyArray<Choice> {
    return this.#axes.get(axis) ?? []
  }

  #decide(level: number, branches: ReadonlyArray<Condition>): Condition {
    if (branches.every((branch) => branch === branches[0])) return branches[0]
    const name = `${level}:${branches.map(idOf).join()}`
    const decision = this.#decisions.get(name) ?? { id: this.#decisions.size + 2, level, branches }
    this.#decisions.set(name, decision)
    return decision
  }

  /** If, then, else. It recurses once for each axis, however large the graph is. */
  #select(test: Condition, yes: Condition, no: Condition): Condition {
    if (typeof test === "boolean") return test ? yes : no
    if (yes === no) return yes
    if (yes === true && no === false) return test
    const name = `${test.id},${idOf(yes)},${idOf(no)}`
    let result = this.#results.get(name)
    if (result === undefined) {
      const { level, branches } = [yes, no].reduce<Decision>(
        (top, it) => (typeof it !== "boolean" && it.level < top.level ? it : top),
        test,
      )
      const under = (it: Condition, index: number): Condition =>
        typeof it !== "boolean" && it.level === level ? it.branches[index] : it
      result = this.#decide(
        level,
        branches.map((_, index) => this.#select(under(test, index), under(yes, index), under(no, index))),
      )
      this.#results.set(name, result)
    }
    return result
  }
}
