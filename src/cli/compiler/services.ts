/**
 * The services in the type of a layer or an effect, read from its variance members. Types are compared by identity
 * and never by assignability, since one service's type can extend another's.
 */
import { cached, once, remember, unique } from "../collections.ts"
import type { Host, Type } from "./host.ts"
import { isStage } from "./projects.ts"

export interface LayerType {
  readonly provides: ReadonlyArray<Type>
  readonly needs: ReadonlyArray<Type>
  readonly canFail: boolean
}

/** Whether it is the identifier of a `named` key or of a `setOf`, and which. */
export const derivationOf = (host: Host, type: Type): "Named" | "SetOf" | undefined => {
  const symbol = host.symbolsOf(type).at(-1)
  return (symbol?.name === "Named" || symbol?.name === "SetOf") && isStage(host.fileOf(symbol))
    ? symbol.name
    : undefined
}

const namedTypes = once((_host: Host) => new Map<string, Type>())

/** The compiler has two types for each literal, so one named key can have two identifiers. This picks one for both. */
const canonical: (host: Host, type: Type) => Type = cached((host: Host, type: Type) => {
  if (derivationOf(host, type) !== "Named") return type
  const [base, name] = host.typeArguments(type)
  const text = name.isLiteralType() ? `${typeof name.value} ${name.value}` : name.id
  return remember(namedTypes(host), `${canonical(host, base).id} ${text}`, () => type)
})

const servicesIn = (host: Host, union: Type | undefined): Array<Type> =>
  unique(host.alternatives(union).map((type) => canonical(host, type)))

const covariant = (host: Host, variance: Type | undefined, name: string): ReadonlyArray<Type> =>
  servicesIn(host, host.signature(host.member(variance, name))?.result)

const variancesOf = (host: Host, type: Type, id: string): Array<Type> | undefined => {
  const variances = host.alternatives(type).map((alternative) => host.member(alternative, id))
  return variances.length > 0 && variances.every((variance) => variance !== undefined) ? variances : undefined
}

/** Of a choice between layers, it gives what any needs and what all provide. */
export const layerType = cached((host: Host, type: Type): LayerType | undefined => {
  const variances = variancesOf(host, type, "~effect/Layer")
  if (variances === undefined) return undefined
  return {
    provides: variances
      .map((variance) => servicesIn(host, host.signature(host.member(variance, "_ROut"))?.parameters[0]))
      .reduce((common, next) => common.filter((service) => next.includes(service))),
    needs: unique(variances.flatMap((variance) => covariant(host, variance, "_RIn"))),
    canFail: variances.some((variance) => covariant(host, variance, "_E").length > 0),
  }
})

export const effectNeeds = (host: Host, type: Type | undefined): ReadonlyArray<Type> | undefined => {
  const variances = type && variancesOf(host, type, "~effect/Effect")
  return variances && unique(variances.flatMap((variance) => covariant(host, variance, "_R")))
}

/** Which library type this is, as `Host.origin` writes it. */
export const typeOrigin = cached((host: Host, type: Type): string => host.origin(host.symbolsOf(type).at(-1)))

/** Every binding has a scope of its own, so none lists it. */
export const isScope = (host: Host, type: Type): boolean => typeOrigin(host, type) === "effect/scope#Scope"

/** The router is given to route layers by the server that builds them. */
export const isRouter = (host: Host, type: Type): boolean =>
  typeOrigin(host, type) === "effect/http/httprouter#HttpRouter"

/** What a route's `Request<Kind, X>` asks of each request: the service `X`, or nothing when `X` is an error. */
export const requestNeeds = (host: Host, type: Type): ReadonlyArray<Type> | undefined => {
  if (typeOrigin(host, type) !== "effect/http/httprouter#Request") return undefined
  const [kind, subject] = host.typeArguments(type)
  return host.show(kind).includes("Requires") ? servicesIn(host, subject) : []
}

/** The type by which a key is known among requirements. A reference has none. */
export const identifierOf = (host: Host, key: Type, member: string = "Identifier"): Type | undefined => {
  const identifier = host.member(key, member)
  return identifier === undefined || host.alternatives(identifier).length === 0
    ? undefined
    : canonical(host, identifier)
}

export const isReference = (host: Host, key: Type): boolean =>
  host.member(key, "~effect/Context/Reference") !== undefined
