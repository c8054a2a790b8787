/**
 * A layer that adds routes must be built by the server, on the server's router. So its part only notes the services
 * that it was given, and the server builds the layer with those later.
 */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import type * as References from "effect/References"
import * as Scope from "effect/Scope"
import { ownOutput } from "../declare/layers.ts"
import { type Dependency, effect, type Recipe } from "../model/declaration.ts"
import type { Key } from "../model/keys.ts"
import type { Construct } from "../model/mistake.ts"
import { formatPosition, type Position } from "../model/position.ts"
import { CurrentTask, noting, type Services, suspectUnlisted, traceKeys } from "../runtime/index.ts"
import type { AnyLayer, Origin } from "./origin.ts"
import { supplyForRoutes } from "./requests.ts"
import { routerFor, sharedIn } from "./router.ts"

/** The value of a route or a group in the plan. */
export interface Unbuilt extends Origin {
  readonly layer: AnyLayer
}

/**
 * Effect keeps the context that a server or a group was built in, and runs each request in it. With the span of the
 * start-up in there, all requests would be one trace.
 */
export const outsideStartUp = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.updateContext(self, Context.omit(...traceKeys) as (context: Context.Context<R>) => Context.Context<R>)

/** These come from the server that builds the layer. */
const ofServer = [CurrentTask, Scope.Scope, Layer.CurrentMemoMap, HttpRouter.HttpRouter]

/** Adds the part as the outermost frame of the stack that `Cause.pretty` prints. */
const blame = ({ name, position }: Origin, cause: Cause.Cause<unknown>): Cause.Cause<unknown> => {
  const outermost: References.StackFrame = { name, stack: () => formatPosition(position), parent: undefined }
  const around = (frame: References.StackFrame | undefined): References.StackFrame =>
    frame === undefined ? outermost : { ...frame, parent: around(frame.parent) }
  return Cause.fromReasons(
    cause.reasons.map((reason) => {
      const inner = Context.getOrUndefined(Cause.reasonAnnotations(reason), Cause.StackTrace)
      return reason.annotate(Context.make(Cause.StackTrace, around(inner)), { overwrite: true })
    }),
  )
}

/**
 * Notes what is looked for in vain. It leaves out the scope and the memo map: every layer replaces those, and for a
 * replacement Effect makes a plain copy, which notes nothing.
 */
const watched = (services: Services, missed: Set<string>): Services =>
  noting(Context.omit(Scope.Scope, Layer.CurrentMemoMap)(services).mapUnsafe, (key) => missed.add(key))

/** Builds `layer` with the services of a part over the server's, and in its name. The memo map stays the server's. */
export const builtAs = (origin: Origin, layer: AnyLayer, eachRequest: boolean = false): AnyLayer =>
  Layer.fromBuild((memoMap, scope) =>
    Effect.contextWith((server: Services) => {
      const buildIn = (context: Services, it: AnyLayer) =>
        Effect.setContext(
          Layer.buildWithMemoMap(it, memoMap, scope),
          Context.add(context, Scope.Scope, scope) as Context.Context<unknown>,
        )
      const shared = sharedIn(server)
      const supply = eachRequest ? supplyForRoutes(origin, shared.inherited, server) : undefined
      const missed = new Set<string>()
      const own = Context.merge(Context.add(server, HttpRouter.HttpRouter, routerFor(origin, shared)), origin.context)
      // Not `Layer.provide`, which in Effect 4.1 makes a plain copy too.
      return buildIn(own, supply === undefined ? Layer.empty : HttpRouter.middleware(supply.middleware).layer).pipe(
        Effect.flatMap((middleware) => buildIn(watched(Context.merge(own, middleware), missed), layer)),
        Effect.onExit(() => Effect.sync(() => origin.onMissed(missed))),
        // A tower may hold the services of its own routes.
        Effect.tap((output) => Effect.sync(() => supply?.add(ownOutput(output)))),
        Effect.catchCause((cause) => Effect.failCause(blame(origin, cause))),
      )
    }),
  )

interface Options {
  /** Whether the routes that the layer adds get the services on each request. Those of an API have their group's. */
  readonly eachRequest?: boolean
  /** The listed keys that stay out of the layer's context, which each request would have to copy. */
  readonly argumentsOnly?: ReadonlyArray<Key>
}

export const unbuiltSource = (
  name: string,
  position: Position | undefined,
  dependencies: ReadonlyArray<Dependency>,
  layerOf: Construct<AnyLayer>,
  { argumentsOnly = [], eachRequest = true }: Options = {},
): Recipe => {
  const ownPart = Context.omit(...traceKeys, ...ofServer, ...argumentsOnly)
  const listed = new Set(dependencies.map((entry) => entry.listed.key))
  return effect("layer", dependencies, (services) =>
    Effect.map(Effect.context(), (context): Unbuilt => {
      const { build, task } = Context.getUnsafe(context, CurrentTask)
      const onMissed: Origin["onMissed"] = (keys) => suspectUnlisted(build, task, keys)
      const origin = { name, position, context: ownPart(context), listed, onMissed }
      return { ...origin, layer: builtAs(origin, layerOf(services), eachRequest) }
    }),
  )
}
