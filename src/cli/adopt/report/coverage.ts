/**
 * Counts the services that an override would reach. It reaches a service only if every layer that uses the service takes
 * it by its key. A copy that is provided inside some layer stays real, so that service does not count.
 */
import { append, unique } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import { typeOrigin } from "../../compiler/services.ts"
import { listed, Obstacle } from "../../report.ts"
import { endpointOf } from "../plan/endpoints.ts"
import type { Adoption, Plan } from "../plan/plan.ts"
import type { Remark, Unit } from "../plan/units.ts"
import { codeOf, providedInside } from "../read/leaf.ts"
import { isGroup } from "../read/routes.ts"
import { describe } from "../read/words.ts"

/** A layer that keeps these services from an override. */
export interface Kept extends Remark {
  readonly services: ReadonlyArray<Type>
}

export interface Tally {
  readonly reached: number
  readonly all: number
}

export interface Coverage {
  readonly services: Tally
  readonly groups: Tally
  readonly kept: ReadonlyArray<Kept>
}

export const layersOf = ({ wiring }: Plan): Array<Unit> =>
  wiring.units.filter(({ role }) => role === "service" || role === "route")

const insideLayer = new Obstacle(
  "It provides layers inside a function, a condition or an operator that cannot be taken apart.",
  "To override those, bind the bare layer by hand. Then run effect-stage sync for its list.",
)

const insideConstructor = new Obstacle(
  "Its own code provides a layer to an effect.",
  "To override that service there too, take it from the context and list it.",
)

const afterUnwrap = new Obstacle(
  "It is provided layers after Layer.unwrap. They stay outside the module, since the effect may need them.",
  "A test binds what it needs of those services with overriddenBy.",
)

const unkeyed = new Obstacle(
  "It sets a reference, so it is a bootstrap, and nothing takes these services from it by key.",
  "To override one, bind it with make.",
)

const needsRouter = new Obstacle("It needs the router, so the server builds it with the routes.", "Leave it so.")

/** The layers that are given to others in place. */
const givenInPlace = (host: Host, { links, wiring }: Plan): Array<Kept> => {
  const users = new Map<Unit, Array<Unit>>()
  for (const [user, providers] of links.inlined) for (const provider of providers.keys()) append(users, provider, user)
  return [...users].flatMap(([provider, all]) => {
    const services = provider.provides.filter((type) => isService(host, type))
    // Handlers and middleware are given to their routes as a matter of course.
    if (provider.role === "route" && services.length === 0) return []
    const { reason, cure } = links.inlined.get(all[0])!.get(provider)!
    const names = all.map((user) => (user === wiring.program ? "the final layer" : describe(host, user.part)))
    const obstacle = new Obstacle(`${reason} So it is provided to ${listed(names)} in place.`, cure)
    return [{ part: provider.part, services, obstacle }]
  })
}

/** Handlers, of an endpoint or of an AI tool, and what middleware gives to a request, have no key by design. */
const isService = (host: Host, type: Type): boolean =>
  !/^effect\/.*#(Handler|Request|McpRequest)$/.test(typeOrigin(host, type)) &&
  !isGroup(host, type) &&
  !host.isUnknown(type)

export const coverageOf = (host: Host, { plans, wholes, towers, reach }: Adoption): Coverage => {
  const units = plans.flatMap(layersOf)
  const insides = unique(units.map(({ part }) => part)).map((part) => ({
    part,
    ...providedInside(host, codeOf(host, part)),
  }))
  const outside = [...providedInside(host, towers.frame?.unwrap?.later ?? []).toLayers]
  const types = new Set([
    ...units.flatMap(({ provides }) => provides),
    ...insides.flatMap(({ toLayers }) => [...toLayers]),
    ...outside,
  ])
  const services = (some: Iterable<Type>) => [...some].filter((type) => types.has(type) && isService(host, type))

  const bindings = plans.flatMap((plan) => plan.bindings.all)
  const keys = bindings.flatMap(({ unit, keys: own }) => own.map((key) => ({ ...key, part: unit.part })))
  const plain = new Set(keys.filter(({ isNamed }) => !isNamed).map(({ type }) => type))
  const isBound = (type: Type) => keys.some((key) => key.type === type)
  const kept: Array<Kept> = [
    ...insides.flatMap(({ part, toLayers, anywhere }) => {
      const obstacle = wholes.get(part.span) ?? (toLayers.size > 0 ? insideLayer : undefined)
      const hidden = services(anywhere)
      return obstacle || hidden.length > 0 ? [{ part, services: hidden, obstacle: obstacle ?? insideConstructor }] : []
    }),
    ...plans.flatMap((plan) => givenInPlace(host, plan)),
    ...(outside.length > 0
      ? [
          {
            part: towers.all[0].root,
            services: services(outside).filter((type) => !isBound(type)),
            obstacle: afterUnwrap,
          },
        ]
      : []),
  ]
  const hidden = new Set(kept.flatMap((next) => next.services))
  for (const { part, provides, role } of units) {
    const lost = services(provides).filter((type) => !hidden.has(type) && !isBound(type))
    if (lost.length > 0) kept.push({ part, services: lost, obstacle: role === "route" ? needsRouter : unkeyed })
  }

  // A second provider of a key, which is bound with a name, is a service of its own.
  const named = new Map(
    keys.filter(({ isNamed }) => isNamed).map(({ part, type }) => [`${towers.parts.indexOf(part)} ${type.id}`, type]),
  )
  const onlyNamed = new Set([...named.values()].filter((type) => !plain.has(type) && !hidden.has(type)))
  const all = services(types).length - onlyNamed.size + named.size
  const reached = [...plain].filter((type) => !hidden.has(type)).length + named.size

  const groups = plans.flatMap(({ wiring, bindings: own }) =>
    own.all.flatMap(({ unit }) => {
      const endpoint = unit.role === "route" ? endpointOf(host, reach, wiring, own, unit) : undefined
      return endpoint?.kind === "api" ? endpoint.groups.flatMap(([, group]) => group.provides) : []
    }),
  )
  const countGroups = (some: Iterable<Type>) => unique(some).filter((type) => isGroup(host, type)).length
  return { services: { reached, all }, groups: { reached: countGroups(groups), all: countGroups(types) }, kept }
}
