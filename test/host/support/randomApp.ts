/** Random apps as plain data, the modules that they describe, and a model of what depends on what. */
import { Config, Context, Effect, Layer, Scope } from "effect"
import { bootstrap, lazy, make, many, Module, modify, setOf } from "effect-stage"
import { Host } from "effect-stage/host"
import type { Random } from "../../support/random.ts"

const kinds = ["function", "resource", "layer", "setting", "mutated", "set", "private", "subcontext", "worker"] as const

/** An edit makes a new `Node`. The sources of the others stay the very same objects. */
export interface Node {
  readonly name: string
  readonly kind: (typeof kinds)[number]
  readonly version: number
  readonly deps: ReadonlyArray<string>
  readonly lazies: ReadonlyArray<string>
  readonly afters: ReadonlyArray<string>
  readonly isBootstrap: boolean
}

const randomNode = (random: Random, index: number, size: number, version: number, kind: Node["kind"]): Node => {
  const some = (count: number, chance: number) =>
    Array.from({ length: kind === "setting" ? 0 : count }, (_, at) => `N${at}`).filter(() => random.chance(chance))
  const name = `N${index}`
  const lazies = some(size, 0.08).filter((it) => it !== name)
  const isBootstrap = kind === "worker" && random.chance(0.3)
  return { name, kind, version, deps: some(index, 0.35), lazies, afters: some(index, 0.1), isBootstrap }
}

export const randomNodes = (random: Random): Array<Node> =>
  Array.from({ length: 3 + random.int(6) }).map((_, index, all) =>
    randomNode(random, index, all.length, 0, random.chance(0.2) ? "resource" : random.pick(kinds)),
  )

/** Gives one or two nodes new sources and new lists. */
export const edited = (random: Random, nodes: ReadonlyArray<Node>, version: number): Array<Node> => {
  const chosen = [random.int(nodes.length), random.int(nodes.length * 2)]
  return nodes.map((it, at) => (chosen.includes(at) ? randomNode(random, at, nodes.length, version, it.kind) : it))
}

const reach = (from: Iterable<string>, next: (name: string) => Iterable<string>) => {
  const found = new Set(from)
  for (const name of found) for (const other of next(name)) found.add(other)
  return found
}

const uses = ({ deps, lazies }: Node) => [...deps, ...lazies]

export const liveIn = (nodes: ReadonlyArray<Node>, forced: ReadonlyArray<string>) =>
  reach([...forced, ...nodes.filter((it) => it.isBootstrap).map((it) => it.name)], (name) =>
    uses(nodes.find((it) => it.name === name)!),
  )

export const dependentsIn = (nodes: ReadonlyArray<Node>, changed: Iterable<string>) =>
  reach(changed, (name) => nodes.filter((it) => uses(it).includes(name)).map((it) => it.name))

const keys = new Map<string, any>()
const plainKey = (name: string) => keys.get(name) ?? keys.set(name, Context.Service(name)).get(name)

export const keyOf = (nodes: ReadonlyArray<Node>, name: string) =>
  nodes.find((it) => it.name === name)!.kind === "set" ? setOf(plainKey(name)) : plainKey(name)

/** What the constructors do. `step` is the node's name, with a letter for its second step. */
export interface Behaviour {
  compute(node: Node, step: string, inputs: Array<unknown>, lazies: Array<any>): unknown
  acquire(
    node: Node,
    step: string,
    inputs: Array<unknown>,
    lazies: Array<any>,
  ): Effect.Effect<unknown, unknown, Scope.Scope>
}

export const wiring = (behaviour: Behaviour, settings: Layer.Layer<never>) => {
  const sources = new WeakMap<Node, ReturnType<typeof sourcesOf>>()
  const sourcesOf = (node: Node, list: any) => {
    const { deps, name } = node
    const split = (all: Array<unknown>) => [all.slice(0, deps.length), all.slice(deps.length)] as const
    const resource =
      (step: string) =>
      (...all: Array<unknown>) =>
        behaviour.acquire(node, step, ...split(all))
    const inner = (caller: string, ...all: Array<unknown>) =>
      behaviour.acquire(node, `${name} for ${caller}`, ...split(all))
    return {
      call: (...all: Array<unknown>) => behaviour.compute(node, name, ...split(all)),
      first: resource(name),
      second: resource(`${name}b`),
      mutator: (value: unknown) => behaviour.acquire(node, `${name}b`, [value], []),
      layer: (...all: Array<unknown>) => Layer.effect(plainKey(name), resource(name)(...all)),
      work: (...all: Array<unknown>) => Effect.andThen(resource(name)(...all), Effect.never),
      config: Config.String(name),
      child: Module.make((make(plainKey("Inner")) as any).fromResource([plainKey("Caller"), ...list], inner)),
    }
  }
  const partsOf = (nodes: ReadonlyArray<Node>, node: Node): Array<unknown> => {
    const list = [...node.deps.map((it) => keyOf(nodes, it)), ...node.lazies.map((it) => lazy(keyOf(nodes, it)))]
    const source = sources.get(node) ?? sourcesOf(node, list)
    sources.set(node, source)
    const key = plainKey(node.name)
    const [bind, hidden] = [make(key) as any, plainKey("Hidden")]
    const after = (binding: any) => binding.after(...node.afters.map((it) => keyOf(nodes, it)))
    switch (node.kind) {
      case "function":
        return [after(bind.from(list, source.call))]
      case "resource":
        return [after(bind.fromResource(list, source.first))]
      case "layer":
        return [after(bind.fromLayer(list, source.layer))]
      case "setting":
        return [bind.fromConfig(source.config)]
      case "mutated":
        return [bind.fromResource(list, source.first), (modify(key) as any).byEffect([], source.mutator)]
      case "set":
        return [(many(key) as any).addResource(list, source.first).addResource(list, source.second)]
      case "private":
        return [Module.make((make(hidden) as any).fromResource(list, source.first), bind.using(hidden)).expose(key)]
      case "subcontext":
        return [bind.fromSubcontext({ module: source.child, locals: [plainKey("Caller")], root: plainKey("Inner") })]
      case "worker":
        return [after(bind.fromWorker(list, source.work)), ...(node.isBootstrap ? [bootstrap([key])] : [])]
    }
  }
  return (nodes: ReadonlyArray<Node>): any =>
    Module.fromIterable([
      Host.bind(),
      bootstrap(settings),
      ...nodes.flatMap((it) => partsOf(nodes, it)),
    ] as Array<never>)
}
