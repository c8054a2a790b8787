/** What the shop deals in. Nothing here knows about wiring. */
import { Schema } from "effect"

export const Product = Schema.Struct({ sku: Schema.String, name: Schema.String, cents: Schema.Int, stock: Schema.Int })
export type Product = typeof Product.Type

export const OrderRequest = Schema.Struct({
  sku: Schema.String,
  quantity: Schema.Int.check(Schema.isBetween({ minimum: 1, maximum: 100 })),
})
export type OrderRequest = typeof OrderRequest.Type

export const Order = Schema.Struct({
  id: Schema.Int,
  customer: Schema.String,
  ...OrderRequest.fields,
  cents: Schema.Int,
  status: Schema.Literals(["placed", "confirmed"]),
})
export type Order = typeof Order.Type

const reason = { message: Schema.String }

export class NotFound extends Schema.TaggedError<NotFound>()("NotFound", reason, { httpApiStatus: 404 }) {}

export class SoldOut extends Schema.TaggedError<SoldOut>()("SoldOut", reason, { httpApiStatus: 409 }) {}
