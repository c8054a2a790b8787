/** How the new file writes each layer and key. It declares the constants and the void keys that those need. */
import { alphabetical, remember } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import { typeOrigin } from "../../compiler/services.ts"
import { quote } from "../../edit/style.ts"
import { pascalCase } from "../../keys/access.ts"
import { type Key, keyOf } from "../../keys/keys.ts"
import type { Names, Pending } from "../../keys/names.ts"
import type { Binding, Milestone } from "../plan/bindings.ts"
import type { Adoption, Plan } from "../plan/plan.ts"
import type { Reached } from "../plan/reach.ts"
import type { Input, Unit } from "../plan/units.ts"
import { isInFrame } from "../read/frame.ts"
import { type Part, thunkAround } from "../read/tower.ts"
import { pathOfSymbol, wordFor, wordForAll } from "../read/words.ts"
import { array, call, type Code, flat, layOut } from "./layout.ts"

/** A copy that is longer than this gets a constant, to keep the module readable. */
const longestInPlace = 60

/** Many a platform's layer provides these on the side, so they do not tell which layer is meant. */
const incidental = /^effect\/.*#(ChildProcessSpawner|Crypto|FileSystem|Generator|HttpPlatform|Path|Stdio|Terminal)$/

export class Vocabulary {
  readonly voidKeys: Array<string> = []
  readonly secondKeys: Array<string> = []
  readonly constants: Array<string> = []
  /** The constants that use the frame's parameters or constants, and so go inside its copy. */
  readonly locals: Array<string> = []
  readonly #host: Host
  readonly #adoption: Adoption
  readonly #names: Names
  readonly #plans = new Map<Unit, Plan>()
  readonly #bindings = new Map<Unit, Binding>()
  /** How often the new file writes each leaf. */
  readonly #mentions = new Map<Part, number>()
  readonly #leaves = new Map<Part, Code>()
  /** The constants for layers with providers in place, by their code. */
  readonly #provided = new Map<string, Code>()
  readonly #voidKeys = new Map<Part | Milestone, string>()
  readonly #secondKeys = new Map<Part, string>()
  readonly #instanceNames = new Map<Part, string>()

  constructor(host: Host, adoption: Adoption) {
    this.#host = host
    this.#adoption = adoption
    this.#names = adoption.names
    const mention = ({ part }: Unit) => this.#mentions.set(part, (this.#mentions.get(part) ?? 0) + 1)
    for (const plan of adoption.plans) {
      for (const unit of plan.wiring.units) this.#plans.set(unit, plan)
      plan.wiring.units.flatMap(plan.bindings.inlinedIn).forEach(mention)
      for (const binding of plan.bindings.all) {
        this.#bindings.set(binding.unit, binding)
        mention(binding.unit)
        if (binding.isBootstrap && binding.keys.length > 0) mention(binding.unit)
      }
    }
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

  #inlinedIn(unit: Unit): ReadonlyArray<Unit> {
    return this.#plans.get(unit)!.bindings.inlinedIn(unit)
  }

  #isInFrame({ part }: Unit): boolean {
    return isInFrame(this.#adoption.towers.frame, part.span.node)
  }

  /** Whether a unit's layer, with all that is given to it in place, can be written only inside the frame. */
  isLocal(unit: Unit): boolean {
    return this.#isInFrame(unit) || this.#inlinedIn(unit).some((provider) => this.isLocal(provider))
  }

  #declare(unit: Unit, code: Code, isLocal: boolean, ...choices: ReadonlyArray<string>): string {
    const word = wordFor(this.#host, unit.part)
    const name = this.#names.claim(...choices, `${word}Layer`, `${word}Live`)
    const { style } = this.#names
    const declarations = isLocal ? this.locals : this.constants
    declarations.push(`const ${name} = ${layOut(style, code, "", name.length + 9)}${style.semicolon}`)
    return name
  }

  /** The unit's own layer. A copy that would be evaluated more than once is made once, in a constant. */
  #leaf(unit: Unit): Code {
    return remember(this.#leaves, unit.part, () => {
      const { part } = unit
      const { reach, towers } = this.#adoption
      const { text, isCopy } = reach.leaf(part) as Reached
      const isLocal = this.#isInFrame(unit)
      const isRepeated = this.#mentions.get(part)! > 1 || (towers.frame !== undefined && !isLocal)
      // A choice between layers of two types is one layer only to the functions that merge.
      const isChoice = this.#host.alternatives(reach.typeOf(part)).length > 1
      const merged = isChoice ? `${this.layer("mergeAll")}(${text()})` : text()
      // Effect builds a fresh layer for each mention, unless a layer around it is memoized.
      const isSuspended = (part.shape.kind === "fresh" && isRepeated) || (isCopy && thunkAround(part, towers.frame))
      const written = isSuspended ? `${this.layer("suspend")}(() => ${merged})` : merged
      const deservesName =
        isRepeated || part.names.length > 0 || written.length > longestInPlace || /[\r\n]/.test(written)
      const ownNames = part.names.map(({ name }) => name).filter((name) => name !== "default")
      return (isCopy || isSuspended) && deservesName ? this.#declare(unit, written, isLocal, ...ownNames) : written
    })
  }

  /** The unit's layer with all that is given to it in place. */
  whole(unit: Unit): Code {
    const given = this.#inlinedIn(unit).map((provider) => this.whole(provider))
    const own = unit.dies ? call(this.layer("orDie"), this.#leaf(unit)) : this.#leaf(unit)
    if (given.length === 0) return own
    const code = call(this.layer("provide"), own, given.length === 1 ? given[0] : array(given))
    if (this.#mentions.get(unit.part) === 1) return code
    return remember(this.#provided, flat(code), () => this.#declare(unit, code, this.isLocal(unit)))
  }

  /** The layers that are given to a unit, as one. */
  givenTo(unit: Unit): Code | undefined {
    const given = this.#inlinedIn(unit).map((provider) => this.whole(provider))
    return given.length < 2 ? given[0] : call(this.layer("mergeAll"), ...given)
  }

  key(type: Type): string {
    return (this.#names.key(keyOf(this.#host, type) as Key) as Pending)()
  }

  /** The name under which a second provider of a key is bound. */
  instanceName(unit: Unit): string {
    return remember(this.#instanceNames, unit.part, () => {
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

  #declareKey(name: string, shape: string, declarations: Array<string>): string {
    const { style } = this.#names
    const prefix = pathOfSymbol(this.#host, this.#adoption.towers.all[0].name)
    const base = `export class ${name} extends ${this.#names.effectModule("Context")}.Service<${name}, ${shape}>()`
    declarations.push(`${layOut(style, call(base, quote(style, `${prefix}/${name}`)), "", 3)} {}`)
    return name
  }

  #voidKey(owner: Part | Milestone, word: () => string): string {
    return remember(this.#voidKeys, owner, () =>
      this.#declareKey(this.#names.claim(`${pascalCase(word())}Ready`), "void", this.voidKeys),
    )
  }

  /** A new key for the one service of a unit. */
  secondKey({ part, provides: [type] }: Unit): string {
    return remember(this.#secondKeys, part, () => {
      const word = pascalCase(wordFor(this.#host, part))
      const name = this.#names.claim(`${word}Key`)
      return this.#declareKey(name, `(typeof ${this.key(type)})["Service"]`, this.secondKeys)
    })
  }

  /** The key by which others wait for a unit, or for a milestone. */
  handle(target: Unit | Milestone): string {
    if ("units" in target) {
      const { tower } = this.#plans.get(target.units[0])!
      return this.#voidKey(target, () =>
        wordForAll(
          this.#host,
          tower,
          target.units.map(({ part }) => part),
        ),
      )
    }
    if (target.role === "server") return this.http("Server")
    if (this.#plans.get(target)!.links.rekeyed.has(target)) return this.secondKey(target)
    // Of several keys, the one that is used most says best what is waited for, unless it is incidental.
    const { units } = this.#plans.get(target)!.wiring
    const { keys } = this.#bindings.get(target)!
    const uses = ({ type }: Binding["keys"][number]) =>
      incidental.test(typeOrigin(this.#host, type))
        ? -1
        : units.filter(({ inputs }) => inputs.some((input) => input.type === type)).length
    const [key] = keys.length < 2 ? keys : keys.toSorted((a, b) => uses(b) - uses(a))
    return key ? this.boundKey(target, key) : this.#voidKey(target.part, () => wordFor(this.#host, target.part))
  }

  handles(targets: ReadonlyArray<Unit | Milestone>): Array<string> {
    return targets.map((target) => this.handle(target)).sort(alphabetical)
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
