/** The context in which a hand-wired layer is built: the outputs of all that is provided to it, nearest first. */
import { append } from "../../collections.ts"
import type { Type } from "../../compiler/host.ts"
import type { Unit } from "./units.ts"

/** Keeps the last of each unit, as the last one wins when contexts are merged. */
export const merged = (lists: ReadonlyArray<ReadonlyArray<Unit>>): ReadonlyArray<Unit> =>
  lists.length === 1 ? lists[0] : [...new Set(lists.flat().reverse())].reverse()

export class Context {
  readonly outer: Context | undefined
  /** The units that set references, from the farthest to the nearest. */
  readonly setters: ReadonlyArray<Unit>
  readonly #units: ReadonlyArray<Unit>
  #byType: Map<Type, Array<Unit>> | undefined

  constructor(units: ReadonlyArray<Unit>, outer?: Context) {
    this.outer = outer
    this.#units = units
    this.setters = merged([outer?.setters ?? [], units.filter(({ sets }) => sets.size > 0)])
  }

  #own(type: Type): ReadonlyArray<Unit> {
    if (this.#byType === undefined) {
      this.#byType = new Map()
      for (const unit of this.#units) for (const provided of unit.provides) append(this.#byType, provided, unit)
    }
    return this.#byType.get(type) ?? []
  }

  nearest(type: Type): Unit | undefined {
    return this.#own(type).at(-1) ?? this.outer?.nearest(type)
  }

  all(type: Type): ReadonlyArray<Unit> {
    return [...(this.outer?.all(type) ?? []), ...this.#own(type)]
  }

  /** From the farthest to the nearest. */
  units(): ReadonlyArray<Unit> {
    const lists = [this.#units]
    for (let context = this.outer; context !== undefined; context = context.outer) lists.push(context.#units)
    return merged(lists.reverse())
  }
}
