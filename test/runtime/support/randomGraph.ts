/** Random graphs as plain data, and the modules that they describe. */
import { Context, Effect, Layer, Schedule, type Scope } from "effect"
import { bootstrap, lazy, make, many, Module, modify, setOf } from "effect-stage"
import type { Random } from "../../support/random.ts"

const kinds = ["function", "effect", "resource", "layer", "mutated", "set", "bootstrap", "reference"] as const

/** One constructor. A set has a step for each element, and a mutated key has one for its mutator. */
export interface Step {
  readonly name: string
  readonly isPlain: boolean
  /** The steps that must have ended first, however indirectly. */
  readonly needs: Set<Step>
  /** Its needs, and the other members of its lazy loop. */
  readonly reaches: Set<Step>
}

export interface Node {
  readonly kind: (typeof kinds)[number]
  readonly key: Context.Key<string, unknown>
  readonly deps: ReadonlyArray<Node>
  readonly lazies: Array<Node>
  readonly steps: ReadonlyArray<Step>
  /** Whether a `bootstrap([key])` follows it. */
  isFirst: boolean
  /** Those of its `deps` that it does not list, and only comes `after`. */
  afters: ReadonlyArray<Node>
  /** Whether its first step has `retry`. */
  retries: boolean
  /** A worker that lists this node, and restarts. */
  worker?: Step
}

/** How often a constructor with `retry` is tried, and a worker is run, at most. */
export const tries = 3

export const listedBy = (node: Node) => node.deps.filter((it) => !node.afters.includes(it))

export const isEarly = (node: Node) => node.kind === "bootstrap" || node.kind === "reference" || node.isFirst

/** The nodes, in the order in which they are declared. */
export const randomGraph = (random: Random): Array<Node> => {
  const nodes: Array<Node> = []
  const density = random.pick([0.15, 0.3, 0.6])
  for (let index = 0, size = 2 + random.int(7); index < size; index++) {
    const kind = random.pick(random.chance(0.3) ? ["resource" as const] : kinds)
    const name = `${kind}${index}`
    const deps = nodes.filter((node) => node.kind !== "bootstrap" && random.chance(density))
    const needs = new Set(deps.flatMap((node) => node.steps.flatMap((step) => [step, ...step.needs])))
    const steps: Array<Step> = [{ name, isPlain: kind === "function", needs, reaches: new Set(needs) }]
    const second = kind === "mutated" ? [steps[0], ...needs] : needs
    if (kind === "set" || kind === "mutated")
      steps.push({ name: `${name}b`, isPlain: false, needs: new Set(second), reaches: new Set(second) })
    const key =
      kind === "reference" ? Context.Reference(name, { defaultValue: () => "default" }) : Context.Service(name)
    nodes.push({ kind, key: key as Node["key"], deps, lazies: [], steps, isFirst: false, afters: [], retries: false })
  }
  return random.shuffle(nodes)
}

/** Gives some nodes `lazy` entries, which may point anywhere and so form loops, and puts some in the bootstrap. */
export const addLoops = (random: Random, nodes: ReadonlyArray<Node>): void => {
  const bound = nodes.filter((node) => node.kind !== "bootstrap")
  for (const node of nodes) {
    node.lazies.push(...bound.filter(() => random.chance(0.2)))
    node.isFirst = !isEarly(node) && random.chance(0.1)
    for (const step of node.steps) for (const other of node.lazies.flatMap((it) => it.steps)) step.reaches.add(other)
  }
  const steps = nodes.flatMap((node) => node.steps)
  for (const { reaches } of steps) for (const other of reaches) for (const it of other.reaches) reaches.add(it)
  for (const step of steps) for (const other of step.reaches) if (!other.reaches.has(step)) step.needs.add(other)
}

/** Turns some dependencies into mere order, and gives some nodes `retry` or a worker. */
export const addUpkeep = (random: Random, nodes: ReadonlyArray<Node>): void => {
  for (const node of nodes.filter(({ kind }) => kind !== "bootstrap" && kind !== "set")) {
    node.afters = node.deps.filter(() => random.chance(0.4))
    node.retries = node.kind !== "function" && random.chance(0.6)
  }
  for (const node of nodes) {
    // To use a member of a loop is to need them all, but to come after one is only that.
    const used = new Set([node])
    for (const it of used) for (const next of [...listedBy(it), ...it.lazies]) used.add(next)
    const kept = new Set([...used, ...node.afters].flatMap((it) => it.steps))
    for (const { needs } of node.steps) for (const it of needs) if (!kept.has(it)) needs.delete(it)
    const needs = new Set(node.steps.flatMap((step) => [step, ...step.needs]))
    if (node.kind === "bootstrap" || random.chance(0.7)) continue
    node.worker = { name: `worker of ${node.key.key}`, isPlain: false, needs, reaches: needs }
  }
}

/** What each step does. Its value is its name. */
export interface Behaviour {
  call(step: Step): string
  construct(step: Step, holdsResource: boolean): Effect.Effect<string, unknown, Scope.Scope>
  work(node: Node, worker: Step): Effect.Effect<void, unknown, Scope.Scope>
  received(node: Node, services: ReadonlyArray<unknown>): void
}

export const keyOf = (node: Node) => (node.kind === "set" ? (setOf(node.key) as unknown as Node["key"]) : node.key)

export const valueOf = ({ kind, steps }: Node) =>
  kind === "set" ? new Set(steps.map((step) => step.name)) : steps[steps.length - 1].name

const partsOf = (node: Node, behaviour: Behaviour): Array<unknown> => {
  const { key, steps } = node
  const deps = [...listedBy(node).map(keyOf), ...node.lazies.map((it) => lazy(keyOf(it)))]
  const given =
    <A>(result: () => A) =>
    (...services: Array<unknown>) => {
      behaviour.received(node, services.slice(0, listedBy(node).length))
      return result()
    }
  const resource = (index: number) => behaviour.construct(steps[index], true)
  const first = given(() => resource(0))
  const second = () => resource(1)
  const call = given(() => behaviour.call(steps[0]))
  const effect = given(() => behaviour.construct(steps[0], false))
  const layer = given(() => Layer.effect(key, resource(0)))
  const kept = (binding: any) => {
    const ordered = node.afters.length > 0 ? binding.after(...node.afters.map(keyOf)) : binding
    return node.retries ? ordered.retry(Schedule.recurs(tries - 1)) : ordered
  }
  switch (node.kind) {
    case "function":
      return [kept(make(key).from(deps, call))]
    case "effect":
      return [kept(make(key).fromEffect(deps, effect))]
    case "resource":
    case "reference":
      return [kept(make(key).fromResource(deps, first))]
    case "layer":
      return [kept(make(key).fromLayer(deps, layer))]
    case "mutated":
      return [kept(make(key).fromResource(deps, first)), modify(key).byEffect([], second)]
    case "set":
      return [many(key).addResource(deps, first).addEffect(deps, given(second))]
    case "bootstrap":
      return [bootstrap(deps, layer)]
  }
}

export const workerKey = (worker: Step) => Context.Service<void>(worker.name)

const workerOf = (node: Node, worker: Step, behaviour: Behaviour) =>
  make(workerKey(worker)).fromWorker([keyOf(node)], behaviour.work(node, worker), {
    restart: Schedule.recurs(tries - 1),
  })

export const moduleOf = (nodes: ReadonlyArray<Node>, behaviour: Behaviour): Module.Any =>
  Module.fromIterable(
    nodes.flatMap((node) => [
      ...partsOf(node, behaviour),
      ...(node.worker ? [workerOf(node, node.worker, behaviour)] : []),
      ...(node.isFirst ? [bootstrap([keyOf(node)])] : []),
    ]) as Array<never>,
  )
