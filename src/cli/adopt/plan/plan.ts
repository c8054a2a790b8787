/** Takes towers apart as far as that is certain. A part that cannot be becomes a leaf, and the towers are read again. */
import { remember } from "../../collections.ts"
import type { Host, Symbol, Type } from "../../compiler/host.ts"
import { isRouter, requestNeeds } from "../../compiler/services.ts"
import { keyOf } from "../../keys/keys.ts"
import { Names } from "../../keys/names.ts"
import { Obstacle } from "../../report.ts"
import type { Frame } from "../read/frame.ts"
import type { OldFile } from "../read/loading.ts"
import { isLeaf, parentsIn, type Part, readTowers, type Tower, type Towers, Wholes } from "../read/tower.ts"
import { describe } from "../read/words.ts"
import { bind, type Bindings } from "./bindings.ts"
import { chooseBootstraps } from "./bootstraps.ts"
import { listForCalls } from "./calls.ts"
import { Uncopyable } from "./copy.ts"
import { type Keyless, link, type Links } from "./links.ts"
import { Reach } from "./reach.ts"
import { checkServer, checkServers } from "./server.ts"
import { type Split, splitLeaf, Splitter } from "./split.ts"
import { KeepWhole, Refusal, type Remark, type Unit, type Wiring } from "./units.ts"
import { wire } from "./wire.ts"

export interface Request {
  readonly old: OldFile
  readonly names: ReadonlyArray<Symbol>
  readonly frame: Frame | undefined
  /** Where the new file will be. */
  readonly out: string
  readonly split: boolean
  readonly keepsOrder: boolean
}

/** One reading of the towers, and what the new file can write of it. */
export interface Reading {
  readonly request: Request
  readonly towers: Towers
  readonly names: Names
  readonly reach: Reach
  readonly wholes: Wholes<Obstacle>
  readonly keyless: Keyless
}

/** How one tower is bound. */
export interface Plan {
  readonly tower: Tower
  readonly wiring: Wiring
  readonly bootstraps: ReadonlyArray<Unit>
  readonly links: Links
  readonly bindings: Bindings
}

export interface Adoption extends Reading {
  readonly plans: ReadonlyArray<Plan>
}

const readingOf = (host: Host, request: Request, wholes: Wholes<Obstacle>): Reading => {
  const { old, frame, out, split } = request
  const towers = readTowers(host, request.names, frame, wholes)
  const names = new Names(host, { file: out, model: old.source }, true)
  const reasons = new Map<Type, Obstacle | undefined>()
  const keyless: Keyless = (type) =>
    remember(reasons, type, () => {
      const key = keyOf(host, type)
      const written = key instanceof Obstacle ? key : names.key(key)
      return written instanceof Obstacle ? written : undefined
    })
  return { request, towers, names, wholes, keyless, reach: new Reach(host, towers, names, old, out, split) }
}

/** A type in a layer's that names no service, such as `unknown`. */
const vagueTypeIn = (host: Host, reach: Reach, part: Part): Type | undefined => {
  const layer = reach.layerOf(part)
  if (layer === undefined) return reach.typeOf(part)
  return [...layer.needs, ...layer.provides].find((type) => host.isUnknown(type) || host.isGeneric(type))
}

/** Why a leaf cannot be bound on its own. With `--split`, a leaf that an edit will name counts as named. */
const leafProblem = (host: Host, { request, towers, reach }: Reading, part: Part): Obstacle | undefined => {
  const vague = vagueTypeIn(host, reach, part)
  if (vague !== undefined) {
    return new Obstacle(
      `The services of ${describe(host, part)} are typed as ${host.show(vague)}.`,
      "Give it an exact type, or mend the compile error that hides its type.",
    )
  }
  const reached = reach.leaf(part)
  if (!(reached instanceof Uncopyable)) return undefined
  const canSplit = splitLeaf(host, new Splitter(host), towers, reach, part, request.out)
  if (canSplit && request.split) return undefined
  return new Obstacle(
    `${describe(host, part)} ${reached.why}.`,
    canSplit
      ? "Adopt with --split, which exports it under a name of its own."
      : "Export it under a name of its own, and adopt again.",
  )
}

/** A leaf that cannot be bound stays inside the nearest layers around it that have a name. */
const checkLeaves = (host: Host, reading: Reading): void => {
  const { towers, reach, wholes } = reading
  const problems = towers.parts.filter(isLeaf).flatMap((part) => {
    const obstacle = leafProblem(host, reading, part)
    // Why the part had to stay whole comes first, since without that it would have no problem.
    const cause = wholes.get(part.span)
    if (obstacle === undefined) return []
    return [
      {
        part,
        obstacle: cause
          ? new Obstacle(`${cause.reason} ${obstacle.reason}`, `${cause.cure} Or else: ${obstacle.cure}`)
          : obstacle,
      },
    ]
  })
  const parents = parentsIn(towers.parts)
  const around = new Map<Part, Remark>()
  const faults = new Set<Remark>()
  for (const problem of problems) {
    const above = new Set([problem.part])
    for (const part of above) {
      const canHide = part !== problem.part && reach.nameOf(part) !== undefined && !vagueTypeIn(host, reach, part)
      if (towers.all.some(({ root }) => root === part)) faults.add(problem)
      else if (canHide) around.set(part, { part, obstacle: problem.obstacle })
      else for (const parent of parents.get(part)!) above.add(parent)
    }
  }
  if (faults.size > 0) throw new Refusal([...faults])
  if (around.size > 0) throw new KeepWhole([...around.values()])
}

/**
 * What the tower takes from outside must be in a list, so it must have a key. The tower's own type must show it too: under
 * `any`, a need that nothing meets may have gone unnoticed, and a module would not start without it.
 */
const checkNeeds = (host: Host, { reach, keyless }: Reading, tower: Tower, { units }: Wiring): void => {
  const isVague = vagueTypeIn(host, reach, tower.root) !== undefined
  const problem = (type: Type): Obstacle | undefined => {
    const obstacle = keyless(type)
    if (obstacle && requestNeeds(host, type))
      return new Obstacle(obstacle.reason, "Adopt the tower that gives its requests their services.")
    if (obstacle !== undefined || !isVague) return obstacle
    return new Obstacle(
      `It needs ${host.show(type)}, which nothing in the tower gives it. The tower's type hides that, being any.`,
      "Provide it, or take it out of this layer's type, and adopt again.",
    )
  }
  const remarks = units.flatMap(({ part, inputs }) =>
    inputs.flatMap(({ type, provider, isOptional }) => {
      const obstacle = provider || isOptional ? undefined : problem(type)
      return obstacle === undefined ? [] : [{ part, obstacle }]
    }),
  )
  if (remarks.length > 0) throw new Refusal(remarks)
}

const planAs = (host: Host, reading: Reading, tower: Tower, isRouteTower: boolean): Plan => {
  const { request, reach, keyless } = reading
  const wiring = wire(host, tower, reach, (type) => keyless(type) === undefined, isRouteTower)
  checkNeeds(host, reading, tower, wiring)
  const bootstraps = chooseBootstraps(wiring)
  const links = link(host, wiring, reach, keyless, bootstraps)
  checkServer(host, wiring, links)
  listForCalls(host, wiring, links)
  return {
    tower,
    wiring,
    bootstraps,
    links,
    bindings: bind(host, wiring, links, keyless, bootstraps, request.keepsOrder),
  }
}

/** Routes with no server become parts of `Http`. Where that is not certain, the router is a service like any other. */
const planTower = (host: Host, reading: Reading, tower: Tower): Plan => {
  checkServers(tower, reading.reach)
  const needsRouter = reading.reach.layerOf(tower.root)!.needs.some((type) => isRouter(host, type))
  if (!needsRouter || tower.parts.some(({ shape }) => shape.kind === "serve"))
    return planAs(host, reading, tower, false)
  try {
    return planAs(host, reading, tower, true)
  } catch (error) {
    if (!(error instanceof KeepWhole) || error.remarks[0].part !== tower.root) throw error
    const plan = planAs(host, reading, tower, false)
    plan.wiring.remarks.push(...error.remarks)
    return plan
  }
}

export const planTowers = (host: Host, request: Request): Adoption => {
  const wholes = new Wholes<Obstacle>()
  for (;;) {
    const reading = readingOf(host, request, wholes)
    try {
      checkLeaves(host, reading)
      return { ...reading, plans: reading.towers.all.map((tower) => planTower(host, reading, tower)) }
    } catch (error) {
      if (!(error instanceof KeepWhole)) throw error
      // Each round makes a leaf of something that had parts, so the rounds end.
      const isHopeless = ({ part }: Remark) => isLeaf(part) || reading.towers.all.some(({ root }) => root === part)
      if (error.remarks.some(isHopeless)) throw new Refusal(error.remarks.filter(isHopeless))
      for (const { part, obstacle } of error.remarks) wholes.set(part.span, obstacle)
    }
  }
}

/** The edits that name the leaves which the new file will write and cannot reach. Nothing when there are none. */
export const splitLeaves = (host: Host, { request, towers, reach, plans }: Adoption): Split | undefined => {
  const written = new Set(
    plans.flatMap(({ bindings: { all, program, inlinedIn } }) => {
      const units = new Set([...all, program].map(({ unit }) => unit))
      for (const unit of units) for (const inner of inlinedIn(unit)) units.add(inner)
      return [...units].map(({ part }) => part)
    }),
  )
  const splitter = new Splitter(host)
  const unreached = towers.parts.filter(
    (part) => written.has(part) && isLeaf(part) && reach.leaf(part) instanceof Uncopyable,
  )
  // The uses of an array of fresh layers are several parts with one expression.
  for (const part of new Map(unreached.map((next) => [next.span, next])).values())
    splitLeaf(host, splitter, towers, reach, part, request.out)
  return splitter.result()
}
