/**
 * A method that uses `Effect.serviceOption` reads its caller's context. By hand that held all that was provided further
 * out, and in a module it holds the caller's list. So the list of a caller needs what such a method found.
 */
import { cached } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import { methodReads } from "../../compiler/optional.ts"
import { codeOf } from "../read/leaf.ts"
import { holdsHandlers } from "../read/routes.ts"
import type { Part } from "../read/tower.ts"
import type { Links } from "./links.ts"
import type { Unit, Wiring } from "./units.ts"

export interface FoundByCall {
  /** The unit whose code looks for the key. */
  readonly reader: Unit
  readonly caller: Unit
  readonly type: Type
  readonly provider: Unit
}

/** The services whose methods a unit can call, directly or through others. */
export const servicesBehind = (caller: Unit): Array<Unit> => {
  const found = new Set([caller])
  for (const { inputs } of found)
    for (const { provider } of inputs) if (provider?.role === "service") found.add(provider)
  return [...found].slice(1)
}

const readByMethods = cached((host: Host, part: Part) => [...methodReads(host, codeOf(host, part)).keys()])

/** What methods found by hand when a request or a worker called them, and that the caller does not take itself. */
export const foundByCalls = (host: Host, { units, program }: Wiring): Array<FoundByCall> => {
  const server = units.find(({ role }) => role === "server") ?? program
  const callers = units.filter(
    ({ role, provides }) => role === "route" || (role === "service" && provides.length === 0),
  )
  return callers.flatMap((caller) => {
    // Handlers also see the context that they were built in.
    const sees = caller.role !== "route" ? [caller] : holdsHandlers(host, caller.provides) ? [server, caller] : [server]
    const visible = sees.flatMap((unit) => unit.visible())
    return servicesBehind(caller).flatMap((reader) =>
      readByMethods(host, reader.part).flatMap((type) => {
        const provider = visible.findLast(({ provides }) => provides.includes(type))
        const isTaken = caller.inputs.some((input) => input.type === type)
        return provider === undefined || isTaken ? [] : [{ reader, caller, type, provider }]
      }),
    )
  })
}

/** Lists those as optional, where the plain key gives the same service. */
export const listForCalls = (host: Host, wiring: Wiring, { owners }: Links): void => {
  for (const { caller, type, provider } of foundByCalls(host, wiring))
    if (owners.get(type) === provider) caller.inputs.push({ type, provider, isOptional: true })
}
