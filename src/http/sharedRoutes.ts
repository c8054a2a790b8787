/** Finds a private module that looks like a server for its own routes, while another server serves those routes too. */
import { at, type Warn } from "../plan/explain/index.ts"
import { encloses, type Entry, lookup, type Namespace, overrides, type Table } from "../plan/flatten/index.ts"
import { Routes } from "./keys.ts"
import { mayMeet } from "./unservedRoutes.ts"

/** The outermost private module that has `server` in it and not `other`. */
const moduleOf = (server: Entry, other: Entry): Namespace | undefined => {
  let found: Namespace | undefined
  let module = server.namespace
  for (; module !== module.top && !encloses(module, other.namespace); module = module.parent as Namespace)
    found = module
  return found
}

/** `servers` are the bindings of `Http.serve`. */
export const findSharedRoutes = (table: Table, servers: ReadonlyArray<Entry>, warn: Warn): void => {
  const setOf = ({ namespace }: Entry) => lookup(table, namespace, Routes.key)
  const slotOf = ({ declaration, namespace }: Entry) => lookup(table, namespace, declaration.keys[0].key)
  // The bindings of one key in one place never run together.
  const runTogether = (a: Entry, b: Entry): boolean =>
    slotOf(a) !== slotOf(b) && mayMeet(a, b) && !(overrides(b, a) && slotOf(a)?.above !== undefined)

  for (const server of servers) {
    const set = setOf(server)
    for (const other of servers) {
      const module = setOf(other) === set && runTogether(server, other) ? moduleOf(server, other) : undefined
      const route =
        module &&
        set?.members.find(
          (it) => encloses(module, it.namespace) && setOf(it) === set && mayMeet(it, server) && mayMeet(it, other),
        )
      if (route === undefined) continue
      warn(
        "SharedRoutes",
        Routes.key,
        server,
        `Http.serve${at(server)} is in a private module, but routes are not private: Http.serve${at(other)} also serves the route${at(route)}.`,
        "For a server with routes of its own, use Http.separate(Key, ...parts).",
      )
      break
    }
  }
}
