/** The facts about a tower's layers that decide how each is bound. */
import type { Type } from "../../compiler/host.ts"
import { Obstacle } from "../../report.ts"
import type { Reference } from "../read/setters.ts"
import type { Part } from "../read/tower.ts"
import type { Ordered } from "./order.ts"

/** A service that a unit takes, and the unit that gives it. With no provider, it comes from outside the tower. */
export interface Input {
  readonly type: Type
  readonly provider: Unit | undefined
  readonly isOptional: boolean
  /** A route takes it from the context of each request. */
  readonly isPerRequest?: boolean
}

/** One thing that the tower builds once: a leaf or a server. The program that uses the tower is one too. */
export interface Unit extends Ordered {
  readonly part: Part
  /** A route adds to the router, or holds handlers. It is built by its server, and not by the plan. */
  readonly role: "service" | "route" | "server" | "program"
  readonly provides: ReadonlyArray<Type>
  readonly sets: ReadonlySet<Reference>
  readonly inputs: Array<Input>
  /** The units whose output is in its context. A later one hides an earlier one. */
  readonly visible: () => ReadonlyArray<Unit>
  /** It is a `Layer.succeed`, which has no part in the order. */
  readonly isValue: boolean
  /** It can fail, and every way to it passes a `Layer.orDie`. */
  dies: boolean
}

export interface Wiring {
  /** In an order in which they can be built. The last is the program. */
  readonly units: ReadonlyArray<Unit>
  readonly program: Unit
  readonly remarks: Array<Remark>
  /** The tower adds routes to a router that it is given, as for `HttpRouter.toWebHandler`. */
  readonly isRouteTower: boolean
}

/** Something that the report says about a part. */
export interface Remark {
  readonly part: Part
  readonly obstacle: Obstacle
}

/** Thrown when a part cannot be taken apart for certain. The tower is then read again, with that part as a leaf. */
export class KeepWhole extends Error {
  readonly remarks: ReadonlyArray<Remark>
  constructor(remarks: ReadonlyArray<Remark>) {
    super("A part of the tower must be kept whole.")
    this.remarks = remarks
  }
}

export const keepWhole = (part: Part, reason: string, cure: string): KeepWhole =>
  new KeepWhole([{ part, obstacle: new Obstacle(reason, cure) }])

/** Thrown when the tower cannot be adopted at all. */
export class Refusal extends Error {
  readonly remarks: ReadonlyArray<Remark>
  constructor(remarks: ReadonlyArray<Remark>) {
    super("The tower cannot be adopted.")
    this.remarks = remarks
  }
}

/** A layer that is there only for what it does, such as a migration or a worker. */
export const isStep = ({ role, provides, sets }: Unit): boolean =>
  (role === "service" || role === "server") && provides.length === 0 && sets.size === 0
