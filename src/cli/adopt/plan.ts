/** Takes a tower apart as far as that is certain. A part that cannot be becomes a leaf, and the tower is read again. */
import { remember } from "../collections.ts"
import type { Host, Symbol, Type } from "../compiler/host.ts"
import { requestNeeds } from "../compiler/services.ts"
import { initializerOf } from "../compiler/syntax.ts"
import type { Destination } from "../keys/access.ts"
import { keyOf } from "../keys/keys.ts"
import { Names } from "../keys/names.ts"
import { Obstacle } from "../report.ts"
import { bind, type Bindings } from "./bindings.ts"
import { chooseBootstraps } from "./bootstraps.ts"
import { Uncopyable } from "./copy.ts"
import { checkServer } from "./endpoints.ts"
import { describe } from "./leaf.ts"
import { type Keyless, link, type Links } from "./links.ts"
import { Reach } from "./reach.ts"
import { childrenOf, isLeaf, type Part, parentsIn, readTower, type Tower, Wholes } from "./tower.ts"
import { KeepWhole, type Remark, type Unit } from "./units.ts"
import { wire, type Wiring } from "./wire.ts"

export interface Plan {
  readonly tower: Tower
  readonly names: Names
  readonly reach: Reach
  readonly wholes: Wholes<Obstacle>
  readonly wiring: Wiring
  readonly bootstraps: ReadonlyArray<Unit>
  readonly links: Links
  readonly bindings: Bindings
  readonly keyless: Keyless
}

/** What keeps the whole tower from being adopted. */
export class Refusal extends Error {
  readonly remarks: ReadonlyArray<Remark>
  constructor(remarks: ReadonlyArray<Remark>) {
    super("The tower cannot be adopted.")
    this.remarks = remarks
  }
}

export interface Reading {
  readonly tower: Tower
  readonly names: Names
  readonly reach: Reach
}

export const read = (host: Host, name: Symbol, to: Destination, wholes: Wholes<unknown>, split: boolean): Reading => {
  const tower = readTower(host, name, initializerOf(host.declaration(name))!, wholes)
  const names = new Names(host, to, true)
  return { tower, names, reach: new Reach(host, tower, names, to.file, split) }
}

/** Why a leaf cannot be bound on its own. */
const leafProblem = (host: Host, reach: Reach, part: Part, split: boolean): Obstacle | undefined => {
  const layer = reach.layerOf(part)
  const vague =
    layer === undefined
      ? reach.typeOf(part)
      : [...layer.needs, ...layer.provides].find((type) => host.isUnknown(type) || host.isGeneric(type))
  if (vague !== undefined) {
    return new Obstacle(
      `The services of ${describe(host, part)} are typed as ${host.show(vague)}.`,
      "Give it an exact type, or mend the compile error that hides its type.",
    )
  }
  const reached = reach.leaf(part)
  if (!(reached instanceof Uncopyable)) return undefined
  return new Obstacle(
    `${describe(host, part)} ${reached.why}.`,
    split
      ? "Export it under a name of its own, and adopt again."
      : "Adopt with --split, which exports it under a name of its own.",
  )
}

/** Throws for the leaves that cannot be bound, naming the nearest exported layers around them. */
const checkLeaves = (host: Host, { tower, reach }: Reading, split: boolean): void => {
  const parents = parentsIn(tower)
  const around = new Map<Part, Remark>()
  const seen = new Set<Part>()
  const climb = (part: Part, obstacle: Obstacle): void => {
    for (const parent of parents.get(part) ?? []) {
      if (seen.has(parent)) continue
      seen.add(parent)
      if (parent === tower.root || reach.nameOf(parent) !== undefined) around.set(parent, { part: parent, obstacle })
      else climb(parent, obstacle)
    }
  }
  for (const part of tower.parts.filter(isLeaf)) {
    const obstacle = leafProblem(host, reach, part, split)
    if (obstacle !== undefined && part === tower.root) throw new Refusal([{ part, obstacle }])
    if (obstacle !== undefined) climb(part, obstacle)
  }
  if (around.size > 0) throw new KeepWhole([...around.values()])
}

/** A module has one server, whose routes are built in a memo map of their own. */
const checkServers = ({ tower, reach }: Reading): void => {
  const servers = tower.parts.filter(({ shape }) => shape.kind === "serve")
  const problem = ({ shape }: Part): string | undefined => {
    if (servers.length > 1) return "The tower has several servers, and Http.serve binds one."
    const options = shape.kind === "serve" && shape.options ? reach.copier.copy({ node: shape.options }) : undefined
    return options instanceof Uncopyable ? `The argument with the server's options ${options.why}.` : undefined
  }
  const remarks = servers.flatMap((part) => {
    const reason = problem(part)
    return reason === undefined
      ? []
      : [{ part, obstacle: new Obstacle(reason, "Move the routes by hand, with effect-stage/http.") }]
  })
  if (remarks.length > 0) throw new KeepWhole(remarks)
}

const attempt = (host: Host, reading: Reading, wholes: Wholes<Obstacle>, split: boolean): Plan => {
  const { tower, names, reach } = reading
  const reasons = new Map<Type, Obstacle | undefined>()
  const keyless: Keyless = (type) =>
    remember(reasons, type, () => {
      const key = keyOf(host, type)
      const written = key instanceof Obstacle ? key : names.key(key)
      return written instanceof Obstacle ? written : undefined
    })
  checkServers(reading)
  checkLeaves(host, reading, split)
  const wiring = wire(host, tower, reach, (type) => keyless(type) === undefined)
  const unlistable = wiring.units.flatMap(({ part, inputs }) =>
    inputs.flatMap(({ type, provider, isOptional }) =>
      provider || isOptional || !keyless(type)
        ? []
        : [
            {
              part,
              obstacle: new Obstacle(
                keyless(type)!.reason,
                requestNeeds(host, type) ? "Adopt the tower that has HttpRouter.serve." : keyless(type)!.cure,
              ),
            },
          ],
    ),
  )
  if (unlistable.length > 0) throw new Refusal(unlistable)
  const bootstraps = chooseBootstraps(wiring)
  const links = link(host, wiring, reach, keyless, bootstraps)
  checkServer(host, wiring, links)
  return { ...reading, wholes, wiring, bootstraps, links, keyless, bindings: bind(wiring, links, keyless, bootstraps) }
}

/** `prepare` may stop the work on a reading by returning something, such as the edits of `--split`. */
export const planTower = <A>(
  host: Host,
  name: Symbol,
  to: Destination,
  split: boolean,
  prepare: (reading: Reading) => A | undefined,
): Plan | A => {
  const wholes = new Wholes<Obstacle>()
  for (;;) {
    const reading = read(host, name, to, wholes, split)
    try {
      return prepare(reading) ?? attempt(host, reading, wholes, split)
    } catch (error) {
      if (!(error instanceof KeepWhole)) throw error
      // Each round makes a leaf of something that had parts, so the rounds end.
      if (error.remarks.every(({ part }) => childrenOf(part).length === 0)) throw new Refusal(error.remarks)
      for (const { part, obstacle } of error.remarks) wholes.set(part.span, obstacle)
    }
  }
}
