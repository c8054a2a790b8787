/** The whole shop. A part may come before those that it needs. */
import { Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { accounts } from "./accounts.ts"
import { catalog } from "./catalog.ts"
import { database } from "./database.ts"
import { http } from "./http.ts"
import { notifier } from "./notifier.ts"
import { orders } from "./orders.ts"
import { sale } from "./sale.ts"
import { server } from "./server.ts"
import { settings } from "./settings.ts"
import { store } from "./store.ts"
import { worker } from "./worker.ts"

export const shop = Module.make(
  Host.bind(),
  accounts,
  catalog,
  database,
  http,
  notifier,
  orders,
  sale,
  server,
  settings,
  store,
  worker,
)
