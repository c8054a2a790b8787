/** Writes the text of the new file. */
import { alphabetical, remember } from "../collections.ts"
import type { Host, Type } from "../compiler/host.ts"
import { typeOrigin } from "../compiler/services.ts"
import { declarationsFor } from "../edit/imports.ts"
import { quote } from "../edit/style.ts"
import { camelCase, pascalCase } from "../keys/access.ts"
import { type Key, keyOf } from "../keys/keys.ts"
import type { Names, Pending } from "../keys/names.ts"
import type { Binding, Milestone } from "./bindings.ts"
import { endpointOf } from "./endpoints.ts"
import { array, call, type Code, layOut } from "./layout.ts"
import { pathOfSymbol, wordFor, wordForAll } from "./leaf.ts"
import type { Plan } from "./plan.ts"
import type { Reached } from "./reach.ts"
import type { Input, Unit } from "./units.ts"
import { isHandlers } from "./wire.ts"

/** A copy that is longer than this gets a constant, to keep the module readable. */
const longestInPlace = 60

class Printer {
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
  #whole(unit: Unit): Code {
    return remember(this.#layers, unit, () => {
      const given = this.#plan.bindings.inlinedIn(unit).map((provider) => this.#whole(provider))
      const own = unit.dies ? call(this.layer("orDie"), this.#leaf(unit)) : this.#leaf(unit)
      if (given.length === 0) return own
      const code = call(this.layer("provide"), own, given.length === 1 ? given[0] : array(given))
      return this.#mentions(unit) > 1 ? this.#declare(unit, code) : code
    })
  }

  /** The layers that are given to a unit, as one. */
  givenTo(unit: Unit): Code | undefined {
    const given = this.#plan.bindings.inlinedIn(unit).map((provider) => this.#whole(provider))
    return given.length < 2 ? given[0] : call(this.layer("mergeAll"), ...given)
  }

  #key(type: Type): string {
    return (this.#names.key(keyOf(this.#host, type) as Key) as Pending)()
  }

  /** The name under which a second provider of a key is bound. */
  #instanceName(unit: Unit): string {
    return remember(this.#instanceNames, unit, () => {
      const word = wordFor(this.#host, unit.part)
      const taken = new Set(this.#instanceNames.values())
      let name = quote(this.#names.style, word)
      for (let n = 2; taken.has(name); n++) name = quote(this.#names.style, word + n)
      return name
    })
  }

  #boundKey(unit: Unit, { type, isNamed }: Binding["keys"][number]): string {
    return isNamed ? `${this.stage("named")}(${this.#key(type)}, ${this.#instanceName(unit)})` : this.#key(type)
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
      // Of several keys, the one that is used most says best what is waited for.
      const { units } = this.#plan.wiring
      const { keys } = this.#bindings.get(target)!
      const uses = ({ type }: Binding["keys"][number]) =>
        units.filter(({ inputs }) => inputs.some((input) => input.type === type)).length
      const [key] = keys.length < 2 ? keys : keys.toSorted((a, b) => uses(b) - uses(a))
      const word = pascalCase(wordFor(this.#host, target.part))
      return key === undefined ? this.#voidKey(`${word}Ready`) : this.#boundKey(target, key)
    })
  }

  waits({ after }: Binding): Array<string> {
    return ("units" in after ? [after] : after).map((target) => this.handle(target)).sort(alphabetical)
  }

  entries(list: ReadonlyArray<Input>): Array<string> {
    const keys = (isOptional: boolean) =>
      list
        .filter((input) => input.isOptional === isOptional)
        .map(({ type }) => this.#key(type))
        .sort(alphabetical)
    return [...keys(false), ...keys(true).map((key) => `${this.stage("optional")}(${key})`)]
  }

  #list(list: ReadonlyArray<Input>): Array<Code> {
    return list.length === 0 ? [] : [array(this.entries(list))]
  }

  #refinements(binding: Binding): Array<Code> {
    const { named, owners } = this.#plan.links
    const waits = this.waits(binding)
    return [
      ...binding.list.flatMap(({ type, provider }) =>
        provider !== undefined && owners.get(type) !== provider && named.has(provider)
          ? [call(".annotateParameter", this.#key(type), this.#instanceName(provider))]
          : [],
      ),
      ...(waits.length > 0 ? [call(".addDependency", ...waits)] : []),
    ]
  }

  /** `head(...args)` and the methods after it. */
  #chain(head: string, args: ReadonlyArray<Code>, binding: Binding): Code {
    const [start, methods] = [call(head, ...args), this.#refinements(binding)]
    return methods.length === 0 ? start : { target: start, methods }
  }

  #service(binding: Binding): Code {
    const { unit, keys, list } = binding
    const bound = keys.map((key) => this.#boundKey(unit, key)).sort(alphabetical)
    const target =
      keys.length > 1
        ? call(this.stage("makeAll"), array(bound))
        : `${this.stage("make")}(${bound[0] ?? this.handle(unit)})`
    const source = call(keys.length === 0 ? ".fromLayerDiscard" : ".fromLayer", ...this.#list(list), this.#whole(unit))
    return { target, methods: [source, ...this.#refinements(binding)] }
  }

  #route({ unit, list }: Binding): Array<Code> {
    const { reach, wiring, bindings } = this.#plan
    const endpoint = endpointOf(this.#host, reach, wiring, bindings, unit)
    if (endpoint === undefined) return [call(this.http("route"), ...this.#list(list), this.#whole(unit))]
    const args = endpoint.args.map((text) => text())
    if (endpoint.kind === "rpc") {
      const isImplied = ({ type }: Input) =>
        typeOrigin(this.#host, type) === "effect/rpc/rpcserialization#RpcSerialization" || isHandlers(this.#host, type)
      return [
        call(this.http("rpc"), ...args, ...this.#list(list.filter((input) => !isImplied(input))), this.givenTo(unit)!),
      ]
    }
    const groups = endpoint.groups.map(([name, group]) =>
      call(
        this.http("group"),
        args[0],
        quote(this.#names.style, name),
        ...this.#list(bindings.listOf(group)),
        this.#whole(group),
      ),
    )
    return [...groups, call(this.http("api"), ...args)]
  }

  #server(binding: Binding): Code {
    const { shape } = binding.unit.part
    const options =
      shape.kind === "serve" && shape.options
        ? [(this.#plan.reach.copier.copy({ node: shape.options }) as Pending)()]
        : []
    const list = binding.list.filter(({ type }) => typeOrigin(this.#host, type) !== "effect/http/httpserver#HttpServer")
    return this.#chain(this.http("serve"), [...this.#list(list), ...options], binding)
  }

  parts(): Array<Code> {
    const { bindings, bootstraps } = this.#plan
    const first = bootstraps.map((unit) => {
      const binding = this.#bindings.get(unit)!
      return this.#chain(this.stage("bootstrap"), [...this.#list(binding.list), this.#whole(unit)], binding)
    })
    const pending = new Set(bindings.milestones)
    const rest = bindings.all.flatMap((binding): Array<Code> => {
      const { unit, after } = binding
      const isFirstToWait = "units" in after && pending.delete(after)
      const milestone: Array<Code> = isFirstToWait ? [this.#milestone(after)] : []
      if (unit.role === "route") return this.#route(binding)
      if (unit.role === "server") return [...milestone, this.#server(binding)]
      return binding.isBootstrap && binding.keys.length === 0 ? milestone : [...milestone, this.#service(binding)]
    })
    return [...first, ...rest]
  }

  #milestone(milestone: Milestone): Code {
    const waits = milestone.units.map((unit) => this.handle(unit)).sort(alphabetical)
    return {
      target: `${this.stage("make")}(${this.handle(milestone)})`,
      methods: [".fromValue(undefined)", call(".addDependency", ...waits)],
    }
  }
}

/** `name` is what the layer is exported as, and `handWired` gives the old layer for a `typeof`. */
export const print = (host: Host, plan: Plan, name: string, handWired: () => string): string => {
  const { names, bindings, reach } = plan
  const { style } = names
  const { newline, semicolon } = style
  const [app, layerName] = [
    names.claim("app"),
    names.claim(name === "default" ? "layer" : name, `${camelCase(name)}Layer`),
  ]
  for (const reserved of reach.copier.reserved) names.reserve(reserved)
  const printer = new Printer(host, plan, pathOfSymbol(host, plan.tower.name))

  const module = {
    open: `export const ${app} = ${printer.stage("Module")}.make(`,
    items: printer.parts(),
    close: ")",
    isUpright: true,
  }
  const outputs = bindings.program.list.filter(({ provider, isOptional }) => provider !== undefined && !isOptional)
  const routes = plan.wiring.isRouteTower ? [printer.http("Routes")] : []
  const roots = [...routes, ...printer.entries(outputs), ...printer.waits(bindings.program)]
  const options = {
    open: "{",
    items: [{ open: "roots: [", items: roots, close: "]" }, "shareLayers: true"],
    close: "}",
  }
  const own = call(`${app}.toLayer`, options)
  const built = plan.wiring.isRouteTower ? call(printer.layer("provideMerge"), printer.http("layer"), own) : own
  const beside = printer.givenTo(bindings.program.unit)
  const layer = beside === undefined ? built : call(printer.layer("provideMerge"), beside, built)
  const head = `${name === "default" ? "" : "export "}const ${layerName}: typeof ${handWired()} = `

  const blocks = [
    declarationsFor(style, names.wanted).map(([, text]) => text),
    printer.voidKeys.length === 0
      ? []
      : [
          "// These keys hold nothing. Each stands for something that has started, so that others can wait for it.",
          ...printer.voidKeys,
        ],
    [...reach.copier.declarations, ...printer.constants],
    [layOut(style, module) + semicolon],
    [
      "// The annotation checks that it has the type of the hand-wired layer. Drop it when that layer goes.",
      head + layOut(style, layer, "", head.length) + semicolon,
      ...(name === "default" ? [`export default ${layerName}${semicolon}`] : []),
    ],
  ]
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join(newline) + newline)
    .join(newline)
}
