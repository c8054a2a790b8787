/**
 * Random towers of layers, as a model. None has a race: a layer that is used twice gets the same services both times,
 * since whatever has two providers, or is only looked for, is provided right where it is used.
 */
import type { Random } from "../../support/random.ts"

export interface Leaf {
  readonly kind: "leaf"
  readonly name: string
  /** The number of the file that declares it. */
  readonly file: number
  readonly provides: ReadonlyArray<string>
  readonly needs: ReadonlyArray<string>
  readonly looksFor: ReadonlyArray<string>
  /** The reference that it sets. */
  readonly sets?: string
  /** How long it takes to start and to stop, in turns of the scheduler. With none, it is a `Layer.succeed`. */
  readonly turns: number | undefined
}

export type Node =
  | Leaf
  | { readonly kind: "provide" | "provideMerge"; readonly self: Node; readonly given: ReadonlyArray<Node> }
  | { readonly kind: "merge"; readonly parts: ReadonlyArray<Node> }
  | { readonly kind: "fresh" | "suspend" | "orDie"; readonly inner: Node }

export interface Model {
  readonly root: Node
  /** A second tower, of some of the same layers. */
  readonly other: Node | undefined
  /** What each file exports as its layer. A later file uses only earlier ones. */
  readonly layers: ReadonlyArray<Node>
  /** A layer that code outside the tower builds as well. */
  readonly outside: Node | undefined
  readonly references: ReadonlyArray<string>
}

export const childrenOf = (node: Node): ReadonlyArray<Node> =>
  node.kind === "leaf" ? [] : "parts" in node ? node.parts : "inner" in node ? [node.inner] : [...node.given, node.self]

export const leavesOf = (node: Node): Array<Leaf> =>
  node.kind === "leaf" ? [node] : [...new Set(childrenOf(node).flatMap(leavesOf))]

/** The leaves that a later use finds built, which those under `fresh` are not. */
const memoizedIn = (node: Node): Array<Leaf> =>
  node.kind === "leaf" ? [node] : node.kind === "fresh" ? [] : [...new Set(childrenOf(node).flatMap(memoizedIn))]

/** The leaves whose output a node passes on. */
export const outputsOf = (node: Node): Array<Leaf> =>
  node.kind === "leaf" ? [node] : node.kind === "provide" ? outputsOf(node.self) : childrenOf(node).flatMap(outputsOf)

export const providesOf = (node: Node): Array<string> => [...new Set(outputsOf(node).flatMap((leaf) => leaf.provides))]

const needsOf = (node: Node): Array<string> => {
  if (node.kind === "leaf") return [...node.needs]
  if (!("given" in node)) return [...new Set(childrenOf(node).flatMap(needsOf))]
  const provided = node.given.flatMap(providesOf)
  return [...new Set([...node.given.flatMap(needsOf), ...needsOf(node.self).filter((key) => !provided.includes(key))])]
}

export const generate = (random: Random): Model => {
  const references = ["Zone", "Tier"]
  const layers: Array<Node> = []
  const providers = new Map<string, Node>()
  const turns = () => random.pick([0, 0, 1, 3, 8, 20])
  const some = <A>(items: Iterable<A>, most: number) => random.shuffle([...items]).slice(0, random.int(most + 1))
  const leaf = (name: string, facts: Partial<Leaf>): Leaf => ({
    kind: "leaf",
    name,
    file: layers.length,
    provides: [],
    needs: [],
    looksFor: [],
    turns: turns(),
    ...facts,
  })
  const setter = (name: string) =>
    leaf(name, { sets: random.pick(references), turns: random.chance(0.5) ? undefined : turns() })
  const provide = (self: Node, given: ReadonlyArray<Node>): Node =>
    given.length === 0 ? self : { kind: "provide", self, given }
  const wrap = (inner: Node): Node =>
    random.chance(0.15) ? { kind: random.pick(["suspend", "orDie"] as const), inner } : inner
  /** Provides these keys, in one step or in several. */
  const supply = (start: Node, keys: ReadonlyArray<string>): Node => {
    let node = start
    for (let rest = keys; rest.length > 0;) {
      const taken = rest.slice(0, 1 + random.int(rest.length))
      const given = [...new Set(taken.map((key) => providers.get(key)!))]
      const parts: ReadonlyArray<Node> =
        given.length > 1 && random.chance(0.4) ? [{ kind: "merge", parts: given }] : given
      node = { kind: random.chance(0.25) ? "provideMerge" : "provide", self: node, given: parts }
      rest = rest.slice(taken.length)
    }
    return node
  }

  const pools = [0, 1].map((n) => {
    layers.push(leaf(`pool${n}`, { provides: ["Pool"] }))
    return layers[n]
  })
  const effects: Array<Node> = []
  for (let count = 3 + random.int(8); count > 0; count--) {
    const n = layers.length
    const needs = some(providers.keys(), 3)
    const inPlace: Array<Node> = []
    const own: Array<string> = []
    const looksFor: Array<string> = []
    if (random.chance(0.3)) {
      own.push("Pool")
      inPlace.push(random.chance(0.25) ? { kind: "fresh", inner: random.pick(pools) } : random.pick(pools))
    }
    if (random.chance(0.12)) {
      own.push(`Secret${n}`)
      inPlace.push(leaf(`secret${n}`, { provides: [`Secret${n}`], needs: some(providers.keys(), 1) }))
    }
    if (random.chance(0.15)) {
      looksFor.push(`Extra${n}`)
      inPlace.push(leaf(`extra${n}`, { provides: [`Extra${n}`] }))
    }
    if (random.chance(0.1)) inPlace.push(setter(`local${n}`))
    const provides = random.chance(0.2) ? [] : random.chance(0.15) ? [`S${n}`, `T${n}`] : [`S${n}`]
    let node = provide(leaf(`s${n}`, { provides, needs: [...needs, ...own], looksFor }), inPlace)
    // Some layers are provided only so that they run first.
    if (random.chance(0.3)) node = provide(node, some([...effects, ...providers.values()], 2))
    node = wrap(supply(node, random.chance(0.5) ? needsOf(node) : some(needsOf(node), 2)))
    layers.push(node)
    for (const key of provides) providers.set(key, node)
    if (provides.length === 0) effects.push(node)
  }

  const tops = layers.slice(2)
  let root: Node = { kind: "merge", parts: random.shuffle([...new Set([tops.at(-1)!, ...some(tops, 4)])]) }
  let settings = 0
  const setAtTop = () => {
    if (random.chance(0.3))
      root = {
        kind: random.pick(["provide", "provideMerge"] as const),
        self: root,
        given: [setter(`set${settings++}`)],
      }
  }
  if (random.chance(0.15)) root = { kind: "merge", parts: [root, setter("beside")] }
  if (random.chance(0.15)) root = { kind: "provideMerge", self: root, given: [random.pick(pools)] }
  for (setAtTop(); needsOf(root).length > 0; setAtTop()) root = supply(root, needsOf(root))
  const used = memoizedIn(root)
  const closed = layers.filter(
    (node) => needsOf(node).length === 0 && memoizedIn(node).every((next) => used.includes(next)),
  )
  let other: Node = provide(
    { kind: "merge", parts: [random.pick(tops), ...some(effects, 1)] },
    random.chance(0.4) ? [setter("other")] : [],
  )
  while (needsOf(other).length > 0) other = supply(other, needsOf(other))
  return {
    root: wrap(root),
    other: random.chance(0.4) ? other : undefined,
    layers,
    outside: random.chance(0.4) && closed.length > 0 ? random.pick(closed) : undefined,
    references,
  }
}

/** The pairs of leaves of which the first is ready before the second starts, wherever the second is used. */
export const sureOrder = (root: Node): Array<[string, string]> => {
  const before = new Map<Leaf, Array<Leaf>>()
  const repeated = new Set<Leaf>()
  const visit = (node: Node, done: Array<Leaf>): void => {
    if (node.kind === "fresh") for (const leaf of leavesOf(node)) repeated.add(leaf)
    if (node.kind === "leaf")
      before.set(
        node,
        (before.get(node) ?? done).filter((leaf) => done.includes(leaf)),
      )
    else if (!("given" in node)) for (const child of childrenOf(node)) visit(child, done)
    else {
      for (const child of node.given) visit(child, done)
      visit(node.self, [...new Set([...done, ...node.given.flatMap(leavesOf)])])
    }
  }
  visit(root, [])
  const isOnce = (leaf: Leaf) => leaf.turns !== undefined && !repeated.has(leaf)
  return [...before].flatMap(([later, earlier]) =>
    isOnce(later) ? earlier.filter(isOnce).map((leaf): [string, string] => [leaf.name, later.name]) : [],
  )
}
