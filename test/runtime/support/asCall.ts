/** Makes a random graph the child of a subcontext. Each call needs a pool, and a server stops before the subcontext. */
import { Context, Effect, Layer, type Scope } from "effect"
import { type BuildOptions, make, Module } from "effect-stage"
import { Db, Server } from "./keys.ts"
import { keyOf, type Node, workerKey } from "./randomGraph.ts"

type Call = () => Effect.Effect<Context.Context<never>, unknown, Scope.Scope>

class Open extends Context.Service<Open, Call>()("Open") {}
class Root extends Context.Service<Root, Context.Context<never>>()("Root") {}

/** Builds the parent. A call gives the services of all the nodes. */
export const asCall = (
  child: Module.Any,
  nodes: ReadonlyArray<Node>,
  parent: Record<"closeServer" | "closePool", Effect.Effect<unknown>>,
  options: BuildOptions,
) => {
  const keys = nodes.filter((node) => node.kind !== "bootstrap").map(keyOf)
  const root = make(Root)
    .from(keys, (...services) => Context.makeUnsafe(new Map(keys.map(({ key }, index) => [key, services[index]]))))
    .addDependency(Db, ...nodes.flatMap(({ worker }) => (worker ? [workerKey(worker)] : [])))
  const closing = (release: Effect.Effect<unknown>) => Effect.acquireRelease(Effect.succeed(""), () => release)
  const app: Module.Any = Module.make(
    make(Db).fromResource(closing(parent.closePool)),
    make(Open).fromSubcontext({ module: Module.make(child, root) as never, root: Root }),
    make(Server).fromResource([Open], closing(parent.closeServer)),
  )
  return Effect.map(Layer.build(app.toLayer(options) as Layer.Layer<Open, unknown>), Context.get(Open))
}
