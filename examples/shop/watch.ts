/** Loads a file through Vite's module runner, and again after each edit. Nothing here knows about the shop. */
import { Effect, Queue } from "effect"
import { createServer, createServerModuleRunner, type EnvironmentModuleNode, type Plugin } from "vite"

/** Gives the exports of `file`, which is in `root`. `next` waits for an edit that loads, and gives them anew. */
export const watch = Effect.fn(function* <Exports>(root: string, file: string) {
  const edits = yield* Queue.sliding<void>(1)
  const unloaded = new Set<EnvironmentModuleNode>()
  const plugin: Plugin = {
    name: "edits",
    applyToEnvironment: ({ name }) => name === "ssr",
    hotUpdate({ modules, type }) {
      for (const it of modules) unloaded.add(it)
      // A new file may be the one that an earlier edit could not import.
      const stale = type === "create" ? [...unloaded] : modules
      for (const it of stale) this.environment.moduleGraph.invalidateModule(it)
      if (stale.length > 0) Queue.offerUnsafe(edits, undefined)
      return []
    },
  }
  // Without this, the watcher misses the second of two quick saves.
  const awaitWriteFinish = { stabilityThreshold: 5, pollInterval: 5 }
  const server = { middlewareMode: true, ws: false, watch: { awaitWriteFinish } } as const
  const vite = yield* Effect.acquireRelease(
    // With `external`, Node loads the packages, so there is one copy of each.
    Effect.promise(() => createServer({ root, configFile: false, server, ssr: { external: true }, plugins: [plugin] })),
    (vite) => Effect.promise(() => vite.close()),
  )
  const runner = createServerModuleRunner(vite.environments.ssr, { hmr: false })
  const load = Effect.tryPromise(() => runner.import<Exports>(file))
  const next = Queue.take(edits).pipe(
    Effect.andThen(load),
    Effect.tapError(({ cause }) => Effect.logError(`The edit could not be loaded. ${String(cause)}`)),
    Effect.eventually,
    Effect.tap(Effect.sync(() => unloaded.clear())),
  )
  return { first: yield* load, next }
})
