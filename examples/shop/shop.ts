/** The whole shop. A part may come before those that it needs. */
import { Module } from "effect-stage"
import { accounts } from "./accounts.ts"
import { catalog } from "./catalog.ts"
import { database } from "./database.ts"
import { http } from "./http.ts"
import { notifier } from "./notifier.ts"
import { orders } from "./orders.ts"
import { sale } from "./sale.ts"
import { store } from "./store.ts"
import { worker } from "./worker.ts"

export const shop = Module.make(accounts, catalog, database, http, notifier, orders, sale, store, worker)
