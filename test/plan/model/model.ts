/** The second half of the model: which bindings are picked, what is wrong with them, and what they give. */
import { Option } from "effect"
import type { Choice } from "effect-stage"
import { type Entry, fill, isBinding, same, Scope } from "./entries.ts"
import { construct, isMember, isSet, local, memo, type Sketch } from "./sketch.ts"

export interface Setting {
  readonly activation: ReadonlyArray<Choice>
  readonly roots: ReadonlyArray<string> | undefined
  readonly forced?: ReadonlyArray<string> | undefined
  /** The keys in the surrounding context. Each has its own name as its value. */
  readonly outside: ReadonlyArray<string>
}

/** A key in one scope. */
interface Slot {
  readonly key: string
  readonly scope: Scope
  readonly issues: Set<"Conflict" | "UnsetAxis" | "Todo">
  /** If not, the value comes from the scope around. */
  readonly isBound: boolean
  /** The winning binding, and the set's members. */
  readonly sources: ReadonlyArray<Entry>
  readonly mutators: ReadonlyArray<Entry>
}

interface Edge {
  readonly to: Slot
  readonly mode: "need" | "optional" | "lazy" | "after" | "weak" | "inherited"
}

const distinct = (entries: ReadonlyArray<Entry>) =>
  entries.filter((entry, index) => entries.findIndex((other) => same(entry, other)) === index)

const outranks = (a: Entry, b: Entry) => a.tags.length > b.tags.length && b.tags.every((tag) => a.tags.includes(tag))

const choose = (scope: Scope, key: string, activation: ReadonlyArray<Choice>): Slot => {
  const issues: Slot["issues"] = new Set()
  /** One inclusion of each declaration. One that hangs on an unset axis, by its tags or an override's, is an issue. */
  const settle = (entries: ReadonlyArray<Entry>) => {
    const unset = entries.filter(
      ({ keepers, replacers, tags }) =>
        replacers.length + keepers.length > 0 || tags.some((tag) => !activation.includes(tag)),
    )
    if (unset.length > 0) issues.add("UnsetAxis")
    return distinct(entries).filter((entry) => !unset.some((other) => same(entry, other)))
  }
  const all = scope.entries.filter(({ declaration }) => declaration.key === key)
  const bindings = all.filter(({ declaration }) => isBinding(declaration))
  const members = all.filter(({ declaration }) => isMember(declaration))

  const sourcesOf = (): Array<Entry> => {
    if (bindings.length === 0) return settle(members)
    if (settle(bindings).length < distinct(bindings).length) return []
    const winner = bindings
      .toSorted((a, b) => b.tags.length - a.tags.length)
      .find((a) => bindings.every((b) => same(a, b) || outranks(a, b)))
    if (winner === undefined) issues.add("Conflict")
    if (winner?.declaration.is === "todo") issues.add("Todo")
    if (winner === undefined) return []
    // Beside a binding of the whole set, an element must give way to it or override it.
    const adds = (entry: Entry) => entry.over.some((it) => same(it, winner))
    const left = settle(members.filter((it) => adds(it) || (it.declaration.is !== "set" && !outranks(winner, it))))
    const added = left.filter((entry) => members.some((it) => same(it, entry) && adds(it)))
    if (added.length < left.length) issues.add("Conflict")
    return [winner, ...added]
  }
  const mutators = settle(all.filter(({ declaration }) => declaration.is === "mutator"))
  return { key, scope, issues, sources: sourcesOf(), mutators, isBound: bindings.length + members.length > 0 }
}

/** All that can be reached from `starts`, themselves included. */
const closure = (starts: ReadonlyArray<Slot>, next: (slot: Slot) => ReadonlyArray<Slot>) => {
  const found = new Set(starts)
  for (const slot of found) for (const other of next(slot)) found.add(other)
  return found
}

export const predict = (sketch: Sketch, { activation, forced = [], outside, roots }: Setting) => {
  const surroundings = new Scope()
  const top = fill(new Scope(surroundings), sketch, activation)
  const slots = memo((scope: Scope) => memo((key: string) => choose(scope, key, activation)))
  const find = (scope: Scope, key: string): Slot =>
    scope === surroundings || scope.entries.some(({ declaration }) => declaration.key === key)
      ? slots(scope)(key)
      : find(scope.parent!, key)
  const isImport = (slot: Slot) => slot.scope === surroundings
  const inherits = (slot: Slot) => !isImport(slot) && !slot.isBound
  const around = (slot: Slot) => find(slot.scope.parent!, slot.key)
  const original = (slot: Slot): Slot => (inherits(slot) ? original(around(slot)) : slot)
  const isAbsent = (slot: Slot) => isImport(original(slot)) && !outside.includes(slot.key)

  const localBinding: Sketch = { is: "binding", name: "local", key: local, needs: [], tags: [] }
  const scopeOf = memo(({ declaration: { child, overrides = [] }, origin }: Entry) => {
    if (child === undefined) return origin
    const whole = overrides.reduce<Sketch>((module, override) => ({ is: "overriddenBy", module, override }), {
      is: "group",
      parts: [localBinding, child],
    })
    return fill(new Scope(origin), whole, activation)
  })
  const needsOf = (entry: Entry): Array<Edge> =>
    entry.declaration.needs.flatMap(({ key, mode }) =>
      mode === "order" ? [] : { to: find(scopeOf(entry), key), mode: entry.declaration.is === "weak" ? "weak" : mode },
    )
  /** Each `bootstrap([Keys])` counts as a key of its own, which is always reached. */
  const firstsOf = memo((scope: Scope) =>
    distinct(scope.firsts).map((entry): Slot => {
      const isUnset = scope.firsts.some((it) => same(it, entry) && it.tags.some((tag) => !activation.includes(tag)))
      const issues: Slot["issues"] = new Set(isUnset ? ["UnsetAxis"] : [])
      return { key: "bootstrap", scope, issues, isBound: true, sources: isUnset ? [] : [entry], mutators: [] }
    }),
  )
  const edgesOf = (slot: Slot): Array<Edge> => [
    ...slot.sources
      .flatMap((it) => (it.declaration.child ? firstsOf(scopeOf(it)) : []))
      .map((to) => ({ to, mode: "after" as const })),
    ...(inherits(slot) ? [{ to: around(slot), mode: "inherited" as const }] : []),
    ...[...slot.sources, ...slot.mutators].flatMap(needsOf),
  ]
  const follow = (test: (edge: Edge) => boolean) => (slot: Slot) =>
    edgesOf(slot)
      .filter(test)
      .map(({ to }) => to)

  const rootKeys = roots ?? [
    ...new Set(
      top.entries
        .filter(({ declaration }) => declaration.is !== "mutator" && !declaration.confined)
        .map(({ declaration }) => declaration.key)
        .filter((key) => !find(top, key).sources[0]?.declaration.confined),
    ),
  ]
  const rootSlots = rootKeys.map((key) => find(top, key))
  const starts = [...rootSlots, ...forced.map((key) => find(top, key))]
  const reached = closure(
    [...firstsOf(top), ...starts],
    follow(({ mode }) => mode !== "weak"),
  )
  const partsOf = (slot: Slot) => [...slot.sources, ...slot.mutators]
  /** A key's slots, from the one in sight out to the one that binds it. */
  const layersOf = (slot: Slot): Array<Slot> => [slot, ...(inherits(slot) ? layersOf(around(slot)) : [])]
  /** What an entry's `.after` finds: all that is built of each key. A weak element that is left out finds nothing. */
  const aftersOf = (entry: Entry): Array<Slot> =>
    needsOf(entry).some(({ mode, to }) => mode === "weak" && !reached.has(to))
      ? []
      : entry.declaration.needs
          .flatMap(({ key, mode }) => (mode === "order" ? layersOf(find(entry.origin, key)) : []))
          .filter((slot) => reached.has(slot))
  const waitsFor = (slot: Slot) => [
    ...follow(({ mode, to }) => mode !== "lazy" && reached.has(to))(slot),
    ...partsOf(slot).flatMap(aftersOf),
  ]

  const required = [...reached].flatMap(follow(({ mode }) => ["need", "lazy", "after"].includes(mode)))
  const issues = [
    ...[...reached].flatMap((slot) => [...slot.issues].map((tag) => `${tag} ${slot.key}`)),
    ...[...starts, ...required].filter(isAbsent).map(({ key }) => `Missing ${key}`),
  ]
  const isThere = (slot: Slot) => reached.has(slot) && !isAbsent(slot)
  const inCycles = [...reached].filter((slot) => closure(waitsFor(slot), waitsFor).has(slot)).map(({ key }) => key)
  if (issues.length > 0 || inCycles.length > 0) return { issues: [...new Set(issues)].sort(), inCycles }

  const built: Array<string> = []
  const terms = new Map<Entry, string>()
  const run = (entry: Entry, ...first: Array<unknown>): unknown => {
    const { declaration } = entry
    if (declaration === localBinding) return local
    if (declaration.is === "subcontext") return () => valueOf(needsOf(entry)[0].to)
    const services = needsOf(entry).flatMap(({ mode, to }) => {
      if (mode === "optional") return [isAbsent(to) ? Option.none() : Option.some(valueOf(to))]
      return mode === "after" ? [] : [mode === "lazy" ? {} : valueOf(to)]
    })
    if (["alias", "ref", "weak", "first"].includes(declaration.is)) return services[0]
    const value = construct(declaration, [...first, ...services], built)
    terms.set(entry, built.at(-1)!)
    return declaration.is === "worker" ? undefined : value
  }
  const isPresent = (entry: Entry) =>
    entry.declaration.is === "weak" ? isThere(needsOf(entry)[0].to) : entry.declaration.is !== "set"
  const baseOf = (slot: Slot): unknown => {
    if (isImport(slot)) return slot.key
    if (inherits(slot)) return valueOf(around(slot))
    if (!isSet(slot.key)) return run(slot.sources[0])
    return new Set(
      slot.sources
        .filter(isPresent)
        .flatMap((it) => (isMember(it.declaration) ? [run(it)] : [...(run(it) as Set<unknown>)])),
    )
  }
  const valueOf: (slot: Slot) => unknown = memo((slot) =>
    slot.mutators.reduce((value, mutator) => run(mutator, value), baseOf(slot)),
  )

  const isBuiltOnce = (scope: Scope): boolean => scope === top || (scope.isPrivate && isBuiltOnce(scope.parent!))
  for (const slot of reached) if (isThere(slot) && isBuiltOnce(slot.scope)) valueOf(slot)
  const output = Object.fromEntries(rootSlots.map((slot) => [slot.key, valueOf(slot)]))
  /** Pairs of terms, of which an `.after` puts the first before the second. */
  const ordered = [...terms].flatMap(([entry, term]) =>
    aftersOf(entry)
      .flatMap(partsOf)
      .flatMap((it) => (terms.has(it) ? [[terms.get(it)!, term] as const] : [])),
  )
  return { issues, inCycles, built: [...built].sort(), output, ordered }
}
