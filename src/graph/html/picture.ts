/** Collects what a page draws: a box for each of a module's declarations, the frames around them, and the arrows. */
import { recipesOf } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import {
  abridge,
  count,
  entryOfWarning,
  formatTag,
  positionOf,
  upkeepNotes,
  upkeepOf,
  warningsOf,
} from "../../plan/explain/index.ts"
import {
  type Entry,
  lookup,
  type Namespace,
  placesOf,
  type Slot,
  type Table,
  tagsOf,
} from "../../plan/flatten/index.ts"
import { chosenIn, isActive } from "../../plan/resolve/index.ts"
import type { Arrow, Box, Frame, Message } from "./data.ts"
import { UniqueList } from "./UniqueList.ts"

/** What a box stands for: a declaration (by its first entry), a set (by its slot), or an imported key. */
export type Subject = Entry | Slot | string

/** Frames that nest deeper than this are drawn side by side. */
const maxNesting = 6

const isDeclaredSet = ({ declaration }: Entry): boolean => declaration.source.kind === "set"

const tagsIn = (entries: ReadonlyArray<Entry>): Array<string> => [...new Set(entries.flatMap(tagsOf).map(formatTag))]

/** Whether some activation makes both active. */
const canMeet = (first: Entry, other: Entry): boolean =>
  placesOf(first).some(({ choices }) => isActive(other, chosenIn(choices)) !== false)

export class PictureBuilder {
  readonly table: Table
  readonly boxes: Array<Box> = []
  readonly subjects: Array<Subject> = []
  readonly frames: Array<Frame> = []
  readonly arrows: UniqueList<Arrow> = new UniqueList()
  readonly issues: UniqueList<Message> = new UniqueList()
  readonly #ids = new Map<Subject, number>()
  readonly #slots = new Map<Entry, Set<Slot>>()
  readonly #frames = new Map<Namespace, { readonly id: number; readonly nesting: number }>()

  constructor(table: Table) {
    this.table = table
    for (const slot of table.slots) {
      for (const { first } of [...slot.bindings, ...slot.members, ...slot.mutators]) {
        this.#slots.set(first, (this.#slots.get(first) ?? new Set<Slot>()).add(slot))
      }
    }
    const firsts = table.entries.filter((entry) => entry.first === entry)
    for (const entry of firsts) this.boxOf(entry)
    for (const entry of firsts) this.#addListArrows(entry)
    for (const slot of table.slots) this.#addSlotArrows(slot)
  }

  /** The slots that a declaration is filed under: several for a `makeAll` or a private set's element, none for a bootstrap layer, else one. */
  slotsOf({ first }: Entry): Array<Slot> {
    return [...(this.#slots.get(first) ?? [])]
  }

  /** The index of a box, which is added if it is new. All the declarations of a set share one. */
  boxOf(given: Subject): number {
    const isEntry = typeof given !== "string" && "declaration" in given
    const subject = !isEntry ? given : isDeclaredSet(given) ? this.slotsOf(given)[0] : given.first
    let id = this.#ids.get(subject)
    if (id === undefined) {
      this.#ids.set(subject, (id = this.subjects.push(subject) - 1))
      this.boxes.push(this.#describe(subject))
    }
    return id
  }

  boxesOf(subjects: ReadonlyArray<Subject>): Array<number> {
    return [...new Set(subjects.map((subject) => this.boxOf(subject)))]
  }

  /** `module.warnings`. One that is about a key which nothing binds goes on that key's import, if there is one. */
  warnings(): Array<Message> {
    return warningsOf(this.table).map((warning) => {
      const { kind, key, message } = warning
      const entry = entryOfWarning(warning)
      return { kind, key, message, boxes: this.boxesOf(entry ? [entry] : this.#ids.has(key) ? [key] : []) }
    })
  }

  #describe(subject: Subject): Box {
    if (typeof subject === "string") return { name: subject, role: "import", kind: "import", tags: [], notes: [] }
    const frame = this.#frameOf(subject.namespace)
    if (!("declaration" in subject)) {
      const declared = subject.members.filter(isDeclaredSet).flatMap(placesOf)
      // One declaration without tags is enough for the set to be there under every activation.
      const tags = declared.every((entry) => tagsOf(entry).length > 0) ? tagsIn(declared) : []
      const position = positionOf(subject.members[0])
      return { name: subject.key.key, role: "set", kind: "set", tags, notes: [], position, frame }
    }
    const { checks, confined, keys, modifiers, role, source } = subject.declaration
    const kind = source.how === "worker" ? "worker" : source.kind
    const slots = this.slotsOf(subject)
    const homes = slots.length === 0 ? [subject.namespace] : slots.map(({ namespace }) => namespace)
    return {
      name: (slots.length === 0 || role === "member" ? keys : slots.map(({ key }) => key))
        .map(({ key }) => key)
        .join(" + "),
      role: role === "member" ? "element" : kind === "subcontext" || kind === "worker" ? kind : role,
      kind,
      tags: tagsIn(placesOf(subject)),
      notes: [
        ...(homes.every((namespace) => namespace !== namespace.top) ? ["private"] : []),
        ...(confined ? ["confined"] : []),
        ...(modifiers.length > 0 ? [count(modifiers.length, "modifier")] : []),
        ...(checks.length > 0 ? [count(checks.length, "check")] : []),
        ...upkeepNotes(upkeepOf(subject.declaration)),
      ],
      position: positionOf(subject),
      frame,
    }
  }

  /** Adds the frames that are new, outermost first. It is a loop because modules may nest very deep. */
  #frameOf(namespace: Namespace): number | undefined {
    const pending: Array<Namespace> = []
    for (let at = namespace; at.parent !== undefined && !this.#frames.has(at); at = at.parent) pending.push(at)
    for (const inner of pending.reverse()) {
      const around = this.#frames.get(inner.parent as Namespace)
      const isFull = around?.nesting === maxNesting
      const parent = isFull ? this.frames[around.id].parent : around?.id
      this.#frames.set(inner, { id: this.frames.length, nesting: isFull ? maxNesting : (around?.nesting ?? 0) + 1 })
      const exposed = abridge([...(inner.exposed ?? [])], 4, (key) => key).join(", ")
      this.frames.push(
        inner.owner === undefined
          ? { kind: "private", title: `private module exposing ${exposed || "nothing"}`, parent }
          : { kind: "subcontext", title: `subcontext of ${inner.owner.declaration.keys[0].key}`, parent },
      )
    }
    return this.#frames.get(namespace)?.id
  }

  /** The boxes that may give a key's value to `user` under any activation, after the first `mutators` mutators. */
  #candidates(user: Entry, key: Key, from: Slot | undefined, mutators?: number): Array<number> {
    for (let slot = from; slot !== undefined; slot = slot.outer) {
      const last = slot.mutators[(slot === from ? (mutators ?? slot.mutators.length) : slot.mutators.length) - 1]
      if (last !== undefined) return [this.boxOf(last)]
      if (slot.members.length > 0) return [this.boxOf(slot)]
      const bindings = slot.bindings.filter((entry) => canMeet(user, entry))
      if (bindings.length > 0) return this.boxesOf(bindings)
    }
    return [this.boxOf(key.key)]
  }

  #addArrows(subject: Subject, targets: ReadonlyArray<number>, kind: Arrow["kind"] = "need", isChange?: true): void {
    const from = this.boxOf(subject)
    for (const to of targets) if (to !== from) this.arrows.add({ from, to, kind, isChange })
  }

  /** These arrows show where a pruned box would belong. The planner alone says which arrows are in a plan. */
  #addListArrows(entry: Entry): void {
    const { source } = entry.declaration
    const seenFrom = (namespace: Namespace, key: Key): Array<number> =>
      this.#candidates(entry, key, lookup(this.table, namespace, key.key))
    for (const { dependencies, kind } of recipesOf(entry.declaration)) {
      for (const { key, mode } of dependencies) {
        // An `.after` of a key that nothing binds is ignored, and must not show as an import.
        if (mode === "order" && lookup(this.table, entry.namespace, key.key) === undefined) continue
        this.#addArrows(entry, seenFrom(entry.namespace, key), kind === "weak" && mode === "need" ? "weak" : mode)
      }
    }
    if (source.how === "child" && entry.child !== undefined)
      this.#addArrows(entry, seenFrom(entry.child, source.run.root))
  }

  /** From each mutator to the value that it changes, and from a set to its elements. */
  #addSlotArrows(slot: Slot): void {
    for (const [index, entry] of slot.mutators.entries()) {
      this.#addArrows(entry, this.#candidates(entry, slot.key, slot, index), "need", true)
    }
    if (slot.members.length > 0) this.#addArrows(slot, this.boxesOf([...slot.bindings, ...slot.members]))
  }
}
