/** Unfolds the graph for all activations at once, and says under which condition each issue arises. */
import * as Context from "effect/Context"
import type { Issue } from "../../model/issues.ts"
import type { Key } from "../../model/keys.ts"
import {
  compareHeads,
  components,
  edge,
  type Edge,
  isDefaultRoot,
  isRequired,
  isSoft,
  type Node,
  type Resolver,
} from "../resolve/index.ts"
import type { Condition, Conditions } from "./conditions.ts"

interface PossibleIssue {
  readonly _tag: Issue["_tag"]
  readonly node: Node
  readonly when: Condition
}

/** An edge, with the activations under which it exists. */
interface Arrow extends Edge {
  readonly when: Condition
}

type Arrows = (node: Node) => ReadonlyArray<Arrow>

/**
 * Works out under which condition each node is reached: `holds` comes with the conditions of the starts, and the rest
 * are added to it.
 */
const spread = (is: Conditions, holds: Map<Node, Condition>, order: ReadonlyArray<Node>, arrowsOf: Arrows): void => {
  // A set's iterator also visits what is added on the way, so this is a queue without repeats.
  const dirty = new Set(order)
  for (const node of dirty) {
    dirty.delete(node)
    for (const { to, when } of arrowsOf(node)) {
      const before = holds.get(to) ?? false
      const after = is.or(before, is.and(holds.get(node) ?? false, when))
      if (after === before) continue
      holds.set(to, after)
      dirty.add(to)
    }
  }
}

/** The cycles among nodes that lead to each other. Each is reported at its first node by `compareHeads`, as `plan` does. */
const cyclesIn = (
  is: Conditions,
  tangle: ReadonlyArray<Node>,
  reached: Map<Node, Condition>,
  arrowsOf: Arrows,
): Array<PossibleIssue> => {
  const backward = new Map<Node, Array<Arrow>>(tangle.map((node) => [node, []]))
  const forward = (node: Node): Array<Arrow> => arrowsOf(node).filter(({ to }) => backward.has(to))
  for (const node of tangle) for (const arrow of forward(node)) backward.get(arrow.to)?.push({ ...arrow, to: node })
  const taken = new Map<Node, Condition>()
  return tangle.toSorted(compareHeads).flatMap((head): Array<PossibleIssue> => {
    const free = is.and(reached.get(head) ?? false, is.not(taken.get(head) ?? false))
    if (free === false) return []
    const ahead = new Map([[head, free]])
    const behind = new Map([[head, free]])
    spread(is, ahead, [head], forward)
    spread(is, behind, [head], (node) => backward.get(node) ?? [])
    for (const [node, when] of ahead) {
      taken.set(node, is.or(taken.get(node) ?? false, is.and(when, behind.get(node) ?? false)))
    }
    const closing = (backward.get(head) ?? []).map(({ to, when }) => is.and(when, ahead.get(to) ?? false))
    return [{ _tag: "Cycle", node: head, when: closing.reduce((a, b) => is.or(a, b), false) }]
  })
}

interface Unfolded {
  readonly nodes: ReadonlyArray<Node>
  /** Each node before those that it leads to, as far as cycles allow. */
  readonly order: ReadonlyArray<Node>
  readonly arrowsOf: Arrows
  readonly starts: Map<Node, Condition>
  readonly reached: Map<Node, Condition>
  /** The faults of the nodes, whether they are reached or not. */
  readonly possible: ReadonlyArray<PossibleIssue>
}

/** The nodes that the roots may reach, each with its arrows and the condition under which it is reached. */
export const unfoldAll = (is: Conditions, resolver: Resolver, roots: ReadonlyArray<Key> | undefined): Unfolded => {
  const { table } = resolver
  const arrows = new Map<Node, Array<Arrow>>()
  const arrowsOf: Arrows = (node) => arrows.get(node) ?? []
  const possible: Array<PossibleIssue> = []
  const unfold = (start: Node): void => {
    const stack = [start]
    for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
      if (arrows.has(node)) continue
      const from = node
      const own: Array<Arrow> = []
      arrows.set(node, own)
      for (const [when, { after, edges, fault }] of is.outcomes((isChosen) => resolver.expand(from, isChosen))) {
        if (fault !== undefined) possible.push({ _tag: fault._tag, node, when })
        for (const it of edges.concat(after)) own.push({ ...it, when })
      }
      for (const { to } of own.toReversed()) stack.push(to)
    }
  }

  const starts = new Map<Node, Condition>()
  const start = (node: Node, when: Condition): void => {
    starts.set(node, is.or(starts.get(node) ?? false, when))
    unfold(node)
  }
  for (const node of resolver.installNodesOf(table.root)) start(node, true)
  for (const key of roots ?? []) start(resolver.find(table.root, key), true)
  for (const slot of roots === undefined ? table.root.slots.values() : []) {
    for (const [when, isRoot] of is.outcomes((isChosen) => isDefaultRoot(slot, isChosen))) {
      if (isRoot) start(resolver.valueOf(slot), when)
    }
  }

  const nodes = [...arrows.keys()]
  const order = components(resolver.size, nodes, (node, index) => arrowsOf(node)[index]?.to).order.reverse()
  const reached = new Map(starts)
  spread(is, reached, order, (node) => arrowsOf(node).filter(({ kind }) => kind !== "weak" && kind !== "order"))
  return { nodes, order, arrowsOf, starts, reached, possible }
}

export const possibleIssues = (
  is: Conditions,
  resolver: Resolver,
  roots: ReadonlyArray<Key> | undefined,
): Array<PossibleIssue> => {
  const { arrowsOf, nodes, order, possible, reached, starts } = unfoldAll(is, resolver, roots)
  const whenReached = (node: Node, when: Condition): Condition => is.and(reached.get(node) ?? false, when)

  const basesOf: Arrows = (node) => arrowsOf(node).filter(({ kind }) => kind === "base")
  /** An `.after` leads to each node that makes its key and is reached, unless it is on a weak element that is left out. */
  const orderArrows = (node: Node, arrow: Arrow): Array<Arrow> => {
    const leftOut = arrowsOf(node).reduce<Condition>(
      (sum, { kind, to, when }) => (kind === "weak" ? is.or(sum, is.and(when, is.not(whenReached(to, true)))) : sum),
      false,
    )
    const makers = new Map([[arrow.to, whenReached(node, is.and(arrow.when, is.not(leftOut)))]])
    spread(is, makers, [arrow.to], basesOf)
    return [...makers].map(([to, when]) => ({ ...arrow, to, when: whenReached(to, when) }))
  }

  const required = new Map(starts)
  const hard = new Map<Node, Array<Arrow>>(nodes.map((node) => [node, []]))
  for (const node of nodes) {
    for (const arrow of arrowsOf(node)) {
      const { to, kind } = arrow
      const when = whenReached(node, arrow.when)
      const { owner } = to.namespace.top
      if (isRequired(arrow)) required.set(to, is.or(required.get(to) ?? false, when))
      if (kind === "order") for (const it of orderArrows(node, arrow)) hard.get(node)?.push(it)
      else if (!isSoft(arrow)) hard.get(node)?.push({ ...arrow, when: kind === "weak" ? whenReached(to, when) : when })
      else if (owner !== undefined) hard.get(resolver.recipeNodeOf(owner, 0))?.push({ ...edge("inner", to), when })
    }
  }
  spread(is, required, order, basesOf)

  const hardOf: Arrows = (node) => hard.get(node) ?? []
  const { component, cyclic } = components(resolver.size, nodes, (node, index) => hardOf(node)[index]?.to)
  const tangles = new Map<number, Array<Node>>(cyclic ? nodes.map((node) => [component[node.id], []]) : [])
  for (const node of nodes) tangles.get(component[node.id])?.push(node)
  return [
    ...possible.map((issue) => ({ ...issue, when: whenReached(issue.node, issue.when) })),
    ...[...tangles.values()].flatMap((tangle) => cyclesIn(is, tangle, reached, hardOf)),
    ...nodes
      .filter((node) => node.role === "import" && !Context.isReference(node.key))
      .map((node): PossibleIssue => ({ _tag: "Missing", node, when: required.get(node) ?? false })),
  ]
}
