/**
 * By hand, routes and services are built in one tower, and requests run in the server's context. In a module the server
 * builds its routes after all services, and a route's list serves its requests too. This checks that the two agree.
 */
import { unique } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import { listed, Obstacle } from "../../report.ts"
import { addsGlobalMiddleware, holdsHandlers, isListener, onlyRegisters } from "../read/routes.ts"
import { gateOf, isLeaf, type Part, type Tower } from "../read/tower.ts"
import { describe } from "../read/words.ts"
import { Context } from "./context.ts"
import { Uncopyable } from "./copy.ts"
import type { Links } from "./links.ts"
import { bitsOf, has } from "./order.ts"
import type { Reach } from "./reach.ts"
import { KeepWhole, keepWhole, type Remark, type Unit, type Wiring } from "./units.ts"

const byHand = "Move the routes by hand, with effect-stage/http."

/** Keeps the routes of a server whole or, if they are whole already, the server with them. */
const uncertainServer = (server: Part, reason: string): KeepWhole => {
  const { shape } = server
  return keepWhole(shape.kind === "serve" && !isLeaf(shape.routes) ? shape.routes : server, reason, byHand)
}

interface Asking {
  readonly route: Unit
  /** The context in which the route is built. */
  readonly context: Context
  readonly required: ReadonlyArray<Type>
  readonly lookedFor: ReadonlyArray<Type>
}

/** What the routes ask of their requests. Who gives it is known only when the whole of the routes has been read. */
export class Requests {
  readonly #host: Host
  readonly #hasKey: (type: Type) => boolean
  readonly #pending: Array<Asking> = []

  constructor(host: Host, hasKey: (type: Type) => boolean) {
    this.#host = host
    this.#hasKey = hasKey
  }

  note(route: Unit, context: Context, required: ReadonlyArray<Type>, lookedFor: ReadonlyArray<Type>): void {
    this.#pending.push({ route, context, required, lookedFor })
  }

  /**
   * Adds the inputs of the noted routes, and returns their types. A request sees what the routes pass on, which is
   * `outputs`, over the context `around` the server.
   */
  settle(server: Part, outputs: ReadonlyArray<Unit>, around: Context): Set<Type> {
    const host = this.#host
    const served = new Context(
      outputs.filter(({ role }) => role === "service"),
      around,
    )
    const conflict = (type: Type) =>
      uncertainServer(server, `Its requests and its layers get ${host.show(type)} from different places.`)
    const types = new Set<Type>()
    for (const { route, context, required, lookedFor } of this.#pending.splice(0)) {
      // Handlers run in the context that they were built in, over that of the request.
      const seen = holdsHandlers(host, route.provides) ? new Context(context.units(), served) : served
      for (const type of lookedFor) if (context.nearest(type) !== seen.nearest(type)) throw conflict(type)
      // A handler whose needs are typed `any` may use whatever its requests see.
      const everything = () => unique(seen.units().flatMap(({ provides }) => provides)).filter(this.#hasKey)
      for (const type of required.flatMap((need) => (host.isUnknown(need) ? everything() : [need]))) {
        const provider = seen.nearest(type)
        if ((context.nearest(type) ?? provider) !== provider) throw conflict(type)
        route.inputs.push({ type, provider, isOptional: false, isPerRequest: true })
        types.add(type)
      }
    }
    return types
  }
}

/** Global middleware that is built side by side is added as each is ready, and a module adds it in a fixed order. */
const checkMiddleware = (host: Host, tower: Tower, units: ReadonlyArray<Unit>): void => {
  const globals = units.filter((unit) => isGlobalMiddleware(host, unit))
  for (const [index, first] of globals.entries()) {
    const mayOvertake = (later: Unit) =>
      !has(later.before, first) && (!onlyRegisters(host, first.part) || (first.before & ~later.before) !== 0n)
    const rival = globals.slice(index + 1).find(mayOvertake)
    if (rival === undefined) continue
    const [a, b] = [first, rival].map(({ part }) => describe(host, part))
    throw keepWhole(
      gateOf(tower, first.part, rival.part),
      `The global middleware ${a} and ${b} are built side by side, and whichever is ready first is the outer one.`,
      "Provide the outer one to the inner one, which fixes their order, and adopt again.",
    )
  }
}

export const isGlobalMiddleware = (host: Host, { role, provides, part }: Unit): boolean =>
  role === "route" && !holdsHandlers(host, provides) && addsGlobalMiddleware(host, part)

/**
 * Drops the orders that a module cannot keep: of a service after a route, and of anything but a plain route after
 * handlers. Most make no difference, as most routes only register. The rest are reported for handlers, which nearly
 * every app provides one by one, and stay as they are for other routes.
 */
export const orderRoutes = (host: Host, tower: Tower, units: ReadonlyArray<Unit>): Array<Remark> => {
  checkMiddleware(host, tower, units)
  const server = units.find(({ role }) => role === "server")
  const routes = units.filter(({ role }) => role === "route")
  const handlers = routes.filter(({ provides }) => holdsHandlers(host, provides))
  const services = units.filter(({ role, before }) => role === "service" && !(server && has(before, server)))
  const busy = routes.filter(({ part }) => !onlyRegisters(host, part))
  const remarks: Array<Remark> = []
  for (const route of busy) {
    const isHandlers = handlers.includes(route)
    const others = [...services, ...busy.filter((next) => isHandlers && handlers.includes(next))]
    const later = others.filter(({ before }) => has(before, route))
    if (later.length === 0) continue
    const names = listed(later.map(({ part }) => describe(host, part)))
    if (!isHandlers) {
      const gate = gateOf(tower, route.part, ...later.map(({ part }) => part))
      const reason = `${names} is no route, and comes after ${describe(host, route.part)}, which is one.`
      throw keepWhole(gate, reason, "Provide the service further out than that route, and adopt again.")
    }
    const obstacle = new Obstacle(
      `By hand it was built before ${names}. Now handlers are built side by side, after all services.`,
      "If anything relies on what it does as it is built, move that work into a service.",
    )
    remarks.push({ part: route.part, obstacle })
  }
  for (const unit of services) unit.before &= ~bitsOf(routes)
  for (const unit of handlers) unit.before &= ~bitsOf(handlers)
  return remarks
}

/** Throws unless the lists can give the server and its requests what they had, and no service takes from a route. */
export const checkServer = (host: Host, { units, program, isRouteTower }: Wiring, { inlined, owners }: Links): void => {
  const server = isRouteTower ? program : units.find(({ role }) => role === "server")
  if (server === undefined) return
  const doubt = (reason: string) => uncertainServer(server.part, reason)
  if (!isRouteTower && inlined.has(server)) throw doubt("The server is provided something that has no key of its own.")
  const { shape } = server.part
  // Only the middleware in its options can take a list.
  if (
    shape.kind === "serve" &&
    shape.options === undefined &&
    !server.inputs.every(({ type }) => isListener(host, type))
  )
    throw doubt("The server needs a service that none of its routes asks for.")
  for (const unit of units) {
    const inPlace = [...(inlined.get(unit)?.keys() ?? [])]
    if (unit.role !== "route" && inPlace.some(({ role }) => role === "route"))
      throw doubt(`${describe(host, unit.part)} is no route, and takes something from one.`)
    for (const { type, provider } of unit.inputs.filter(({ isPerRequest }) => isPerRequest)) {
      // What is provided in place reaches the requests of handlers only, and their types still want the key listed.
      const isServed = holdsHandlers(host, unit.provides) && owners.has(type)
      if (provider === undefined ? isRouteTower : inPlace.includes(provider) && !isServed)
        throw doubt(`Its requests need ${host.show(type)}, which no list can give them.`)
    }
  }
}

/** A module has one server, whose options the new file must be able to write. */
export const checkServers = (tower: Tower, reach: Reach): void => {
  const servers = tower.parts.filter(({ shape }) => shape.kind === "serve")
  const problem = ({ shape }: Part): string | undefined => {
    if (servers.length > 1) return "The tower has several servers, and Http.serve binds one."
    const options = shape.kind === "serve" && shape.options ? reach.copier.copy({ node: shape.options }) : undefined
    return options instanceof Uncopyable ? `The argument with the server's options ${options.why}.` : undefined
  }
  const remarks = servers.flatMap((part) => {
    const reason = problem(part)
    return reason === undefined ? [] : [{ part, obstacle: new Obstacle(reason, byHand) }]
  })
  if (remarks.length > 0) throw new KeepWhole(remarks)
}
