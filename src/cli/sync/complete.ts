/** Works out the change to one call: what its list lacks or has too much of, and the keys of a `makeAll([])`. */
import type { ArrayLiteralExpression, Node } from "typescript/ast"
import { alphabetical } from "../collections.ts"
import type { Host, Type } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { optionalReads, routeReads } from "../compiler/optional.ts"
import { isStage } from "../compiler/projects.ts"
import { identifierOf } from "../compiler/services.ts"
import { bare, symbolBehind } from "../compiler/syntax.ts"
import { appendTo, insertBefore, layOut, removeFrom } from "../edit/list.ts"
import { type Edit, remove } from "../edit/text.ts"
import { Circle } from "../keys/circles.ts"
import { keyOf } from "../keys/keys.ts"
import type { Names, Pending } from "../keys/names.ts"
import { Obstacle } from "../report.ts"
import { type Constructor, constructorOf, isHttp, type Site } from "./sites.ts"

export interface Completion {
  readonly edits: ReadonlyArray<Edit>
  /** What the edits do, in words. */
  readonly changes: ReadonlyArray<string>
  /** Entries that a layer does not require, and that the edits leave. */
  readonly stale: ReadonlyArray<string>
  readonly dropped: ReadonlyArray<Node>
  /** Why some keys that the constructor looks for are not listed. */
  readonly unlisted: ReadonlyArray<Obstacle>
}

const unchanged: Completion = { edits: [], changes: [], stale: [], dropped: [], unlisted: [] }

const literal = (node: Node | undefined): ArrayLiteralExpression | undefined => {
  const inner = node && bare(node)
  return inner !== undefined && ts.isArrayLiteralExpression(inner) ? inner : undefined
}

/** The types of a list's entries. Nothing when they cannot be known, as in a list that is a generic parameter. */
const entryTypes = (host: Host, list: Node): ReadonlyArray<Type> | undefined => {
  const written = literal(list)
  const parts = written?.elements.map((entry) =>
    ts.isSpreadElement(entry) ? entryTypes(host, entry.expression) : [host.typeAt(entry)],
  )
  if (parts !== undefined) return parts.every((part) => part !== undefined) ? parts.flat() : undefined
  const type = host.typeAt(list)
  if (host.isGeneric(type) || !host.isList(type)) return undefined
  return host.typeArguments(type).flatMap((entry) => host.alternatives(entry))
}

/** The empty list of `makeAll([]).fromLayer(...)`. */
const emptyOutputs = (host: Host, { receiver }: Site): ArrayLiteralExpression | undefined => {
  if (receiver === undefined || !ts.isCallExpression(receiver)) return undefined
  const list = literal(receiver.arguments[0])
  if (list?.elements.length !== 0) return undefined
  const symbol = symbolBehind(host, receiver.expression)
  return symbol?.name === "makeAll" && isStage(host.fileOf(symbol)) ? list : undefined
}

/** `optional(Key)` for each key that the constructor looks for and that is not listed, or why it cannot be written. */
const optionalEntries = (
  host: Host,
  names: Names,
  site: Site,
  known: ReadonlyArray<Type | undefined>,
): Array<Pending | Obstacle> =>
  [...(isHttp(site) ? routeReads : optionalReads)(host, [site.body])].flatMap(([identifier, symbol]) => {
    if (known.includes(identifier)) return []
    const key = keyOf(host, identifier)
    const entry = key instanceof Obstacle ? (symbol ? names.symbol(symbol, site.call) : key) : names.key(key, site.call)
    return entry instanceof Obstacle
      ? entry
      : () => `${names.library("effect-stage", "optional", site.call)}(${entry()})`
  })

/** Why entries cannot be added to this list. */
const closedList = (site: Site, { arity = 0 }: Constructor, length: number, lacking: string): Obstacle | undefined => {
  if (site.list !== undefined && literal(site.list) === undefined) {
    return new Obstacle(
      `The list lacks ${lacking}, but it is not written in this call.`,
      "Add to it where it is declared.",
    )
  }
  if (arity <= length) return undefined
  return new Obstacle(
    `The list lacks ${lacking}, but the function would take a new entry as an argument.`,
    "List what its parameters stand for, or wrap it in a function with fewer.",
  )
}

const newList = ({ style }: Names, { body }: Site, items: ReadonlyArray<string>): Edit =>
  insertBefore(style, body, `[${layOut(style, body.getSourceFile().text, body.getStart(), items)}]`)

const drop = (site: Site, list: ArrayLiteralExpression, entries: ReadonlyArray<Node>): Completion => {
  const [start, end] = [site.list!.getStart(), site.body.getStart()]
  const isAll = entries.length === list.elements.length && !/\/[/*]/.test(list.getSourceFile().text.slice(start, end))
  const changes = [`drop ${entries.map((entry) => entry.getText()).join(", ")}`]
  return { ...unchanged, edits: isAll ? [remove(start, end)] : removeFrom(list, entries), changes, dropped: entries }
}

/** A call gets all that it lacks or, with any obstacle, nothing. */
export const complete = (host: Host, names: Names, site: Site, prune: boolean): Completion | Array<Obstacle> => {
  const made = constructorOf(host, site)
  const entries = site.list === undefined ? [] : entryTypes(host, site.list)
  if (made === undefined || entries === undefined) return unchanged
  const list = literal(site.list)
  const listed = entries.map((entry) => identifierOf(host, entry))
  const missing = made.needs.filter((need) => !listed.includes(need))
  const outputList = emptyOutputs(host, site)
  if (outputList !== undefined && made.provides?.length === 0) {
    return [new Obstacle("The layer provides no key.", "Bind it with make(Key).fromLayerDiscard, or with bootstrap.")]
  }

  const write = (type: Type) => {
    const key = keyOf(host, type)
    return key instanceof Obstacle ? key : names.key(key, site.call)
  }
  const [inputs, outputs] = [missing.map(write), (outputList ? (made.provides ?? []) : []).map(write)]
  const obstacles = [...inputs, ...outputs].filter((entry) => entry instanceof Obstacle)
  if (obstacles.length > 0) return obstacles

  // Only a layer value is sure not to use what it does not require: an effect may look for it, a function may take it.
  const isLayerValue = made.provides !== undefined && made.arity === undefined && !isHttp(site)
  const stale = (isLayerValue && list ? list.elements : []).filter((entry) => {
    const identifier = ts.isSpreadElement(entry) ? undefined : identifierOf(host, host.typeAt(entry))
    return identifier !== undefined && !host.isUnknown(identifier) && !made.needs.includes(identifier)
  })
  // What is missing is added in the next round, so that no two edits meet.
  if (prune && stale.length > 0) return drop(site, list!, stale)

  const wrapped = entries.map((entry) => identifierOf(host, entry, "~optional") ?? identifierOf(host, entry, "~lazy"))
  const bound = site.receiver && identifierOf(host, host.typeAt(site.receiver), "~id")
  const known = [...listed, ...wrapped, ...made.needs, ...(made.provides ?? []), bound]
  const lookedFor = optionalEntries(host, names, site, known)
  const unlisted = lookedFor.filter((entry) => entry instanceof Obstacle)
  // A key that cannot be named here may be private on purpose. One that only a circle holds back is not.
  if (unlisted.some((obstacle) => obstacle instanceof Circle)) return unlisted
  const optional = lookedFor.filter((entry) => !(entry instanceof Obstacle))
  if (missing.length + optional.length > 0) {
    const lacking = missing.map((type) => host.show(type)).join(", ") || "an optional key"
    const obstacle = closedList(site, made, entries.length, lacking)
    if (obstacle !== undefined) return [obstacle]
  }

  const sorted = (pending: ReadonlyArray<Pending | Obstacle>) =>
    pending.map((entry) => (entry as Pending)()).sort(alphabetical)
  const [provided, added] = [sorted(outputs), [...sorted(inputs), ...sorted(optional)]]
  return {
    edits: [
      ...(outputList ? appendTo(names.style, outputList, provided) : []),
      ...(added.length === 0 ? [] : list ? appendTo(names.style, list, added) : [newList(names, site, added)]),
    ],
    changes: [
      ...(provided.length > 0 ? [`bind ${provided.join(", ")}`] : []),
      ...(added.length > 0 ? [`add ${added.join(", ")}`] : []),
    ],
    stale: stale.map((entry) => entry.getText()),
    dropped: [],
    unlisted,
  }
}
