/**
 * Finds routes that go to a router of the module's own, beside an `Http.serve`, which makes another. The app starts and
 * answers 404.
 */
import { HttpRouter } from "effect/http/HttpRouter"
import { HttpServer } from "effect/http/HttpServer"
import { isArgument, recipesOf } from "../model/declaration.ts"
import { at, type Warn } from "../plan/explain/index.ts"
import { type Entry, lookup, placesOf, type Table } from "../plan/flatten/index.ts"
import { chosenIn, isActive } from "../plan/resolve/index.ts"

/** Whether some activation has both. */
export const mayMeet = (entry: Entry, other: Entry): boolean =>
  placesOf(other).some((place) => isActive(place, chosenIn(entry.choices)) !== false)

/** The entries of a declaration's lists that pass a service. */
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
    if (lists(entry, HttpServer.key)) return true
    for (const { key } of entry.declaration.keys) for (const user of users.get(key) ?? []) reached.add(user)
  }
  return false
}

const mayBeReplaced = (table: Table, entry: Entry): boolean =>
  entry.declaration.keys.some(({ key }) =>
    lookup(table, entry.namespace, key)?.bindings.some((it) => it.right !== undefined && it.order > entry.order),
  )

/** `servers` are the bindings of `Http.serve`. */
export const findUnservedRoutes = (table: Table, servers: ReadonlyArray<Entry>, warn: Warn): void => {
  const users = table.entries.filter((entry) => lists(entry, HttpRouter.key))
  const adders =
    users.length > 0 ? users : table.slots.flatMap(({ bindings, key }) => (key.key === HttpRouter.key ? bindings : []))
  // A route is a layer. A function or an effect that takes the router may well make a web handler of it.
  if (adders.some(({ declaration }) => declaration.source.kind !== "layer") || mayServe(table, adders)) return

  for (const entry of adders) {
    const server = servers.find((it) => mayMeet(entry, it))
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
