/** Recognizes the routes that `effect-stage/http` has parts of its own for: an API with its groups, and RPC handlers. */
import type { Node } from "typescript/ast"
import type { Host } from "../../compiler/host.ts"
import type { Pending } from "../../keys/names.ts"
import { apiOrigin, callOf, rpcOrigin } from "../read/leaf.ts"
import { isHandlers } from "../read/routes.ts"
import type { Bindings } from "./bindings.ts"
import { Uncopyable } from "./copy.ts"
import type { Reach } from "./reach.ts"
import type { Unit, Wiring } from "./units.ts"

export type Endpoint =
  | {
      readonly kind: "api"
      readonly args: ReadonlyArray<Pending>
      readonly groups: ReadonlyArray<readonly [string, Unit]>
    }
  | { readonly kind: "rpc"; readonly args: ReadonlyArray<Pending> }

export const endpointOf = (
  host: Host,
  reach: Reach,
  wiring: Wiring,
  bindings: Bindings,
  unit: Unit,
): Endpoint | undefined => {
  const copies = (nodes: ReadonlyArray<Node>) => {
    const texts = nodes.map((node) => reach.copier.copy({ node }))
    return texts.some((text) => text instanceof Uncopyable) ? undefined : (texts as Array<Pending>)
  }
  const inside = bindings.inlinedIn(unit)
  const handlers = inside.filter(({ provides }) => provides.some((type) => isHandlers(host, type)))
  if (inside.length === 0 || handlers.length < inside.length) return undefined

  const rpc = callOf(host, unit.part, rpcOrigin)
  const options = rpc && copies(rpc.arguments)
  if (options !== undefined) return { kind: "rpc", args: options }

  const api = callOf(host, unit.part, apiOrigin)
  const args = api && copies(api.arguments)
  const isOnlyHere = (group: Unit) =>
    !bindings.all.some((binding) => binding.unit === group) &&
    wiring.units.every((other) => other === unit || !bindings.inlinedIn(other).includes(group))
  const groups = unit.inputs
    .toSorted((a, b) => (a.provider?.index ?? 0) - (b.provider?.index ?? 0))
    .flatMap(({ type, provider }) => {
      const name = isHandlers(host, type) ? host.typeArguments(type)[1] : undefined
      return name?.isStringLiteralType() && provider !== undefined && isOnlyHere(provider)
        ? [[name.value, provider] as const]
        : []
    })
  const isEachGroup =
    groups.length === unit.inputs.filter(({ type }) => isHandlers(host, type)).length &&
    new Set(groups.map(([name]) => name)).size === groups.length
  // `Http.api` takes the platform's services by their plain keys.
  const isPlain = unit.inputs.every(
    ({ type }) => isHandlers(host, type) || !inside.some(({ provides }) => provides.includes(type)),
  )
  return args !== undefined && isEachGroup && isPlain ? { kind: "api", args, groups } : undefined
}
