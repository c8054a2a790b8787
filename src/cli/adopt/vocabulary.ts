/** How the new file writes each layer and key. It declares the constants and the void keys that those need. */
import { alphabetical, remember } from "../collections.ts"
import type { Host, Type } from "../compiler/host.ts"
import { typeOrigin } from "../compiler/services.ts"
import { quote } from "../edit/style.ts"
import { pascalCase } from "../keys/access.ts"
import { type Key, keyOf } from "../keys/keys.ts"
import type { Names, Pending } from "../keys/names.ts"
import type { Binding, Milestone } from "./bindings.ts"
import { array, call, type Code, layOut } from "./layout.ts"
import { wordFor, wordForAll } from "./leaf.ts"
import type { Plan } from "./plan.ts"
import type { Reached } from "./reach.ts"
import type { Input, Unit } from "./units.ts"

/** A copy that is longer than this gets a constant, to keep the module readable. */
const longestInPlace = 60

/** Many a platform's layer provides these on the side, so they do not tell which layer is meant. */
const incidental = /^effect\/.*#(ChildProcessSpawner|Crypto|FileSystem|Generator|HttpPlatform|Path|Stdio|Terminal)$/

export class Vocabulary {
  readonly voidKeys: Array<string> = []
  readonly constants: Array<string> = []
  readonly #host: Host
  readonly #plan: Plan
  readonly #names: Names
  readonly #prefix: string
  readonly #bindings: Map<Unit, Binding>
  readonly #leaves = new Map<Unit, Code>()
  readonly #layers = new Map<Unit, Code>()
  readonly #handles = new Map<Unit | Milestone, string>()
  readonly #instanceNames = new Map<Unit, string>()
  /** How many bindings give each unit to their layer. */
  readonly #givenTo = new Map<Unit, number>()

  constructor(host: Host, plan: Plan, prefix: string) {
    this.#host = host
    this.#plan = plan
    this.#names = plan.names
    this.#prefix = prefix
    this.#bindings = new Map(plan.bindings.all.map((binding) => [binding.unit, binding]))
    for (const unit of plan.wiring.units.flatMap(plan.bindings.inlinedIn))
      this.#givenTo.set(unit, (this.#givenTo.get(unit) ?? 0) + 1)
  }

  stage(name: string): string {
    return this.#names.library("effect-stage", name)
  }

  http(name: string): string {
    return `${this.#names.library("effect-stage/http", "Http")}.${name}`
  }

  layer(name: string): string {
    return `${this.#names.effectModule("Layer")}.${name}`
  }

  #declare(unit: Unit, code: Code, ...choices: ReadonlyArray<string>): string {
    const word = wordFor(this.#host, unit.part)
    const name = this.#names.claim(...choices, `${word}Layer`, `${word}Live`)
    const { style } = this.#names
    this.constants.push(`const ${name} = ${layOut(style, code, "", name.length + 9)}${style.semicolon}`)
    return name
  }

  #mentions(unit: Unit): number {
    const binding = this.#bindings.get(unit)
    const own = binding === undefined ? 0 : binding.isBootstrap && binding.keys.length > 0 ? 2 : 1
    return own + (this.#givenTo.get(unit) ?? 0)
  }

  /** The unit's own layer. A copy that is written more than once is made once, in a constant. */
  #leaf(unit: Unit): Code {
    return remember(this.#leaves, unit, () => {
      const { part } = unit
      const { text, isCopy } = this.#plan.reach.leaf(part) as Reached
      const isRepeated = this.#mentions(unit) > 1
      // A choice between layers of two types is one layer only to the functions that merge.
      const isChoice = this.#host.alternatives(this.#plan.reach.typeOf(part)).length > 1
      const written = isChoice ? `${this.layer("mergeAll")}(${text()})` : text()
      // Effect builds a fresh layer for each mention, unless a layer around it is memoized.
      if (part.shape.kind === "fresh" && isRepeated)
        return this.#declare(unit, `${this.layer("suspend")}(() => ${written})`)
      const deservesName =
        isRepeated || part.names.length > 0 || written.length > longestInPlace || /[\r\n]/.test(written)
      return isCopy && deservesName
        ? this.#declare(unit, written, ...part.names.map(({ name }) => name).filter((name) => name !== "default"))
        : written
    })
  }

  /** The unit's layer with all that is given to it in place. */
  whole(unit: Unit): Code {
    return remember(this.#layers, unit, () => {
      const given = this.#plan.bindings.inlinedIn(unit).map((provider) => this.whole(provider))
      const own = unit.dies ? call(this.layer("orDie"), this.#leaf(unit)) : this.#leaf(unit)
      if (given.length === 0) return own
      const code = call(this.layer("provide"), own, given.length === 1 ? given[0] : array(given))
      return this.#mentions(unit) > 1 ? this.#declare(unit, code) : code
    })
  }

  /** The layers that are given to a unit, as one. */
  givenTo(unit: Unit): Code | undefined {
    const given = this.#plan.bindings.inlinedIn(unit).map((provider) => this.whole(provider))
    return given.length < 2 ? given[0] : call(this.layer("mergeAll"), ...given)
  }

  key(type: Type): string {
    return (this.#names.key(keyOf(this.#host, type) as Key) as Pending)()
  }

  /** The name under which a second provider of a key is bound. */
  instanceName(unit: Unit): string {
    return remember(this.#instanceNames, unit, () => {
      const word = wordFor(this.#host, unit.part)
      const taken = new Set(this.#instanceNames.values())
      let name = quote(this.#names.style, word)
      for (let n = 2; taken.has(name); n++) name = quote(this.#names.style, word + n)
      return name
    })
  }

  boundKey(unit: Unit, { type, isNamed }: Binding["keys"][number]): string {
    return isNamed ? `${this.stage("named")}(${this.key(type)}, ${this.instanceName(unit)})` : this.key(type)
  }

  #voidKey(...choices: ReadonlyArray<string>): string {
    const name = this.#names.claim(...choices)
    const { style } = this.#names
    const base = `export class ${name} extends ${this.#names.effectModule("Context")}.Service<${name}, void>()`
    this.voidKeys.push(`${layOut(style, call(base, quote(style, `${this.#prefix}/${name}`)), "", 3)} {}`)
    return name
  }

  /** The key by which others wait for a unit, or for a milestone. */
  handle(target: Unit | Milestone): string {
    return remember(this.#handles, target, () => {
      if ("units" in target)
        return this.#voidKey(
          `${pascalCase(
            wordForAll(
              this.#host,
              this.#plan.tower,
              target.units.map(({ part }) => part),
            ),
          )}Ready`,
        )
      if (target.role === "server") return this.http("Server")
      // Of several keys, the one that is used most says best what is waited for, unless it is incidental.
      const { units } = this.#plan.wiring
      const { keys } = this.#bindings.get(target)!
      const uses = ({ type }: Binding["keys"][number]) =>
        incidental.test(typeOrigin(this.#host, type))
          ? -1
          : units.filter(({ inputs }) => inputs.some((input) => input.type === type)).length
      const [key] = keys.length < 2 ? keys : keys.toSorted((a, b) => uses(b) - uses(a))
      const word = pascalCase(wordFor(this.#host, target.part))
      return key === undefined ? this.#voidKey(`${word}Ready`) : this.boundKey(target, key)
    })
  }

  waits({ after }: Binding): Array<string> {
    return ("units" in after ? [after] : after).map((target) => this.handle(target)).sort(alphabetical)
  }

  entries(list: ReadonlyArray<Input>): Array<string> {
    const keys = (isOptional: boolean) =>
      list
        .filter((input) => input.isOptional === isOptional)
        .map(({ type }) => this.key(type))
        .sort(alphabetical)
    return [...keys(false), ...keys(true).map((key) => `${this.stage("optional")}(${key})`)]
  }
}
