/**
 * Finds the keys that code looks for, with `Effect.serviceOption` or in a `Context`, which leaves no trace in its type.
 * A constructor reads its own context, a service's method reads its caller's, and a handler reads its request's.
 */
import type { Node } from "typescript/ast"
import type { Host, Symbol, Type } from "./host.ts"
import { type LookUp, lookUpsIn } from "./lookUps.ts"
import { isRouter, isScope, typeOrigin } from "./services.ts"
import { isName } from "./syntax.ts"

/** The identifier of each key that is read, with the key's own symbol where it is written as a name. */
export type Reads = ReadonlyMap<Type, Symbol | undefined>

const toReads = (host: Host, found: ReadonlyArray<LookUp>): Reads =>
  new Map(found.map(({ key, identifier }) => [identifier, isName(key) ? host.symbolAt(key) : undefined]))

/** The look-ups that the lists can decide. Every binding has a scope, and the server gives the rest to each request. */
const listable = (host: Host, found: ReadonlyArray<LookUp>): Array<LookUp> =>
  found.filter(
    ({ identifier: type }) =>
      !isScope(host, type) &&
      !isRouter(host, type) &&
      !/^effect\/.*#(HttpServerRequest|ParsedSearchParams|RouteContext|ParentSpan)$/.test(typeOrigin(host, type)),
  )

/** What a constructor reads while its service is built. If it takes its context along, its methods may read that too. */
export const optionalReads = (host: Host, code: ReadonlyArray<Node>): Reads => {
  const { lookUps, takesContext } = lookUpsIn(host, code, "construction")
  const later = takesContext ? listable(host, lookUpsIn(host, code, "all").lookUps) : []
  return toReads(host, [...lookUps, ...later])
}

/** What a layer of routes or handlers reads, while it is built or in a request. */
export const routeReads = (host: Host, code: ReadonlyArray<Node>): Reads =>
  toReads(host, listable(host, lookUpsIn(host, code, "all").lookUps))

/** What a service reads after it is built, in its methods. */
export const methodReads = (host: Host, code: ReadonlyArray<Node>): Reads => {
  const early = new Set(lookUpsIn(host, code, "construction").lookUps.map(({ key }) => key))
  return toReads(
    host,
    listable(host, lookUpsIn(host, code, "all").lookUps).filter(({ key }) => !early.has(key)),
  )
}
