/**
 * Finds the look-ups with `Effect.serviceOption` that found a service by hand and will not in the module. A method reads
 * its caller's context. By hand that held all that was provided further out, and now it holds the caller's list.
 */
import { append, remember } from "../collections.ts"
import type { Host, Type } from "../compiler/host.ts"
import { methodReads, type Reads } from "../compiler/optional.ts"
import { listed, Obstacle } from "../report.ts"
import { describe } from "./leaf.ts"
import type { Plan } from "./plan.ts"
import { nodesOf } from "./tower.ts"
import type { Remark, Unit } from "./units.ts"
import { holdsHandlers } from "./wire.ts"

/** The services whose methods a unit can call, directly or through others. */
const servicesBehind = (caller: Unit): Array<Unit> => {
  const found = new Set([caller])
  for (const { inputs } of found)
    for (const { provider } of inputs) if (provider?.role === "service") found.add(provider)
  return [...found].slice(1)
}

export const lostLookUps = (host: Host, { wiring, bindings, bootstraps, links }: Plan): Array<Remark> => {
  const server = wiring.units.find(({ role }) => role === "server")
  const isPlainRoute = ({ role, provides }: Unit) => role === "route" && !holdsHandlers(host, provides)
  const gives = (units: ReadonlyArray<Unit>, type: Type) => units.some(({ provides }) => provides.includes(type))
  const lists = (unit: Unit | undefined, type: Type) =>
    unit !== undefined && bindings.listOf(unit).some((input) => input.type === type)
  const loses = (caller: Unit, type: Type): boolean => {
    const isRoute = caller.role === "route"
    const had = gives((isPlainRoute(caller) ? server : caller)?.visible() ?? [], type)
    // What is provided in place to a plain route does not reach its requests.
    const inPlace = isPlainRoute(caller) ? [] : bindings.inlinedIn(caller)
    return had && !lists(caller, type) && !(isRoute && lists(server, type)) && !gives([...bootstraps, ...inPlace], type)
  }

  const reads = new Map<Unit, Reads>()
  const lost = new Map<Unit, Map<Type, Array<Unit>>>()
  const note = (reader: Unit, type: Type, caller: Unit) =>
    append(
      remember(lost, reader, () => new Map<Type, Array<Unit>>()),
      type,
      caller,
    )
  // Calls start in a request, or in a layer that provides nothing, such as a worker.
  for (const caller of wiring.units) {
    if (caller.role !== "route" && (caller.role !== "service" || caller.provides.length > 0)) continue
    for (const { type, isOptional } of caller.inputs) if (isOptional && loses(caller, type)) note(caller, type, caller)
    for (const service of servicesBehind(caller)) {
      for (const type of remember(reads, service, () => methodReads(host, nodesOf(service.part.span))).keys())
        if (loses(caller, type)) note(service, type, caller)
    }
  }
  return [...lost].flatMap(([{ part }, types]) =>
    [...types].map(([type, callers]) => {
      const [key, names] = [host.show(type), listed(callers.map((caller) => describe(host, caller.part)))]
      const reason = `It looks for ${key} when it is called. By hand, a call from ${names} found it, and now finds none.`
      const cure = links.owners.has(type)
        ? `Add optional(${key}) to the list of each that calls it, or look for it in the constructor.`
        : `Bind ${key} by its key, and add optional(${key}) to the list of each that calls it.`
      return { part, obstacle: new Obstacle(reason, cure) }
    }),
  )
}
