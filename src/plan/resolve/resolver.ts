/** Says what each node is and needs. `plan` and `verify` both learn the graph from here, and nowhere else. */
import { call, type Recipe, recipesOf } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import { type Entry, lookup, type Namespace, type Slot, type Table } from "../flatten/index.ts"
import {
  chooseBinding,
  chooseMember,
  choosePlace,
  isActive,
  type IsChosen,
  isDeclared,
  isFault,
  type Verdict,
} from "./choose.ts"
import { baseOf, edge, type Edge, expansion, type Expansion, type Node } from "./nodes.ts"

const nothing = /* @__PURE__ */ expansion([])

/** A placeholder for the recipe of a set. Linking replaces it, once it is known which elements are in the plan. */
export const merge: Recipe = /* @__PURE__ */ call("set", [], () => undefined)

/** The declaration of a set is no step unless it needs something. If it is no step, its `.after` goes to the set itself. */
const isStepless = ({ dependencies, kind }: Recipe): boolean =>
  kind === "set" && dependencies.every(({ mode }) => mode === "order")

const unchosen = (verdict: Exclude<Verdict, Entry>, edges: ReadonlyArray<Edge> = []): Expansion =>
  expansion(edges, undefined, undefined, verdict)

export class Resolver {
  readonly table: Table
  /** The number of nodes so far. Their ids are below it. */
  size: number = 0
  readonly #slots: Array<Node | undefined>
  readonly #others = new Map<Slot | Entry | string, Array<Node>>()

  constructor(table: Table) {
    this.table = table
    this.#slots = table.slots.map(() => undefined)
  }

  /** The final value of a key, as it is seen from a namespace. */
  find(namespace: Namespace | undefined, key: Key): Node {
    const slot = lookup(this.table, namespace, key.key)
    return slot === undefined ? this.#node(key.key, 0, "import", key, this.table.root) : this.valueOf(slot)
  }

  /** The value after the first `count` mutators. */
  valueOf(slot: Slot, count: number = slot.mutators.length): Node {
    const { key, namespace } = slot
    if (count > 0) {
      const entry = slot.mutators[count - 1]
      return this.#node(entry, 0, "mutator", key, namespace, slot, entry, count - 1)
    }
    return (this.#slots[slot.id] ??= {
      id: this.size++,
      role: "slot",
      key,
      namespace,
      slot,
      entry: undefined,
      index: 0,
    })
  }

  installNodesOf(top: Namespace): Array<Node> {
    return top.bootstrap.map((it) =>
      "declaration" in it
        ? this.#node(it, 0, "install", it.declaration.keys[0], it.namespace, undefined, it)
        : this.#node(it, 0, "install", it.key, it.namespace, it),
    )
  }

  /** By default the last modifier, which gives the value of the binding. */
  recipeNodeOf({ first }: Entry, index: number = first.declaration.modifiers.length): Node {
    return this.#node(first, index + 1, "recipe", first.declaration.keys[0], first.namespace, undefined, first, index)
  }

  expand(node: Node, isChosen: IsChosen): Expansion {
    const { entry, slot } = node
    if (slot === undefined) {
      if (entry === undefined) return nothing
      if (node.role === "recipe") return this.#recipe(entry, node.index, isChosen)
      const place = choosePlace(entry, isChosen)
      return place === undefined || isFault(place) ? unchosen(place) : this.#install(place, this.recipeNodeOf(place))
    }
    if (entry === undefined) return node.role === "slot" ? this.#slot(slot, isChosen) : this.#reference(slot, isChosen)
    if (node.role === "member") return this.#member(slot, entry, isChosen)
    const base = [edge("base", this.valueOf(slot, node.index))]
    const place = choosePlace(entry, isChosen)
    return place === undefined || isFault(place)
      ? unchosen(place, base)
      : this.#run(place, entry.declaration.source, base)
  }

  #node(
    subject: Slot | Entry | string,
    position: number,
    role: Node["role"],
    key: Key,
    namespace: Namespace,
    slot?: Slot,
    entry?: Entry,
    index: number = 0,
  ): Node {
    let nodes = this.#others.get(subject)
    if (nodes === undefined) this.#others.set(subject, (nodes = []))
    return (nodes[position] ??= { id: this.size++, role, key, namespace, slot, entry, index })
  }

  /** The edges of the recipe's list come after `first`. */
  #run(entry: Entry, recipe: Recipe, first: ReadonlyArray<Edge>): Expansion {
    const own = recipe.dependencies.map(({ key, listed, mode }) => edge(mode, this.find(entry.namespace, key), listed))
    const edges = first.length === 0 ? own : first.concat(own)
    return expansion(edges, entry, recipe, recipe.kind === "todo" ? { _tag: "Todo", entries: [entry] } : undefined)
  }

  #source(entry: Entry): Expansion {
    const { checks, modifiers, source } = entry.declaration
    const edges: Array<Edge> = []
    const { child } = entry.first
    if (child !== undefined && source.how === "child") {
      edges.push(edge("inner", this.find(child, source.run.root)))
      for (const part of this.installNodesOf(child)) edges.push(edge("inner", part))
    }
    for (let index = 1; index <= checks.length; index++) {
      edges.push(edge("check", this.recipeNodeOf(entry, modifiers.length + index)))
    }
    return this.#run(entry, source, edges)
  }

  #recipe(first: Entry, index: number, isChosen: IsChosen): Expansion {
    const entry = first.places?.find((place) => isActive(place, isChosen)) ?? first
    if (index === 0) return this.#source(entry)
    const isModifier = index <= entry.declaration.modifiers.length
    const base = isModifier ? [edge("base", this.recipeNodeOf(entry, index - 1))] : []
    return this.#run(entry, recipesOf(entry.declaration)[index], base)
  }

  #slot(slot: Slot, isChosen: IsChosen): Expansion {
    const winner = chooseBinding(slot, isChosen)
    if (isFault(winner)) return unchosen(winner)
    if (winner === undefined ? isDeclared(slot, isChosen) : slot.members.length > 0) {
      // An element that a private set may get has a node for that set too.
      const position = slot.namespace === slot.namespace.top ? 0 : slot.id + 1
      const members = slot.members.map((entry) =>
        edge(
          entry.declaration.source.kind === "set" ? "after" : "need",
          this.#node(entry, position, "member", slot.key, slot.namespace, slot, entry),
        ),
      )
      for (const entry of slot.members) {
        const { source } = entry.declaration
        if (source.dependencies.length === 0 || !isStepless(source)) continue
        const place = chooseMember(this.table, slot, entry, isChosen)
        if (place !== undefined && !isFault(place))
          for (const it of this.#run(place, source, []).after) members.push(it)
      }
      if (winner === undefined) return expansion(members, slot.members[0], merge)
      return expansion([edge("base", this.recipeNodeOf(winner)), ...members], winner, merge)
    }
    if (winner === undefined) return expansion([edge("base", this.find(slot.namespace.parent, slot.key))])
    const { keys, modifiers, source } = winner.declaration
    // Most bindings are a source and nothing more, and then the node of the key is enough.
    if (keys.length === 1 && modifiers.length === 0 && source.how !== "child") return this.#source(winner)
    const whole = [edge("base", this.recipeNodeOf(winner))]
    if (keys.length === 1) return expansion(whole, winner)
    const index = keys.findIndex(({ key }) => key === slot.key.key)
    const pick = call("alias", [], ([all]) => (all as ReadonlyArray<unknown>)[index], [index])
    return expansion(whole, winner, pick)
  }

  #member(slot: Slot, first: Entry, isChosen: IsChosen): Expansion {
    const place = chooseMember(this.table, slot, first, isChosen)
    if (place === undefined || isFault(place)) return unchosen(place)
    const { source } = place.declaration
    if (isStepless(source)) return nothing
    const member = this.#run(place, source, [])
    if (source.kind !== "weak") return member
    // A weak element stays if anything else needs its service. Other bindings may get that service from a
    // namespace further out, so the edge points at the node that really makes it.
    let [{ to }, ...rest] = member.edges
    for (;;) {
      const next = this.expand(to, isChosen)
      const base = baseOf(next)
      if (base === undefined || (next.entry ?? next.fault) !== undefined)
        return { ...member, edges: [edge("weak", to), ...rest] }
      to = base
    }
  }

  #install(entry: Entry, target: Node): Expansion {
    return expansion([edge("inner", target)], entry)
  }

  /** A reference is installed where it is bound, and again where a private mutator changes a bound reference. */
  #reference(slot: Slot, isChosen: IsChosen): Expansion {
    const bindingIn = ({ bindings }: Slot): Entry | undefined => bindings.find((it) => isActive(it, isChosen) !== false)
    let entry = bindingIn(slot)
    for (let { outer } = slot; !entry && outer; outer = outer.outer) {
      if (bindingIn(outer)) entry = slot.mutators.find((it) => choosePlace(it, isChosen) !== undefined)
    }
    return entry === undefined ? nothing : this.#install(entry, this.valueOf(slot))
  }
}
