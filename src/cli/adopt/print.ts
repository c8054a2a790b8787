/** Writes the text of the new file. */
import { alphabetical, append } from "../collections.ts"
import type { Host } from "../compiler/host.ts"
import { typeOrigin } from "../compiler/services.ts"
import { declarationsFor } from "../edit/imports.ts"
import { quote } from "../edit/style.ts"
import { camelCase } from "../keys/access.ts"
import type { Pending } from "../keys/names.ts"
import type { Binding, Milestone } from "./bindings.ts"
import { endpointOf } from "./endpoints.ts"
import { array, call, type Code, layOut } from "./layout.ts"
import { pathOfSymbol } from "./leaf.ts"
import type { Plan } from "./plan.ts"
import type { Input, Unit } from "./units.ts"
import { Vocabulary } from "./vocabulary.ts"
import { isHandlers, isListener } from "./wire.ts"

/** Writes the arguments of `Module.make`. */
class Parts {
  readonly #host: Host
  readonly #plan: Plan
  readonly #words: Vocabulary

  constructor(host: Host, plan: Plan, words: Vocabulary) {
    this.#host = host
    this.#plan = plan
    this.#words = words
  }

  #list(list: ReadonlyArray<Input>): Array<Code> {
    return list.length === 0 ? [] : [array(this.#words.entries(list))]
  }

  #refinements(binding: Binding): Array<Code> {
    const { named, owners } = this.#plan.links
    const waits = this.#words.waits(binding)
    return [
      ...binding.list.flatMap(({ type, provider }) =>
        provider !== undefined && owners.get(type) !== provider && named.has(provider)
          ? [call(".annotateParameter", this.#words.key(type), this.#words.instanceName(provider))]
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
    const bound = keys.map((key) => this.#words.boundKey(unit, key)).sort(alphabetical)
    const target =
      keys.length > 1
        ? call(this.#words.stage("makeAll"), array(bound))
        : `${this.#words.stage("make")}(${bound[0] ?? this.#words.handle(unit)})`
    const source = call(
      keys.length === 0 ? ".fromLayerDiscard" : ".fromLayer",
      ...this.#list(list),
      this.#words.whole(unit),
    )
    return { target, methods: [source, ...this.#refinements(binding)] }
  }

  #route({ unit, list }: Binding): Array<Code> {
    const { reach, wiring, bindings } = this.#plan
    const endpoint = endpointOf(this.#host, reach, wiring, bindings, unit)
    if (endpoint === undefined) return [call(this.#words.http("route"), ...this.#list(list), this.#words.whole(unit))]
    const args = endpoint.args.map((text) => text())
    if (endpoint.kind === "rpc") {
      const isImplied = ({ type }: Input) =>
        typeOrigin(this.#host, type) === "effect/rpc/rpcserialization#RpcSerialization" || isHandlers(this.#host, type)
      return [
        call(
          this.#words.http("rpc"),
          ...args,
          ...this.#list(list.filter((input) => !isImplied(input))),
          this.#words.givenTo(unit)!,
        ),
      ]
    }
    const groups = endpoint.groups.map(([name, group]) =>
      call(
        this.#words.http("group"),
        args[0],
        quote(this.#plan.names.style, name),
        ...this.#list(bindings.listOf(group)),
        this.#words.whole(group),
      ),
    )
    return [...groups, call(this.#words.http("api"), ...args)]
  }

  #server(binding: Binding): Code {
    const { shape } = binding.unit.part
    const options =
      shape.kind === "serve" && shape.options
        ? [(this.#plan.reach.copier.copy({ node: shape.options }) as Pending)()]
        : []
    const list = binding.list.filter(({ type }) => !isListener(this.#host, type))
    return this.#chain(this.#words.http("serve"), [...this.#list(list), ...options], binding)
  }

  all(): Array<Code> {
    const { bindings, bootstraps } = this.#plan
    const first = bootstraps.map((unit) => {
      const binding = bindings.all.find((next) => next.unit === unit)!
      return this.#chain(
        this.#words.stage("bootstrap"),
        [...this.#list(binding.list), this.#words.whole(unit)],
        binding,
      )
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
    const waits = milestone.units.map((unit) => this.#words.handle(unit)).sort(alphabetical)
    return {
      target: `${this.#words.stage("make")}(${this.#words.handle(milestone)})`,
      methods: [".fromValue(undefined)", call(".addDependency", ...waits)],
    }
  }
}

/** A key that the new file names in `addDependency`, only to keep an order. */
export interface Wait {
  readonly key: string
  readonly target: Unit | Milestone
  readonly waiting: ReadonlyArray<Unit>
}

export interface Printed {
  readonly text: string
  readonly waits: ReadonlyArray<Wait>
  /** The key of each layer that provides nothing and that others wait for, such as a migration. */
  readonly runFirst: ReadonlyArray<string>
}

const orderIn = ({ bindings }: Plan, words: Vocabulary): Omit<Printed, "text"> => {
  const waiting = new Map<Unit | Milestone, Array<Unit>>()
  for (const { unit, after } of bindings.all)
    for (const target of "units" in after ? [after] : after) append(waiting, target, unit)
  const awaited = new Set([...waiting.keys()].flatMap((target) => ("units" in target ? target.units : [target])))
  return {
    waits: [...waiting].map(([target, units]) => ({ key: words.handle(target), target, waiting: units })),
    runFirst: [...awaited]
      .filter(({ role, provides, sets }) => role === "service" && provides.length === 0 && sets.size === 0)
      .map((unit) => words.handle(unit)),
  }
}

/** `name` is what the layer is exported as, and `handWired` gives the old layer for a `typeof`. */
export const print = (host: Host, plan: Plan, name: string, handWired: () => string): Printed => {
  const { names, bindings, reach } = plan
  const { style } = names
  const { newline, semicolon } = style
  const [app, layerName] = [
    names.claim("app"),
    names.claim(name === "default" ? "layer" : name, `${camelCase(name)}Layer`),
  ]
  for (const reserved of reach.copier.reserved) names.reserve(reserved)
  const words = new Vocabulary(host, plan, pathOfSymbol(host, plan.tower.name))

  const module = {
    open: `export const ${app} = ${words.stage("Module")}.make(`,
    items: new Parts(host, plan, words).all(),
    close: ")",
    isUpright: true,
  }
  const outputs = bindings.program.list.filter(({ provider, isOptional }) => provider !== undefined && !isOptional)
  const routes = plan.wiring.isRouteTower ? [words.http("Routes")] : []
  const roots = [...routes, ...words.entries(outputs), ...words.waits(bindings.program)]
  const options = {
    open: "{",
    items: [{ open: "roots: [", items: roots, close: "]" }, "shareLayers: true"],
    close: "}",
  }
  const own = call(`${app}.toLayer`, options)
  const built = plan.wiring.isRouteTower ? call(words.layer("provideMerge"), words.http("layer"), own) : own
  const beside = words.givenTo(bindings.program.unit)
  const layer = beside === undefined ? built : call(words.layer("provideMerge"), beside, built)
  const head = `${name === "default" ? "" : "export "}const ${layerName}: typeof ${handWired()} = `

  const blocks = [
    declarationsFor(style, names.wanted).map(([, text]) => text),
    words.voidKeys.length === 0
      ? []
      : [
          "// These keys hold nothing. Each stands for something that has started, so that others can wait for it.",
          ...words.voidKeys,
        ],
    [...reach.copier.declarations, ...words.constants],
    [layOut(style, module) + semicolon],
    [
      "// The annotation checks that it has the type of the hand-wired layer. Drop it when that layer goes.",
      head + layOut(style, layer, "", head.length) + semicolon,
      ...(name === "default" ? [`export default ${layerName}${semicolon}`] : []),
    ],
  ]
  const text = blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join(newline) + newline)
    .join(newline)
  return { text, ...orderIn(plan, words) }
}
