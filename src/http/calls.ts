/**
 * An RPC handler or an MCP tool runs in the context that its layer was built in, with the request's context over that.
 * So a service that the endpoint's part gives to the request can hide the one that was meant for the call.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import type { Key } from "../model/keys.ts"
import type { Services } from "../runtime/index.ts"
import type { AnyLayer } from "./part.ts"
import { Supplies, type Supply } from "./supply.ts"

const supplyIn = (context: Services): Supply | undefined => Context.get(context, Supplies).at(-1)

/** The keys of `supply` for which some handler was provided another service than its part lists. */
const wrappedKeys = (supply: Supply, handlers: ReadonlyArray<Rpc.Handler<string> | undefined>): Array<Key> =>
  supply.keys.filter((key) =>
    handlers.some((handler) => {
      const own = handler && Context.getOrUndefined(handler.context, key)
      // Handlers that several endpoints share were built by the first of them.
      return handler !== undefined && own !== undefined && own !== (supplyIn(handler.context) ?? supply).get(key)
    }),
  )

/** The innermost middleware of an RPC endpoint. It takes the listed services that a handler wraps out of the request. */
export const keepWrappers = (group: RpcGroup.RpcGroup<Rpc.Any>): AnyLayer =>
  Layer.unwrap(
    Effect.map(Effect.context(), (context) => {
      const supply = supplyIn(context) as Supply
      const handlers = Array.from(group.requests.values(), ({ key }) => context.mapUnsafe.get(key) as never)
      const wrapped = wrappedKeys(supply, handlers)
      if (wrapped.length === 0) return Layer.empty
      const unlist = (request: Services): Services =>
        Context.omit(...wrapped.filter((key) => supply.isUnprovided(key, Context.getOrUndefined(request, key))))(
          request,
        )
      return HttpRouter.middleware((next) => Effect.updateContext(next, unlist)).layer
    }),
  )

/**
 * The middleware of one part's MCP tools. An MCP server that several parts share is built by the first of them, and hands
 * that part's services to every call. This puts the services of the tools' own part in their place.
 */
export const ownServices =
  (supply: Supply) =>
  <A, E>(call: Effect.Effect<A, E>): Effect.Effect<A, E> =>
    Effect.updateContext(call, (context: Services) => {
      const ofServer = supplyIn(context) ?? supply
      return supply.keys.reduce((own, key) => {
        const held = Context.getOrUndefined(context, key)
        return held !== undefined && ofServer.isUnprovided(key, held)
          ? Context.addUnsafe(own, key.key, supply.get(key))
          : own
      }, context)
    })
