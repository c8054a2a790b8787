/** Finds what the roots reach under one activation, puts it in order, and notes every problem on the way. */
import * as Context from "effect/Context"
import type { Choice } from "../../model/axis.ts"
import type { Key } from "../../model/keys.ts"
import type { Table } from "../flatten/index.ts"
import { chosenIn, type IsChosen, isDefaultRoot } from "./choose.ts"
import { collect } from "./collect.ts"
import { components } from "./components.ts"
import { baseOf, edge, type Edge, type Expansion, isOrder, isRequired, isSoft, type Node } from "./nodes.ts"
import { withOrderEdges } from "./ordering.ts"
import { cyclesOf, faultsOf, type Problem } from "./problems.ts"
import { Resolver } from "./resolver.ts"

/** By node id: the node that led there first, `null` for a starting node, and nothing if it was not reached. */
type Trail = Array<Node | null | undefined>

export interface Graph {
  readonly resolver: Resolver
  readonly activation: ReadonlyArray<Choice>
  /** By node id. */
  readonly expansions: ReadonlyArray<Expansion>
  readonly roots: ReadonlyArray<Node>
  /** Built as the roots are, but not in the output. None of them is a root too. */
  readonly forced: ReadonlyArray<Node>
  /** The keys that were asked for, so that another module can be planned for the same keys. */
  readonly rootKeys: ReadonlyArray<Key> | undefined
  readonly forcedKeys: ReadonlyArray<Key>
  /** This many roots, from the first, are built one after another, before anything that only the others need. */
  readonly leading: number
  /** Present if the roots are roles, which must not start early. */
  readonly hasRoles?: true
  /** Every node that is reached, each after the nodes that it needs. */
  readonly order: ReadonlyArray<Node>
  /** For messages: the shortest way from a root to each node, by any edge and by an edge that requires it. */
  readonly via: Trail
  readonly requiredBy: Trail
  /** The keys that the surrounding context must hold. */
  readonly imports: ReadonlyArray<Node>
  readonly problems: ReadonlyArray<Problem>
  /** Whether an edge makes its source wait. A soft edge within a cycle does not. */
  readonly orders: (from: Node, edge: Edge) => boolean
}

/**
 * Gives the graph of some roots under one activation. When it is asked again, each set keeps the weak and collected
 * elements that it had the first time. Fixtures rely on that: a shared set must not depend on which test came first.
 */
export class GraphBuilder {
  readonly #resolver: Resolver
  readonly #activation: ReadonlyArray<Choice>
  readonly #isChosen: IsChosen
  readonly #expansions: Array<Expansion> = []

  constructor(table: Table, activation: ReadonlyArray<Choice>) {
    this.#resolver = new Resolver(table)
    this.#activation = activation
    this.#isChosen = chosenIn(activation)
  }

  graphOf(rootKeys: ReadonlyArray<Key> | undefined, leading: number = 0, forcedKeys: ReadonlyArray<Key> = []): Graph {
    const resolver = this.#resolver
    const roots = this.#rootsOf(rootKeys)
    const forced = rootKeys === undefined ? [] : this.#rootsOf(rootKeys.concat(forcedKeys)).slice(roots.length)
    const { nodes, via, requiredBy, unsettled } = this.#reach([
      ...resolver.installNodesOf(resolver.table.root),
      ...roots,
      ...forced,
    ])
    for (const node of unsettled) this.#settle(node, via)
    // What an `.after` finds depends on the roots, so its edges are this graph's alone.
    const kept = this.#expansions
    const ordered = nodes.filter(({ id }) => kept[id].after.length > 0)
    const expand = (node: Node): Expansion => resolver.expand(node, this.#isChosen)
    const expansions =
      ordered.length === 0 ? kept : withOrderEdges(kept, ordered, ({ id }) => via[id] !== undefined, expand)

    const whole = components(resolver.size, nodes, (node, index) => expansions[node.id].edges[index]?.to)
    const orders = (from: Node, it: Edge): boolean =>
      !isSoft(it) || whole.component[from.id] !== whole.component[it.to.id]
    const sort = (): typeof whole =>
      components(resolver.size, nodes, (node, index) => {
        const it = expansions[node.id].edges[index]
        return it === undefined ? undefined : orders(node, it) ? it.to : null
      })
    let sorted = whole.cyclic ? sort() : whole
    const problems = faultsOf(nodes, expansions).concat(sorted.cyclic ? cyclesOf(sorted, expansions) : [])
    const collectors = unsettled.filter((node) => expansions[node.id].recipe?.kind === "collect")
    if (collectors.length > 0) {
      collect(resolver, expansions, sorted.order, collectors)
      for (const { id } of collectors)
        kept[id] = { ...kept[id], edges: expansions[id].edges.filter((it) => !isOrder(it)) }
      sorted = sort()
    }
    const imports = nodes.filter(
      (node) => node.role === "import" && requiredBy[node.id] !== undefined && !Context.isReference(node.key),
    )
    const { order } = sorted
    return {
      resolver,
      activation: this.#activation,
      expansions,
      roots,
      forced,
      rootKeys,
      forcedKeys,
      leading,
      order,
      via,
      requiredBy,
      imports,
      problems,
      orders,
    }
  }

  #rootsOf(keys: ReadonlyArray<Key> | undefined): Array<Node> {
    const resolver = this.#resolver
    const { table } = resolver
    if (keys !== undefined) return [...new Set(keys.map((key) => resolver.find(table.root, key)))]
    return table.slots
      .filter((slot) => slot.namespace === table.root && isDefaultRoot(slot, this.#isChosen))
      .map((slot) => resolver.valueOf(slot))
  }

  /** Breadth first. `unsettled` are the new nodes whose edges depend on what else is reached. */
  #reach(
    starts: ReadonlyArray<Node>,
  ): Record<"nodes" | "unsettled", Array<Node>> & Record<"via" | "requiredBy", Trail> {
    const expansions = this.#expansions
    const nodes = [...starts]
    const unsettled: Array<Node> = []
    const via: Trail = []
    const requiredBy: Trail = []
    for (const { id } of starts) via[id] = requiredBy[id] = null
    for (const node of nodes) {
      const isNew = expansions[node.id] === undefined
      const { edges, recipe } = (expansions[node.id] ??= this.#resolver.expand(node, this.#isChosen))
      let isUnsettled = recipe?.kind === "collect"
      for (const it of edges) {
        const { id } = it.to
        isUnsettled ||= it.kind === "weak" || (isSoft(it) && it.to.namespace.top.owner !== undefined)
        if (isNew && it.kind === "weak") continue
        if (isRequired(it) && requiredBy[id] === undefined) requiredBy[id] = node
        if (via[id] !== undefined) continue
        via[id] = node
        nodes.push(it.to)
      }
      if (isNew && isUnsettled) unsettled.push(node)
    }
    for (const node of nodes) {
      if (requiredBy[node.id] === undefined) continue
      let from = node
      for (let base = baseOf(expansions[from.id]); base && requiredBy[base.id] === undefined;) {
        requiredBy[base.id] = from
        from = base
        base = baseOf(expansions[from.id])
      }
    }
    return { nodes, via, requiredBy, unsettled }
  }

  /** Drops a weak element that nothing else has reached. */
  #settle(node: Node, via: Trail): void {
    const expansions = this.#expansions
    const { edges } = expansions[node.id]
    if (edges[0]?.kind === "weak" && via[edges[0].to.id] === undefined) {
      expansions[node.id] = { ...expansions[node.id], recipe: undefined, edges: edges.slice(1) }
    }
    // A call builds all of its subcontext, even a node that only `lazy` or a check reaches. So the subcontext's
    // binding must wait for the needs of such a node too.
    for (const it of edges) {
      const { owner } = it.to.namespace.top
      if (owner !== undefined && isSoft(it)) {
        const opener = expansions[this.#resolver.recipeNodeOf(owner, 0).id].edges as Array<Edge>
        opener.push(edge("inner", it.to))
      }
    }
  }
}
