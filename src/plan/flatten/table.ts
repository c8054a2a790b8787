/** The table of a module: which declarations each key has, and from where they can be seen. */
import type { Choice } from "../../model/axis.ts"
import type { Declaration } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import type { Position } from "../../model/position.ts"
import type { RightSide } from "./overrides.ts"

/** The whole module, a private module or a subcontext. A key is looked up from the inside out. */
export class Namespace {
  readonly parent: Namespace | undefined
  /** Present for a private module. */
  readonly exposed: ReadonlySet<string> | undefined
  /** Present for a subcontext: the binding that opens it. */
  readonly owner: Entry | undefined
  /**
   * The nearest namespace that is not a private module: the whole module or a subcontext. Each such namespace is one
   * program.
   */
  readonly top: Namespace
  /** How many subcontexts it is in. */
  readonly depth: number
  readonly slots: Map<string, Slot> = new Map()
  readonly entries: Map<Declaration, Entry> = new Map()
  /** For a top namespace: the bootstrap parts and the slots of references in it, private ones too. */
  readonly bootstrap: Array<Entry | Slot> = []

  /** The private modules in it, by their `exposed`. Each has one namespace here, however often it is included. */
  readonly privates: Map<ReadonlySet<string>, Namespace> = new Map()
  /** Namespaces are numbered depth first. This one and those inside it have `size` numbers, from `start`. */
  start: number = 0
  size: number = 1

  constructor(parent?: Namespace, exposed?: ReadonlySet<string>, owner?: Entry) {
    this.parent = parent
    this.exposed = exposed
    this.owner = owner
    this.top = parent !== undefined && exposed !== undefined ? parent.top : this
    this.depth = (parent?.depth ?? 0) + (owner === undefined ? 0 : 1)
  }
}

/** Whether `inner` is `outer`, or lies inside it. */
export const encloses = (outer: Namespace, inner: Namespace): boolean =>
  outer.start <= inner.start && inner.start < outer.start + outer.size

/** The labels of the modules around a declaration, innermost first. */
export interface Labels {
  readonly own: ReadonlyArray<string>
  readonly outer: Labels | undefined
}

/** One place where a declaration is included. */
export class Entry {
  readonly declaration: Declaration
  /** Where its dependencies are looked up. */
  readonly namespace: Namespace
  readonly choices: ReadonlyArray<Choice>
  readonly labels: Labels | undefined
  /** Its place in declaration order. */
  readonly order: number
  /** The innermost `overriddenBy` that has it on its right side. */
  readonly right: RightSide | undefined
  /** A declaration that is included several times in one namespace counts once. `first` stands for all its entries. */
  readonly first: Entry
  /** All the entries of the declaration in this namespace, if there are several. Only `first` has this. */
  places: Array<Entry> | undefined = undefined
  /** The namespace of the subcontext that this entry binds. Only `first` has this. */
  child: Namespace | undefined = undefined

  constructor(
    declaration: Declaration,
    namespace: Namespace,
    choices: ReadonlyArray<Choice>,
    labels: Labels | undefined,
    order: number,
    right: RightSide | undefined,
  ) {
    this.declaration = declaration
    this.namespace = namespace
    this.choices = choices
    this.labels = labels
    this.order = order
    this.right = right
    this.first = namespace.entries.get(declaration) ?? this
    if (this.first === this) namespace.entries.set(declaration, this)
    else (this.first.places ??= [this.first]).push(this)
  }
}

/** Every place where a declaration is included in one namespace. */
export const placesOf = (first: Entry): ReadonlyArray<Entry> => first.places ?? [first]

/** The bindings, elements and mutators of one key in one namespace. */
export interface Slot {
  readonly id: number
  readonly key: Key
  readonly namespace: Namespace
  bindings: ReadonlyArray<Entry>
  /** The set's declarations and elements, and the mutators. Each is here once, as its first entry. */
  members: ReadonlyArray<Entry>
  mutators: ReadonlyArray<Entry>
  /** The slot of this key that the namespace around this one sees. */
  outer: Slot | undefined
  /** The nearest slot along `outer`, in the same top namespace, with a binding that may override those here. */
  above: Slot | undefined
}

/** The namespaces numbered from `start`, up to the next span's, see this slot. */
export interface Span {
  readonly start: number
  readonly slot: Slot | undefined
}

/** A module's declarations, filed by namespace and key. It holds for every activation. */
export interface Table {
  readonly root: Namespace
  readonly entries: Array<Entry>
  readonly slots: Array<Slot>
  /** For the keys with a slot outside the root namespace: the spans, in order. */
  readonly inner: Map<string, ReadonlyArray<Span>>
  /** The keys that an `expose` names and its module does not bind, each with the position of that `expose`. */
  readonly unbound: Array<readonly [string, Position | undefined]>
}

/** The slot of a key that a namespace sees. */
export const lookup = (table: Table, from: Namespace | undefined, key: string): Slot | undefined => {
  if (from === undefined) return undefined
  const spans = from === table.root ? undefined : table.inner.get(key)
  if (spans === undefined) return table.root.slots.get(key)
  let low = 0
  for (let high = spans.length; high - low > 1;) {
    const middle = (low + high) >> 1
    if (spans[middle].start <= from.start) low = middle
    else high = middle
  }
  return spans[low].slot
}

export const labelsIn = (innermost: Labels | undefined): Array<string> => {
  const all = new Set<string>()
  for (let labels = innermost; labels !== undefined; labels = labels.outer)
    for (const label of labels.own) all.add(label)
  return [...all]
}

export const tagsOf = (entry: Entry): Array<Choice | string> => [...entry.choices, ...labelsIn(entry.labels)]
