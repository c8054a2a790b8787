import { Context, Effect, Layer } from "effect"

export class Host extends Context.Service<Host, string>()("Host") {}
export class Db extends Context.Service<Db, { readonly host: string }>()("Db") {}
export class Users extends Context.Service<Users, { readonly db: Db["Service"] }>()("Users") {}
export class Plugin extends Context.Service<Plugin, string>()("Plugin") {}

export const connect = (host: string) => ({ host })
export const usersIn = (db: Db["Service"]) => ({ db })

/** Builds the layer, reads from it and releases it. */
export const read = <R, E, In, A>(layer: Layer.Layer<R, E, In>, program: Effect.Effect<A, never, NoInfer<R>>) =>
  Effect.provide(program, layer)

/** The keys in the layer's output, sorted. */
export const outputOf = <R, E>(layer: Layer.Layer<R, E>) =>
  Effect.scoped(Layer.build(layer)).pipe(
    Effect.map(({ mapUnsafe }) => [...mapUnsafe.keys()].filter((key) => key !== Layer.CurrentMemoMap.key).toSorted()),
  )

/** A resource that notes its acquisition and its release in `log`. */
export const noted = <A>(log: Array<string>, name: string, value: A) =>
  Effect.acquireRelease(
    Effect.sync(() => (log.push(`+${name}`), value)),
    () => Effect.sync(() => log.push(`-${name}`)),
  )
