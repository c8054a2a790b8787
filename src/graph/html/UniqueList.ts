/** A list without repeats, whose items are known by their index. */

export class UniqueList<A> {
  readonly items: Array<A> = []
  readonly #indices = new Map<string, number>()

  /** Two items are the same when their JSON is. */
  add(item: A): number {
    const text = JSON.stringify(item)
    let index = this.#indices.get(text)
    if (index === undefined) this.#indices.set(text, (index = this.items.push(item) - 1))
    return index
  }
}
