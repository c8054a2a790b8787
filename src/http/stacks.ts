/**
 * Effect keeps the middleware of routes and of MCP tools in the context that they are added in, as stacks of functions,
 * innermost first. It has no public way to go around all of them, so this file reads and writes those stacks.
 */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Services } from "../runtime/index.ts"
import type { Handler } from "./supply.ts"

export type Middleware = (handler: Handler) => Handler

const ofRoutes = "effect/http/HttpRouter/Middleware-"
const ofMcp = "effect/ai/McpServer/Middleware-"

const stacksIn = (context: Services): Array<[string, ReadonlyArray<Middleware>]> =>
  [...(context.mapUnsafe as ReadonlyMap<string, ReadonlyArray<Middleware>>)].filter(([key]) => key.startsWith(ofRoutes))

/** The router puts the top of the tallest stack outermost, and applies a function once however often it occurs. */
export const withOutermost = (context: Services, middleware: Middleware): Services => {
  const tallest = Math.max(0, ...stacksIn(context).map(([, stack]) => stack.length))
  return Context.addUnsafe(context, `${ofRoutes}effect-stage`, Array<Middleware>(tallest + 1).fill(middleware))
}

export const mapMiddleware = (context: Services, f: (middleware: Middleware) => Middleware): Services =>
  stacksIn(context).reduce((mapped, [key, stack]) => Context.addUnsafe(mapped, key, stack.map(f)), context)

/** The MCP tools, resources and prompts that are registered in the new context run inside `middleware`. */
export const withMcpMiddleware = (
  context: Services,
  middleware: <A, E>(call: Effect.Effect<A, E>) => Effect.Effect<A, E>,
): Services => Context.addUnsafe(context, `${ofMcp}effect-stage`, [middleware])
