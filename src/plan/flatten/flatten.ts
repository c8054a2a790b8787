/** Walks a module's tree once, without recursion, and files each declaration under its key and namespace. */
import * as Context from "effect/Context"
import type { Declaration, Leaf, Tree, Within } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import type { Tags } from "../../model/tags.ts"
import { rightSide, type RightSide } from "./overrides.ts"
import { fileInPrivateSets } from "./privateSets.ts"
import { Entry, labelsIn, Namespace, type Slot, type Table } from "./table.ts"
import { signatureOf, tag, type Tagging, untag, untouched } from "./tagging.ts"
import { indexVisibility } from "./visibility.ts"
import { misplaced, type Patch, Patcher, toPatches } from "./within.ts"

/** Private modules and overrides copy what they include, so diamonds of them grow exponentially. */
const maxCopies = 250_000

/** What the modules around a part do to it. */
interface Enclosing {
  readonly namespace: Namespace
  readonly tagging: Tagging
  readonly signature: string
  readonly right: RightSide | undefined
  /** The modules that were walked here already, each with the tags that it had. A repeat is skipped. */
  readonly walked: Map<Tree, Set<string>>
}

interface Visit {
  readonly parts: ReadonlyArray<Tree>
  readonly around: Enclosing
  readonly onDone: (() => void) | undefined
  next: number
}

const none: ReadonlyArray<Entry> = []

/** Most slots hold one binding and nothing else, so a list is made only for its first entry. */
const append = (list: ReadonlyArray<Entry>, entry: Entry): ReadonlyArray<Entry> => {
  if (list === none) return [entry]
  ;(list as Array<Entry>).push(entry)
  return list
}

const add = <K>(counts: Map<K, number>, key: K, change: number): void =>
  void counts.set(key, (counts.get(key) ?? 0) + change)

/**
 * What a walk is for. Only `table` applies `within`. `withins` collects the `within` parts that no nested override
 * takes.
 */
type Goal = "table" | "declarations" | "withins"

class Flattener {
  readonly table: Table = { root: new Namespace(), entries: [], slots: [], inner: new Map(), unbound: [] }
  /** Each namespace comes after its parent. */
  readonly namespaces: Array<Namespace> = [this.table.root]
  /** The `within` parts that are on the right side of no override, each with the tags around it. */
  readonly withins: Array<readonly [Within, Tags]> = []
  readonly patcher: Patcher = new Patcher()
  readonly #goal: Goal
  readonly #stack: Array<Visit> = []
  /** How many of the `without`s that are being walked remove each key or declaration. */
  readonly #removed = new Map<string | Tree, number>()
  /** How many of those `without`s remove each key, or some declaration of that key. */
  readonly #affected = new Map<string, number>()
  readonly #known = new Set<Tree>()
  readonly #homes = new Map<string, Map<Namespace, Namespace>>()
  #copies = 0

  constructor(goal: Goal, tree: Tree) {
    this.#goal = goal
    this.walk(tree, this.table.root)
  }

  walk(tree: Tree, namespace: Namespace): void {
    const signature = signatureOf(untouched)
    this.#push([tree], { namespace, tagging: untouched, signature, right: undefined, walked: new Map() })
    for (let visit = this.#stack.at(-1); visit !== undefined; visit = this.#stack.at(-1)) {
      if (visit.next === visit.parts.length) {
        this.#stack.pop()
        visit.onDone?.()
        continue
      }
      const part = visit.parts[visit.next++]
      if (part._tag === "Declaration") this.#file(part, visit.around)
      else if (part._tag === "Within") this.#keep(part, visit.around)
      else this.#enter(part, visit.around)
    }
  }

  #push(parts: ReadonlyArray<Tree>, around: Enclosing, onDone?: () => void): void {
    this.#stack.push({ parts, around, onDone, next: 0 })
  }

  #enter(tree: Exclude<Tree, Leaf>, around: Enclosing): void {
    const signatures = around.walked.get(tree) ?? new Set<string>()
    if (signatures.has(around.signature)) return
    around.walked.set(tree, signatures.add(around.signature))
    if (this.#known.has(tree) && (this.#copies += tree.parts.length) > maxCopies) {
      throw new RangeError(
        `This module comes to over ${maxCopies} copies of its parts. Each private module, subcontext, override and ` +
          "`without` has its own copy of what it includes: include the shared parts once, outside them.",
      )
    }
    this.#known.add(tree)

    const apart = (change?: Partial<Enclosing>): Enclosing => ({ ...around, ...change, walked: new Map() })
    switch (tree._tag) {
      case "Group":
        return this.#push(tree.parts, around)
      case "Tagged":
      case "Untagged": {
        const tagging = tree._tag === "Tagged" ? tag(around.tagging, tree.tags) : untag(around.tagging, tree.axes)
        return this.#push(tree.parts, { ...around, tagging, signature: signatureOf(tagging) })
      }
      case "Private": {
        const { privates } = around.namespace
        const known = privates.get(tree.exposed)
        if (known !== undefined) return this.#push(tree.parts, apart({ namespace: known }))
        const namespace = new Namespace(around.namespace, tree.exposed)
        privates.set(tree.exposed, namespace)
        this.namespaces.push(namespace)
        const start = this.table.entries.length
        return this.#push(tree.parts, apart({ namespace }), () => {
          for (const key of tree.exposed) {
            if (!this.#declares(namespace, start, key)) this.table.unbound.push([key, tree.position])
          }
        })
      }
      case "Override": {
        const [left, right] = tree.parts
        if (this.#goal === "withins") return this.#push([left], around)
        const { entries } = this.table
        const start = entries.length
        const patches = this.#goal === "table" ? patchesIn(right) : []
        for (const patch of patches) this.patcher.enter(patch)
        return this.#push([left], apart(), () =>
          this.#push([right], apart({ right: rightSide(start, entries.length, around.right) }), () => {
            for (const patch of patches) this.patcher.leave(patch, Boolean(this.#affected.get(patch.first.keys[0].key)))
          }),
        )
      }
      case "Without": {
        const count = (change: number): void => {
          for (const item of tree.removed) {
            add(this.#removed, item, change)
            if (typeof item === "string") add(this.#affected, item, change)
            else for (const { key } of item.keys) add(this.#affected, key, change)
          }
        }
        count(1)
        return this.#push(tree.parts, apart(), () => count(-1))
      }
    }
  }

  #keep(within: Within, { right, tagging: { choices, labels } }: Enclosing): void {
    if (right !== undefined || this.#removed.get(within) || this.#removed.get(within.keys[0].key)) return
    this.withins.push([within, { choices, labels: labelsIn(labels) }])
  }

  #file(declaration: Declaration, { namespace, right, tagging }: Enclosing): void {
    let { keys } = declaration
    if (this.#removed.size > 0) {
      keys = keys.filter((key) => !this.#removed.get(key.key))
      if (keys.length === 0 || this.#removed.get(declaration)) return
    }
    const patches = this.patcher.open.size > 0
    if (patches) declaration = this.patcher.apply(declaration)
    const { choices, labels } = tag(tagging, declaration.tags)
    const entry = new Entry(declaration, namespace, choices, labels, this.table.entries.length, right)
    this.table.entries.push(entry)
    if (declaration.role === "binding") {
      for (const key of keys) {
        const slot = this.#slot(key, namespace)
        slot.bindings = append(slot.bindings, entry)
        if (patches) this.patcher.note(key.key, entry, slot.namespace === namespace.top)
      }
    } else if (entry.first === entry) {
      if (declaration.role === "bootstrap") return void namespace.top.bootstrap.push(entry)
      const list = declaration.role === "member" ? "members" : "mutators"
      const slot = this.#slot(keys[0], list === "members" ? namespace.top : namespace)
      slot[list] = append(slot[list], entry)
    }
  }

  /**
   * Whether the private module that was just walked, from the entry `start` on, declares a key that it exposes. If a
   * `without` further out removes the key, we cannot tell, and assume that it does.
   */
  #declares(namespace: Namespace, start: number, key: string): boolean {
    const lastMember = namespace.top.slots.get(key)?.members.at(-1)?.order ?? -1
    return this.#homes.get(key)?.has(namespace) || lastMember >= start || Boolean(this.#affected.get(key))
  }

  /** The outermost namespace that the key is exposed to. Answers are kept, so that deep nesting stays linear. */
  #homeOf(key: string, from: Namespace): Namespace {
    const homes = this.#homes.get(key) ?? new Map<Namespace, Namespace>()
    this.#homes.set(key, homes)
    const passed: Array<Namespace> = []
    let namespace = from
    for (
      ;
      namespace.parent !== undefined && namespace.exposed?.has(key);
      namespace = homes.get(namespace) ?? namespace.parent
    ) {
      passed.push(namespace)
    }
    for (const inner of passed) homes.set(inner, namespace)
    return namespace
  }

  #slot(key: Key, from: Namespace): Slot {
    const namespace = from.exposed?.has(key.key) ? this.#homeOf(key.key, from) : from
    let slot = namespace.slots.get(key.key)
    if (slot === undefined) {
      slot = {
        id: this.table.slots.length,
        key,
        namespace,
        bindings: none,
        members: none,
        mutators: none,
        outer: undefined,
        above: undefined,
      }
      namespace.slots.set(key.key, slot)
      this.table.slots.push(slot)
      if (Context.isReference(key)) namespace.top.bootstrap.push(slot)
    }
    return slot
  }
}

const knownPatches = new WeakMap<Tree, ReadonlyArray<Patch>>()

const patchesIn = (right: Tree): ReadonlyArray<Patch> => {
  const patches = knownPatches.get(right) ?? toPatches(new Flattener("withins", right).withins)
  knownPatches.set(right, patches)
  return patches
}

/** A module's own parts: not those that it removes, nor those of its subcontexts. */
export const leavesOf = (tree: Tree): Array<Leaf> => {
  const { table, withins } = new Flattener("declarations", tree)
  return [...table.entries.map((entry) => entry.declaration), ...withins.map(([within]) => within)]
}

export const flatten = (tree: Tree): Table => {
  const flattener = new Flattener("table", tree)
  const { table, namespaces, withins } = flattener
  // Subcontexts are walked afterwards, so no tag, override or `without` of the parent reaches into one.
  for (const entry of table.entries) {
    const { source } = entry.declaration
    if (source.how === "child" && entry.first === entry) {
      namespaces.push((entry.child = new Namespace(entry.namespace, undefined, entry)))
      flattener.walk(source.run.tree, entry.child)
    }
  }
  if (withins.length > 0) throw misplaced(withins[0][0], "this is a part for overriddenBy, and does nothing elsewhere.")
  flattener.patcher.check()
  if (namespaces.length === 1) return table
  indexVisibility(table, namespaces)
  fileInPrivateSets(table)
  return table
}
