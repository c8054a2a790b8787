/**
 * Finds routes that go to a router of the module's own, beside an `Http.serve`, which makes another. The app starts and
 * answers 404. Keys are matched by their strings, so that the core loads nothing of `effect/http`.
 */
import { isArgument, recipesOf } from "../../../model/declaration.ts"
import { type Entry, lookup, placesOf, type Table } from "../../flatten/index.ts"
import { chosenIn, isActive } from "../../resolve/index.ts"
import { at } from "../words.ts"
import type { Warn } from "./finding.ts"

const routerKey = "effect/http/HttpRouter"
const listenerKey = "effect/http/HttpServer"
const serverKey = "effect-stage/http/Server"

/** The entries of its lists that pass a service. */
const argumentsOf = ({ declaration }: Entry) =>
  recipesOf(declaration).flatMap(({ dependencies }) => dependencies.filter(isArgument))

const lists = (entry: Entry, key: string): boolean => argumentsOf(entry).some(({ listed }) => listed.key === key)

/** Whether one of `holders` has a listener to serve the router on, or can hand the router to a binding that has. */
const mayServe = (table: Table, holders: ReadonlyArray<Entry>): boolean => {
  const users = new Map<string, Array<Entry>>()
  for (const entry of table.entries) {
    for (const { key } of argumentsOf(entry)) (users.get(key.key) ?? users.set(key.key, []).get(key.key))?.push(entry)
  }
  const reached = new Set(holders)
  for (const entry of reached) {
    if (lists(entry, listenerKey)) return true
    for (const { key } of entry.declaration.keys) for (const user of users.get(key) ?? []) reached.add(user)
  }
  return false
}

const mayBeReplaced = (table: Table, entry: Entry): boolean =>
  entry.declaration.keys.some(({ key }) =>
    lookup(table, entry.namespace, key)?.bindings.some((it) => it.right !== undefined && it.order > entry.order),
  )

export const findUnservedRoutes = (table: Table, warn: Warn): void => {
  if (!table.root.slots.has(serverKey) && !table.inner.has(serverKey)) return
  const bindingsAt = (key: string): Array<Entry> =>
    table.slots.flatMap((slot) => (slot.key.key === key ? slot.bindings : []))
  const users = table.entries.filter((entry) => lists(entry, routerKey))
  const adders = users.length > 0 ? users : bindingsAt(routerKey)
  // A route is a layer. A function or an effect that takes the router may well make a web handler of it.
  if (adders.some(({ declaration }) => declaration.source.kind !== "layer") || mayServe(table, adders)) return

  const servers = bindingsAt(serverKey).filter((entry) => lists(entry, listenerKey))
  for (const entry of adders) {
    const isChosen = chosenIn(entry.choices)
    const server = servers.find((it) => placesOf(it).some((place) => isActive(place, isChosen) !== false))
    if (server === undefined || mayBeReplaced(table, entry)) continue
    const { key } = entry.declaration.keys[0]
    const subject = users.length > 0 ? `${key}${at(entry)} lists HttpRouter` : `HttpRouter is bound${at(entry)}`
    warn(
      "UnservedRoutes",
      key,
      entry,
      `${subject}, but Http.serve${at(server)} makes a router of its own, so routes on this one answer 404.`,
      "Add the layer with Http.route, and neither list nor bind HttpRouter.",
    )
  }
}
