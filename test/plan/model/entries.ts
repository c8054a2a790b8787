/** The first half of the model: what the operations on modules mean. It walks every path and shares nothing. */
import type { Choice } from "effect-stage"
import { type Declaration, isMember, memo, type Sketch } from "./sketch.ts"

/** Where keys are looked up: the top, one copy of a private module, or a subcontext. */
export class Scope {
  readonly entries: Array<Entry> = []
  /** For the top or a subcontext: its `bootstrap([Keys])` parts, private ones too. */
  readonly firsts: Array<Entry> = []
  /** A private module that is included twice in one scope is still one. */
  readonly inner = memo((_module: Sketch): Scope => new Scope(this, "private"))
  readonly parent: Scope | undefined
  readonly isPrivate: boolean

  constructor(parent?: Scope, kind?: "private") {
    this.parent = parent
    this.isPrivate = kind === "private"
  }
}

/** One inclusion of a declaration. */
export interface Entry {
  declaration: Declaration
  /** Where its needs are looked up. */
  readonly origin: Scope
  /** Where it is found. */
  home: Scope
  tags: ReadonlyArray<Choice>
  /** The left sides of the overrides that have it on their right. */
  over: ReadonlyArray<Entry>
  /** The overriding bindings that replace it while they are active. */
  replacers: ReadonlyArray<Entry>
  /** For an element: the private whole sets that would keep it inside, if their axes were set. */
  keepers: ReadonlyArray<Entry>
}

export const isBinding = (it: Declaration) => !isMember(it) && it.is !== "mutator" && it.is !== "first"

/** Two inclusions of one declaration in one scope count once. */
export const same = (a: Entry, b: Entry) => a.declaration === b.declaration && a.origin === b.origin

/** An element's chain starts by declaring the set, whatever the element's own tags. */
const setOf = memo((element: Declaration): Declaration => ({ ...element, is: "set", needs: [], tags: [] }))

/** A subcontext's declaration with its module overridden. It is another declaration, but the same one each time. */
const changedBy = memo(({ choice, override }: Extract<Sketch, { is: "within" }>) =>
  memo((it: Declaration): Declaration => ({
    ...it,
    written: it.written ?? it,
    overrides: [...(it.overrides ?? []), choice ? { is: "tagged", module: override, choice } : override],
  })),
)

const written = ({ declaration }: Entry) => declaration.written ?? declaration

export const entriesOf = (it: Sketch, scope: Scope): Array<Entry> => {
  if (it.is === "group") return it.parts.flatMap((part) => entriesOf(part, scope))
  if ("name" in it) {
    const own = { declaration: it, origin: scope, home: scope, tags: it.tags, over: [], replacers: [], keepers: [] }
    return isMember(it) && it.is !== "set" ? [...entriesOf(setOf(it), scope), own] : [own]
  }
  const inner = it.is === "expose" ? scope.inner(it) : scope
  const entries = entriesOf(it.module, inner)
  switch (it.is) {
    case "tagged":
      for (const entry of entries) {
        if (!entry.tags.some(({ axis }) => axis === it.choice.axis)) entry.tags = [...entry.tags, it.choice]
      }
      return entries
    case "untagged":
      for (const entry of entries) entry.tags = entry.tags.filter((tag) => !Object.values(it.axis).includes(tag))
      return entries
    case "expose":
      for (const entry of entries) {
        const { declaration, home } = entry
        if (home === inner && (isMember(declaration) || it.keys.includes(declaration.key))) entry.home = scope
      }
      return entries
    case "without": {
      const own = typeof it.removed === "string" ? [] : entriesOf(it.removed, new Scope())
      return entries.filter(
        (entry) => entry.declaration.key !== it.removed && !own.some((other) => written(other) === written(entry)),
      )
    }
    case "within":
      for (const entry of entries) {
        const { declaration } = entry
        if (declaration.is === "subcontext" && declaration.key === it.key)
          entry.declaration = changedBy(it)(declaration)
      }
      return entries
    case "overriddenBy": {
      const right = entriesOf(it.override, scope)
      const bindings = right.filter(({ declaration }) => isBinding(declaration))
      for (const entry of entries.filter(({ declaration }) => declaration.is !== "mutator")) {
        // A private module that is on both sides is still one, so its bindings on the right replace those on the left.
        const sees = ({ home }: Entry) => home === scope || home === entry.home
        entry.replacers = [
          ...entry.replacers,
          ...bindings.filter((it) => it.declaration.key === entry.declaration.key && sees(it)),
        ]
      }
      for (const entry of right) entry.over = [...entry.over, ...entries]
      return [...entries, ...right]
    }
  }
}

/** Files under its scope each entry that is neither contradicted nor replaced, in the order of first mention. */
export const fill = (scope: Scope, sketch: Sketch, activation: ReadonlyArray<Choice>): Scope => {
  const all = entriesOf(sketch, scope)
  const isPossible = ({ tags }: Entry) =>
    tags.every((tag) => activation.every((choice) => choice.axis !== tag.axis || choice === tag))
  const isActive = (entry: Entry) => all.includes(entry) && entry.tags.every((tag) => activation.includes(tag))
  const rank = (entry: Entry) => all.findIndex((other) => same(entry, other))
  for (const entry of all.toSorted((a, b) => rank(a) - rank(b))) {
    const wholes = entry.over.filter((it) => all.includes(it) && isPossible(it) && isBinding(it.declaration))
    entry.over = entry.over.filter(isActive)
    if (!isPossible(entry)) continue
    const outside = entry.home
    // An element stays in the innermost private module whose whole set it overrides.
    for (let at = entry.origin; isMember(entry.declaration) && at !== entry.home; at = at.parent!) {
      const here = wholes.filter(({ declaration, home }) => home === at && declaration.key === entry.declaration.key)
      if (here.some(isActive)) entry.home = at
      else entry.keepers = [...entry.keepers, ...here]
      if (entry.home === at) break
    }
    entry.replacers = entry.replacers.filter((other) => all.includes(other) && isPossible(other))
    const replacers = entry.replacers.filter(isActive)
    if (entry.declaration.is === "first") scope.firsts.push(entry)
    else if (replacers.length === 0) entry.home.entries.push(entry)
    // A private binding of a whole set replaces or keeps its elements, but outside the set is still declared.
    const isGone = replacers.length > 0 || entry.home !== outside
    if (entry.declaration.is === "set" && isGone && replacers.every(({ home }) => home !== outside)) {
      outside.entries.push({ ...entry, home: outside, tags: [], over: [], replacers: [], keepers: [] })
    }
  }
  return scope
}
