/**
 * A layer that adds routes must be built by the server, on the server's router. So a part of `Http` only notes its
 * services, and the server builds the layer with them later.
 */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as Layer from "effect/Layer"
import type * as References from "effect/References"
import * as Scope from "effect/Scope"
import { ownOutput } from "../declare/layers.ts"
import { effect, type Recipe } from "../model/declaration.ts"
import type { Key } from "../model/keys.ts"
import { formatPosition, type Position } from "../model/position.ts"
import { CurrentTask, noting, type Services, suspectUnlisted, traceKeys } from "../runtime/index.ts"
import type { Parsed } from "./arguments.ts"
import { ownServices } from "./calls.ts"
import type { AnyLayer, RoutePart } from "./part.ts"
import { routerFor, routerStateIn } from "./router.ts"
import { withMcpMiddleware } from "./stacks.ts"
import { Supplies, supplyForRoutes } from "./supply.ts"

/** The value of a route or a group in the plan. */
export interface Unbuilt extends RoutePart {
  readonly layer: AnyLayer
}

/**
 * Effect keeps the context that a server or a group was built in, and runs each request in it. With the span of the
 * start-up in there, all requests would be one trace.
 */
export const outsideStartUp = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.updateContext(self, Context.omit(...traceKeys) as (context: Context.Context<R>) => Context.Context<R>)

/** The layer gets these keys from the server that builds it, and not from its part. */
const ofServer = [CurrentTask, Scope.Scope, Layer.CurrentMemoMap, HttpRouter.HttpRouter]

/** Adds the part as the outermost frame of the stack that `Cause.pretty` prints. */
const blame = ({ name, position }: RoutePart, cause: Cause.Cause<unknown>): Cause.Cause<unknown> => {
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
 * A context that adds each key that is looked for in vain to `missed`. The scope and the memo map are left out: every
 * layer replaces them, and to replace a key Effect makes a plain copy, which notes nothing.
 */
const watched = (services: Services, missed: Set<string>): Services =>
  noting(Context.omit(Scope.Scope, Layer.CurrentMemoMap)(services).mapUnsafe, (key) => missed.add(key))

/**
 * Which of the things that a layer adds get its part's services when they are called. A group is spared the middleware
 * for MCP tools, since each of its requests copies its context. The routes of an API have their group's services.
 */
type Requests = "all" | "routes" | "none"

/** Builds `layer` in the name of a part, with the part's services over the server's. The memo map stays the server's. */
export const builtAs = (part: RoutePart, layer: AnyLayer, requests: Requests = "none"): AnyLayer =>
  Layer.fromBuild((memoMap, scope) =>
    Effect.contextWith((server: Services) => {
      const state = routerStateIn(server)
      const supply = requests === "none" ? undefined : supplyForRoutes(part, state.defaults, server)
      let context: Services = Context.merge(
        Context.add(server, HttpRouter.HttpRouter, routerFor(part, state)),
        part.context,
      )
      if (supply !== undefined) {
        context = Context.add(context, Supplies, [...Context.get(server, Supplies), supply])
        if (requests === "all") context = withMcpMiddleware(context, ownServices(supply))
      }
      const missed = new Set<string>()
      return Layer.buildWithMemoMap(layer, memoMap, scope).pipe(
        Effect.setContext(Context.add(watched(context, missed), Scope.Scope, scope) as Context.Context<unknown>),
        Effect.onExit(() => Effect.sync(() => part.onMissed(missed))),
        // A tower may hold the services of its own routes.
        Effect.tap((output) => Effect.sync(() => supply?.add(ownOutput(output)))),
        Effect.catchCause((cause) => Effect.failCause(blame(part, cause))),
      )
    }),
  )

interface Options {
  readonly requests?: Requests
  /** The listed keys that stay out of the layer's context, which each request would have to copy. */
  readonly argumentsOnly?: ReadonlyArray<Key>
}

export const unbuiltSource = (
  name: string,
  position: Position | undefined,
  { dependencies, made, run }: Parsed<AnyLayer>,
  { argumentsOnly = [], requests = "all" }: Options = {},
): Recipe => {
  const withoutServer = Context.omit(...traceKeys, ...ofServer, ...argumentsOnly)
  const listed = new Set(dependencies.map((entry) => entry.listed.key))
  const note = (services: ReadonlyArray<unknown>) =>
    Effect.map(Effect.context(), (context): Unbuilt => {
      const { build, task } = Context.getUnsafe(context, CurrentTask)
      const onMissed: RoutePart["onMissed"] = (keys) => suspectUnlisted(build, task, keys)
      const part = { name, position, context: withoutServer(context), listed, onMissed }
      return { ...part, layer: builtAs(part, run(services), requests) }
    })
  return effect("layer", dependencies, note, [name, ...made])
}
