/** The shop with hot reload: `npm run dev`. Each edit gives a new module, and the host restarts what differs. */
import { NodeRuntime, NodeServices } from "@effect/platform-node"
import { Config, Effect } from "effect"
import { Activation, logObserver, Mode, Repo, supervised } from "effect-stage"
import { Host } from "effect-stage/host"
import { Http } from "effect-stage/http"
import { Database } from "./database.ts"
import { watch } from "./watch.ts"
import { Worker } from "./worker.ts"

const main = Effect.gen(function* () {
  const chosen = yield* Activation.config("SHOP_USE", [Mode, Repo, Database]).pipe(Config.withDefault([]))
  const defaults = [Mode.Prod, Repo.Prod, Database.Sqlite].filter(({ axis }) => chosen.every((it) => it.axis !== axis))

  const { first, next } = yield* watch<typeof import("./shop.ts")>(import.meta.dirname, "/shop.ts")
  const layer = first.shop.toLayer({
    activation: [...defaults, ...chosen],
    roots: [Host],
    forced: [Http.Server, Worker],
    observer: logObserver,
  })
  // The host logs why an update has failed, and the old code goes on serving.
  const update = Effect.flatMap(next, ({ shop }) => Host.use((host) => Effect.ignore(host.update(shop))))
  return yield* Effect.provide(Effect.forever(update), layer)
})

main.pipe(supervised, Effect.scoped, Effect.provide(NodeServices.layer), NodeRuntime.runMain)
