/** The shop as one binary: `npm run shop -- run api worker`. */
import { NodeRuntime, NodeServices } from "@effect/platform-node"
import { Effect } from "effect"
import { Command } from "effect/cli"
import { logObserver, Mode, Repo } from "effect-stage"
import { App } from "effect-stage/app"
import { Http } from "effect-stage/http"
import { Database, Migrations } from "./database.ts"
import { Reload } from "./settings.ts"
import { shop } from "./shop.ts"
import { Worker } from "./worker.ts"

App.command({
  name: "shop",
  module: shop,
  services: { api: Http.Server, worker: Worker, probes: Http.Probes, reload: Reload },
  tasks: { migrate: Migrations },
  activation: [Mode.Prod, Repo.Prod, Database.Sqlite],
  activationConfig: "SHOP_USE",
  acquireTimeout: "1 minute",
  // Longer than the server gives its requests to finish.
  releaseTimeout: "10 seconds",
  observer: logObserver,
}).pipe(
  Command.withDescription("A small order service"),
  Command.run({ version: "1.0.0" }),
  Effect.provide(NodeServices.layer),
  NodeRuntime.runMain,
)
