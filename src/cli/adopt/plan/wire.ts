/**
 * Follows a tower as Effect would build it, and notes for each layer who gives it each service, and what is sure to be
 * ready before it. Each part is entered once, as Effect's memo map builds it once.
 */
import { remember } from "../../collections.ts"
import type { Host, Type } from "../../compiler/host.ts"
import { optionalReads, routeReads } from "../../compiler/optional.ts"
import { isRouter, isScope, requestNeeds } from "../../compiler/services.ts"
import { Obstacle } from "../../report.ts"
import { codeOf, isFromLibrary, isValue } from "../read/leaf.ts"
import { isHandlers, isListener } from "../read/routes.ts"
import { referencesSetBy } from "../read/setters.ts"
import { childrenOf, gateOf, type Part, type Tower } from "../read/tower.ts"
import { describe } from "../read/words.ts"
import { Context, merged } from "./context.ts"
import { bit, type Bits, bitsOf, latest, withEarlier } from "./order.ts"
import type { Reach } from "./reach.ts"
import { orderRoutes, Requests } from "./server.ts"
import { type Input, keepWhole, type Remark, type Unit, type Wiring } from "./units.ts"

/** What is known of a part once it has been entered. */
interface Built {
  readonly context: Context
  /** The units whose output it passes on. */
  readonly outputs: ReadonlyArray<Unit>
  /** Its units, and those of the parts inside it. */
  readonly all: Bits
  /** The services that it takes from its context, with whether it only looks for them. */
  readonly takes: ReadonlyMap<Type, boolean>
}

/** Sets `before` and `dies`. A part that is used in several places starts at the first, so only what all share is sure. */
const order = (tower: Tower, reach: Reach, built: ReadonlyMap<Part, Built>, units: ReadonlyArray<Unit>): void => {
  const above = new Map([[tower.root, { before: 0n, dies: false }]])
  const allOf = (parts: ReadonlyArray<Part>) => parts.reduce((bits, part) => bits | built.get(part)!.all, 0n)
  for (const part of tower.parts.toReversed()) {
    const { shape } = part
    const own = above.get(part)!
    for (const [index, child] of childrenOf(part).entries()) {
      const before = own.before | (shape.kind === "provide" && index === shape.given.length ? allOf(shape.given) : 0n)
      const dies = own.dies || shape.kind === "orDie"
      const known = above.get(child) ?? { before, dies }
      above.set(child, { before: known.before & before, dies: known.dies && dies })
    }
  }
  const running = bitsOf(units.filter((unit) => !unit.isValue))
  for (const unit of units) {
    const { before, dies } = above.get(unit.part)!
    const inside = unit.role === "service" || unit.role === "route" ? 0n : built.get(unit.part)!.all & ~bit(unit)
    const providers = bitsOf(
      unit.inputs.flatMap(({ provider, isPerRequest }) => (provider && !isPerRequest ? [provider] : [])),
    )
    unit.before = unit.isValue ? 0n : withEarlier(latest(units, (before | inside | providers) & running))
    unit.dies = dies && unit.role !== "server" && reach.layerOf(unit.part)?.canFail === true
  }
}

/** A library's layer may look for a service that its type does not name. If nothing else wants one, it is the reason. */
const offerUnwanted = (host: Host, units: ReadonlyArray<Unit>, hasKey: (type: Type) => boolean): void => {
  const wanted = new Set(units.flatMap(({ inputs }) => inputs.map(({ provider }) => provider)))
  const unwanted = new Set(
    units.filter((unit) => unit.provides.length > 0 && unit.sets.size === 0 && !wanted.has(unit)),
  )
  if (unwanted.size === 0) return
  for (const unit of units.filter(
    ({ role, part, sets }) => role === "service" && sets.size === 0 && isFromLibrary(host, part),
  )) {
    const nearest = new Map(unit.visible().flatMap((other) => other.provides.map((type) => [type, other] as const)))
    for (const [type, provider] of nearest) {
      if (unwanted.has(provider) && hasKey(type) && !unit.provides.includes(type))
        unit.inputs.push({ type, provider, isOptional: true })
    }
  }
}

export const wire = (
  host: Host,
  tower: Tower,
  reach: Reach,
  hasKey: (type: Type) => boolean,
  isRouteTower: boolean,
): Wiring => {
  const units: Array<Unit> = []
  const requests = new Requests(host, hasKey)
  const remarks: Array<Remark> = []
  const built = new Map<Part, Built>()

  /** Several keys can share a type that has no key of its own, so then every provider of that type may be meant. */
  const inputsFor = (context: Context, type: Type, isOptional: boolean): Array<Input> => {
    const providers = hasKey(type) ? [] : context.all(type)
    return (providers.length > 0 ? providers : [context.nearest(type)]).map((provider) => ({
      type,
      provider,
      isOptional,
    }))
  }

  const addUnit = (part: Part, context: Context, facts: Pick<Unit, "role" | "provides" | "inputs">): Unit => {
    const isLayer = facts.role === "service" || facts.role === "route"
    let visible: ReadonlyArray<Unit> | undefined
    const unit: Unit = {
      ...facts,
      part,
      index: units.length,
      before: 0n,
      dies: false,
      sets: isLayer ? referencesSetBy(host, part) : new Set(),
      isValue: isLayer && isValue(host, part),
      visible: () => (visible ??= context.units()),
    }
    units.push(unit)
    return unit
  }

  const leaf = (part: Part, context: Context, isServed: boolean): Built => {
    const { needs, provides } = reach.layerOf(part)!
    const isForRouter = (type: Type) => isRouter(host, type) || requestNeeds(host, type) !== undefined
    const isRoute =
      isServed &&
      (needs.some((type) => isForRouter(type) || context.nearest(type)?.role === "route") ||
        provides.some((type) => isForRouter(type) || isHandlers(host, type)) ||
        referencesSetBy(host, part).has("middleware"))
    // The server gives the router, and takes on what a route asks of its requests, unless middleware does that.
    const isFromServer = (type: Type) => isRoute && isForRouter(type) && context.nearest(type) === undefined
    // A server that is kept whole runs its requests in its own context.
    const hasRequests = isRoute || needs.some((type) => isListener(host, type))
    const lookedFor = [...(hasRequests ? routeReads : optionalReads)(host, codeOf(host, part)).keys()]
    const takes = new Map(lookedFor.map((type) => [type, true]))
    for (const type of needs) if (!isScope(host, type) && !isFromServer(type)) takes.set(type, false)
    const inputs = [...takes].flatMap(([type, isOptional]) => inputsFor(context, type, isOptional))
    const unit = addUnit(part, context, { role: isRoute ? "route" : "service", provides, inputs })
    const required = needs.filter(isFromServer).flatMap((type) => requestNeeds(host, type) ?? [])
    if (isRoute) requests.note(unit, context, required, lookedFor)
    return { context, outputs: [unit], all: bit(unit), takes }
  }

  const join = (context: Context, parts: ReadonlyArray<Built>, outputs: ReadonlyArray<Built>): Built => {
    const takes = new Map<Type, boolean>()
    for (const part of parts)
      for (const [type, isOptional] of part.takes) takes.set(type, isOptional && takes.get(type) !== false)
    return {
      context,
      outputs: merged(outputs.map((part) => part.outputs)),
      all: parts.reduce((bits, { all }) => bits | all, 0n),
      takes,
    }
  }

  const serve = (part: Part, routes: Built, context: Context): Built => {
    const perRequest = requests.settle(part, routes.outputs, context)
    const options = part.shape.kind === "serve" && part.shape.options ? [part.shape.options] : []
    const takes = new Map([...routeReads(host, options).keys()].map((type) => [type, true]))
    // One route that needs `any` hides all of the server's needs. Then its options may need whatever it was given.
    const given = () =>
      context
        .units()
        .flatMap(({ provides }) => provides)
        .filter((type) => isListener(host, type) || (options.length > 0 && hasKey(type)))
    const needs = (reach.layerOf(part)?.needs ?? []).flatMap((type) => (host.isUnknown(type) ? given() : [type]))
    for (const type of needs)
      if (takes.has(type) || isListener(host, type) || (routes.takes.get(type) !== false && !perRequest.has(type)))
        takes.set(type, false)
    const unit = addUnit(part, context, {
      role: "server",
      provides: [],
      inputs: [...takes].flatMap(([type, isOptional]) => inputsFor(context, type, isOptional)),
    })
    const allTakes = new Map([...takes, ...Array.from(perRequest, (type) => [type, false] as const)])
    const own = { context, outputs: [unit], all: bit(unit), takes: allTakes }
    return join(context, [routes, own], [routes, own])
  }

  /** Effect builds a layer once, for the first use that gets to it, so two uses that give it different things race. */
  const revisit = (part: Part, first: Built, context: Context, done: Bits): void => {
    if ((first.all & ~done) === 0n) return
    const differing = [...first.takes].filter(([type]) => first.context.nearest(type) !== context.nearest(type))
    const required = differing.find(([, isOptional]) => !isOptional)
    const name = () => describe(host, part)
    if (required !== undefined) {
      const reason = `${name()} is given ${host.show(required[0])} from two places, and Effect builds it with whichever comes first.`
      const cure = `Give it one ${host.show(required[0])}, or make one use Layer.fresh, and adopt again.`
      throw keepWhole(gateOf(tower, part), reason, cure)
    }
    const [then, now] = [first.context.setters, context.setters]
    const isRunning = units.some((unit) => !unit.isValue && (first.all & ~done & bit(unit)) !== 0n)
    if (
      differing.length === 0 &&
      ((then.length === now.length && then.every((unit, at) => unit === now[at])) || !isRunning)
    )
      return
    const what = differing.length > 0 ? host.show(differing[0][0]) : "references"
    const reason = `Its uses differ in the ${what} that they give it, and Effect builds it for whichever comes first.`
    if (!remarks.some((remark) => remark.part === part)) {
      remarks.push({
        part,
        obstacle: new Obstacle(
          reason,
          "The module follows the first use in the source. Check that it is the one you mean.",
        ),
      })
    }
  }

  /** `done` is the units that are ready on the way to this use of the part. */
  const enter = (part: Part, context: Context, done: Bits, isServed: boolean): Built => {
    const first = built.get(part)
    if (first !== undefined) revisit(part, first, context, done)
    return remember(built, part, () => {
      const { shape } = part
      if (shape.kind === "serve") return serve(part, enter(shape.routes, context, done, true), context)
      if ("parts" in shape) {
        const parts = shape.parts.map((inner) => enter(inner, context, done, isServed))
        return join(context, parts, parts)
      }
      if (shape.kind !== "provide") return leaf(part, context, isServed)
      const parts = shape.given.map((inner) => enter(inner, context, done, isServed))
      const given = join(context, parts, parts)
      const self = enter(shape.self, new Context(given.outputs, context), done | given.all, isServed)
      const provided = new Set(given.outputs.flatMap(({ provides }) => provides))
      const rest = { ...self, takes: new Map([...self.takes].filter(([type]) => !provided.has(type))) }
      return join(context, [given, rest], shape.merges ? [given, self] : [self])
    })
  }

  const promised = reach.layerOf(tower.root)!.provides
  const outside = new Context([])
  const { outputs } = enter(tower.root, outside, 0n, isRouteTower)
  if (isRouteTower) requests.settle(tower.root, outputs, outside)
  const result = new Context(outputs)
  const program = addUnit(tower.root, result, {
    role: "program",
    provides: [],
    inputs: promised.flatMap((type) => inputsFor(result, type, false)),
  })
  offerUnwanted(host, units, hasKey)
  order(tower, reach, built, units)
  remarks.push(...orderRoutes(host, tower, units))
  return { units, program, remarks, isRouteTower }
}
