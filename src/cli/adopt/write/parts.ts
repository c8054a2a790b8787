/** Writes the bindings of one tower as arguments of `Module.make`. */
import { alphabetical } from "../../collections.ts"
import type { Host } from "../../compiler/host.ts"
import { typeOrigin } from "../../compiler/services.ts"
import { quote } from "../../edit/style.ts"
import type { Pending } from "../../keys/names.ts"
import type { Binding, Milestone } from "../plan/bindings.ts"
import { endpointOf } from "../plan/endpoints.ts"
import type { Plan, Reading } from "../plan/plan.ts"
import type { Input } from "../plan/units.ts"
import { isHandlers, isListener } from "../read/routes.ts"
import { array, call, type Code } from "./layout.ts"
import type { Vocabulary } from "./vocabulary.ts"

/** One argument. Its `after` is kept apart, since that is all in which two towers' bindings often differ. */
export interface Argument {
  readonly kind: "bootstrap" | "binding" | "route"
  /** The keys that it binds. */
  readonly keys: ReadonlyArray<string>
  readonly target: Code
  readonly methods: ReadonlyArray<Code>
  readonly after: ReadonlyArray<string>
}

export const codeOfArgument = ({ target, methods, after }: Argument): Code => {
  const all = [...methods, ...(after.length > 0 ? [call(".after", ...after)] : [])]
  return all.length === 0 ? target : { target, methods: all }
}

export const argumentsFor = (host: Host, { reach, names }: Reading, plan: Plan, words: Vocabulary): Array<Argument> => {
  const { bindings, bootstraps, links, wiring } = plan

  const listed = (list: ReadonlyArray<Input>): Array<Code> => (list.length === 0 ? [] : [array(words.entries(list))])

  const refined = (binding: Binding, start: Omit<Argument, "after">): Argument => {
    const { list, steps, after } = binding
    const annotations = list.flatMap(({ type, provider }) =>
      provider !== undefined && links.owners.get(type) !== provider && links.named.has(provider)
        ? [call(".annotateParameter", words.key(type), words.instanceName(provider))]
        : [],
    )
    const waits = steps.length > 0 ? [call(".addDependency", ...words.handles(steps))] : []
    const methods = [...start.methods, ...annotations, ...waits]
    return { ...start, methods, after: words.handles("units" in after ? [after] : after) }
  }

  const service = (binding: Binding): Argument => {
    const { unit, list } = binding
    const bound = binding.keys.map((key) => words.boundKey(unit, key)).sort(alphabetical)
    const keys = bound.length > 0 ? bound : [words.handle(unit)]
    const target = keys.length > 1 ? call(words.stage("makeAll"), array(keys)) : `${words.stage("make")}(${keys[0]})`
    const source = call(bound.length > 0 ? ".fromLayer" : ".fromLayerDiscard", ...listed(list), words.whole(unit))
    return refined(binding, { kind: "binding", keys, target, methods: [source] })
  }

  const rekeyed = (binding: Binding): Array<Argument> => {
    const {
      unit,
      list,
      keys: [key],
    } = binding
    const [own, name] = [words.secondKey(unit), words.boundKey(unit, key)]
    const layer = call(words.layer("provide"), call(words.layer("effect"), own, words.key(key.type)), words.whole(unit))
    const bound = (text: string, method: Code) =>
      ({
        kind: "binding",
        keys: [text],
        target: `${words.stage("make")}(${text})`,
        methods: [method],
        after: [],
      }) as const
    return [refined(binding, bound(own, call(".fromLayer", ...listed(list), layer))), bound(name, call(".using", own))]
  }

  const routes = ({ unit, list }: Binding): Array<Code> => {
    const endpoint = endpointOf(host, reach, wiring, bindings, unit)
    if (endpoint === undefined) return [call(words.http("route"), ...listed(list), words.whole(unit))]
    const args = endpoint.args.map((text) => text())
    if (endpoint.kind === "rpc") {
      const isImplied = ({ type }: Input) =>
        typeOrigin(host, type) === "effect/rpc/rpcserialization#RpcSerialization" || isHandlers(host, type)
      const own = list.filter((input) => !isImplied(input))
      return [call(words.http("rpc"), ...args, ...listed(own), words.givenTo(unit)!)]
    }
    const groups = endpoint.groups.map(([name, group]) =>
      call(
        words.http("group"),
        args[0],
        quote(names.style, name),
        ...listed(bindings.listOf(group)),
        words.whole(group),
      ),
    )
    return [...groups, call(words.http("api"), ...args)]
  }

  const server = (binding: Binding): Argument => {
    const { shape } = binding.unit.part
    const options =
      shape.kind === "serve" && shape.options ? [(reach.copier.copy({ node: shape.options }) as Pending)()] : []
    const list = binding.list.filter(({ type }) => !isListener(host, type))
    const target = call(words.http("serve"), ...listed(list), ...options)
    return refined(binding, { kind: "binding", keys: [words.http("Server")], target, methods: [] })
  }

  const milestone = (reached: Milestone): Argument => {
    const key = words.handle(reached)
    const target = `${words.stage("make")}(${key})`
    return {
      kind: "binding",
      keys: [key],
      target,
      methods: [".fromValue(undefined)"],
      after: words.handles(reached.units),
    }
  }

  const first = bootstraps.map((unit) => {
    const binding = bindings.all.find((next) => next.unit === unit)!
    const target = call(words.stage("bootstrap"), ...listed(binding.list), words.whole(unit))
    return refined(binding, { kind: "bootstrap", keys: [], target, methods: [] })
  })
  const unwritten = new Set(bindings.milestones)
  const rest = bindings.all.flatMap((binding): Array<Argument> => {
    const { unit, after } = binding
    if (unit.role === "route")
      return routes(binding).map((target) => ({ kind: "route", keys: [], target, methods: [], after: [] }))
    const before = "units" in after && unwritten.delete(after) ? [milestone(after)] : []
    if (binding.isBootstrap && binding.keys.length === 0) return before
    if (links.rekeyed.has(unit)) return [...before, ...rekeyed(binding)]
    return [...before, unit.role === "server" ? server(binding) : service(binding)]
  })
  return [...first, ...rest]
}
