/** What is for sale. */
import { Context } from "effect"
import { HttpApiBuilder } from "effect/http-api"
import { make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { api } from "./api.ts"
import type { Product } from "./domain.ts"

export class Catalog extends Context.Service<Catalog, ReadonlyArray<Product>>()("shop/Catalog") {}

const handlers = HttpApiBuilder.group(api, "catalog", (group) => group.handle("list", () => Catalog))

export const catalog = Module.make(
  make(Catalog).fromValue([
    { sku: "tea", name: "Green tea", cents: 600, stock: 500 },
    { sku: "pot", name: "Teapot", cents: 2400, stock: 3 },
  ]),

  Http.group(api, "catalog", [Catalog], handlers),
)
