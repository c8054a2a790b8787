/** The nodes and edges of the graph. A node names a value. Its expansion says how one activation makes that value. */
import type { Dependency, Recipe } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import type { Entry, Namespace, Slot } from "../flatten/index.ts"
import type { Fault } from "./choose.ts"

export interface Node {
  readonly id: number
  /**
   * - `slot`: a key's value before its mutators.
   * - `mutator`: its value after the mutator at `index`.
   * - `member`: an element of a set, or its declaration.
   * - `recipe`: a binding's source at `index` 0, and then its modifiers and its checks.
   * - `install`: leads to a bootstrap part or a bound reference, when that is active.
   * - `import`: a key of the surrounding context.
   */
  readonly role: "slot" | "mutator" | "member" | "recipe" | "install" | "import"
  readonly key: Key
  readonly namespace: Namespace
  readonly slot: Slot | undefined
  readonly entry: Entry | undefined
  readonly index: number
}

export interface Edge {
  readonly to: Node
  /**
   * Besides the modes of a dependency list:
   * - `base`: the value that this node changes or passes on. It is required only if this node is.
   * - `weak`: holds only if something else reaches the target.
   * - `check`: goes first unless the check needs the binding itself.
   * - `inner`: to what a subcontext builds, or to what an install node installs.
   */
  readonly kind: Dependency["mode"] | "base" | "weak" | "check" | "inner"
  /** The key under which the constructor finds the service in its context. */
  readonly listed: Key | undefined
}

/** How one activation makes a node's value. */
export interface Expansion {
  readonly entry: Entry | undefined
  /** Without a recipe, the node has the value of its `base` edge, or no value. */
  readonly recipe: Recipe | undefined
  readonly edges: ReadonlyArray<Edge>
  /** The edges that its `.after` asks for. Those that hold in a graph are among `edges` there, with the kind `order`. */
  readonly after: ReadonlyArray<Edge>
  readonly fault: Fault | undefined
}

export const edge = (kind: Edge["kind"], to: Node, listed?: Key): Edge => ({ to, kind, listed })

export const isOrder = ({ kind }: Edge): boolean => kind === "order"

const none: ReadonlyArray<Edge> = []

export const expansion = (edges: ReadonlyArray<Edge>, entry?: Entry, recipe?: Recipe, fault?: Fault): Expansion =>
  edges.some(isOrder)
    ? { entry, recipe, edges: edges.filter((it) => !isOrder(it)), after: edges.filter(isOrder), fault }
    : { entry, recipe, edges, after: none, fault }

/** An edge that may be part of a cycle. It makes its source wait only when it is not. */
export const isSoft = ({ kind }: Edge): boolean => kind === "lazy" || kind === "check"

/** Whether the target must have a value even when the source itself is only optional. */
export const isRequired = ({ kind }: Edge): boolean =>
  kind !== "optional" && kind !== "base" && kind !== "weak" && kind !== "order"

/** The node whose value this one changes or passes on. */
export const baseOf = ({ edges }: Expansion): Node | undefined => (edges[0]?.kind === "base" ? edges[0].to : undefined)

/**
 * The slot, entry or imported key that an issue at this node is about. Unlike the node, it is the same in every plan of
 * a module.
 */
export const subjectOf = (node: Node): Slot | Entry | string => node.slot ?? node.entry ?? node.key.key

/** Orders the nodes of a cycle, so that its issue has one key whatever the roots and the order of the parts. */
export const compareHeads = (a: Node, b: Node): number =>
  Number(a.slot === undefined) - Number(b.slot === undefined) ||
  (a.key.key === b.key.key ? (a.slot?.id ?? 0) - (b.slot?.id ?? 0) : a.key.key < b.key.key ? -1 : 1)
