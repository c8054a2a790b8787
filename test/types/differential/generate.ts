/** Writes random modules as source text. Each binding has an error type of its own, so `E` says which ones count. */
import type { Random } from "../../support/random.ts"

export const header = `
import { Layer } from "effect"
import { bootstrap, type Choice, lazy, make, makeAll, many, Mode, modify, Module, optional, Repo, within } from "effect-stage"
import { A, A1, As, B, C, D, either, job, observe, Ref, task } from "./harness.ts"
`

/** `exact` keeps to what the types follow exactly. Without it, a program also has what they can only bound. */
export class Generator {
  readonly #random: Random
  readonly #exact: boolean
  readonly #prefix: string
  readonly #keys: ReadonlyArray<string>
  readonly #declared: Array<string> = []
  /** For each declared part, the keys that it surely binds to a subcontext, each with the name of that module. */
  readonly #subcontexts = new Map<string, ReadonlyArray<readonly [key: string, child: string]>>()
  readonly #exposed = new Set<string>()
  readonly #lines: Array<string> = []
  #labels = 0
  #hasWholeSet = false

  constructor(random: Random, prefix: string, exact: boolean) {
    this.#random = random
    this.#prefix = prefix
    this.#exact = exact
    // Few keys make the parts meet often.
    const keys = ["A", "B", "C", "D", "A1", "As", "As", ...(exact ? [] : ["Ref"])]
    this.#keys = random.shuffle(keys).slice(0, 3 + random.int(3))
  }

  /** The declarations, of which the last is the module, and its name. */
  program(): { readonly source: string; readonly name: string } {
    const name = this.#module(1 + this.#random.int(3))
    return { source: this.#lines.join("\n"), name }
  }

  options(): string {
    const random = this.#random
    const choices = [this.#choice("Mode"), this.#choice("Repo")].filter(() => this.#exact || random.chance(0.9))
    const widened = random.pick(["", "", "", "", " as Array<Choice>", ".slice(1)"])
    const activation = `activation: [${choices.join(", ")}]${this.#exact ? "" : widened}`
    const forced = this.#sometimes(0.4, () => `, forced: [${this.#some(0, 2, () => this.#listed())}]`)
    return random.chance(0.5)
      ? `{ ${activation} }`
      : `{ ${activation}, roots: [${this.#some(1, 2, () => this.#listed())}]${forced} }`
  }

  #some(least: number, most: number, item: () => string): string {
    return [...new Set(Array.from({ length: least + this.#random.int(most - least + 1) }, item))].join(", ")
  }

  #sometimes(probability: number, text: () => string): string {
    return this.#random.chance(probability) ? text() : ""
  }

  #blurred(item: () => string): string {
    return !this.#exact && this.#random.chance(0.1) ? `either(${item()}, ${item()})` : item()
  }

  #key(): string {
    return this.#random.pick(this.#keys)
  }

  #listed(): string {
    return this.#blurred(() => this.#key())
  }

  #choice(axis = this.#random.pick(["Mode", "Mode", "Repo"])): string {
    return this.#blurred(() => `${axis}.${this.#random.pick(["Prod", axis === "Mode" ? "Test" : "Dummy"])}`)
  }

  #tags(): string {
    const tags = this.#random.chance(0.2) ? `${this.#choice("Mode")}, ${this.#choice("Repo")}` : this.#choice()
    return `.tagged(${tags})`
  }

  #task(): string {
    return `task("e${this.#labels++}")`
  }

  /** A list that mostly points down the order of the keys, since a cycle leaves nothing to compare. */
  #list(from?: string): string {
    const below = this.#keys.slice(from === undefined ? 1 : this.#keys.lastIndexOf(from) + 1)
    const entry = () => {
      if (below.length === 0 || this.#random.chance(0.1)) return `lazy(${this.#key()})`
      return this.#random.chance(0.2) ? `optional(${this.#random.pick(below)})` : this.#random.pick(below)
    }
    return `[${this.#some(0, 2, entry)}]`
  }

  #declare(expression: string, subcontexts: ReadonlyArray<readonly [string, string]> = []): string {
    const name = `${this.#prefix}_${this.#lines.length}`
    this.#lines.push(`const ${name} = ${expression}`)
    this.#declared.push(name)
    const [, key, child] = /^make\((\w+)\)\.fromSubcontext\({ module: (\w+)/.exec(expression) ?? []
    this.#subcontexts.set(name, key === undefined ? subcontexts : [[key, child]])
    return name
  }

  #leaf(depth: number): string {
    const key = this.#key()
    const after = () => this.#sometimes(0.1, () => `.after(${this.#listed()})`)
    const tags = () => this.#sometimes(0.4, () => this.#tags()) + after()
    // The elements of a confined set count as if it were a root.
    const confined = () => this.#sometimes(this.#exact && this.#keys.includes("As") ? 0 : 0.15, () => ".confined()")
    const effect = () => `${this.#list(key)}, ${this.#task()}`
    const roll = this.#random.int(20)
    // The types do not tell which of several bindings of a whole set an element adds to.
    const isElement = key === "As" && (roll < 14 || (this.#exact && this.#hasWholeSet))
    this.#hasWholeSet ||= key === "As" && !isElement
    if (isElement) {
      const element = () => (this.#random.chance(0.2) ? `.weak(${this.#key()})` : `.addEffect(${effect()})`) + tags()
      return `many(A)${this.#exact ? "" : tags()}${element()}${this.#sometimes(0.3, element)}`
    }
    if (roll < 2) return `modify(${key}).byEffect(${this.#list(key)}, () => ${this.#task()})${tags()}`
    if (roll === 18) return `bootstrap([${this.#some(1, 2, () => this.#listed())}])${tags()}`
    if (roll === 19 && key !== "As") return `make(${key}).fromWorker(${this.#list(key)}, job)${tags()}${confined()}`
    if (roll === 2) return `bootstrap(${this.#list()}, () => Layer.effect(${key}, ${this.#task()}))${tags()}`
    if (roll === 3) {
      const other = this.#random.pick(this.#keys.filter((it) => it !== "As"))
      const layer = `Layer.merge(Layer.effect(${key}, ${this.#task()}), Layer.succeed(${other}, new Set()))`
      return `makeAll([${key}, ${other}]).fromLayer(${this.#list(key)}, () => ${layer})${tags()}${confined()}`
    }
    if (roll < 7 && depth > 0 && key !== "As") {
      const locals = this.#sometimes(0.5, () => this.#key())
      const child = `{ module: ${this.#module(depth - 1)}, locals: [${locals}], root: ${this.#key()} }`
      return `make(${key}).fromSubcontext(${child})${tags()}`
    }
    return `make(${key}).fromEffect(${effect()})${tags()}${confined()}`
  }

  #part(depth: number): string {
    if (this.#declared.length > 0 && this.#random.chance(0.15)) return this.#random.pick(this.#declared)
    return depth > 0 && this.#random.chance(0.4) ? this.#module(depth - 1) : this.#declare(this.#leaf(depth))
  }

  #operator(depth: number): string {
    const roll = this.#random.int(14)
    if (roll < 4) return `.overriddenBy(${this.#some(1, 2, () => this.#part(depth))})`
    if (roll < 7) return this.#expose()
    if (roll < 9) return this.#tags()
    if (roll < 10) return `.untagged(${this.#random.pick(["", "Mode", "Repo"])})`
    if (roll < 11 || this.#exact) return `.without(${this.#listed()})`
    return `.without(${this.#blurred(() => this.#random.pick(this.#declared))})`
  }

  /** The types know a private module by the keys that it exposes, so they are exact only where those differ. */
  #expose(): string {
    for (let tries = 0; tries < 5; tries++) {
      const keys = this.#some(0, 2, () => this.#listed())
      const sorted = keys.split(", ").sort().join()
      if (this.#exact && this.#exposed.has(sorted)) continue
      this.#exposed.add(sorted)
      return `.expose(${keys})`
    }
    return ""
  }

  /** `within` refuses a key that is no subcontext, so it is given one of `subcontexts`. */
  #within(subcontexts: ReadonlyArray<readonly [string, string]>, depth: number): string {
    const [key, child] = this.#random.pick(subcontexts)
    const inner = this.#subcontexts.get(child)!
    const nests = inner.length > 0 && this.#random.chance(0.5)
    // Other parts may replace the subcontexts inside, and then no later `within` may reach for those.
    if (!nests) this.#subcontexts.set(child, [])
    const part = `within(${key}, ${nests ? this.#within(inner, depth) : this.#some(1, 2, () => this.#part(depth))})`
    return this.#random.chance(0.3) ? `Module.make(${part})${this.#tags()}` : part
  }

  /** Chance alone seldom makes a whole set private together with an element that overrides it. */
  #addedToWhole(): string {
    this.#hasWholeSet = true
    const tags = () => this.#sometimes(0.4, () => this.#tags())
    const whole = this.#declare(`make(As).fromEffect(${this.#list("As")}, ${this.#task()})${tags()}`)
    const element = this.#declare(`many(A).addEffect(${this.#list("As")}, ${this.#task()})${tags()}`)
    const user = `make(${this.#keys[0]}).fromEffect([As], ${this.#task()})`
    const parts = this.#keys[0] === "As" ? whole : `${whole}, ${this.#declare(user)}`
    return this.#declare(`Module.make(${parts}).overriddenBy(${element})${this.#expose()}`)
  }

  #module(depth: number): string {
    const mayBindWhole = this.#keys.includes("As") && !(this.#exact && this.#hasWholeSet)
    if (mayBindWhole && this.#random.chance(0.1)) return this.#addedToWhole()
    const parts = this.#some(1, 3, () => this.#part(depth))
    let subcontexts = parts.split(", ").flatMap((name) => this.#subcontexts.get(name)!)
    let operators = ""
    for (let left = this.#random.int(3); left >= 0; left--) {
      if (subcontexts.length > 0 && this.#random.chance(0.7)) {
        operators += `.overriddenBy(${this.#within(subcontexts, depth - 1)})`
      }
      const operator = left === 0 ? "" : this.#operator(depth - 1)
      if (/^.(overriddenBy|without)/.test(operator)) subcontexts = []
      operators += operator
    }
    return this.#declare(`Module.make(${parts})${operators}`, subcontexts)
  }
}
